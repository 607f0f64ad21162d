import { expect, it } from 'vitest';
import { asd, bruco, noiseReduction, rangeSummary, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { scenery } from '../support/witnessed.js';

it("a range's summary counts only the strides with data", () => {
  const values = [NaN, 100, 110, NaN, NaN, 120, 130, 140];
  const range = new TimeSeries(values, {
    name: 'A',
    rate: '1/16',
    start: 1e9,
    unit: 'Mpc',
    quantity: 'inspiral range',
  });
  expect(range.apply(rangeSummary()).summary()).toEqual([
    'A: the median inspiral range is 120 Mpc, in 5 strides that cover 80 of the 128 s from GPS 1000000000.',
    'Its 10th to 90th percentile is 104 to 136 Mpc, and its extremes are 100 to 140 Mpc.',
  ]);
});

it('of a very long range it keeps an even sample, and says so', () => {
  const ramp = new TimeSeries(
    Float64Array.from({ length: 100_001 }, (_, at) => at),
    { rate: 1 },
  );
  const result = ramp.apply(rangeSummary());
  expect([result.values.length, result.percentiles()]).toEqual([50_001, [10_000, 50_000, 90_000]]);
  expect(result.summary()[1]).toContain('one stride in 2');
});

it('noiseReduction gives the band and share that were removed, and the range that a quieter strain gains', () => {
  const { white, band, mix } = scenery(128);
  const floor = white('floor');
  const compared = (before: Float64Array, after: Float64Array, unit: string) => {
    const pair = [before, after].map((data, at) => new TimeSeries(data, { name: 'AB'[at], rate: 128, unit }));
    return new TimeSeriesDict(pair).apply(asd({ fftLength: 1, method: 'mean' }), noiseReduction()).get('B')!;
  };
  const [row, ...others] = compared(mix([1, floor], [3, band(white('more'), 20, 40)]), floor, 'V')
    .table()
    .rows();
  expect([others, Object.keys(row)]).toEqual([[], ['low', 'high', 'power_removed']]);
  for (const [key, expected] of [
    ['low', 20],
    ['high', 40],
    ['power_removed', 90],
  ] as const)
    expect(Math.abs(Number(row[key]) - expected)).toBeLessThan(2);
  const [loud, quiet] = [mix([2e-22, floor]), mix([1e-22, floor])];
  expect(compared(loud, quiet, 'strain').summary()[0]).toMatch(/lower in 1 band\. .*\(\+100%\)/);
  expect(compared(quiet, loud, 'strain').summary()[0]).toMatch(/higher in 1 band\. .*\(-50%\)/);
});

it("Bruco's figure has the costliest of many findings, and says what it leaves out", () => {
  const { white, band, mix } = scenery(64, 256);
  // The lowest bands are the least coherent, but cost the most range.
  const witnesses = Array.from({ length: 10 }, (_, at) => white(at));
  const parts = witnesses.map(
    (one, at) => [(2 + at / 4) * 1e-22, band(one, 12 + 11 * at, 17 + 11 * at)] as [number, Float64Array],
  );
  const target = new TimeSeries(mix([1e-22, white('y')], ...parts), { name: 'y', rate: 256, unit: 'strain' });
  const all = [target, ...witnesses.map((data, at) => new TimeSeries(data, { name: `w${at}`, rate: 256 }))];
  const result = new TimeSeriesDict(all).apply(bruco({ target: 'y', fftLength: 1 }));
  const [{ title, marks, x }] = result.figures()[0].panels;
  expect(marks.flatMap(({ label }) => label?.match(/^w\d/) ?? []).slice(0, 3)).toEqual(['w0', 'w1', 'w2']);
  expect([title, x.limits![0] < 11, x.limits![1]]).toEqual([expect.stringContaining('8 costliest of 10'), true, 128]);
});
