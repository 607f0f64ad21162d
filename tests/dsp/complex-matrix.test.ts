import { describe, expect, it } from 'vitest';
import { ComplexSolver } from '../../src/dsp/complex-matrix.js';
import { Complex, fromReal } from '../../src/dsp/complex.js';
import { expectClose, noise } from '../support/numbers.js';

const entry = (pairs: Float64Array, index: number) => new Complex(pairs[2 * index], pairs[2 * index + 1]);

describe('complex linear algebra', () => {
  it.each([1, 2, 7])('solves %i equations whose rows and columns differ in scale by 1e21', (size) => {
    const scale = (index: number) => 10 ** (-7 * (index % 4));
    const a = noise(2 * size * size, size).map(
      (value, at) => value * scale((at >> 1) % size) * scale(Math.floor(at / 2 / size) + 1),
    );
    const unscaled = noise(2 * size, 'x');
    const x = unscaled.map((value, at) => value / scale(at >> 1));
    const b = Array.from({ length: size }, (_, row) =>
      Array.from({ length: size }, (_, column) => entry(a, row * size + column).times(entry(x, column))).reduce(
        (sum, term) => sum.plus(term),
      ),
    );
    const solved = new ComplexSolver(size, Float64Array.from(b.flatMap(({ re, im }) => [re, im]))).solve(a)!;
    expectClose(
      solved.map((value, at) => value * scale(at >> 1)),
      unscaled,
      1e-12,
    );
  });

  it('changes the sign of the determinant when it swaps rows', () => {
    // 0·4 − 2i·3
    const solver = new ComplexSolver(2);
    solver.solve(Float64Array.of(0, 0, 0, 2, 3, 0, 4, 0));
    expectClose(solver.determinant, [0, -6], 1e-15);
  });

  it('knows a singular matrix at any scale', () => {
    for (const scale of [1, 1e-42]) {
      const a = fromReal(Float64Array.of(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)).map((value) => value * scale);
      const solver = ComplexSolver.inverting(3);
      expect(solver.solve(a)).toBeUndefined();
      expect([...solver.determinant]).toEqual([0, 0]);
    }
  });
});
