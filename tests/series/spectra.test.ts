import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { figuresOf } from '../../src/plot/defaults.js';
import { expectClose, noise } from '../support/numbers.js';

const band = (data: number[], f0: number, more = {}) => new sf.FrequencySeries(data, { df: 1, f0, unit: 'm', ...more });

it('joins spectra along frequency', () => {
  const low = band([1, 2], 0);
  expect([...band([3, 4], 2).prepend(low).data]).toEqual([1, 2, 3, 4]);
  const holed = low.append(band([5, 6], 4), { gap: 'gap' });
  expect([[...holed.data], holed.df]).toEqual([[1, 2, NaN, NaN, 5, 6], 1]);
  const swept = low.append(band([7, 8, 9, 10], 10, { df: 5, complex: true }));
  expect([[...swept.frequencies], [...swept.data]]).toEqual([
    [0, 1, 10, 15],
    [1, 0, 2, 0, 7, 8, 9, 10],
  ]);
  expect(() => low.append(band([5, 6], 4))).toThrow(/hole from 1 to 4 Hz/);
  expect(() => low.append(low)).toThrow(/overlap from 0 to 1 Hz/);
  expect(() => low.append(band([3], 2, { unit: 'V' }))).toThrow(/units differ/);
});

it('takes the parts of a matrix, and prepends by label', () => {
  const matrix = (f0: number, rows: string[]) =>
    sf.FrequencySeriesMatrix.fromArrays([[[3, 4]], [[0, -f0]]], { df: 1, f0, complex: true, rows });
  const joined = matrix(2, ['a', 'b']).prepend(matrix(1, ['b', 'a']));
  const values = (one: sf.FrequencySeriesMatrix) => one.toList().map(({ data }) => [...data]);
  expect(joined.rows).toEqual(['a', 'b']);
  expect([values(joined.real()), values(joined.imaginary())]).toEqual([
    [
      [0, 3],
      [3, 0],
    ],
    [
      [-1, 4],
      [4, -2],
    ],
  ]);
  expectClose(joined.angle({ degrees: true }).at('a').data, [-90, 53.13010235415598], 1e-14);
});

// G = 4 / (1 + if)³ has unity gain at √(4^⅔ − 1) Hz, and a gain of 1/2 where its phase is −180°, at √3 Hz.
const frequencies = Float64Array.from({ length: 400 }, (_, at) => 10 ** (at / 100 - 2));
const loop = new sf.FrequencySeries(
  [...frequencies].flatMap((f) =>
    [Math.cos, Math.sin].map((part) => (4 * part(-3 * Math.atan(f))) / Math.hypot(1, f) ** 3),
  ),
  { frequencies, complex: true, name: 'G' },
);

it('gives the margins of a loop', () => {
  const unity = Math.sqrt(4 ** (2 / 3) - 1);
  const expected = [unity, 180 - (540 * Math.atan(unity)) / Math.PI, Math.sqrt(3), 20 * Math.log10(2)];
  for (const { phase, gain } of [loop.margins(), loop.multiply(-1).margins('positive')]) {
    const found = [...phase, ...gain].flatMap(({ frequency, margin }) => [frequency, margin]);
    expectClose(
      found.map((value, at) => value / expected[at]),
      [1, 1, 1, 1],
      3e-4,
    );
  }
  const unstable = loop.multiply(4).margins();
  expect([unstable.phase[0].margin < 0, unstable.gain[0].margin]).toEqual([true, expect.closeTo(-6.02, 2)]);
  expect(() => loop.abs().margins()).toThrow(/no phase/);
});

it('marks them on a Bode plot, under the labels that are given', () => {
  const [{ panels }] = figuresOf(loop, { margins: true, ylabel: 'Loop gain [V/V]', xlabel: 'f' });
  expect(panels.flatMap(({ marks }) => marks.flatMap(({ type, label }) => (type === 'rule' && label) || []))).toEqual([
    'Unity gain at 1.233 Hz, phase margin 27.1°',
    'Gain margin 6.02 dB at 1.732 Hz',
  ]);
  expect(panels.map(({ x, y }) => [x.label, x.unit, y.label])).toEqual([
    ['f', 'Hz', 'Loop gain [V/V]'],
    ['f', 'Hz', 'Phase'],
  ]);
});

it("smooths a measured response over the width that is given, with Hamming's weights", () => {
  const [input, output] = [0, 1].map((seed) => new sf.TimeSeries(noise(1024, seed), { rate: 64 }));
  const measured = (smoothing: number) => sf.identifySystem(input, output, { smoothing });
  const { response, smoothed } = sf.FrequencyResponse.fromTree(measured(5).toTree());
  const expected = [0.08, 0.54, 1, 0.54, 0.08].reduce(
    (sum, weight, at) => sum + weight * response.data[16 + 2 * at],
    0,
  );
  expect(smoothed.data[20]).toBeCloseTo(expected / 2.24, 14);
  expect(measured(1).smoothed.data).toEqual(response.data);
  expect(() => measured(4)).toThrow(/must be odd/);
});
