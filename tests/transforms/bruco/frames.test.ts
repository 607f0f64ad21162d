// A scan of frame files takes one channel at a time through a whole file. That must not show in what it finds.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { Deferred } from '../../../src/core/stream/deferred.js';
import * as sf from '../../../src/index.js';
import { noise } from '../../support/numbers.js';
import { scratch } from '../../support/scratch.js';

const START = 1400000000;
const FILES = 3;
const SECONDS = 24;
const WITNESSES = 7;
const folder = mkdtempSync(join(tmpdir(), 'strainflow-'));
const nameOf = (index: number) => `X-TEST-${START + index * SECONDS}-${SECONDS}.gwf`;

function recording() {
  const series = (name: string, rate: number, change: (values: Float64Array) => unknown = () => undefined) => {
    const values = noise(FILES * SECONDS * rate, name);
    change(values);
    return new sf.TimeSeries(values.map(Math.fround), { name, rate, start: START });
  };
  const coupled = series('coupled', 256);
  return new sf.TimeSeriesDict([
    series('target', 256, (values) => {
      values.forEach((value, at) => (values[at] = value + coupled.data[at]));
      values.set(
        noise(64, 'glitch').map((value) => 300 * value),
        40 * 256,
      );
    }),
    coupled,
    series('fast', 1024),
    series('slow', 64),
    series('odd', 100),
    series('shared', 256, (values) =>
      values.set(
        noise(64, 'glitch').map((value) => 300 * value),
        40 * 256,
      ),
    ),
    series('flat', 128, (values) => values.fill(3)),
    series('twin', 256, (values) => values.set(coupled.data)),
  ]);
}

