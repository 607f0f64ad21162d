import { describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import {
  FrequencySeries,
  FrequencySeriesMatrix,
  TimeSeries,
  TimeSeriesDict,
  TimeSeriesMatrix,
} from '../../src/index.js';
import { loadResult, saveResult } from '../../src/series/result.js';
import { expectClose, noise } from '../support/numbers.js';

const series = (data: ArrayLike<number>, more = {}) =>
  new TimeSeries(data, { rate: 64, start: 100, unit: 'm', ...more });
const labels = { rows: ['a', 'b'], columns: ['x', 'y'] };
/** [[1, 2], [3, 4]], then a singular matrix, then one with a gap; from volts and amperes to metres and radians. */
const response = new TimeSeriesMatrix(
  [
    [series([1, 1, 1], { unit: 'm / V' }), series([2, 2, NaN], { unit: 'm / A' })],
    [series([3, 2, 1], { unit: 'rad / V' }), series([4000, 4000, 1], { unit: 'rad / kA' })],
  ],
  labels,
);
const first = (matrix: TimeSeriesMatrix) => matrix.valueAt(100).flat() as number[];
const noisy = TimeSeriesMatrix.fromArrays(
  [
    [noise(512, 1), noise(512, 2)],
    [noise(512, 3), noise(512, 4)],
  ],
  { rate: 64, unit: 'm', ...labels },
);

describe('making a matrix', () => {
  const dict = new TimeSeriesDict({ a: series([1, 2, 3]), b: series([4, 5, 6], { start: 100 + 1 / 64, unit: 'V' }) });

  it('aligns by intersection or union, and goes back to a dict', () => {
    expect(dict.toMatrix().each(({ data }) => [...data])).toEqual([[[2, 3]], [[4, 5]]]);
    const union = dict.toMatrix({ align: 'union' });
    expect([union.rows, union.units]).toEqual([
      ['a', 'b'],
      [['m'], ['V']],
    ]);
    expect([...union.toDict().get('b')!.data]).toEqual([NaN, 4, 5, 6]);
  });

  it('aligns spectra by their bins', () => {
    const spectra = [new FrequencySeries([1, 2, 3], { df: 0.1 }), new FrequencySeries([4, 5, 6], { df: 0.2 })];
    expect([...FrequencySeriesMatrix.from(spectra).frequencies]).toEqual([0, 0.2]);
    expect([...FrequencySeriesMatrix.from(spectra, { align: 'union' }).at(1).data]).toEqual([4, NaN, 5, 6]);
  });

  it('lays a list out in rows, and keeps the names of the channels', () => {
    const matrix = TimeSeriesMatrix.from(
      ['p', 'q', 'r', 's'].map((name) => series([1], { name })),
      labels,
    );
    expect([matrix.at('b', 'x').name, matrix.transpose().at('x', 'b').name]).toEqual(['r', 'r']);
  });

  it.each([
    [() => new TimeSeriesMatrix([[series([1]), series([1], { rate: 32 })]]), /Resample/],
    [() => TimeSeriesMatrix.from([series([1]), series([1]).shift(1 / 128)]), /0.5 of a sample/],
    [() => TimeSeriesMatrix.from([series([1]), series([1]).shift(1)]), /share no time/],
    [() => TimeSeriesMatrix.from([series([1]), series([1]), series([1])], labels), /same number/],
    [() => TimeSeriesMatrix.from([]), /no series/],
    [() => new TimeSeriesMatrix([[series([1]), series([1, 2])]]), /element 1: The times differ/],
    [() => new TimeSeriesMatrix([[series([1])], [series([1])]], { rows: ['a', 'a'] }), /Two rows/],
    [() => response.at('A', 'x'), /Did you mean 'a'/],
    [() => response.submatrix(['a']).inverse(), /1 by 2 matrix has no inverse/],
    [() => response.add(response.submatrix(['a'])), /shapes differ/],
    [() => response.product(response.submatrix(['a'])), /2 columns.*1 rows/],
    [() => response.trace(), /units differ/],
    [
      () => response.map((one, row, column) => (row + column ? one : one.with(one.data, { unit: 's' }))).inverse(),
      /units do not fit/,
    ],
    [() => response.crop(100 + 1 / 64).inverse(), /singular/],
  ])('refuses mistake %#', (attempt, message) => expect(attempt).toThrow(message));
});

describe('algebra at each sample', () => {
  it('inverts, with labels and units, and gives gaps where it cannot', () => {
    const inverse = response.inverse();
    expectClose(first(inverse), [-2, 1, 1.5, -0.5], 1e-15);
    expect([inverse.rows, inverse.units]).toEqual([
      ['x', 'y'],
      [
        ['V / m', 'V / rad'],
        ['A / m', 'A / rad'],
      ],
    ]);
    expect([...inverse.at(0).data.subarray(1)]).toEqual([NaN, NaN]);
  });

  it('gives the determinant and the Schur complement', () => {
    expect([...response.determinant().data]).toEqual([expect.closeTo(-2, 14), 0, NaN]);
    expect(response.determinant().unit).toBe('m rad / (V A)');
    expect(response.schur(['a'], ['x']).at('a', 'x').valueAt(100)).toBeCloseTo(1 - (2 * 3) / 4, 14);
  });

  it('multiplies by its inverse to the identity', () => {
    const identity = noisy.product(noisy.inverse());
    expectClose(identity.trace().data, new Float64Array(512).fill(2), 1e-11);
    expectClose(identity.at('a', 'b').add(1).data, new Float64Array(512).fill(1), 1e-11);
    expect(identity.diagonal().map(({ unit }) => unit)).toEqual(['', '']);
  });

  it('pairs elements by label, whatever their order', () => {
    expect(first(response.add(response.submatrix(['b', 'a'], ['y', 'x'])))).toEqual([2, 4, 6, 8000]);
    const drive = TimeSeriesMatrix.from({ y: series([10, 0, 0], { unit: 'A' }), x: series([1, 0, 0], { unit: 'V' }) });
    expect(first(response.product(drive))).toEqual([21, 43]);
  });

  it('works along its axis', () => {
    expect(noisy.crop(0, 3).append(noisy.crop(3))).toEqual(noisy.map((one) => one.crop(0, 3).append(one.crop(3))));
    expect(response.pad(1, 0).diff().shift(1).interpolate({ rate: 128 }).valueAt(101)).toEqual([
      [1, 2],
      [3, 4000],
    ]);
    expect(response.statistics()[0][1]).toMatchObject({ count: 2, mean: 2 });
  });
});

describe('apply on a matrix', () => {
  it('gives what each element gives alone, in a matrix of the right class', () => {
    const spectra = noisy.apply(sf.lowpass({ cutoff: 10 }), sf.psd()).apply(sf.smooth({ width: 3 }));
    expect(spectra).toBeInstanceOf(FrequencySeriesMatrix);
    expect(spectra.at('b', 'x').data).toEqual(
      noisy.at('b', 'x').apply(sf.lowpass({ cutoff: 10 }), sf.psd(), sf.smooth({ width: 3 })).data,
    );
    expect(noisy.apply(sf.spectrogram({ stride: 2 }))).toMatchObject({
      ...labels,
      length: 4,
      constructor: sf.SpectrogramMatrix,
    });
    expectClose(noisy.apply(sf.fft()).apply(sf.ifft()).at('a', 'y').data, noisy.at('a', 'y').data, 1e-14);
  });

  it('gives a column when the channels change', () => {
    expect(noisy.apply(sf.coherence({ reference: 'a, x' })).rows).toEqual(['a, y', 'b, x', 'b, y']);
  });

  it('does not lose an element in silence', () => {
    expect(() => response.map((one) => one.pad(0, 2)).apply(sf.fft())).toThrow(
      /element a, y: fft: The analysis needs one unbroken record/,
    );
  });
});

it.each([response, noisy.apply(sf.csdMatrix()), noisy.apply(sf.stft())])('saves and loads matrix %#', (matrix) => {
  expect(loadResult(saveResult(matrix))).toEqual(matrix);
});
