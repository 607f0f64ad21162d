// Nonlinear least squares. `ml-levenberg-marquardt` damps and stops by absolute amounts, so it cannot fit at the scale
// of strain, and does not say whether it converged.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { concatenate } from './arrays.js';
import { backend } from './backend/backend.js';
import { combineWith } from './elementwise.js';
import { dot } from './statistics.js';

type Residuals = (parameters: Float64Array) => Float64Array;

export interface Evaluation {
  readonly errors: Float64Array;
  readonly slopes?: Float64Array[];
}

interface LeastSquaresOptions {
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
  /** It stops when a step gains less than this share of the sum of squares. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  /** Gives the residuals with their derivative by each parameter, where that is known. */
  readonly withSlopes?: (parameters: Float64Array) => Evaluation;
}

/**
 * The derivatives of the residuals, by central differences within the bounds. Each step is sized to change the
 * residuals by about `effect`, so neither the scale nor the offset of a parameter matters.
 */
export function jacobian(
  residuals: Residuals,
  at: Float64Array,
  effect: number,
  { lower, upper }: LeastSquaresOptions = {},
  steps: Float64Array = at.map((value) => Math.abs(value) * 1e-6 || 1e-6),
): Float64Array[] {
  const here = residuals(at);
  return Array.from(at, (value, index) => {
    const least = Math.abs(value) * 1e-13;
    for (let round = 0, step = steps[index]; round < 30; round++) {
      const low = Math.max(value - step, lower?.[index] ?? -Infinity);
      const high = Math.min(value + step, upper?.[index] ?? Infinity);
      const below = residuals(at.with(index, low));
      const above = residuals(at.with(index, high));
      let change = 0;
      for (let row = 0; row < here.length; row++)
        change += (above[row] - here[row]) ** 2 + (below[row] - here[row]) ** 2;
      const ratio = Math.sqrt(change / 2) / effect;
      if (ratio > 0.03 && (ratio < 30 || step <= least)) {
        steps[index] = step;
        const differences = backend().combine('subtract', above, below);
        return combineWith('divide', differences, high - low, differences);
      }
      step = Math.max(step / (Math.min(Math.max(ratio, 1e-3), 1e3) || 1e3), least);
    }
    return new Float64Array(here.length);
  });
}

/** (JᵀJ + damping·diag JᵀJ)⁻¹, for the columns of J. Undefined if they are not independent. */
export function normalInverse(columns: readonly Float64Array[], damping = 0): Matrix | undefined {
  const { length } = columns;
  if (length === 0) return undefined;
  const rows = concatenate(columns);
  const products = backend().product(rows, rows, { depth: columns[0].length, lowerResult: true });
  const norms = columns.map((_, at) => Math.sqrt(products[at * length + at]));
  if (!norms.every((norm) => norm > 0 && norm < Infinity)) return undefined;
  const scaled = Matrix.eye(length, length, 1 + damping);
  for (let a = 0; a < length; a++) {
    for (let b = 0; b < a; b++) {
      const cosine = products[a * length + b] / norms[a] / norms[b];
      scaled.set(a, b, cosine).set(b, a, cosine);
    }
  }
  const cholesky = new CholeskyDecomposition(scaled);
  if (!cholesky.isPositiveDefinite() || Math.min(...cholesky.lowerTriangularMatrix.diag()) < 1e-7) return undefined;
  return cholesky.solve(Matrix.eye(length)).divRowVector(norms).divColumnVector(norms);
}

/**
 * The parameters with the least sum of squared residuals, by Levenberg and Marquardt. `size` is the norm of the data.
 */
export function leastSquares(
  residuals: Residuals,
  start: Float64Array,
  size: number,
  options: LeastSquaresOptions = {},
): { parameters: Float64Array; cost: number; slopes: Float64Array[]; converged: boolean } {
  const { lower, upper, tolerance = 1e-14, maxIterations = 500 } = options;
  const bounded = (value: number, at: number): number =>
    Math.min(Math.max(value, lower?.[at] ?? -Infinity), upper?.[at] ?? Infinity);
  const evaluate = (parameters: Float64Array): Evaluation & { parameters: Float64Array; cost: number } => {
    const found = options.withSlopes?.(parameters) ?? { errors: residuals(parameters) };
    return { ...found, parameters, cost: dot(found.errors, found.errors) };
  };
  let best = evaluate(start.map(bounded));
  const steps = best.parameters.map((value) => Math.abs(value) * 1e-6 || 1e-6);
  for (let iteration = 0, damping = 1e-3, converged = false; ; iteration++) {
    const { parameters, errors, cost } = best;
    const slopes = best.slopes ?? jacobian(residuals, parameters, 1e-6 * size, options, steps);
    if (converged || iteration === maxIterations) return { parameters, cost, slopes, converged };
    const downhill = slopes.map((column) => -dot(column, errors));
    // A parameter stays put if it has no effect, or presses against its bound.
    const free = [...slopes.keys()].filter(
      (at) => Math.abs(downhill[at]) > 0 && parameters[at] !== (downhill[at] < 0 ? lower : upper)?.[at],
    );
    const columns = free.map((at) => slopes[at]);
    const gradient = free.map((at) => downhill[at]);
    for (; free.length > 0 && damping < 1e12 && best.cost === cost; damping *= 10) {
      const step = normalInverse(columns, damping)?.mmul(Matrix.columnVector(gradient));
      const moved = parameters.slice();
      free.forEach((at, row) => (moved[at] = bounded(moved[at] + (step?.get(row, 0) ?? 0), at)));
      const trial = evaluate(moved);
      if (trial.cost < cost) best = trial;
      // A step that promises no gain ends the search, since more damping would promise less.
      else if (step && step.dot(Matrix.columnVector(gradient)) < tolerance * cost) break;
    }
    damping = Math.max(damping / 100, 1e-13);
    converged = !(cost - best.cost > tolerance * cost);
  }
}
