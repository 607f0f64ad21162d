import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Association, association, read, write } from '../../src/index.js';
import { FIXTURES } from '../support/fixtures.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { dictOf } from './statistics/series.js';

/** Autoregressive noise: each value is `a` times the last, plus `b` times the one before, plus white noise. */
function process(count: number, seed: string, a: number, b = 0) {
  const values = noise(count + 500, seed);
  for (let at = 2; at < values.length; at++) values[at] += a * values[at - 1] + b * values[at - 2];
  return values.subarray(500);
}

const KINDS = {
  'white noise': [0, 0],
  'slow noise': [0.99, 0],
  'a resonance': [1.05, -0.94],
  'random walks': [1, 0],
  'integrated walks': [2, -1],
};

function unrelated(count: number, channels: number, seed: number, [a, b]: number[]) {
  const all = Array.from(
    { length: channels + 1 },
    (_, at) => [`c${at}`, process(count, `${seed} ${at}`, a, b)] as const,
  );
  return dictOf(Object.fromEntries(all));
}

const passing = ({ ranking }: Association, column = 0) =>
  ranking
    .filter(({ scores, chanceLevels }) => Math.abs(scores[column]) > chanceLevels[column] + 1e-9)
    .map(({ channel }) => channel);

describe("an association's chance levels", () => {
  it.each(
    [
      { measure: ['pearson'] as const, count: 2500, runs: 60 },
      { measure: ['spearman', 'kendall', 'distance', 'mic'] as const, count: 128, runs: 25 },
    ].flatMap((plan) => Object.entries(KINDS).map(([kind, terms]) => ({ ...plan, kind, terms }))),
  )('hold their false alarms for $kind, by $measure', ({ measure, count, runs, terms }) => {
    const scan = association({ target: 'c0', measure: [...measure], falseAlarm: 0.1 });
    const results = Array.from({ length: runs }, (_, seed) => unrelated(count, 5, seed, terms).apply(scan));
    measure.forEach((_, column) => {
      const alarms = results.filter((result) => passing(result, column).length > 0).length;
      // The binomial mean, and two standard deviations.
      expect(alarms).toBeLessThanOrEqual(0.1 * runs + 2 * Math.sqrt(0.09 * runs));
    });
  });

  it("are near Bartlett's for the number of channels", () => {
    for (const a of [0, 0.9]) {
      const { ranking } = unrelated(2 ** 16, 10, 0, [a, 0]).apply(association({ target: 'c0' }));
      // A Gaussian passes 3.29 deviations, on either side, with a chance of 0.01 / 10.
      const expected = 3.29 * Math.sqrt((1 + a * a) / (1 - a * a) / 2 ** 16);
      const ratio = ranking.reduce((sum, { chanceLevels }) => sum + chanceLevels[0], 0) / 10 / expected;
      expect(ratio).toBeGreaterThan(1);
      expect(ratio).toBeLessThan(1.25);
    }
  });

  const target = process(4000, 'target', 0.8);
  const linked = process(4000, 'own', 0.8).map((value, at) => value + target[at]);
  const result = dictOf({ target, linked, other: process(4000, 'other', 0.8) }).apply(
    association({ target: 'target', measure: ['pearson', 'spearman', 'kendall', 'distance', 'mic'], micSamples: 1024 }),
  );

  it('let a real link pass by every measure, and say so', () => {
    for (const column of result.measures.keys()) expect(passing(result, column)).toEqual(['linked']);
    expect(result.summary()).toContain("Above chance by Pearson's r, with 1% false alarms: linked.");
    expect(result.summary()[2]).toMatch(/^other: Pearson's r \S+ \(within its chance level of 0\.\d+\)/);
    expect(result.table().column('kendall_chance')[0]).toBe(result.ranking[0].chanceLevels[2]);
  });

  it.each(['h5', 'json'])('are saved in %s, and are unknown in a result of the first release', async (extension) => {
    const path = join(scratch(), `result.${extension}`);
    await write(path, result);
    expect(await read(path)).toEqual(result);
    await write(path, (await read(join(FIXTURES, `results/association.1.${extension}`))) as Association);
    const released = (await read(path)) as Association;
    expect(released.ranking[0].chanceLevels[0]).toBeNaN();
    expect(released.summary().at(-1)).toMatch(/unknown, as an earlier release/);
  });
});
