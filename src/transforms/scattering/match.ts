// Whether the arches' frequency is a fixed multiple of a channel's speed. The multiple is fitted, as the sensor may be in counts.
import { tabulate } from '../../dsp/arrays.js';
import { gammaSurvival } from '../../dsp/distributions.js';
import { dot, extremes, median, sum } from '../../dsp/statistics.js';
import { COLUMNS, type Point } from './arches.js';

// A point lies on a prediction within this share of its frequency, or within so many hertz.
const TOLERANCE = { share: 0.07, hertz: 2 };
// Multiples are tried this far apart in the log, in so many steps each way. The tolerance leaves fewer distinct trials.
const STEP = 0.035;
const MULTIPLES = 100;
const TRIALS = 30;
// A window with fewer points than this says too little to count.
const LEAST_POINTS = 6;
// The speeds at which a motion is played for a close fit.
const TEMPOS = [0.7, 0.85, 1, 1.2, 1.4];
// The factor by which a band reaches past the points that match.
const MARGIN = 1.3;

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
  /** By the start of a window: the points in the band of those. Ridges elsewhere have other causes. */
  readonly inBand: ReadonlyMap<number, readonly Point[]>;
}

const toleranceAt = (frequency: number): number => Math.max(TOLERANCE.share * frequency, TOLERANCE.hertz);

export function matchOf(pairings: readonly Pairing[]): Match | undefined {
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
  const [low, high] = extremes(Float64Array.from([...matched.values()].flat(), ({ frequency }) => frequency));
  const isInBand = ({ frequency }: Point): boolean => frequency > low / MARGIN && frequency < high * MARGIN;
  return { multiple, matched, inBand: new Map(pairings.map(({ start, points }) => [start, points.filter(isInBand)])) };
}

/** The prediction from a motion that is played round and round at a tempo, for twice the length of a window. */
function predictionOf(velocity: Float64Array, multiple: number, tempo = 1): Float64Array {
  return tabulate(2 * COLUMNS, (column) => multiple * Math.abs(velocity[Math.round(column * tempo) % COLUMNS]));
}

/**
 * The chance that an unrelated channel would match as well. Each window is ranked against the channel's motion in all
 * `others`, at every shift in time. Optics share their rough spells and their period, so each of those is scaled to be
 * as large as the motion in that window. Only for a fit that `isClose` do its size and its period count as evidence too.
 */
export function chanceOf(
  pairings: readonly Pairing[],
  others: readonly Float64Array[],
  multiple: number,
  isClose: boolean,
): number {
  const played = isClose ? others.flatMap((other) => TEMPOS.map((tempo) => predictionOf(other, multiple, tempo))) : [];
  const surprises = pairings
    .filter(({ points }) => points.length >= LEAST_POINTS)
    .map(({ points, velocity }) => {
      const columns = Int32Array.from(points, ({ column }) => column);
      const frequencies = Float64Array.from(points, ({ frequency }) => frequency);
      const tolerances = frequencies.map(toleranceAt);
      const countOn = (prediction: Float64Array, shift: number): number => {
        let count = 0;
        for (let at = 0; at < columns.length; at++)
          if (Math.abs(prediction[columns[at] + shift] - frequencies[at]) <= tolerances[at]) count++;
        return count;
      };
      const scaled = (other: Float64Array): Float64Array =>
        predictionOf(other, multiple * Math.sqrt(dot(velocity, velocity) / dot(other, other)));
      const predictions = isClose ? played : others.map(scaled);
      const own = countOn(predictionOf(velocity, multiple), 0);
      let asGood = 0;
      for (const prediction of predictions)
        for (let shift = 0; shift < COLUMNS; shift++) if (countOn(prediction, shift) >= own) asGood++;
      return -Math.log(asGood / (predictions.length * COLUMNS));
    });
  // Fisher's method joins the windows.
  return gammaSurvival(sum(Float64Array.from(surprises)), surprises.length) * TRIALS;
}
