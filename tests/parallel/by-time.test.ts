import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { FrequencySeries, type Journal, parseSpec, read, runSpec, Table } from '../../src/index.js';
import { finishSpec, runShard } from '../../src/parallel/jobs.js';
import { readShards, streamPath } from '../../src/parallel/shard-file.js';
import { expectSame } from '../support/same.js';
import { bytesIn, writeRagged } from './ragged.js';

const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
const specOf = (source: string, elements: string) =>
  parseSpec(`elements:\n  data: { ${source} }${elements}`, { file: join(cwd, 'spec.yaml') });

const RAGGED = 'type: file, path: data';
const unbroken = (duration: number, rate = 128) =>
  `type: signal, name: A, waveform: noise, rate: ${rate}, duration: ${duration}`;

async function shardsOf(spec: ReturnType<typeof specOf>, name: string, count: number) {
  const paths: string[] = [];
  for (let index = 0; index < count; index++)
    paths.push(await runShard(spec, { index, count }, 'time', { outputDir: join(cwd, `${name}-parts`) }));
  return paths;
}

/** Runs a spec whole, into the folder `name`-whole, and as shards that merge into `name`. */
async function bothWays(spec: ReturnType<typeof specOf>, name: string, count: number): Promise<[Journal, Journal]> {
  const shards = await readShards(await shardsOf(spec, name, count));
  return [
    await finishSpec(spec, shards, { outputDir: join(cwd, name) }),
    await spec.pipeline.run({ outputDir: join(cwd, `${name}-whole`) }),
  ];
}

beforeAll(() => writeRagged(cwd, ''));
afterAll(() => rmSync(cwd, { recursive: true }));

describe('elements without a tolerance', () => {
  const spec = specOf(
    RAGGED,
    `
  smooth: { type: fir, taps: [0.5, 0.3, 0.2] }
  slow: { type: resample, rate: 48 }
  series: { type: write, path: series.json }
  trends: { type: trend, stride: 0.7, from: slow }
  saved: { type: write, path: trends.json }
  loud: { type: alert, from: trends, channels: '*.max', above: 1.5 }
  alerts: { type: write, path: alerts.csv }
  rows: { type: spectrogram, from: data, stride: 3, fftLength: 1 }
  image: { type: write, path: rows.h5 }`,
  );

  it('give the files of one run from shards, to the byte, on ragged data', async () => {
    const [merged, whole] = await bothWays(spec, 'exact', 7);
    expect(bytesIn(join(cwd, 'exact'))).toEqual(bytesIn(join(cwd, 'exact-whole')));
    expect([merged.findings, merged.warnings, merged.skipped]).toEqual([whole.findings, whole.warnings, whole.skipped]);
  });

  it('and from threads, which leave nothing else behind', async () => {
    const [outputDir, whole] = [join(cwd, 'threads'), join(cwd, 'threads-whole')];
    await runSpec(spec, { outputDir, workers: 2, split: 'time' });
    await spec.pipeline.run({ outputDir: whole });
    expect([readdirSync(outputDir), bytesIn(outputDir)]).toEqual([readdirSync(whole), bytesIn(whole)]);
  });
});

it('a search finds the triggers of one run, and searches the same times', async () => {
  const spec = specOf(
    unbroken(420),
    '\n  found: { type: triggers, snr: 4, frange: [20, 50] }\n  rows: { type: write, path: t.csv }',
  );
  const [merged, whole] = await bothWays(spec, 'search', 3);
  const [found, expected] = await Promise.all(
    ['search', 'search-whole'].map((name) => read(join(cwd, name, 't.csv'), { as: Table })),
  );
  expect(expected.length).toBeGreaterThan(30);
  expect(found.column('snr')).toEqual(expected.column('snr'));
  expected
    .rows()
    .forEach(({ time }, row) => expect(Math.abs(Number(found.column('time')[row]) - Number(time))).toBeLessThan(1e-6));
  expect(merged.findings).toEqual(whole.findings);
  expect([...merged.warnings.keys()]).toEqual([expect.stringMatching(/^found: The run was cut in time\. Its rows/)]);
});

it('a mean spectrum after a recursive filter has the FFT segments of one run, and its values to rounding', async () => {
  const spec = specOf(
    unbroken(100),
    '\n  high: { type: highpass, cutoff: 4 }\n  s: { type: asd, method: mean, fftLength: 3 }\n  w: { type: write, path: s.h5 }',
  );
  const [merged] = await bothWays(spec, 'mean', 4);
  await expectSame(join(cwd, 'mean/s.h5'), join(cwd, 'mean-whole/s.h5'));
  expect((await read(join(cwd, 'mean/s.h5'), { as: FrequencySeries })).averages).toBe(65);
  expect([...merged.warnings.values()].map(({ element }) => element)).toEqual(['high', 's']);
});

it('a long series goes in a file beside its shard, without which the merge is refused', async () => {
  const spec = specOf(unbroken(300, 4096), '\n  twice: { type: gain, factor: 2 }\n  w: { type: write, path: long.h5 }');
  await bothWays(spec, 'long', 2);
  expect(bytesIn(join(cwd, 'long'))).toEqual(bytesIn(join(cwd, 'long-whole')));
  const paths = [0, 1].map((index) => join(cwd, `long-parts/twice.shard-${index}-of-2.h5`));
  expect(existsSync(streamPath(paths[1]))).toBe(true);
  rmSync(streamPath(paths[1]));
  await expect(readShards(paths)).rejects.toThrow(/shard-1-of-2\.stream is missing/);
});

it('shards that are cut in different ways do not merge', async () => {
  const spec = specOf(RAGGED, '\n  t: { type: trend }\n  w: { type: write, path: t.h5 }');
  const outputDir = join(cwd, 'mixed');
  const paths = [
    await runShard(spec, { index: 0, count: 2 }, 'time', { outputDir }),
    await runShard(spec, { index: 1, count: 2 }, 'channel', { outputDir }),
  ];
  await expect(readShards(paths)).rejects.toThrow(/shard-1-of-2\.h5 .* is mismatched: its --split/);
});

it.each([
  [RAGGED, 'type: bruco, target: X1:TARGET', /odd \(bruco\) has a result that cannot be joined/],
  [RAGGED, 'type: asd, outputStride: 4', /odd \(asd\) has an outputStride/],
  [RAGGED, 'type: gate', /odd \(gate\) has no lead-in/],
  [RAGGED, 'type: shift, delay: 1', /odd \(shift\) has no lead-in/],
  [RAGGED, 'type: triggers', /odd \(triggers\) needs a lead-in of \d+ s, which is more than all the data/],
  [unbroken(1), 'type: rms, stride: 0.5', /too short for 2 parts/],
  ['type: simulate, pace: 1', 'type: rms', /the source data \(simulate\) is live/],
])('{ %s } and then { %s } is refused with the reason', async (source, element, reason) => {
  await expect(shardsOf(specOf(source, `\n  odd: { ${element} }`), 'refused', 2)).rejects.toThrow(reason);
});
