// The lasso, by coordinate descent.
import { geometricSpace, mean } from './arrays.js';
import { dot, variance } from './statistics.js';

const TOLERANCE = 1e-7;
const MOST_SWEEPS = 1000;

/** With mean 0 and variance 1. All NaN if the values are constant. */
export function standardized(values: Float64Array): Float64Array {
  const centre = mean(values);
  const deviation = Math.sqrt(variance(values));
  return values.map((value) => (value - centre) / deviation);
}

/** Improves the coefficients, and the residual that goes with them, in place. */
function descend(
  columns: readonly Float64Array[],
  alpha: number,
  coefficients: Float64Array,
  residual: Float64Array,
): void {
  for (let sweep = 0, change = Infinity; change > TOLERANCE && sweep < MOST_SWEEPS; sweep++) {
    change = 0;
    for (const [index, column] of columns.entries()) {
      const free = coefficients[index] + dot(column, residual) / residual.length;
      const step = Math.sign(free) * Math.max(Math.abs(free) - alpha, 0) - coefficients[index];
      if (step === 0) continue;
      coefficients[index] += step;
      for (let at = 0; at < residual.length; at++) residual[at] -= step * column[at];
      change = Math.max(change, Math.abs(step));
    }
  }
}

/**
 * Fits a standardized target with few of some standardized columns. Of 100 penalties from 0.1 to 1, it takes the one
 * with the least Bayesian information criterion among those that keep any column.
 */
export function lasso(
  columns: readonly Float64Array[],
  target: Float64Array,
): { alpha: number; coefficients: Float64Array } {
  const coefficients = new Float64Array(columns.length);
  const residual = target.slice();
  let best = { alpha: 1, coefficients: coefficients.slice(), criterion: Infinity };
  for (const alpha of geometricSpace(1, 0.1, 100)) {
    descend(columns, alpha, coefficients, residual);
    const kept = coefficients.filter((value) => value !== 0).length;
    const criterion = dot(residual, residual) + Math.log(target.length) * kept;
    if (kept > 0 && criterion < best.criterion) best = { alpha, coefficients: coefficients.slice(), criterion };
  }
  return best;
}
