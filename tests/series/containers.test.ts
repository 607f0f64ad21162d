import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FrequencySeries, Ratio, Spectrogram, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { divideUnits, multiplyUnits, raiseUnit, sameUnit } from '../../src/core/units.js';

const ramp = (length: number, rate: number | string, start: number | string = 0) =>
  new TimeSeries(
    Array.from({ length }, (_, index) => index),
    { rate, start, name: 'a', unit: 'm' },
  );

describe('TimeSeries', () => {
  it('crops 101 samples at step 0.01 to 100 by ending at 1.0', () =>
    expect(ramp(101, 100).crop(0, 1.0).length).toBe(100));

  it('crops exactly at every sample time of any grid', () => {
    const rate = fc.constantFrom('100', '44100', '16384', '1/60', '3', '20000');
    const property = fc.property(
      rate,
      fc.constantFrom('0', '1126259640.413'),
      fc.integer({ min: 1, max: 200 }),
      (rate, start, count) => {
        const series = ramp(201, rate, start);
        const time = series.start.plus(Ratio.of(count).over(rate));
        return series.crop(start, time).length === count && series.crop(time).data[0] === count;
      },
    );
    fc.assert(property, { seed: 4 });
  });

  it('holds 1020 samples in 61200 s of a minute trend', () =>
    expect(ramp(2000, 1 / 60).crop(0, 61200).length).toBe(1020));

  it('appends and prepends by the gap policy', () => {
    const [a, b] = [ramp(2, 1), ramp(2, 1, 3)];
    expect(() => a.append(b)).toThrow(/hole in GPS 2 to 3/);
    expect([...a.append(b, { gap: 9 }).data]).toEqual([0, 1, 9, 0, 1]);
    const joined = b.prepend(a, { gap: 'gap' });
    expect([...joined.data]).toEqual([0, 1, NaN, 0, 1]);
    expect(joined.gaps).toEqual([{ start: Ratio.of(2), end: Ratio.of(3), reason: 'no data' }]);
    expect(() => a.append(ramp(2, 1, 1))).toThrow(/overlap/);
    expect(() => a.append(ramp(2, 1, 2.5))).toThrow(/misaligned/);
    expect(() => a.append(ramp(2, 2, 2))).toThrow(/rate changes/);
    expect(() => a.append(b.with(b.data, { unit: 'V' }))).toThrow(/units differ/);
  });

  it('goes to buffers and frames and back, with its gaps and their reasons', () => {
    const gaps = [{ start: Ratio.of(11), end: Ratio.of(12), reason: 'lock loss' }];
    const series = new TimeSeries([1, NaN, 3], { rate: 1, start: 10, name: 'a', unit: 'm', gaps });
    expect(series.toBuffers().map(({ gap }) => gap)).toEqual([undefined, 'lock loss', undefined]);
    const back = TimeSeries.fromFrame(series.toFrame());
    expect([back.data, back.gaps, back.unit, back.name]).toEqual([series.data, gaps, 'm', 'a']);
  });

  it('gives the same for integers and float32 as for float64', () => {
    for (const Type of [Int16Array, Float32Array])
      expect(new TimeSeries(Type.of(1, -2), { rate: 1 }).data).toEqual(Float64Array.of(1, -2));
  });
});

describe('TimeSeriesDict', () => {
  it('names, crops and appends its channels', () => {
    const dict = new TimeSeriesDict({ fast: ramp(8, 2), slow: ramp(4, 1) });
    const joined = dict.crop(0, 1).append(dict.crop(1, 4));
    expect([...joined].map(([name, series]) => [name, series.name, series.length])).toEqual([
      ['fast', 'fast', 8],
      ['slow', 'slow', 4],
    ]);
    expect(TimeSeriesDict.fromFrame(dict.toFrames(2)[1]).get('slow')?.data).toEqual(Float64Array.of(2, 3));
  });
});

describe('spectra', () => {
  it('a band edge of 5.1 Hz on 0.1 Hz bins is bin 51', () => {
    expect(new FrequencySeries(ramp(100, 1).data, { df: 0.1 }).crop(5.1).data[0]).toBe(51);
  });

  it('may be complex and uneven', () => {
    const series = new FrequencySeries([3, 4, 0, -1, 1, 0], { frequencies: [1, 2, 4], complex: true });
    expect([series.df, [...series.abs().data], series.angle().data[1]]).toEqual([undefined, [5, 1, 1], -Math.PI / 2]);
    expect(() => new FrequencySeries([1, 2], { frequencies: [2, 1] })).toThrow(/do not rise/);
  });

  it('a spectrogram crops in time and frequency', () => {
    const whole = new Spectrogram(ramp(12, 1).data, { rate: 1, frequencies: [0, 1, 2] });
    const part = whole.crop(1, 3).cropFrequencies(1);
    expect([part.shape, [...part.data], [...part.row(1).data]]).toEqual([
      [2, 2],
      [4, 5, 7, 8],
      [7, 8],
    ]);
  });
});

it('units follow the operation, written as astropy writes them', () => {
  const density = divideUnits(raiseUnit('strain', 2), 'Hz');
  expect([density, raiseUnit(density, 0.5), divideUnits('', 'Hz')]).toEqual([
    'strain2 / Hz',
    'strain / Hz(1/2)',
    '1 / Hz',
  ]);
  expect(multiplyUnits('m/s^2', 's')).toBe('m / s');
  expect(divideUnits(raiseUnit('m/s', 2), 'Hz')).toBe('m2 / (s2 Hz)');
  expect([sameUnit('m s-1', 'm/s'), sameUnit('m', 'km')]).toEqual([true, false]);
});
