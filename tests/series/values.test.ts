import { describe, expect, it } from 'vitest';
import { detrend, FrequencySeries, highpass, Spectrogram, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { unitFactor } from '../../src/core/units.js';
import { expectClose, noise } from '../support/numbers.js';

const START = 1126259446;
const series = (data: ArrayLike<number>, more = {}) =>
  new TimeSeries(data, { rate: 10, start: START, unit: 'm', ...more });
const spectrum = (data: number[], more = {}) => new FrequencySeries(data, { df: 0.1, f0: 5, ...more });

describe('arithmetic', () => {
  it('converts units in sums, and combines them in products', () => {
    const sum = series([1, 2]).add(series([500, NaN], { unit: 'mm' }));
    expect([...sum.data, sum.unit]).toEqual([1.5, NaN, 'm']);
    expect(sum.gaps).toHaveLength(1);
    expect(
      series([1])
        .divide(series([2], { unit: 's' }))
        .multiply({ value: 3, unit: 'V s / m' }),
    ).toMatchObject({ unit: 'V', data: Float64Array.of(1.5) });
    expect(spectrum([4], { unit: 'm2 / Hz', quantity: 'psd' }).power(0.5)).toMatchObject({
      unit: 'm / Hz(1/2)',
      quantity: 'asd',
      data: Float64Array.of(2),
    });
  });

  it.each([
    ['um / s2', 'm / ms2', 1e-12],
    ['kHz', '1 / min', 6e4],
    ['strain', '', 1],
    ['Pa', 'hPa', 0.01],
    ['m', 'V', undefined],
  ])('converts %s to %s', (from, to, factor) => expect(unitFactor(from, to)).toBe(factor));

  it.each([
    [series([1, 2], { unit: 'V' }), /units differ: 'm' and 'V'/],
    [series([1, 2], { rate: 20 }), /rates differ: 10 and 20 Hz/],
    [series([1, 2, 3]), /times differ.*Crop/],
    [series([1, 2]).shift(0.05), /misaligned/],
    [spectrum([1, 2]), /different axes/],
    [[1, 2] as never, /operand must be/],
  ])('refuses operand %#', (other, message) => expect(() => series([1, 2]).subtract(other)).toThrow(message));

  it('mixes real and complex values', () => {
    const z = spectrum([3, 4, 0, -2], { complex: true });
    expect([...z.multiply(z.conjugate()).data]).toEqual([25, 0, 4, 0]);
    expectClose(spectrum([25, 4]).divide(z).data, [3, -4, 0, 2], 1e-15);
    expectClose(z.power(2).add({ re: 1, im: 1 }).data, [-6, 25, -3, 1], 1e-15);
    expect([...z.abs().data, ...z.real().data, ...z.imaginary().data]).toEqual([5, 2, 3, 0, 4, -2]);
  });

  it('unwraps a phase', () => {
    const turning = spectrum(
      [0, 2, 4, 6, 8].flatMap((angle) => [Math.cos(angle), Math.sin(angle)]),
      { complex: true },
    );
    expectClose(
      turning.angle({ unwrap: true, degrees: true }).data,
      [0, 2, 4, 6, 8].map((angle) => (angle * 180) / Math.PI),
      1e-15,
    );
  });

  it('divides each row of a spectrogram by a spectrum, such as its median', () => {
    const rows = new Spectrogram([1, 10, NaN, NaN, 2, 40, 4, 20], { rate: 1, frequencies: [1, 2], unit: 'm' });
    expect(rows.divide(rows.percentile(50))).toMatchObject({
      unit: '',
      data: Float64Array.of(0.5, 0.5, NaN, NaN, 1, 2, 2, 1),
    });
    expect(() => rows.divide(spectrum([1, 2]))).toThrow(/frequencies differ/);
  });

  it('gives statistics that skip gaps', () => {
    expect(series([1, NaN, 3, 8]).statistics()).toMatchObject({
      count: 3,
      mean: 4,
      median: 3,
      min: 1,
      max: 8,
      variance: 26 / 3,
    });
    expect(series([3, NaN, -4]).statistics().rms).toBeCloseTo(Math.sqrt(12.5), 14);
    expect(series([NaN]).statistics()).toMatchObject({ count: 0, mean: NaN, median: NaN, max: NaN });
  });
});

describe('along the time axis', () => {
  it('pads with a value, the edge or a gap', () => {
    expect([...series([1, 2]).pad(2, 1).data, ...series([1, 2]).pad(1, 1, 'edge').data]).toEqual([
      0, 0, 1, 2, 0, 1, 1, 2, 2,
    ]);
    expect(series([1]).pad(3, 0, NaN).gaps[0].start.toString()).toBe('1126259445.7');
    expect(() => series([1]).pad(0.5)).toThrow(/whole number/);
  });

  it('shifts gaps and their reasons too', () => {
    const { start, end } = series([1, NaN]).gaps[0];
    const [gap] = series([1, NaN], { gaps: [{ start, end, reason: 'lock lost' }] }).shift('0.001').gaps;
    expect([gap.start.toString(), gap.reason]).toEqual(['1126259446.101', 'lock lost']);
  });

  it('takes differences', () => {
    const second = series([0, 1, 4, 9]).diff(2);
    expect([second.start.toString(), ...second.data]).toEqual(['1126259446.2', 2, 2]);
  });

  it('interpolates, but not across a gap or beyond the ends', () => {
    expect([...series([0, 3, NaN, 9]).interpolate({ rate: 30 }).data]).toEqual([
      0,
      1,
      2,
      3,
      NaN,
      NaN,
      NaN,
      NaN,
      NaN,
      9,
    ]);
    expect([...series([0, 2]).interpolate(series([0, 0, 0]).shift(-0.05)).data]).toEqual([NaN, 1, NaN]);
  });

  it('gives the value at a time', () => {
    expect(['1126259446.1', '1126259446.199'].map((time) => series([5, 6, 7]).valueAt(time))).toEqual([6, 6]);
    expect(() => series([5]).valueAt(0)).toThrow(/outside the series/);
  });
});

describe('along the frequency axis', () => {
  it('finds 5.1 Hz on 0.1 Hz bins', () => {
    expect([5.1, 5.14].map((frequency) => spectrum([1, 2, 3]).valueAt(frequency))).toEqual([2, 2]);
    expect(() => spectrum([1, 2]).valueAt(6)).toThrow(/covers 5 to 5.1 Hz/);
  });

  it('pads, shifts, differences and interpolates', () => {
    const moved = spectrum([1, 2, 4]).diff().pad(1, 0).shift(-5);
    expectClose([...moved.frequencies, ...moved.data], [0, 0.1, 0.2, 0, 1, 2], 1e-15);
    expect([...spectrum([1, 2, 4]).interpolate([4, 5.15, 5.2]).data]).toEqual([NaN, expect.closeTo(3, 12), 4]);
  });
});

describe('apply on a dict', () => {
  it('leaves each channel its own span', () => {
    const inner = series(noise(20), { name: 'b', start: START + 1 });
    const result = new TimeSeriesDict([series(noise(50), { name: 'a' }), inner]).apply(detrend()).get('b')!;
    expect([result.start, result.data]).toEqual([inner.start, inner.apply(detrend()).data]);
  });

  it('lists what it left out, and why', () => {
    const result = new TimeSeriesDict({ fast: series(noise(200), { rate: 100 }), slow: series(noise(20)) }).apply(
      highpass({ cutoff: 20 }),
    );
    expect([...result.keys()]).toEqual(['fast']);
    expect(result.skipped.get('slow')).toMatch(/highpass: .*Nyquist/);
  });
});
