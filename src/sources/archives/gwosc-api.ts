// What the versions of GWOSC's API have in common.
import type { z } from 'zod';
import type { Segment } from '../../core/time/segments.js';

/** An HDF5 file of one detector's strain. */
export interface StrainFile {
  readonly detector: string;
  readonly span: Segment;
  readonly url: string;
}

export interface EventVersion {
  readonly name: string;
  readonly version: number;
  /** In GPS seconds. */
  readonly time: number | null;
  readonly detectors?: readonly string[];
  files(): Promise<StrainFile[]>;
}

/** An observing run, with its times in GPS seconds. */
export interface Run {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly detectors: readonly string[];
}

/** Gets the pages of a listing, from the server or from the disk. */
export type GetPages = <Page>(schema: z.ZodType<Page>, url: URL) => Promise<Page[]>;

/** Lists the files of one sample rate. Times are in GPS seconds, and a list may hold more than is asked for. */
export interface GwoscApi {
  eventsNamed(part: string): Promise<EventVersion[]>;
  eventsBetween(start: number, end: number): Promise<EventVersion[]>;
  runs(start: number, end: number): Promise<Run[]>;
  runFiles(run: string, detector: string, start: number, end: number): Promise<StrainFile[]>;
}
