// Statistics of plain arrays, as NumPy and SciPy define them. The values must be finite: see `finiteValues`.
import { mean } from './arrays.js';
import { backend } from './backend/backend.js';
import { select } from './order.js';

/** The values without the NaN of gaps. The array itself if it has none. */
export function finiteValues(values: Float64Array): Float64Array {
  return backend().allFinite(values) ? values : values.filter(Number.isFinite);
}

export function sum(values: Float64Array): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** The least and the greatest value. NaN is passed over. */
export function extremes(values: Float64Array): [least: number, greatest: number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let index = 0; index < values.length; index++) {
    if (values[index] < least) least = values[index];
    if (values[index] > greatest) greatest = values[index];
  }
  return [least, greatest];
}

/** The value below which each fraction of the values lie, interpolated linearly. NaN if there are no values. */
export function quantiles(values: Float64Array, fractions: readonly number[]): number[] {
  const copy = new Float64Array(values);
  return fractions.map((fraction) => {
    if (copy.length === 0) return NaN;
    const place = fraction * (copy.length - 1);
    const below = Math.floor(place);
    const low = select(copy, below);
    return below === place ? low : low + (extremes(copy.subarray(below + 1))[0] - low) * (place - below);
  });
}

export function median(values: Float64Array): number {
  return quantiles(values, [0.5])[0];
}

/** The standard deviation of Gaussian noise over its median absolute deviation. */
const SIGMA_PER_MAD = 1.482602218505602;

/** The median distance from `centre`, scaled so that for Gaussian noise it is the standard deviation. */
export function robustDeviation(values: Float64Array, centre = median(values)): number {
  return SIGMA_PER_MAD * median(values.map((value) => Math.abs(value - centre)));
}

/** The sum of squares about the mean, over the count less `ddof`. */
export function variance(values: Float64Array, ddof = 0): number {
  const centre = mean(values);
  let total = 0;
  for (let index = 0; index < values.length; index++) total += (values[index] - centre) ** 2;
  return total / (values.length - ddof);
}

/** A count and a mean, with the sums of the second, third and fourth powers about that mean. */
export interface Moments {
  readonly count: number;
  readonly mean: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
}

export const NO_MOMENTS: Moments = { count: 0, mean: NaN, m2: 0, m3: 0, m4: 0 };

/** With `weights`, the count is their sum. */
export function momentsOf(values: Float64Array, weights?: Float64Array): Moments {
  const count = weights ? sum(weights) : values.length;
  const centre = weights ? dot(values, weights) / count : mean(values);
  let m2 = 0;
  let m3 = 0;
  let m4 = 0;
  for (let index = 0; index < values.length; index++) {
    const offset = values[index] - centre;
    const square = offset * offset * (weights ? weights[index] : 1);
    m2 += square;
    m3 += square * offset;
    m4 += square * offset * offset;
  }
  return { count, mean: centre, m2, m3, m4 };
}

/** The moments of two sets of values taken together, by Pébay's formulas. */
export function mergeMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const p = a.count / count;
  const q = b.count / count;
  const step = b.mean - a.mean;
  const between = count * p * q * step * step;
  return {
    count,
    mean: a.mean + q * step,
    m2: a.m2 + b.m2 + between,
    m3: a.m3 + b.m3 + step * (between * (p - q) + 3 * (p * b.m2 - q * a.m2)),
    m4:
      a.m4 +
      b.m4 +
      step * step * (between * (1 - 3 * p * q) + 6 * (p * p * b.m2 + q * q * a.m2)) +
      4 * step * (p * b.m3 - q * a.m3),
  };
}

/** NaN for constant values. */
export function skewnessOf({ count, m2, m3 }: Pick<Moments, 'count' | 'm2' | 'm3'>): number {
  return (m3 / m2) * Math.sqrt(count / m2);
}

/** Fisher's excess kurtosis, which is 0 for Gaussian noise. NaN for constant values. */
export function kurtosisOf({ count, m2, m4 }: Pick<Moments, 'count' | 'm2' | 'm4'>): number {
  return (count * (m4 / m2)) / m2 - 3;
}
