// Segments from wherever an option may take them: files, the segment database, and memory.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { z } from 'zod';
import { Context } from '../../core/element/context.js';
import { gpsTime, inputPath } from '../../core/element/options.js';
import { UsageError } from '../../core/errors.js';
import { type TimeLike, toGps } from '../../core/time/gps.js';
import { type Segment, type SegmentLike, SegmentList } from '../../core/time/segments.js';
import { readSegmentFile } from '../../formats/segments/read.js';
import type { HttpSettings } from '../http/http.js';
import { isFlagName, queryFlag } from './dqsegdb.js';
import { ALL_TIME, type Flag, isFlag, unknownTimeWarnings } from './flag.js';

/** How a segment file or a flag is read. */
export interface SegmentFileOptions {
  /** Which flag of a LIGO_LW or HDF5 file to take: `IFO:NAME:VERSION`, or `IFO:NAME` for all its versions. */
  readonly flag?: string;
  /** Leaves out all before this time. Without it and `end`, the database is asked for a flag's whole history. */
  readonly start?: TimeLike;
  /** Leaves out all from this time on. */
  readonly end?: TimeLike;
}

/** Segments, flags, the paths of segment files, and the names of flags in the segment database. */
export type SegmentSources = readonly (string | SegmentLike | Flag)[];

type Settings = Pick<SegmentFileOptions, 'flag'> & Partial<HttpSettings>;

/** A spec has put its own folder before the text, as it cannot tell a flag from a file. An existing file wins. */
function namesFlag(source: SegmentSources[number]): boolean {
  return (
    typeof source === 'string' && isFlagName(basename(source)) && !existsSync(source) && existsSync(dirname(source))
  );
}

export function spanBetween({ start, end }: Pick<SegmentFileOptions, 'start' | 'end'>): Segment {
  return {
    start: start === undefined ? ALL_TIME.start : toGps(start),
    end: end === undefined ? ALL_TIME.end : toGps(end),
  };
}

async function flagAt(source: string, span: Segment, settings: Settings, context: Context): Promise<Flag> {
  if (namesFlag(source)) return queryFlag(basename(source), span, settings, context);
  const { active, known = new SegmentList([ALL_TIME]) } = await readSegmentFile(source, settings.flag);
  return { name: source, active, known };
}

/** Reads the files and asks the database. Only the database's flags are cut to `span`. */
export async function loadSources(
  sources: SegmentSources,
  span: Segment,
  settings: Settings,
  context = new Context('segments'),
): Promise<(SegmentLike | Flag)[]> {
  const loaded: (SegmentLike | Flag)[] = [];
  for (const one of sources) loaded.push(typeof one === 'string' ? await flagAt(one, span, settings, context) : one);
  return loaded;
}

/** For an element's `create`: the sources, which only its `load` can have read. */
export function inMemory(sources: SegmentSources): (SegmentLike | Flag)[] {
  return sources.map((source) => {
    if (typeof source !== 'string') return source;
    throw new UsageError(
      `Only a pipeline reads segment files and flags. Give it what \`readFlag('${source}')\` or \`readSegments\` gives.`,
    );
  });
}

/** The times at which any of them is on. */
export function activeIn(sources: readonly (SegmentLike | Flag)[]): SegmentList {
  return new SegmentList(sources.flatMap((one): readonly SegmentLike[] => (isFlag(one) ? one.active.segments : [one])));
}

/** The times that a source's `segments` option keeps. `covered` finds the span of its data, and is called only if need be. */
export async function keptTimes(
  sources: SegmentSources,
  covered: () => Segment | Promise<Segment>,
  settings: Settings,
  context: Context,
): Promise<SegmentList> {
  const asked = sources.some(namesFlag) ? await covered() : undefined;
  const loaded = await loadSources(sources, asked ?? ALL_TIME, settings, context);
  const kept = activeIn(loaded);
  const partial = loaded.filter(isFlag).filter(({ known }) => !known.contains(ALL_TIME.start));
  if (partial.length === 0) return kept;
  const left = new SegmentList([asked ?? (await covered())]).difference(kept);
  for (const warning of unknownTimeWarnings(partial, left, 'Those times are left out.')) context.warn(warning);
  return kept;
}

/** Reads when a flag is known and when it is active, from DQSegDB by a name such as `H1:DMT-ANALYSIS_READY:1`, or from a file. */
export async function readFlag(source: string, options: SegmentFileOptions = {}): Promise<Flag> {
  const span = spanBetween(options);
  const { name, known, active } = await flagAt(source, span, options, new Context('segments'));
  return { name, known: known.intersection([span]), active: active.intersection([span]) };
}

/**
 * Reads segwizard and other tables of text, LIGO_LW, GWpy's HDF5, GWOSC's timelines and DQSegDB's flags. Several give
 * their union. Of a flag it gives only the active times, so `warn` is told where one is not known: see `readFlag`.
 */
export async function readSegments(
  sources: string | SegmentSources,
  options: SegmentFileOptions & { readonly warn?: (message: string) => void } = {},
): Promise<SegmentList> {
  const { warn = (message: string): void => process.emitWarning(message) } = options;
  const list = typeof sources === 'string' ? [sources] : sources;
  const span = spanBetween(options);
  const loaded = await loadSources(list, span, options);
  const active = activeIn(loaded).intersection([span]);
  // No flag is known for ever, which is no news to one who reads a whole file.
  const isBounded = options.start !== undefined || options.end !== undefined;
  const flags = loaded.filter((_, at) => isBounded || namesFlag(list[at])).filter(isFlag);
  const off = new SegmentList([span]).difference(active);
  for (const warning of unknownTimeWarnings(flags, off, 'Use readFlag to tell those times apart.')) warn(warning);
  return active;
}

/** An option that takes a segment file or a flag, or a list of those and `[start, end]` pairs. */
export function segmentsOption(
  description: string,
): z.ZodType<SegmentSources, string | SegmentSources | SegmentList | Flag> {
  const path = z.string().min(1);
  const pair = z
    .tuple([gpsTime('Start.'), gpsTime('End.')])
    .refine(([start, end]) => !end.isBelow(start), 'A segment ends before it starts. Swap its ends.');
  const inMemory = z.custom<SegmentLike | Flag>(
    (value) => isFlag(value) || (typeof value === 'object' && value !== null && 'start' in value),
  );
  const whole = z.custom<SegmentList | Flag>((value) => value instanceof SegmentList || isFlag(value));
  const error = 'Give a segment file, a flag, or a list of pairs such as [[1126259446, 1126259478]].';
  const schema = z
    .union([path, z.array(z.union([path, pair, inMemory])), whole], { error })
    .transform((value): SegmentSources => (typeof value === 'string' || isFlag(value) ? [value] : [...value]))
    // One pair without its outer brackets reads as two files.
    .refine((items) => !items.some((item) => typeof item === 'string' && /^[\d.]+$/.test(basename(item))), error)
    .describe(`${description} A segment file, a DQSegDB flag, or a list of those and [start, end] pairs.`);
  return inputPath(schema);
}
