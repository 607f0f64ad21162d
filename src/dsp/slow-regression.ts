// Whether one slow series explains another, when both have a memory. Two random walks correlate well by chance, so the
// target is modelled as a Gaussian process, and a regressor must beat the best such process that does without it.
import { concatenate } from './arrays.js';
import { backend } from './backend/backend.js';
import { inverseFactor } from './cholesky.js';
import { chiSquareSurvival } from './distributions.js';
import { dot } from './statistics.js';

/** Correlation against the distance in units of a memory's length: as rough as a walk, smoother, and quite smooth. */
const SHAPES = [
  (distance: number): number => Math.exp(-distance),
  (distance: number): number => (1 + distance + distance ** 2 / 3) * Math.exp(-distance),
  (distance: number): number => Math.exp(-(distance ** 2) / 2),
];
// The variance of the slow part over that of the white noise.
const RATIOS = [0.3, 3, 30, 300, 3e3, 3e4, 1e6];
// The models are a coarse grid and a run has few independent points, which widens the statistic beyond χ² by this.
const SPREAD = 1.3;
// What is left of a regressor below this share of its power is only rounding.
const NEGLIGIBLE = 1e-18;

/** One covariance, as the matrix that whitens it. */
interface Model {
  readonly whitener: Float64Array;
  readonly logDeterminant: number;
}

function modelOf(times: Float64Array, covariance: (lag: number) => number): Model[] {
  const size = times.length;
  const matrix = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) matrix[row * size + column] = covariance(times[row] - times[column]);
    matrix[row * size + row] += 1;
  }
  const whitener = inverseFactor(matrix, size);
  if (!whitener) return [];
  return [{ whitener, logDeterminant: times.reduce((all, _, at) => all - 2 * Math.log(whitener[at * size + at]), 0) }];
}

/** Takes out of `vector` its parts along some orthogonal ones, in place. */
function project(vector: Float64Array, basis: readonly Float64Array[]): Float64Array {
  const before = dot(vector, vector);
  for (const along of basis) {
    const share = dot(vector, along) / dot(along, along) || 0;
    for (let at = 0; at < vector.length; at++) vector[at] -= share * along[at];
  }
  return dot(vector, vector) > NEGLIGIBLE * before ? vector : vector.fill(0);
}

function orthogonal(vectors: readonly Float64Array[], known: readonly Float64Array[] = []): Float64Array[] {
  const basis = [...known];
  for (const vector of vectors) basis.push(project(vector, basis));
  return basis.slice(known.length);
}

/** What ordinary least squares leaves of a series, with a constant among the regressors. */
export function residualOf(series: Float64Array, regressors: readonly Float64Array[]): Float64Array {
  const copies = [series.map(() => 1), ...regressors.map((one) => one.slice())];
  return project(series.slice(), orthogonal(copies));
}

/** The chance that so many unrelated regressors give such a gain. */
export function chanceOfGain(gain: number, regressors: number): number {
  return chiSquareSurvival(gain / SPREAD, regressors);
}

export class SlowRegression {
  private readonly models: Model[];

  /** `times` rise, and there are no more than some hundred of them. */
  constructor(private readonly times: Float64Array) {
    const span = times[times.length - 1] - times[0];
    const shortest = Math.min(...times.subarray(1).map((time, at) => time - times[at])) / 2;
    // Over widely spread times the memories get sparser, so that their count is bounded.
    const step = Math.max(2, (span / shortest) ** (1 / 9));
    this.models = modelOf(times, () => 0);
    for (let memory = span; memory > shortest; memory /= step) {
      for (const shape of SHAPES) {
        const correlations = new Map<number, number>();
        const at = (lag: number): number =>
          correlations.get(lag) ?? (correlations.set(lag, shape(lag / memory)).get(lag) as number);
        for (const ratio of RATIOS) this.models.push(...modelOf(times, (lag) => ratio * at(lag)));
      }
    }
  }

  /** For each set of regressors: twice the log likelihood of the series, with them and the `known` ones fitted. */
  likelihoods(
    series: Float64Array,
    known: readonly Float64Array[],
    sets: readonly (readonly Float64Array[])[],
  ): Float64Array {
    const size = this.times.length;
    const all = concatenate([series, series.map(() => 1), ...known, ...sets.flat()]);
    const best = new Float64Array(sets.length).fill(-Infinity);
    for (const { whitener, logDeterminant } of this.models) {
      const whitened = backend().product(all, whitener, { depth: size, lowerB: true });
      let next = 0;
      const take = (count: number): Float64Array[] =>
        Array.from({ length: count }, () => whitened.subarray(next, (next += size)));
      const [target] = take(1);
      const whole = dot(target, target);
      const basis = orthogonal(take(known.length + 1));
      const power = dot(project(target, basis), target);
      // The likelihood is restricted to the differences from the mean, which a long memory cannot tell.
      const offset = -logDeterminant - Math.log(dot(basis[0], basis[0]));
      for (const [index, set] of sets.entries()) {
        const explained = orthogonal(take(set.length), basis).reduce(
          (total, one) => total + (dot(one, target) ** 2 / dot(one, one) || 0),
          0,
        );
        best[index] = Math.max(best[index], offset - (size - 1) * Math.log(Math.max(power - explained, 1e-12 * whole)));
      }
    }
    return best;
  }
}
