import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose, noise } from '../support/numbers.js';

const OPERATORS = {
  add: (x: number, y: number) => x + y,
  subtract: (x: number, y: number) => x - y,
  multiply: (x: number, y: number) => x * y,
  divide: (x: number, y: number) => x / y,
};
const EDGES = [0, -0, 1, -1, 1e-320, -3e-200, 2e200, 1.7e308, Infinity, -Infinity, NaN];
const EDGE_PAIRS = Float64Array.from(EDGES.flatMap((re) => EDGES.flatMap((im) => [re, im])));

describe.each(BACKENDS)('$title', ({ backend }) => {
  it.each([0, 1, 2, 6, 38, 114])('combines 114 values with %i that repeat, also in place', (period) => {
    const a = noise(period && 114, 'a');
    const b = noise(period, 'b');
    for (const operation of ['add', 'subtract', 'multiply', 'divide'] as const) {
      const expected = a.map((value, at) => OPERATORS[operation](value, b[at % period]));
      expect(backend.combine(operation, a, b)).toEqual(expected);
      const own = a.slice();
      backend.combine(operation, own, b, own);
      expect(own).toEqual(expected);
    }
  });

  it('multiplies complex pairs', () => {
    // (1 + 2i)(3 + 4i) and (5 + 6i)(3 + 4i), 19 times over
    const [a, expected] = [
      [1, 2, 5, 6],
      [-5, 10, -9, 38],
    ].map((values) => tabulate(76, (at) => values[at % 4]));
    for (const b of [Float64Array.of(3, 4), tabulate(76, (at) => 3 + (at % 2))])
      expect(backend.combine('multiplyPairs', a, b)).toEqual(expected);
  });

  it.each([
    ['magnitudes', Math.hypot],
    ['phases', Math.atan2],
  ] as const)('gives %s to rounding, at any scale', (part, exact) => {
    for (const pairs of [noise(2002), EDGE_PAIRS]) {
      backend[part](pairs).forEach((value, at) => {
        const expected = exact(pairs[2 * at + 1], pairs[2 * at]);
        if (expected && Number.isFinite(expected)) expect(Math.abs(value / expected - 1)).toBeLessThan(1e-15);
        else expect(value).toBe(expected);
      });
    }
  });

  it('adds outer products one row at a time', () => {
    const a = noise(5 * 8, 'a');
    const b = noise(5 * 24, 'b');
    const sums = noise(8 * 24, 'sums');
    const expected = sums.map((sum, at) =>
      [0, 1, 2, 3, 4].reduce((all, row) => all + a[8 * row + Math.floor(at / 24)] * b[24 * row + (at % 24)], sum),
    );
    backend.addOuterProducts(a, b, sums, { columns: 24 });
    expect(sums).toEqual(expected);
  });

  it.each([2, 12, 67])('transforms lines of %i points along a middle axis', (length) => {
    const reads = Uint32Array.from({ length }, (_, at) => (at + 1) % length);
    const writes = reads.toReversed();
    const pairs = noise(2 * 3 * length * 5);
    const expected = new Float64Array(pairs.length);
    for (let line = 0; line < 15; line++) {
      const place = (at: number) => 2 * ((Math.floor(line / 5) * length + at) * 5 + (line % 5));
      writes.forEach((to, bin) =>
        reads.forEach((from, point) => {
          const angle = (2 * Math.PI * ((bin * point) % length)) / length;
          const [re, im] = pairs.subarray(place(from));
          expected[place(to)] += 3 * (re * Math.cos(angle) + im * Math.sin(angle));
          expected[place(to) + 1] += 3 * (im * Math.cos(angle) - re * Math.sin(angle));
        }),
      );
    }
    backend.fftLines(pairs, { inner: 5, reads, writes, scale: 3 });
    expectClose(pairs, expected, 1e-13);
  });
});
