import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { expectClose, sine } from '../support/numbers.js';

const series = (data: ArrayLike<number>, rate = 1) => new sf.TimeSeries(data, { rate, unit: 'V' });
const dict = new sf.TimeSeriesDict({
  'X1:A': series([1, 2, 3, 4]),
  'X1:B': series([10, NaN, 30, 40]),
  'Y1:C': series([5, 6], 0.5),
});

it('rms of a sine is its amplitude over √2, for each whole stride', () => {
  expectClose(series(sine(250, 5, 100), 100).apply(sf.rms()).data, [Math.SQRT1_2, Math.SQRT1_2], 1e-14);
});

it('crop keeps a half-open span, and refuses one with no data', () => {
  expect([...dict.apply(sf.crop({ start: 1, end: 3 })).get('X1:A')!.data]).toEqual([2, 3]);
  expect(() => dict.apply(sf.crop({ start: 100 }))).toThrow(/spans GPS 0 to 4/);
  expect(() => dict.apply(sf.crop({ start: -20, end: -10 }))).toThrow(/the data starts at GPS 0\./);
});

it('select and rename go by names and globs', () => {
  expect([
    ...dict.apply(sf.select({ channels: 'X1:*', exclude: '*B' }), sf.rename({ to: '{name}_$&' })).keys(),
  ]).toEqual(['X1:A_$&']);
  expect(() => dict.apply(sf.select({ channels: 'X1:a' }))).toThrow(/Did you mean 'X1:A'/);
  expect(() => dict.apply(sf.rename({ to: 'same' }))).toThrow(/same name/);
});

it('gain calibrates', () => {
  const output = series([1, 2]).apply(sf.gain({ factor: 3, offset: 1, unit: 'm' }));
  expect([[...output.data], output.unit]).toEqual([[4, 7], 'm']);
});

it('sum has a gap where any term has, and refuses mixed rates', () => {
  const total = dict.apply(sf.sum({ channels: 'X1:*', name: 'S', weights: { 'X1:A': -1 } })).get('S')!;
  expect([...total.data]).toEqual([9, NaN, 27, 36]);
  expect(() => dict.apply(sf.sum())).toThrow(/Resample them/);
});
