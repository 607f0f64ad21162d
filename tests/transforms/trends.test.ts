import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { blrms, TimeSeries, TimeSeriesDict, trend } from '../../src/index.js';
import { sine } from '../support/numbers.js';
import { streamed } from '../support/streams.js';

describe('trend', () => {
  const ramp = (start: number, count: number, rate: number) =>
    new TimeSeries(
      tabulate(count, (at) => at),
      { name: 'A', unit: 'm', start, rate },
    );

  it('lies on GPS multiples of the stride, and a stride with a gap is a gap', async () => {
    const series = ramp(57, 200, 2);
    series.data[50] = NaN;
    const trends = (await streamed(series, [trend({ stride: 20 })], 7)).dict();
    expect([...trends].map(([name, { start, unit, data }]) => [name, start.toNumber(), unit, [...data]])).toEqual([
      ['A.min', 60, 'm', [6, NaN, 86, 126]],
      ['A.mean', 60, 'm', [25.5, NaN, 105.5, 145.5]],
      ['A.max', 60, 'm', [45, NaN, 125, 165]],
    ]);
  });

  it.each(Object.entries({ sum: 13, median: 3, std: Math.sqrt(104) / 3, first: 9, last: 3, rms: Math.sqrt(91 / 3) }))(
    'gives the %s alone under the name of the channel, on a grid through epoch',
    async (statistics, expected) => {
      const series = new TimeSeries([7, 9, 1, 3, 5, NaN, 5], { name: 'A', start: 100, rate: 1 });
      const binned = (await streamed(series, [trend({ stride: 3, statistics, epoch: 101 })], 2)).series('A');
      expect([binned.start.toNumber(), ...binned.data]).toEqual([101, expect.closeTo(expected, 12), NaN]);
    },
  );

  it('makes 1020 samples of 61200 s', () => {
    expect(new TimeSeriesDict([ramp(1200, 61200, 1)]).apply(trend({ stride: '1 min' })).get('A.max')!.length).toBe(
      1020,
    );
  });

  it('says how much data it needs, and refuses a stride without samples', () => {
    expect(() => ramp(0, 10, 1).apply(trend({ stride: 60 }))).toThrow(/needs 60 s/);
    expect(() => ramp(0, 10, 1).apply(trend({ stride: 0.5 }))).toThrow(/holds no sample/);
  });
});

describe('blrms', () => {
  const [slow, fast] = [sine(256 * 20, 5, 256), sine(256 * 20, 40, 256)];
  const series = new TimeSeries(
    slow.map((value, at) => 1e-21 * (1000 + value + 3 * fast[at])),
    { name: 'A', rate: 256 },
  );

  it('reads each line in its band, from a large offset, and skips a band beyond Nyquist', async () => {
    const result = await streamed(series, [
      blrms({
        bands: [
          [3, 10],
          [30, 50],
          [15, 20],
          [100, 300],
        ],
        stride: 4,
      }),
    ]);
    const last = (band: string) => (result.series(`A_BLRMS_${band}`).data[4] * Math.SQRT2) / 1e-21;
    expect(Math.abs(last('3_10') - 1)).toBeLessThan(0.012);
    expect(Math.abs(last('30_50') / 3 - 1)).toBeLessThan(0.012);
    expect(last('15_20')).toBeLessThan(0.03);
    expect(result.series('A_BLRMS_3_10').data[0]).toBeLessThan(1e-21);
    expect(result.journal.skipped.get('A_BLRMS_100_300')!.text).toMatch(/Nyquist/);
  });

  it('keeps the name for one band, and wants one way of giving it', () => {
    expect(series.apply(blrms({ low: 3, high: 10 })).name).toBe('A');
    expect(() => blrms({ low: 3 })).toThrow(/either low and high, or bands/);
  });
});
