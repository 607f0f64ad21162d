// The even grid that a column of rounded times stands for, and where rows are missing from it.
import { Ratio } from '../../../core/time/ratio.js';
import { snapRate } from '../../../core/time/snap.js';
import { powerOfTwo } from '../content.js';

/** Times after the first row's, in any unit. */
export interface Times {
  readonly length: number;
  /** The step of their last digit; 0 if that is not known. */
  readonly resolution: number;
  each(visit: (time: number, row: number) => void): void;
}

/** Rows that follow each other on the grid, from sample `index` on. */
export interface Stretch {
  readonly row: number;
  readonly index: number;
  length: number;
}

export interface Grid {
  /** Samples per unit. */
  readonly rate: Ratio;
  readonly stretches: readonly Stretch[];
  /** How far a time may be from its sample's. */
  readonly jitter: number;
  /** Rows that fell on the sample of the row before, and are left out. */
  readonly repeats: number;
}

/** Why there is no grid, and the row that shows it. */
export interface Uneven {
  readonly row: number;
  readonly problem: string;
}

// The part of a step by which a time may miss its sample.
const SLACK = 0.3;
const SAMPLED = 100_000;

/** The simplest rate within a relative `tolerance`: a power of two, or one whose rate or step has few digits. */
export function simplestRate(step: number, tolerance: number): Ratio {
  const fits = (rate: Ratio): boolean => Math.abs(rate.toNumber() * step - 1) <= tolerance;
  for (let digits = 1; digits <= 7; digits++) {
    const candidates = [Ratio.from((1 / step).toPrecision(digits)), Ratio.from(step.toPrecision(digits)).inverse()];
    if (digits === 2) candidates.unshift(powerOfTwo(Math.round(-Math.log2(step))));
    const found = candidates.find(fits);
    if (found) return found;
  }
  return snapRate(step, tolerance);
}

/** Puts each row on its nearest sample. */
function placeRows(times: Times, rate: Ratio): Grid & { worst: number; repeated?: number } {
  const perUnit = rate.toNumber();
  const stretches: Stretch[] = [];
  let last = -Infinity;
  let jitter = 0;
  let worst = 0;
  let repeats = 0;
  let repeated: number | undefined;
  times.each((time, row) => {
    const index = Math.round(time * perUnit);
    const miss = Math.abs(time - index / perUnit);
    // The first row that is out of step is more useful in an error than the worst one.
    if (miss > jitter && jitter * perUnit <= SLACK) worst = row;
    jitter = Math.max(jitter, miss);
    const stretch = stretches.at(-1);
    if (index <= last) {
      repeats++;
      repeated ??= row;
    } else if (stretch && index === last + 1 && stretch.row + stretch.length === row) stretch.length++;
    else stretches.push({ row, index, length: 1 });
    last = Math.max(last, index);
  });
  return { rate, stretches, jitter, repeats, worst, repeated };
}

/** The grid on which no row is missing, if the times fit it. */
function fullGrid(times: Times, span: number, odd: number, given?: Ratio): Grid | undefined {
  const { length, resolution } = times;
  const step = given ? given.inverse().toNumber() : span / (length - 1);
  let jitter = 0;
  times.each((time, row) => (jitter = Math.max(jitter, Math.abs(time - row * step))));
  // Times that are coarser than the samples step unevenly all along. A few uneven steps are missing rows.
  const isCoarse = jitter <= resolution * (1 + 1e-9) && (odd >= 8 || step < resolution);
  if (!(step > 0 && (jitter <= SLACK * step || isCoarse))) return undefined;
  const rate = given ?? simplestRate(step, Math.max((2 * jitter) / span, 1e-14));
  return { rate, stretches: [{ row: 0, index: 0, length }], jitter, repeats: 0 };
}

/** The rate, measured over the stretches in which no row is missing. */
function rateBetweenHoles(times: Times, usual: number): Ratio {
  let previous = NaN;
  let sum = 0;
  let count = 0;
  let stretches = 1;
  let least = usual;
  let most = usual;
  times.each((time) => {
    const step = time - previous;
    if (step > 0.4 * usual && step < 1.6 * usual) {
      sum += step;
      count++;
      least = Math.min(least, step);
      most = Math.max(most, step);
    } else if (step > 0) stretches++;
    previous = time;
  });
  return simplestRate(sum / count, Math.max(((most - least) * Math.sqrt(stretches)) / sum, 1e-13));
}

/** With a `given` rate, each row goes to its nearest sample however uneven they are. */
export function gridOfTimes(times: Times, given?: Ratio): Grid | Uneven {
  const steps: number[] = [];
  let span = 0;
  let backwards = -1;
  times.each((time, row) => {
    if (!(time >= span) && backwards < 0) backwards = row;
    if (row > 0 && time > span && steps.length < SAMPLED) steps.push(time - span);
    span = time;
  });
  if (backwards >= 0) return { row: backwards, problem: 'is missing, or comes before that of the row above' };
  if (steps.length === 0 && !given) return { row: 0, problem: 'is the only one' };
  const usual = Float64Array.from(steps).sort()[(steps.length - 1) >> 1];
  const odd = steps.filter((step) => Math.abs(step - usual) > SLACK * usual).length;
  const full = fullGrid(times, span, odd, given);
  if (full) return full;
  const grid = placeRows(times, given ?? rateBetweenHoles(times, usual));
  const far = grid.stretches.find(({ index }) => !Number.isSafeInteger(index));
  if (far) return { row: far.row, problem: 'is over 2^53 samples after the first' };
  if (given) return grid;
  const isEven = grid.jitter * grid.rate.toNumber() <= SLACK;
  if (!isEven) return { row: grid.worst, problem: 'is out of step with the others' };
  return grid.repeated === undefined ? grid : { row: grid.repeated, problem: 'repeats that of the row above' };
}
