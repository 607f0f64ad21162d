// Every channel's coherence against frequency.
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { rowsOf } from '../../dsp/backend/plain-segments.js';
import { largeArray } from '../../dsp/large-arrays.js';
import type { TopN } from './top.js';

// Without an option that says otherwise, curves are coarsened until they hold at most this many values: 256 MiB.
const MAX_VALUES = 2 ** 25;

/** A row of magnitude-squared coherence for each channel. It is NaN past a channel's Nyquist frequency. */
export interface Curves {
  /** Bins to a point, a power of two. A point has the largest coherence of its bins, so no peak is lost. */
  readonly step: number;
  readonly rows: readonly Float64Array[];
}

/** The step for so many channels. It never falls as they grow, so merged shards give the curves of one run. */
export function stepFor(channels: number, bins: number, mostPoints = MAX_VALUES / channels): number {
  let step = 1;
  while (Math.ceil(bins / step) > Math.max(mostPoints, 1)) step *= 2;
  return step;
}

/** Room for so many curves, in one array if they are few, so that saving them needs no copy. */
export function emptyRows(count: number, bins: number, step: number): Float64Array[] {
  const points = Math.ceil(bins / step);
  // Small arrays take the memory that the last samples have left, where a large one would add to the peak.
  if (count * points > MAX_VALUES / 2) return Array.from({ length: count }, () => new Float64Array(points));
  return rowsOf(largeArray(count * points), points);
}

/** The rows end to end. */
export function allRows({ rows }: Curves): Float64Array {
  const [first] = rows;
  const adjoin =
    first &&
    rows.every((row, at) => row.buffer === first.buffer && row.byteOffset === first.byteOffset + at * first.byteLength);
  return adjoin ? new Float64Array(first.buffer, first.byteOffset, rows.length * first.length) : concatenate(rows);
}

/** Fills a row with the largest of each `factor` values. */
export function coarsen(values: Float64Array, factor: number, row: Float64Array): Float64Array {
  row.fill(NaN, factor === 1 ? values.length : 0);
  if (factor === 1) row.set(values);
  for (let at = 0; factor > 1 && at < values.length; at++) {
    const point = Math.floor(at / factor);
    if (!(values[at] <= row[point]) && !Number.isNaN(values[at])) row[point] = values[at];
  }
  return row;
}

/** The curves of several scans, in the order of `channels`. Undefined if one of them has none. */
export function mergeCurves(
  parts: readonly { readonly channels: readonly string[]; readonly curves?: Curves }[],
  channels: readonly string[],
  bins: number,
  mostPoints?: number,
): Curves | undefined {
  const step = Math.max(stepFor(channels.length, bins, mostPoints), ...parts.map(({ curves }) => curves?.step ?? NaN));
  if (Number.isNaN(step)) return undefined;
  const rows = new Map<string, Float64Array>();
  for (const { channels: names, curves } of parts) {
    const factor = step / curves!.step;
    curves!.rows.forEach((row, at) =>
      rows.set(names[at], factor > 1 ? coarsen(row, factor, new Float64Array(Math.ceil(bins / step))) : row),
    );
  }
  return { step, rows: channels.map((name) => rows.get(name) as Float64Array) };
}

/** What the coherence of a channel is looked up in. */
interface Coherences {
  readonly top: TopN;
  readonly curves?: Curves;
}

/**
 * One channel's coherence in each bin. Where it is not among the top N, a coarsened curve gives the most that it can be,
 * and a result without curves gives NaN.
 */
export function curveOf({ top, curves }: Coherences, index: number): Float64Array {
  if (curves?.step === 1) return curves.rows[index];
  const { topN, channel, coherence } = top;
  return tabulate(channel.length / topN, (bin) => {
    const rank = channel.subarray(bin * topN, (bin + 1) * topN).indexOf(index);
    if (rank >= 0) return coherence[bin * topN + rank];
    return Math.min(curves?.rows[index][Math.floor(bin / curves.step)] ?? NaN, coherence[(bin + 1) * topN - 1]);
  });
}

/** The first point with the largest value; −1 if none is above 0. */
function peakOf(row: Float64Array, from: number, to: number): number {
  let peak = -1;
  for (let point = from, most = 0, end = Math.min(to, row.length); point < end; point++) {
    if (row[point] > most) most = row[(peak = point)];
  }
  return peak;
}

/** For each of `count` channels: its largest coherence in bins `from` up to `to`, and the bin of that. */
export function peaksOf(
  { top, curves }: Coherences,
  count: number,
  from: number,
  to: number,
): { value: number; bin: number }[] {
  const peaks = Array.from({ length: count }, () => ({ value: 0, bin: from }));
  const consider = (index: number, value: number, bin: number): void => {
    if (value > peaks[index].value) peaks[index] = { value, bin };
  };
  for (let at = from * top.topN; at < to * top.topN; at++) {
    if (top.channel[at] >= 0) consider(top.channel[at], top.coherence[at], Math.floor(at / top.topN));
  }
  const { step = 1, rows = [] } = curves ?? {};
  // Only the points that lie wholly within the band count, and each stands at its middle.
  const last = to * top.topN >= top.channel.length ? Math.ceil(to / step) : Math.floor(to / step);
  rows.forEach((row, index) => {
    const point = peakOf(row, Math.ceil(from / step), last);
    if (point >= 0) consider(index, row[point], Math.min(point * step + (step >> 1), to - 1));
  });
  return peaks;
}
