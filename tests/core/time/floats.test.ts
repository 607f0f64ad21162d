import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { crop, Ratio, read, TimeSeries, write } from '../../../src/index.js';
import { scratch } from '../../support/scratch.js';

/** What JavaScript does with `time + seconds`, which TypeScript refuses. */
const added = (time: Ratio, seconds: number) => (time as unknown as number) + seconds;
const counting = (rate: number | string, start: string) =>
  new TimeSeries(
    Float64Array.from({ length: 400 }, (_, at) => at),
    { rate, start, name: 'X1:A' },
  );

describe('a time in JavaScript', () => {
  it('adds and compares as a number, and prints exactly', () => {
    const time = Ratio.from('1126259446.000000001');
    expect(added(time, 5)).toBe(1126259451);
    expect(Ratio.of(9) < Ratio.of(10)).toBe(true);
    expect([`${time as unknown as string}`, String(time), JSON.stringify(time)]).toEqual([
      '1126259446.000000001',
      '1126259446.000000001',
      '"1126259446.000000001"',
    ]);
  });

  const grids = [
    [10, '1126259446.1'],
    [16384, '1126259446'],
    [44100, '1400000000.123456789'],
    [1000, '-0.2'],
    ['1/60', '1400000000.7'],
  ] as const;

  it.each(grids)('crops at the sample that is meant, at %s Hz from %s', (rate, start) => {
    const series = counting(rate, start);
    const at = (index: number) => added(series.start, index / series.rate.toNumber());
    for (let index = 0; index < 390; index++) {
      const kept = [index, index + 1, index + 2];
      expect([...series.crop(at(index), at(index + 3)).data]).toEqual(kept);
      expect([...series.apply(crop({ start: at(index), end: at(index + 3) })).data]).toEqual(kept);
      expect(series.valueAt(at(index))).toBe(index);
      expect(series.crop(at(index + 0.25)).data[0]).toBe(index + 1);
    }
  });

  it('reads a file from the sample that is meant', async () => {
    const series = counting(10, '1126259446.1');
    const path = join(scratch(), 'a.npz');
    await write(path, series);
    for (let index = 0; index < 20; index++) {
      const [start, end] = [index, index + 2].map((at) => added(series.start, at / 10));
      expect([...(await read(path, { start, end, as: TimeSeries })).data]).toEqual([index, index + 1]);
    }
  });

  it('never moves a time that is exact', () => {
    const series = counting(10, '1126259446.1');
    expect(series.crop('1126259446.200000001').data[0]).toBe(2);
    expect(series.apply(crop({ start: '1126259446.200000001' })).data[0]).toBe(2);
  });
});
