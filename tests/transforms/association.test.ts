import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { Association, association, edges, partialCorrelation } from '../../src/index.js';
import { expectClose, noise, sine } from '../support/numbers.js';
import { streamed } from '../support/streams.js';
import { dictOf, series } from './statistics/series.js';

const measure = ['pearson', 'spearman', 'kendall', 'distance', 'mic'] as const;

describe('association', () => {
  const target = tabulate(401, (at) => 1e-21 * (at / 200 - 1));
  const dict = dictOf({
    target,
    line: target.map((x) => 5 - 1e21 * x),
    bowl: target.map((x) => x * x),
    noise: noise(401),
    flat: target.map(() => 3),
  });
  const result = dict.apply(association({ target: 'target', measure }));

  it('sees a line by every measure, and a parabola only by distance correlation and MIC', () => {
    const scoresOf = (name: string) => result.ranking.find(({ channel }) => channel === name)!.scores;
    expectClose(scoresOf('line'), [-1, -1, -1, 1, 1], 1e-5);
    // The distance correlation of a uniform variate and its square is 0.4915.
    expectClose(scoresOf('bowl'), [0, 0, 0, 0.4915, 1], 5e-3);
    expect(Math.max(...scoresOf('noise').map(Math.abs))).toBeLessThan(0.25);
    expect([...result.skipped]).toEqual([['flat', 'flat channel']]);
  });

  it('gives edges by threshold, sign or count', () => {
    const targets = (options: Parameters<typeof result.edges>[0]) =>
      result.edges(options).edges.map((edge) => edge.target);
    expect(targets({ threshold: 0.5 })).toEqual(['line']);
    expect(targets({ threshold: 0.5, signed: true })).toEqual([]);
    expect(targets({ measure: 'distance', topN: 2 })).toEqual(['line', 'bowl']);
    expect(() => dict.apply(association({ target: 'target' }), edges({ measure: 'mic' }))).toThrow(
      /did not take 'mic'/,
    );
  });

  it('merges scans of different channels', () => {
    const parts = [
      ['flat', 'noise'],
      ['bowl', 'line'],
    ].map((names) => dict.apply(association({ target: 'target', measure, exclude: names })));
    expect(Association.merge(parts)).toEqual(result);
    expect(() => Association.merge([result, result])).toThrow(/channels in common/);
  });

  it('compares mixed rates in step, whatever their offsets', () => {
    const at = (rate: number, frequency: number, offset: number) =>
      series(
        sine(20 * rate, frequency, rate).map((value) => offset + value),
        { rate, start: '1000.3' },
      );
    const scores = dictOf({ target: at(256, 3, 1e6), slow: at(16, 3, 0), odd: at(100, 3, 5), fast: at(1024, 3, -1e6) })
      .apply(association({ target: 'target' }))
      .scores();
    // Half a sample out of step at the fastest rate would cost 4e-5.
    for (const name of ['slow', 'odd', 'fast']) expect(scores.get(name)).toBeGreaterThan(1 - 1e-7);
    const unrelated = dictOf({ target: series(noise(320), { rate: 16 }), fast: series(noise(20480), { rate: 1024 }) });
    expect(unrelated.apply(association({ target: 'target' })).ranking[0].samples).toBe(300);
  });

  it('draws by lot past its limit, which does not alias a line', async () => {
    const line = sine(2 ** 14, 1, 16, 0.3);
    const both = dictOf({ line, noisy: noise(2 ** 14).map((value, at) => value + line[at]) }, 1024);
    const scan = (maxSamples: number) => association({ target: 'line', measure: 'kendall', maxSamples });
    const [all, some] = [2 ** 14, 1024].map((limit) => both.apply(scan(limit)).ranking[0].scores[0]);
    expect(Math.abs(some - all)).toBeLessThan(0.05);
    expect([...(await streamed(both, [scan(1024)])).journal.warnings.keys()].join()).toMatch(
      /Past 1024 samples.*maxSamples/,
    );
  });

  it('names what is wrong', () => {
    expect(() => dict.apply(association({ target: 'targte' }))).toThrow(/Did you mean 'target'/);
    expect(() => dict.apply(association({ target: 'flat' }))).toThrow(/the target is a flat channel/);
    expect(() => series(target).apply(association({ target: 'x' }))).toThrow(/Feed it two or more/);
    const late = dictOf({ target, line: target, late: series(target, { start: 0.5 }) });
    expect(late.apply(association({ target: 'target' })).skipped.get('late')).toMatch(/misaligned/);
  });
});

describe('partialCorrelation', () => {
  const cause = noise(20000, 'cause');
  const [middle, effect] = [1, 2].map(() => new Float64Array(20000));
  noise(20000, 1).forEach((value, at) => (middle[at] = cause[at] + value));
  noise(20000, 2).forEach((value, at) => (effect[at] = middle[at] + value));

  it('finds the direct links of a chain, at any scale', () => {
    const result = dictOf({ cause, middle, effect }).apply(partialCorrelation());
    const pairs = [
      ['cause', 'middle'],
      ['middle', 'effect'],
      ['cause', 'effect'],
    ];
    expectClose(
      pairs.map(([a, b]) => result.between(a, b)),
      [0.5, Math.SQRT1_2, 0],
      0.03,
    );
    expect(result.edges({ threshold: 0.1 }).edges.map(({ source, target }) => [source, target])).toEqual([
      pairs[1],
      pairs[0],
    ]);
    const tiny = dictOf({ cause: cause.map((value) => 1e-21 * value), middle, effect }).apply(partialCorrelation());
    expectClose(tiny.partial.data, result.partial.data, 1e-12);
  });

  it('survives a copy and a flat channel, and says so', async () => {
    const dict = dictOf({ cause, copy: cause, effect, flat: cause.map(() => 0) }, 1000);
    const { journal } = await streamed(dict, [partialCorrelation()]);
    expect(journal.skipped.get('flat')?.text).toBe('flat channel');
    expect([...journal.warnings.keys()].join()).toMatch(/sums of others/);
    expect(dict.apply(partialCorrelation()).between('cause', 'copy')).toBeGreaterThan(0.9999);
  });

  it('finds nothing in the ringing of channels that it resamples', () => {
    const hum = (frequency: number, own = noise(20480, frequency)) =>
      series(
        sine(20480, frequency, 1024, 1).map((value, at) => 1e2 * value + own[at]),
        { rate: 1024 },
      );
    const result = dictOf({ slow: series(noise(320), { rate: 16 }), a: hum(61), b: hum(183) }).apply(
      partialCorrelation(),
    );
    expect(Math.abs(result.between('a', 'b'))).toBeLessThan(0.3);
  });
});
