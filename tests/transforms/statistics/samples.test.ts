import { describe, expect, it } from 'vitest';
import { tabulate } from '../../../src/dsp/arrays.js';
import { histogram, impute, moments, rolling } from '../../../src/index.js';
import { expectClose, noise } from '../../support/numbers.js';
import { processed, streamed } from '../../support/streams.js';
import { dictOf, series } from './series.js';

describe('rolling', () => {
  const rolled = (data: number[], options: Parameters<typeof rolling>[0]) => [
    ...series(data).apply(rolling(options)).data,
  ];

  it('trails unless centred, and shrinks at the ends and at a gap', () => {
    expect(rolled([1, 2, 6, 4, NaN, 10, 20], { window: 3 })).toEqual([1, 1.5, 3, 4, NaN, 10, 15]);
    expect(rolled([1, 2, 6, 4, 0], { window: 3, statistic: 'median', center: true })).toEqual([1.5, 2, 4, 4, 2]);
    expect(rolled([1, 2, 6, 4, 0], { window: 2, statistic: 'max', minCount: 2 })).toEqual([NaN, 2, 6, 6, 4]);
  });

  it.each([1, 2, 9, 16])('gives the median of every %i samples, with ties too', (window) => {
    const data = [...noise(300).map((value) => Math.round(4 * value) + 20)];
    const expected = data.map((_, at) => {
      const sorted = data.slice(Math.max(at + 1 - window, 0), at + 1).sort((a, b) => a - b);
      return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
    });
    expect(rolled(data, { window, statistic: 'median' })).toEqual(expected);
  });

  it('is as exact after a glitch, and on an offset, as without', () => {
    const quiet = noise(1000).map((value) => Math.round(value * 1024) / 1024);
    const loud = quiet.map((value, at) => 2 ** 30 + (at === 100 ? 1e15 : value));
    const [expected, actual] = [quiet, loud].map(
      (data) => series(data).apply(rolling({ statistic: 'std', window: 50 })).data,
    );
    expectClose(actual.subarray(150), expected.subarray(150), 1e-13);
  });

  it('emits a trailing window at once', () => {
    const [frame] = processed(rolling({ window: 100 }), [series([1, 2, 3]).toFrame()]);
    expect(frame.end.toNumber()).toBe(3);
  });

  it('refuses a window of less than a sample', () => {
    expect(() => rolled([1, 2], { window: 0.1 })).toThrow(/window of 0.1 s is 0 samples at 1 Hz/);
  });
});

describe('impute', () => {
  const holed = [NaN, 1, NaN, NaN, NaN, 9, 2, NaN, 4, NaN];
  it.each([
    [{}, [-1, 1, 3, 5, 7, 9, 2, 3, 4, 5]],
    [{ limit: 2 }, [-1, 1, 3, 5, NaN, 9, 2, 3, 4, 5]],
    [{ maxGap: 4 }, [NaN, 1, NaN, NaN, NaN, 9, 2, 3, 4, NaN]],
    [{ maxGap: 4.5 }, [NaN, 1, 3, 5, 7, 9, 2, 3, 4, NaN]],
    [{ method: 'ffill' }, [NaN, 1, 1, 1, 1, 9, 2, 2, 4, 4]],
    [{ method: 'bfill', limit: 1 }, [1, 1, NaN, NaN, 9, 9, 2, 4, 4, NaN]],
    [{ method: 'mean' }, [4, 1, 4, 4, 4, 9, 2, 4, 4, 4]],
    [{ method: 'median' }, [3, 1, 3, 3, 3, 9, 2, 3, 4, 3]],
    [{ value: 7 }, [7, 1, 7, 7, 7, 9, 2, 7, 4, 7]],
  ] as const)('fills with %j', async (options, expected) => {
    const { data } = series(holed).apply(impute(options));
    expect([...data].map((value) => Number(value.toFixed(12)))).toEqual(expected);
    expect((await streamed(series(holed), [impute(options)])).series().data).toEqual(data);
  });

  it('gives up on a long gap, and lets the other channels go on', () => {
    const silent = tabulate(5000, (at) => (at < 10 ? at : NaN));
    const [frame] = processed(impute(), dictOf({ silent, alive: noise(5000) }).toFrames());
    expect(frame.end.toNumber()).toBe(5000);
    expect(frame.channels.get('silent')!.at(-1)).toMatchObject({ length: 4990, gap: 'non-finite samples' });
  });
});

describe('histogram', () => {
  const data = noise(20000).map((value, at) => 1e-21 * value * (1 + at / 1000));

  it('widens its bins to hold everything, and counts exactly', () => {
    const { values, edges, underflow, overflow } = series(data).apply(histogram({ bins: 64 }));
    expect(values.length).toBeGreaterThan(31);
    expect(values.length).toBeLessThanOrEqual(64);
    expect(values).toEqual(
      values.map((_, bin) => data.filter((one) => one >= edges[bin] && one < edges[bin + 1]).length),
    );
    expect([underflow.value, overflow.value]).toEqual([0, 0]);
  });

  it('merges runs that chose different bins', () => {
    const [early, late, whole] = [data.subarray(0, 500), data.subarray(500), data].map((part) =>
      series(part).apply(histogram()),
    );
    expect(early.widths[0]).toBeLessThan(late.widths[0]);
    expect(early.merge(late)).toEqual(whole);
  });

  it('takes a constant, and skips a channel that is all gaps', async () => {
    const dict = dictOf({ zero: [0, 0, 0], level: [5, 5, 5], dead: [NaN, NaN, NaN] });
    expect([...dict.apply(histogram())].map(([name, { values }]) => [name, ...values])).toEqual([
      ['level', 3],
      ['zero', 3],
    ]);
    expect((await streamed(dict, [histogram()])).journal.skipped.get('dead')?.text).toMatch(/only gaps/);
  });

  it('names bad options', () => {
    expect(() => histogram({ log: true })).toThrow(/needs a range/);
    expect(() => histogram({ bins: [0, 2, 1] })).toThrow(/edge 2 is 1/);
    expect(() => series([1]).apply(histogram({ weights: 'w' }))).toThrow(/no channel 'w'/);
  });
});

it('gives the moments of a two-valued series, without its gaps', () => {
  const data = tabulate(5000, (at) => (at >= 1000 && at < 2000 ? NaN : 1e-18 + 1e-21 * Number(at % 4 === 0)));
  const { count, mean, std, skewness, kurtosis, max } = series(data).apply(moments());
  expect([count, max]).toEqual([4000, 1e-18 + 1e-21]);
  expectClose(
    [(mean - 1e-18) / 1e-21, std / 1e-21, skewness, kurtosis],
    [1 / 4, Math.sqrt(3) / 4, 2 / Math.sqrt(3), -2 / 3],
    1e-11,
  );
});
