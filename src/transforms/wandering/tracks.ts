// Finding lines in a spectrogram that is relative to its floor, and following them through it.
import { tabulate } from '../../dsp/arrays.js';
import { extremes, finiteValues, median } from '../../dsp/statistics.js';
import type { Means } from '../causes/history.js';

/** One line. Bins count from the spectrogram's first. */
export interface LineTrack {
  /** For each column: where it is, to a part of a bin, or NaN if it is not seen. */
  readonly bins: Float64Array;
  /** For each column: its power over the floor. */
  readonly ratios: Float64Array;
}

// Bins that are searched at a time, which is the furthest that one line can wander.
const WIDTH = 256;
// What a path pays for each bin that it moves, in units of the log of power over the floor.
const PENALTY = 0.2;
// Bins on each side of a line that hold its power.
const LOBE = 2;
// A line must be seen in this share of the columns, and in this many.
const SEEN = { share: 0.3, least: 10 };
// A jump is this many usual steps. A line may make so many, or make them in this share of its steps.
const JUMPS = { size: 8, most: 3, share: 0.02 };
const MOST_TRACKS = 200;

/** The path through the bins `from` up to `to` that gathers the most score, by Viterbi's method. */
function bestPath(scores: Float64Array, width: number, from: number, to: number): Int32Array {
  const columns = scores.length / width;
  const size = to - from;
  const totals = new Float64Array(size);
  const origins = new Int16Array(columns * size);
  for (let column = 0; column < columns; column++) {
    const origin = origins.subarray(column * size, (column + 1) * size);
    for (let at = 0; at < size; at++) origin[at] = at;
    const relax = (at: number, neighbour: number): void => {
      if (totals[neighbour] - PENALTY <= totals[at]) return;
      totals[at] = totals[neighbour] - PENALTY;
      origin[at] = origin[neighbour];
    };
    for (let at = 1; at < size; at++) relax(at, at - 1);
    for (let at = size - 2; at >= 0; at--) relax(at, at + 1);
    for (let at = 0; at < size; at++) totals[at] += scores[column * width + from + at];
  }
  const path = new Int32Array(columns);
  for (let column = columns - 1, at = totals.indexOf(extremes(totals)[1]); column >= 0; column--) {
    path[column] = from + at;
    at = origins[column * size + at];
  }
  return path;
}

/** The centre of power of a peak, above the floor. */
function centreOf(row: Float64Array, bin: number): number {
  let peak = bin;
  for (let at = bin - 1; at <= bin + 1; at++) if (row[at] > row[peak]) peak = at;
  let total = 0;
  let moment = 0;
  for (let at = peak - LOBE; at <= peak + LOBE; at++) {
    const excess = Math.max(row[at] - 1, 0) || 0;
    total += excess;
    moment += excess * at;
  }
  return moment / total;
}

/**
 * A line leaves a place dark when it moves on, and has dark bins beside it. A path through a band of noise does not, nor
 * does one that hops between two steady lines.
 */
function isOneLine({ bins, ratios }: LineTrack, { width, values }: Means): boolean {
  const seen = [...bins.keys()].filter((column) => Number.isFinite(bins[column]));
  const dimness = (column: number, bin: number): number => values[column * width + Math.round(bin)] / ratios[column];
  const beside = [-1, 1].map((side) =>
    Float64Array.from(seen, (column) => dimness(column, bins[column] + side * 3 * LOBE) || 0),
  );
  if (beside.some((side) => median(side) > 0.25)) return false;
  const sample = seen.filter((_, at) => at % Math.ceil(seen.length / 48) === 0);
  const left = sample.flatMap((now) =>
    sample.flatMap((then) => (Math.abs(bins[then] - bins[now]) > 2 * LOBE ? dimness(now, bins[then]) : [])),
  );
  return left.length < sample.length ** 2 / 10 || left.filter((share) => share > 0.25).length < 0.35 * left.length;
}

/**
 * A path that often jumps, or goes far in short pieces, is picking among peaks that come and go. Only its most usual place
 * is then a line.
 */
function withoutHops(bins: Float64Array): Float64Array {
  const seen = finiteValues(bins);
  const steps = seen.subarray(1).map((bin, at) => Math.abs(bin - seen[at]));
  const jump = Math.min(Math.max(2 * LOBE, JUMPS.size * median(steps)), WIDTH / 12);
  const isSmooth = steps.filter((step) => step > jump).length <= Math.max(JUMPS.most, JUMPS.share * steps.length);
  const [low, high] = extremes(seen);
  const followed = bins.filter((bin, at) => Number.isFinite(bin + bins[at + 1])).length;
  if (isSmooth && (high - low < WIDTH / 4 || followed > seen.length / 2)) return bins;
  const counts = seen.map((bin) => seen.filter((other) => Math.abs(other - bin) <= LOBE).length);
  const usual = seen[counts.indexOf(extremes(counts)[1])];
  return bins.map((bin) => (Math.abs(bin - usual) <= LOBE ? bin : NaN));
}

/** Zeroes the scores of a line and of its skirts. */
function erase(scores: Float64Array, { width, values }: Means, path: Int32Array, level: number): void {
  for (const [column, bin] of path.entries()) {
    const row = values.subarray(column * width, (column + 1) * width);
    let from = Math.max(bin - LOBE, 0);
    let to = Math.min(bin + LOBE + 1, width);
    while (row[from - 1] > level / 2 && bin - from < WIDTH / 8) from--;
    while (row[to] > level / 2 && to - bin < WIDTH / 8) to++;
    scores.fill(0, column * width + from, column * width + to);
  }
}

/** The lines of a spectrogram whose cells are each a mean of so many `averages`. Only the `usual` columns count. */
export function findTracks(spectrogram: Means, usual: readonly boolean[], averages: number): LineTrack[] {
  const { width, values } = spectrogram;
  // Noise passes this in about one cell in a thousand.
  const level = Math.max(1 + 7 / Math.sqrt(averages), 3);
  const least = Math.max(SEEN.least, SEEN.share * usual.filter(Boolean).length);
  const scores = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++)
    if (values[at] > 1 && usual[Math.floor(at / width)]) scores[at] = Math.log(values[at]);
  const pathAround = (centre: number): { path: Int32Array; seen: number[] } => {
    const path = bestPath(scores, width, Math.max(centre - WIDTH / 2, 0), Math.min(centre + WIDTH / 2, width));
    return { path, seen: [...path.keys()].filter((column) => scores[column * width + path[column]] > Math.log(level)) };
  };
  const tracks: LineTrack[] = [];
  for (let centre = 0, paths = 0; centre < width && tracks.length < MOST_TRACKS;) {
    const first = pathAround(centre);
    if (first.seen.length < least || ++paths > WIDTH / 8) {
      centre += WIDTH / 2;
      paths = 0;
      continue;
    }
    // The line may go on beyond the edge of the bins that were searched.
    const again = pathAround(Math.round(median(Float64Array.from(first.seen, (column) => first.path[column]))));
    const { path, seen } = again.seen.length >= least ? again : first;
    const centres = new Float64Array(path.length).fill(NaN);
    for (const column of seen)
      centres[column] = centreOf(values.subarray(column * width, (column + 1) * width), path[column]);
    const bins = withoutHops(centres);
    const ratios = tabulate(path.length, (column) => values[column * width + Math.round(bins[column])] ?? NaN);
    const track = { bins, ratios };
    if (finiteValues(bins).length >= least && isOneLine(track, spectrogram)) tracks.push(track);
    erase(scores, spectrogram, path, level);
  }
  return tracks;
}
