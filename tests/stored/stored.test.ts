// Files that a release wrote must open in every later one. If one of these fails, mend the reader, never the file.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tableFromIPC, tableToIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { loadLibrary } from '../../src/formats/hdf5/library.js';
import { applyModel, Pipeline, collect, file, Ratio, read, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { renderFigure } from '../../src/plot/save.js';
import { type Result, saveResult } from '../../src/series/result.js';
import { strainflow, succeeds } from '../support/cli.js';
import { expectClose } from '../support/numbers.js';
import { expectSame, flattened } from '../support/same.js';
import { scratch } from '../support/scratch.js';
import { NOT_IN_SHARDS, NOT_NOTED } from './released.js';

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const stored = (name: string) => inRepository(`tests/fixtures/${name}`);

function copyOf(name: string) {
  const path = join(scratch(), name.split('/').at(-1)!);
  cpSync(stored(name), path, { recursive: true });
  return path;
}

describe('series', () => {
  const start = Ratio.from('1000000000.123456789');
  const gappy = { start, rate: Ratio.of(1, 3), unit: 'strain', data: Float64Array.of(1e-21, NaN, NaN, 4e-21) };
  const series = {
    'X1:A/B': { ...gappy, gaps: [{ start: start.plus(3), end: start.plus(9) }] },
    'X1:Z': {
      start: Ratio.of(1e9),
      rate: Ratio.of(44100),
      unit: 'V',
      complex: true,
      data: Float64Array.of(1, -1, 2, -2),
    },
    'X1:ROWS': {
      rate: Ratio.of(2),
      frequencies: Float64Array.of(1, 2, 8),
      quantity: 'psd',
      data: Float64Array.of(1, 2, 3, 4, 5, 6),
    },
  };
  const spectrum = {
    frequencies: Float64Array.of(0, 0.25, 0.5),
    data: Float64Array.of(3, 2, 1),
    quantity: 'asd',
    averages: 7,
    epoch: start,
  };
  const columns = [
    { name: 'time', unit: 's', values: [1e9] },
    { name: 'snr', values: [8.5] },
    { name: 'label', values: ['blip ☃'] },
  ];
  const plain = {
    start: Ratio.from('1000000000.25'),
    rate: Ratio.of(100),
    unit: 'ct',
    data: Float64Array.of(1, 2, -3),
  };

  test.each([
    ...['h5', 'npz', 'zarr', 'json'].map(
      (type) => [`all.${type}`, { ...series, 'X1:ASD': spectrum, events: { columns } }] as const,
    ),
    ['frames.arrows', series],
    ...['arrow', 'parquet', 'csv'].map((type) => [`rows.${type}`, { 'X1:A/B': gappy }] as const),
    ...['wav', 'mseed3'].map((type) => [`labelled.${type}`, { 'X1:PLAIN': plain }] as const),
  ])('%s', async (name, expected) => {
    const found = await read(stored(`series/${name}`), { as: Map });
    expect([...found.keys()].sort()).toEqual(Object.keys(expected).sort());
    expect(Object.fromEntries(found)).toMatchObject(expected);
  });
});

describe('results', () => {
  const names = readdirSync(stored('results'));

  test('of every type are kept, in their newest version', () => {
    const sources = readdirSync(inRepository('src'), { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('.ts'),
    );
    const declared = sources.flatMap((name) =>
      Array.from(
        readFileSync(inRepository(`src/${name}`), 'utf8').matchAll(
          /readonly format = '(.*)';\s+static readonly version = (\d+)/g,
        ),
        ([, format, version]) => `${format}.${version}.h5`,
      ),
    );
    expect(declared.length).toBeGreaterThan(20);
    expect([...names, 'shard.1.h5']).toEqual(expect.arrayContaining(declared));
  });

  test.each(names)('%s opens, with every value that was written, and can be shown', async (name) => {
    const result = (await read(stored(`results/${name}`))) as Result;
    const { _types, ...written } = JSON.parse(readFileSync(stored(`results/${name.replace(/\w+$/, 'json')}`), 'utf8'));
    const tree = saveResult(result);
    for (const [key, leaf] of Object.entries(written)) {
      const texts = tree[`${key}_json`] as string[] | undefined;
      if (texts) expect(texts.map((text) => JSON.parse(text))).toEqual(leaf);
      else expect(flattened(tree[key]), key).toEqual(flattened(leaf));
    }
    for (const [key, { shape }] of Object.entries<{ shape?: number[] }>(_types ?? {})) {
      if (!shape) continue;
      expect(tree[key], key).toMatchObject(
        ArrayBuffer.isView(tree[key]) || Array.isArray(tree[key]) ? { length: shape[0] } : { shape },
      );
    }
    expect(JSON.stringify([result.summary?.(), result.table?.().rows()])).not.toContain('undefined');
    if (name.endsWith('.h5')) for (const figure of result.figures?.() ?? []) await renderFigure(figure, 'png', 20);
  });
});

describe('fitted models', () => {
  async function applied(model: string, options = {}) {
    const pipeline = new Pipeline();
    const collected = pipeline
      .from(file({ path: stored('series/fitted.h5'), ...options }))
      .pipe(applyModel({ model: stored(`results/${model}`) }))
      .to(collect());
    await pipeline.run();
    return [...collected.dict().values()].map(({ data }) => data);
  }
  const product = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, at) => sum + value * b[at], 0);

  test('a whitening model whitens the data that it was fitted to', async () => {
    const [x, y] = await applied('linear_model.1.h5');
    expect(product(x, x) / x.length).toBeCloseTo(1, 2);
    expect(product(y, y) / product(x, x)).toBeCloseTo(1, 9);
    expect(product(x, y) / x.length).toBeCloseTo(0, 9);
  });

  test('an autoregressive model predicts each sample from the one before', async () => {
    const { ar, mean } = JSON.parse(readFileSync(stored('results/arima_model.1.json'), 'utf8'));
    const { data } = await read(stored('series/fitted.h5'), { as: TimeSeries, channels: 'X1:Y' });
    const [predicted] = await applied('arima_model.1.h5', { channels: 'X1:Y' });
    const expected = data.subarray(0, -1).map((value) => mean + ar[0] * (value - mean));
    expectClose(predicted.subarray(-500), expected.subarray(-500), 1e-12);
  });
});

