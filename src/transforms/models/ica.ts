import { Matrix } from 'ml-matrix';
import { symmetricEigen } from '../../dsp/eigen.js';
import { Random, randomKey } from '../../dsp/random.js';
import { dot } from '../../dsp/statistics.js';

const TOLERANCE = 1e-10;
const MAX_ITERATIONS = 200;

/** The nearest matrix whose rows are orthonormal. */
function decorrelated(matrix: Matrix): Matrix {
  const eigen = symmetricEigen(matrix.mmul(matrix.transpose()).to2DArray());
  const vectors = new Matrix(eigen.map(({ vector }) => vector));
  return vectors
    .transpose()
    .divRowVector(eigen.map(({ value }) => Math.sqrt(value)))
    .mmul(vectors)
    .mmul(matrix);
}

/** The rotation that makes white columns most independent, by Hyvärinen's symmetric FastICA with log cosh. */
export function independentRotation(
  white: readonly Float64Array[],
  seed: number,
): { rotation: Matrix; converged: boolean } {
  const size = white.length;
  const { length } = white[0];
  const random = new Random(randomKey('ica', seed));
  let rotation = decorrelated(Matrix.rand(size, size, { random: () => random.normal() }));
  const source = new Float64Array(length);
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const rows = rotation.to2DArray().map((weights) => {
      source.fill(0);
      white.forEach((column, index) => {
        const weight = weights[index];
        for (let at = 0; at < length; at++) source[at] += weight * column[at];
      });
      for (let at = 0; at < length; at++) source[at] = 1 - 2 / (1 + Math.exp(2 * source[at]));
      const slope = length - dot(source, source);
      return white.map((column, index) => dot(column, source) - slope * weights[index]);
    });
    const next = decorrelated(new Matrix(rows));
    const cosines = next.mmul(rotation.transpose()).diag();
    rotation = next;
    if (cosines.every((cosine) => 1 - Math.abs(cosine) < TOLERANCE)) return { rotation, converged: true };
  }
  return { rotation, converged: false };
}
