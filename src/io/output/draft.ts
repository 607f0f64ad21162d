// One file of the `write` sink, while it is being written.
import { hiddenPath } from '../../core/files.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import type { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { Format, SampleType } from '../../formats/format.js';

/** What a checkpoint keeps of a draft. */
export interface DraftState extends Segment {
  /** Bytes that are safely on the disk. */
  size: number;
  /** For rows that a killed run wrote after its checkpoint: where those begin that have not yet come again. */
  unmatched?: number;
  /** The newest record of each kind and channel, other than tables. */
  latest: Map<string, TimedRecord>;
}

export interface DraftOptions {
  readonly format: Format;
  readonly trim: boolean;
  readonly rotate?: Ratio;
  readonly dtype?: SampleType;
  /** Set if an earlier run may have saved this span from data that has since expired. Its file then stays. */
  readonly keepsFuller: boolean;
  /** Set if what lies beyond `size` was flushed after the last checkpoint of a run, and so will all come again. */
  readonly wasFlushed: boolean;
}

export interface Draft {
  add(frame: Frame): void;
  sync(): void;
  /** Writes the final file, and gives its path; undefined if there was nothing to write. */
  finish(path: string): Promise<string | undefined> | string | undefined;
  /** `isNeeded` if a checkpoint may still go back to it. */
  close(isNeeded: boolean): void;
}

export function spoolPath(path: string): string {
  return hiddenPath(path, 'spool');
}

export function fullerFileStays(path: string): string {
  return `${path} stays as an earlier run wrote it, since some of its data was no longer there to be read.`;
}