test('a checkpoint goes on to the output of an unbroken run', async () => {
  const [resumed, whole, spec] = [copyOf('stopped'), scratch(), stored('specs/checkpoint.yaml')];
  // A run that started afresh would give the same output, but would not keep this mark in the part that is done.
  const alerts = readFileSync(join(resumed, 'alerts.jsonl'), 'utf8');
  writeFileSync(join(resumed, 'alerts.jsonl'), alerts.replace('raised', 'RAISED'));
  await succeeds('run', spec, '--out', resumed, '--checkpoint', resumed);
  await succeeds('run', spec, '--out', whole);

  for (const name of ['series.h5', 'results.h5', 'sliding.h5', 'triggers.h5'])
    await expectSame(join(resumed, name), join(whole, name), NOT_NOTED);
  const both = (name: string) => [resumed, whole].map((folder) => readFileSync(join(folder, name), 'latin1'));
  expect(both('alerts.jsonl')[0]).toBe(both('alerts.jsonl')[1].replace('raised', 'RAISED'));
  expect(both('alerts.jsonl')[0]).toContain('RAISED');
  expect(new Set(both('rms.png')).size).toBe(1);
});

test('a spool gives the samples that it had', async () => {
  const found = await read(stored('stopped/.series.h5.spool'), { as: TimeSeriesDict });

  expect(found.get('X1:A@notch')).toMatchObject({
    start: Ratio.of(1e9),
    rate: Ratio.of(64),
    gaps: [{ start: Ratio.of(1e9 + 3) }],
  });
});

test.each(['scan', 'study'])('the shards of a %s merge into the result of one run', async (name) => {
  const [merged, whole, spec] = [scratch(), scratch(), stored(`specs/${name}.yaml`)];
  await succeeds('merge', stored(`shards/${name}`), '--spec', spec, '--out', merged);
  await succeeds('run', spec, '--out', whole);
  await expectSame(join(merged, 'result.h5'), join(whole, 'result.h5'), NOT_IN_SHARDS);
});

describe('a later version is refused', () => {
  const edited =
    (old: RegExp, inside = '') =>
    (path: string) =>
      writeFileSync(
        join(path, inside),
        readFileSync(join(path, inside), 'latin1').replace(old, '$<before>9'),
        'latin1',
      );
  const inJson = (inside = '') => edited(/(?<before>"format_version": )\d+/, inside);
  const inFirstLine = (inside = '') => edited(/^(?<before>strainflow \w+ )\d+/, inside);

  async function inHdf5(path: string) {
    const opened = new (await loadLibrary()).File(path, 'a');
    opened.delete_attribute('format_version');
    opened.create_attribute('format_version', 9);
    opened.close();
  }
  const inParquet = (path: string) =>
    writeFileSync(path, readFileSync(path, 'latin1').replace(/(strainflow\.table..)1/s, '$19'), 'latin1');
  const inArrow = (key: string) => (path: string) => {
    const table = tableFromIPC(readFileSync(path));
    expect(table.schema.metadata.get(key)).toBe('1');
    for (const { schema } of [table, ...table.batches]) schema.metadata.set(key, '9');
    writeFileSync(path, tableToIPC(table));
  };

  test.each([
    ['series/all.h5', inHdf5],
    ['series/all.json', inJson()],
    ['series/all.zarr', inJson('.zattrs')],
    ['series/frames.arrows', inArrow('strainflow.frames')],
    ['series/rows.arrow', inArrow('strainflow.table')],
    ['series/rows.parquet', inParquet],
    ['results/bruco.1.h5', inHdf5],
    ['results/linear_model.1.json', inJson()],
    ['shards/scan/scan.shard-0-of-2.h5', inHdf5],
    ['stopped/.series.h5.spool', inFirstLine()],
  ])('in %s', async (name, raise) => {
    const path = copyOf(name);
    await raise(path);
    const { code, stderr } = await strainflow(['info', path]);
    expect(stderr).toMatch(/version 9.* is the newest known\. Upgrade strainflow\./);
    expect([code, stderr.includes(path)]).toEqual([1, true]);
  });

  test('in a checkpoint, which is left as it is', async () => {
    const folder = copyOf('stopped');
    inFirstLine('checkpoint')(folder);
    const before = readFileSync(join(folder, 'checkpoint'));
    const { code, stderr } = await strainflow([
      'run',
      stored('specs/checkpoint.yaml'),
      '--out',
      folder,
      '--checkpoint',
      folder,
    ]);
    expect(stderr).toMatch(/version 9.* is the newest known\. Upgrade strainflow\./);
    expect([code, readFileSync(join(folder, 'checkpoint')).equals(before)]).toEqual([2, true]);
  });
});