beforeAll(async () => {
  const all = recording();
  for (let index = 0; index < FILES; index++) {
    const part = [...all.values()].map((one) => one.crop(START + index * SECONDS, START + (index + 1) * SECONDS));
    await sf.write(join(folder, nameOf(index)), new sf.TimeSeriesDict(part), { dtype: 'float32' });
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

async function scanOf(source: sf.Source, options: sf.RunOptions = {}) {
  const pipeline = new sf.Pipeline();
  const found = pipeline
    .from(source)
    .pipe(sf.bruco({ target: 'target' }))
    .to(sf.collect());
  await pipeline.run(options);
  return found.records.at(-1)!.value as sf.BrucoResult;
}

/** How often each stored vector is decoded, and how many are kept whole. */
function watchDecoding() {
  const seen = { decodes: [] as number[], kept: new Set<unknown>() };
  const { of } = Deferred;
  const spy = vi.spyOn(Deferred, 'of').mockImplementation((stored) => {
    const index = seen.decodes.push(0) - 1;
    return of({
      ...stored,
      decode(from, to, allocate) {
        seen.decodes[index]++;
        if (allocate.name === 'fresh') seen.kept.add(index);
        return stored.decode(from, to, allocate);
      },
    });
  });
  onTestFinished(() => spy.mockRestore());
  return seen;
}

it.each([
  {},
  { bufferDuration: 5 },
  { bufferDuration: 100 },
  { start: START + 0.5, end: START + 60.25 },
  {
    segments: [
      [START + 3, START + 30],
      [START + 35, START + 44],
      [START + 46, START + 70],
    ] as [number, number][],
  },
])('with %j, finds in files just what it finds in memory, bit for bit', async (options) => {
  const times = Object.entries(options).filter(([key]) => key !== 'bufferDuration');
  const series = await sf.read(folder, { ...Object.fromEntries(times), as: sf.TimeSeriesDict });
  const expected = await scanOf(sf.fromSeries(series));
  const found = await scanOf(sf.file({ path: folder, ...options }));
  expect(found.toTree()).toEqual(expected.toTree());
  expect(found.summary().join('\n')).toMatch(/coupled/);
});

it.each([{}, { bufferDuration: 5 }, { start: START + 0.5, end: START + 60.25 }])(
  'with %j, decodes each vector once, and keeps few',
  async (options) => {
    const seen = watchDecoding();
    const pipeline = new sf.Pipeline();
    pipeline
      .from(sf.file({ path: folder, ...options }))
      .pipe(sf.coherence({ reference: 'target', fftLength: 2, method: 'mean' }));
    await pipeline.run();
    expect(seen.decodes).toEqual(Array(FILES * (WITNESSES + 1)).fill(1));
    // The first channel is also kept, as it tells whether a frame holds any data.
    expect(seen.kept.size).toBeLessThanOrEqual(2 * FILES);
  },
);

it('decodes no channel that the scan leaves out', async () => {
  const seen = watchDecoding();
  const pipeline = new sf.Pipeline();
  const exclude = ['fast', 'slow', 'odd', 'twin', 'shared'];
  pipeline.from(sf.file({ path: folder })).pipe(sf.bruco({ target: 'target', exclude, outliers: 'keep' }));
  await pipeline.run();
  expect(seen.decodes.filter((count) => count === 0)).toHaveLength(FILES * exclude.length);
});

it('takes samples that are not finite as gaps, in any type', async () => {
  const holes = {
    coupled: [
      [0, 1],
      [5000, 5003],
    ],
    fast: [[30000, 50000]],
    slow: [[4607, 4608]],
    odd: [[0, 7200]],
  };
  const [raw, marked] = [true, false].map((isRaw) =>
    [...recording().values()].map((one) => {
      const own: number[][] = holes[one.name as keyof typeof holes] ?? [];
      const data = one.data.slice();
      own.forEach(([from, to], at) => data.fill(at % 2 ? NaN : -Infinity, from, to));
      const timeAt = (index: number) => one.start.plus(sf.Ratio.of(index).over(one.rate));
      const gaps = own.map(([from, to]) => ({ start: timeAt(from), end: timeAt(to), reason: 'lost' }));
      return isRaw ? one.with(Float32Array.from(data)) : one.with(data, { gaps });
    }),
  );
  const found = await scanOf(sf.fromSeries(new sf.TimeSeriesDict(raw)));
  expect(found.toTree()).toEqual((await scanOf(sf.fromSeries(new sf.TimeSeriesDict(marked)))).toTree());
  expect([...found.data.skipped.keys()]).toEqual(['flat', 'odd']);
  expect(new Set(found.data.averages).size).toBe(4);
});

it('goes on from a checkpoint in the middle of a file', async () => {
  const saved: object[] = [];
  const whole = await scanOf(sf.file({ path: folder }), {
    checkpoints: { every: sf.Ratio.of(17), save: (state) => void saved.push(structuredClone(state)) },
  });
  expect(whole.toTree()).toEqual((await scanOf(sf.file({ path: folder }))).toTree());
  const resumed = await scanOf(sf.file({ path: folder }), {
    checkpoints: { restored: saved[1], save: () => undefined },
  });
  expect(resumed.toTree()).toEqual(whole.toTree());
});

function damagedCopy() {
  const copy = scratch();
  for (let index = 0; index < FILES; index++) {
    const bytes = readFileSync(join(folder, nameOf(index)));
    // The fast channel takes up half of the file.
    if (index === FILES - 1) bytes[bytes.indexOf('fast') + 5000] ^= 1;
    writeFileSync(join(copy, nameOf(index)), bytes);
  }
  return copy;
}

it('fails on a damaged vector in the name of the source, and saves what it has as partial', async () => {
  const outputDir = scratch();
  const pipeline = new sf.Pipeline();
  pipeline
    .from(sf.file({ path: damagedCopy() }))
    .pipe(sf.bruco({ target: 'target' }))
    .to(sf.write({ path: 'scan.h5' }));
  await expect(pipeline.run({ outputDir })).rejects.toThrow(/^file: .*-24\.gwf is damaged at byte \d+: the checksum/);
  expect(readdirSync(outputDir)).toEqual(['scan.partial.h5']);
});

it('makes a damaged vector a gap in its channel alone, if asked to', async () => {
  const path = damagedCopy();
  const { data } = await scanOf(sf.file({ path, unreadable: 'gap' }));
  const averagesOf = (name: string) => data.averages[data.channels.indexOf(name)];
  expect(averagesOf('slow') - averagesOf('fast')).toBe(SECONDS);
  const { gaps } = await sf.read(path, { channels: 'fast', unreadable: 'gap', as: sf.TimeSeries });
  expect(gaps.map(({ start, reason }) => [start.toNumber(), reason])).toEqual([[START + 48, 'unreadable file']]);
});
