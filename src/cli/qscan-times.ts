// What the scans of `qscan` share: its flags, the time to look at, and the times to read.
import { z } from 'zod';
import { gpsTime, seconds } from '../core/element/options.js';
import { StrainflowError } from '../core/errors.js';
import { Pipeline } from '../core/run/pipeline.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { type Segment, SegmentList } from '../core/time/segments.js';
import { readSegments } from '../io/segments/read.js';
import type { Table } from '../series/table.js';
import { collect } from '../sinks/collect.js';
import { file } from '../sources/file.js';
import { frange, qTilingOptions } from '../transforms/transients/q-options.js';
import { type Trigger, triggers } from '../transforms/transients/triggers.js';
import { execute } from './execute.js';
import { type ReadFlags } from './reading.js';
import { warn } from './terminal.js';

/** The flags that are not named here are the scan's options. */
export interface Flags extends ReadFlags {
  output?: string;
  out: string;
  json?: boolean;
  target?: string;
  config?: string[];
  ifo?: string;
  falseAlarmRate?: number;
  workers?: number;
}

export const scanOptions = z.strictObject({
  ...qTilingOptions,
  gps: gpsTime('').optional(),
  frange: frange.optional(),
  search: seconds('').prefault(0.5),
  duration: seconds('').prefault(1),
});

export type ScanOptions = z.output<typeof scanOptions>;

// Noise alone seldom reaches this SNR in a minute of data.
export const MIN_SNR = 7;

/** The time of the loudest transient, in files of any length, and the lines that say which times were searched. */
export async function loudestTime(
  path: string[],
  reading: ReadFlags,
  options: ScanOptions,
): Promise<{ gps: Offset; searched: string[] }> {
  const { qrange, frange, mismatch } = options;
  const pipeline = new Pipeline();
  const found = pipeline
    .from(file({ ...reading, path }))
    .pipe(triggers({ qrange, frange, mismatch, snr: MIN_SNR }))
    .to(collect());
  const { findings } = await execute((run) => pipeline.run(run), { hasSummary: false });
  const searched = [...findings.values()].flat().filter((line) => line.startsWith('Searched'));
  const rows = found.records.flatMap(({ value }) => (value as Table<Trigger>).rows());
  const [loudest] = rows.sort((a, b) => b.snr - a.snr);
  if (loudest) return { gps: Ratio.from(loudest.time.toFixed(2)), searched };
  throw new StrainflowError(
    `Nothing in the data reaches an SNR of ${MIN_SNR}. ${searched.join(' ')} To see a time all the same, give --gps.`,
  );
}

/** The part of `near` that `--segments` keeps, which must hold the time of the scan. */
export async function timesToRead(near: Segment, gps: Offset, { segments, flag }: ReadFlags): Promise<SegmentList> {
  if (segments === undefined) return new SegmentList([near]);
  const kept = await readSegments(segments, { ...near, flag, warn });
  if (kept.contains(gps)) return kept;
  throw new StrainflowError(
    `GPS ${gps.toString()} is in no segment of ${segments}. Give another time, or leave out --segments.`,
  );
}
