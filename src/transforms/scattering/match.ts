// Whether the arches' frequency is a fixed multiple of a channel's speed. The multiple is fitted, as the sensor may be in counts.
import { gammaSurvival } from '../../dsp/distributions.js';
import { dot, median } from '../../dsp/statistics.js';
import { COLUMNS, columnsOf, type Point } from './arches.js';

// A point lies on a prediction within this share of its frequency, or within so many hertz.
const TOLERANCE = { share: 0.07, hertz: 2 };
// Multiples are tried this far apart in the log. A broad spread of speeds gives about `MULTIPLES` distinct trials.
const STEP = 0.035;
const MULTIPLES = 100;

/** The points of one window, and the channel's velocity in it. */
export interface Pairing {
  readonly start: number;
  readonly points: readonly Point[];
  readonly velocity: Float64Array;
}

export interface Match {
  /** Hertz for each unit of speed. */
  readonly multiple: number;
  /** By the start of a window: the points that lie on the prediction. */
  readonly matched: ReadonlyMap<number, readonly Point[]>;
  /** The share of the columns with an arch that have such a point. */
  readonly share: number;
}

const toleranceAt = (frequency: number): number => Math.max(TOLERANCE.share * frequency, TOLERANCE.hertz);

/** `columns` is the count of those with an arch, also in the windows for which the channel has no velocity. */
export function matchOf(pairings: readonly Pairing[], columns: number): Match | undefined {
  const ratios = pairings.flatMap(({ points, velocity }) =>
    points.flatMap(({ column, frequency }) => {
      const ratio = frequency / Math.abs(velocity[column]);
      return Number.isFinite(ratio) ? { ratio, reach: toleranceAt(frequency) / frequency } : [];
    }),
  );
  if (ratios.length === 0) return undefined;
  const centre = median(Float64Array.from(ratios, ({ ratio }) => ratio));
  const votes = new Float64Array(2 * MULTIPLES + 1);
  for (const { ratio, reach } of ratios) {
    const [from, to] = [-1, 1].map((side) => MULTIPLES + Math.log((ratio / centre) * (1 + side * reach)) / STEP);
    for (let at = Math.max(Math.ceil(from), 0); at <= Math.min(to, 2 * MULTIPLES); at++) votes[at]++;
  }
  const rough = centre * Math.exp((votes.indexOf(Math.max(...votes)) - MULTIPLES) * STEP);
  const near = ratios.filter(({ ratio, reach }) => Math.abs(rough / ratio - 1) <= reach);
  const multiple = median(Float64Array.from(near, ({ ratio }) => ratio));
  const matched = new Map(
    pairings.map(({ start, points, velocity }) => [
      start,
      points.filter(
        ({ column, frequency }) =>
          Math.abs(multiple * Math.abs(velocity[column]) - frequency) <= toleranceAt(frequency),
      ),
    ]),
  );
  const share = [...matched.values()].reduce((total, points) => total + columnsOf(points).length, 0) / columns;
  return { multiple, matched, share };
}

/**
 * The chance that an unrelated channel that moves alike would match as well. Each window is ranked against the
 * channel's motion in all `others`, at every shift in time, and scaled to be as large as it was in that window.
 */
export function chanceOf(pairings: readonly Pairing[], others: readonly Float64Array[], multiple: number): number {
  let surprise = 0;
  for (const { points, velocity } of pairings) {
    const columns = Int32Array.from(points, ({ column }) => column);
    const frequencies = Float64Array.from(points, ({ frequency }) => frequency);
    const tolerances = frequencies.map(toleranceAt);
    const predictionFrom = (other: Float64Array): Float64Array => {
      const factor = multiple * Math.sqrt(dot(velocity, velocity) / dot(other, other));
      return Float64Array.of(...other, ...other).map((value) => factor * Math.abs(value));
    };
    const countOn = (prediction: Float64Array, shift: number): number => {
      let count = 0;
      for (let at = 0; at < columns.length; at++)
        if (Math.abs(prediction[columns[at] + shift] - frequencies[at]) <= tolerances[at]) count++;
      return count;
    };
    const own = countOn(predictionFrom(velocity), 0);
    let asGood = 0;
    for (const prediction of others.map(predictionFrom))
      for (let shift = 0; shift < COLUMNS; shift++) if (countOn(prediction, shift) >= own) asGood++;
    surprise -= Math.log(asGood / (others.length * COLUMNS));
  }
  // Fisher's method joins the windows.
  return gammaSurvival(surprise, pairings.length) * MULTIPLES;
}
