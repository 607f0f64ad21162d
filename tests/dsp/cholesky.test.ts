import { Matrix, inverse } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { backend } from '../../src/dsp/backend/backend.js';
import { portableBackend } from '../../src/dsp/backend/portable.js';
import { factorHermitian, invertPositive } from '../../src/dsp/cholesky.js';
import { expectClose, noise } from '../support/numbers.js';

const random = (rows: number, columns: number, seed: string) =>
  Matrix.from1DArray(rows, columns, noise(rows * columns, seed));
const flat = (matrix: Matrix) => Float64Array.from(matrix.to1DArray());
const lower = (matrix: Matrix) =>
  matrix.clone().apply(function (this: Matrix, row, column) {
    if (column > row) this.set(row, column, 0);
  });

describe.each([backend(), portableBackend])('the product on $name', ({ product }) => {
  it.each([
    [1, 1, 1],
    [5, 3, 7],
    [6, 9, 1025],
    [7, 2, 512],
  ])('is A·Bᵀ for %i and %i rows of %i', (rows, columns, depth) => {
    const [a, b] = [random(rows, depth, 'a'), random(columns, depth, 'b')];
    expectClose(product(flat(a), flat(b), { depth }), flat(a.mmul(b.transpose())), 1e-13);
  });

  it.each([1, 6, 23])('loses nothing by skipping the zeros of triangles of %i rows', (depth) => {
    const [a, b] = [lower(random(depth, depth, 'a')), lower(random(depth, depth, 'b'))];
    const expected = a.mmul(b.transpose());
    expectClose(product(flat(a), flat(b), { depth, lowerA: true, lowerB: true }), flat(expected), 1e-13);
    const half = Matrix.from1DArray(depth, depth, product(flat(a), flat(b), { depth, lowerResult: true }));
    expectClose(flat(lower(half)), flat(lower(expected)), 1e-13);
  });
});

it.each([1, 16, 17, 71])('inverts a positive definite matrix of %i rows, at any scale', (size) => {
  const root = random(size, 2 * size, 'root');
  const matrix = root.mmul(root.transpose());
  const scaled = invertPositive(
    flat(matrix).map((value) => 1e-42 * value),
    size,
  )!;
  expectClose(
    scaled.map((value) => 1e-42 * value),
    flat(inverse(matrix)),
    1e-12,
  );
  matrix.set(size - 1, size - 1, 0);
  expect(invertPositive(flat(matrix), size)).toBeUndefined();
});

it('factors a Hermitian matrix', () => {
  // L = [[2, 0, 0], [1 + i, 3, 0], [−i, 2 − i, 1]]
  const packed = Float64Array.of(4, 0, 2, 2, 11, 0, 0, -2, 5, -4, 7, 0);
  factorHermitian(packed, 3);
  expectClose(packed, [2, 0, 1, 1, 3, 0, 0, -1, 2, -1, 1, 0], 1e-15);
});
