// Cleaning and describing slow series. NaN is a column without data.
import { interpolate } from '../../dsp/arrays.js';
import { dot, finiteValues, median, robustDeviation, variance } from '../../dsp/statistics.js';

const OUTLIER = 5;

const stepsOf = (values: Float64Array): Float64Array =>
  finiteValues(values.subarray(1).map((value, at) => value - values[at]));

/** NaN in place of each value that lies over five usual steps from the median of those around it. Jumps stay. */
export function withoutOutliers(values: Float64Array): Float64Array {
  const limit = OUTLIER * robustDeviation(stepsOf(values), 0);
  return values.map((value, at) => {
    const around = median(finiteValues(values.subarray(Math.max(at - 2, 0), at + 3)));
    return Math.abs(value - around) > limit ? NaN : value;
  });
}

/** The correlation of each value with the next: 0 for white noise, and near 1 for a series that changes slowly. */
export function memoryOf(values: Float64Array): number {
  const steps = stepsOf(values);
  return 1 - dot(steps, steps) / steps.length / (2 * variance(finiteValues(values))) || 0;
}

/** True if a series has more memory than white noise could have by chance. */
export function drifts(values: Float64Array): boolean {
  return memoryOf(values) > Math.min(5 / Math.sqrt(finiteValues(values).length), 0.8);
}

/** A series at some of its columns. Undefined if it lacks over a quarter of them, and else joined across its holes. */
export function atColumns(values: Float64Array, columns: Float64Array): Float64Array | undefined {
  const known = columns.filter((column) => Number.isFinite(values[column]));
  if (known.length < 0.75 * columns.length) return undefined;
  return interpolate(
    columns,
    known,
    known.map((column) => values[column]),
  );
}
