// Users' text stays text, in every sink. The browser's side of this is in tests/system.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { text } from 'node:stream/consumers';
import papa from 'papaparse';
import { expect, test } from 'vitest';
import { membersOf } from '../../src/formats/numpy/zip.js';
import { FORMATS } from '../../src/formats/registry.js';
import { ByteFile } from '../../src/formats/support/bytes.js';
import * as sf from '../../src/index.js';
import { frameOf } from '../laws/input.js';
import { serve, updates } from '../support/dashboard.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';

const NAMES = [
  '</script><script>alert(1)</script>',
  '../../escaped',
  '/rooted',
  '..',
  'C:\\..\\escaped',
  `"double", 'single'; & more`,
  'two\nlines',
  '=1+1',
  '@SUM(A1)',
  '# remark #2',
  '__proto__',
  '$& {0} %2F',
];
const TITLE = NAMES.join(' ').replaceAll(/[{}]/g, '');
const seriesOf = (name: string) => new sf.TimeSeries(noise(64, name), { name, rate: 16, start: 1e9, unit: 'm' });
const data = new sf.TimeSeriesDict(NAMES.map(seriesOf));

/** Runs sinks deep inside a folder, and gives the paths of all that has come to be in it, from their own folder. */
async function written(connect: (source: sf.Stream) => void) {
  const root = scratch();
  const outputDir = join(root, 'a', 'b', 'output');
  const pipeline = new sf.Pipeline();
  connect(pipeline.from(sf.fromSeries(data)));
  await pipeline.run({ outputDir });
  const files = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => relative(outputDir, join(parentPath, name)));
  for (const path of paths) expect(path).not.toMatch(/^\.\.|[\n\\]/);
  return { paths, at: (path: string) => join(outputDir, path) };
}

// These have room only for short codes, or for no name.
const NAMELESS = ['miniseed', 'sac', 'gse2', 'npy'];
const formats = FORMATS.filter(
  ({ name, save, holds = ['timeseries'] }) => save && holds.includes('timeseries') && !NAMELESS.includes(name),
);

test.each(formats.map(({ name }) => name))('channels come back from %s under their names', async (format) => {
  const { at } = await written((source) => source.to(sf.write({ path: 'data', format })));
  const found = await sf.read(at('data'), { as: sf.TimeSeriesDict });
  const kept = (name: string) => (format === 'txt' ? name.replace('\n', ' ') : name);
  expect([...found.keys()].sort()).toEqual(NAMES.map(kept).sort());
  for (const [name, series] of data) expect(found.get(kept(name))?.data).toEqual(series.data);
});

test.each(['mseed', 'gse2'])('%s has a channel for each name', async (type) => {
  const { at } = await written((source) => source.to(sf.write({ path: `data.${type}` })));
  expect((await sf.read(at(`data.${type}`), { as: Map })).size).toBe(NAMES.length);
});

test('no member of an archive unpacks outside its folder', async () => {
  const { at } = await written((source) => source.to(sf.write({ path: 'data.npz' })));
  const file = new ByteFile(at('data.npz'));
  const members = [...membersOf(file).keys()];
  file.close();
  expect(members.length).toBeGreaterThan(NAMES.length);
  for (const member of members) expect(member).toMatch(/^[^./\\\n][^/\\\n]*$/);
});

test.each(['csv', 'tsv', 'jsonl', 'json', 'h5', 'npz', 'zarr', 'arrow'])(
  'cells of a table come back from %s as they were',
  async (type) => {
    const { at } = await written((source) =>
      source.pipe(sf.alert({ above: 0, message: NAMES[7] })).to(sf.write({ path: `a.${type}` })),
    );
    const table = await sf.read(at(`a.${type}`), { as: sf.Table });
    expect(new Set(table.column('channel') as string[])).toEqual(new Set(NAMES));
  },
);

test('no cell of a CSV file is a formula to a spreadsheet', async () => {
  const { paths, at } = await written((source) => {
    source.to(sf.write({ path: 'series.csv' }));
    source.pipe(sf.asd({ fftLength: 1 })).to(sf.write({ path: 'spectra.csv' }));
    source.pipe(sf.alert({ above: 0, message: NAMES[7] })).to(sf.write({ path: 'alerts.csv' }));
    source.pipe(sf.moments()).to(sf.write({ path: 'moments.csv' }));
  });
  expect(paths).toHaveLength(4);
  for (const path of paths) {
    const rows = papa.parse<string[]>(readFileSync(at(path), 'utf8').trimEnd(), { delimiter: ',' }).data;
    expect(new Set(rows.map(({ length }) => length)).size, path).toBe(1);
    expect(
      rows.flat().filter((cell) => /^[=+\-@]/.test(cell) && Number.isNaN(Number(cell))),
      path,
    ).toEqual([]);
    expect(
      rows.flat().some((cell) => cell.startsWith("'=1+1")),
      path,
    ).toBe(true);
  }
});

test('pictures, graphs and reports hold no markup from names and titles', async () => {
  const { paths, at } = await written((source) => {
    source.to(sf.plot({ layout: 'separate', format: 'svg', titleTemplate: `{channel} ${TITLE}` }));
    source.to(sf.plot({ ifo: NAMES[1], description: NAMES[0], format: 'svg' }));
    source.to(sf.plot({ layout: 'separate', path: 'fixed.png', dpi: 20 }));
    const links = source.pipe(sf.partialCorrelation(), sf.edges({ threshold: 0 }));
    links.to(sf.write({ path: 'links.graphml' }));
    const results = [
      sf.asd({ fftLength: 1 }),
      sf.bruco({ target: NAMES[0], fftLength: 0.5 }),
      sf.alert({ above: 0, message: TITLE.slice(0, 80) }),
    ];
    source.join(links, ...results.map((result) => source.pipe(result))).to(sf.report({ title: TITLE }));
  });
  expect(paths.filter((path) => path.endsWith('.svg'))).toHaveLength(NAMES.length + 1);
  expect(paths.filter((path) => path.endsWith('.png'))).toHaveLength(NAMES.length);
  for (const path of paths) {
    expect(path).toMatch(/^\w[\w-]*\.\w+$/);
    expect(readFileSync(at(path), 'utf8'), path).not.toContain('<script>alert');
  }
  for (const path of ['report.html', 'links.graphml'])
    expect(readFileSync(at(path), 'utf8')).toContain('&#60;script&#62;alert(1)');
});

test("the dashboard's page, events and metrics", async () => {
  const { queue, run, request } = await serve({ title: TITLE });
  queue.push(frameOf(...data.values()));
  const events = await request('events');
  for await (const { about, strips } of updates(events)) {
    if (about) expect(about.title).toBe(TITLE);
    if (strips.length === 0) continue;
    expect(strips.map(({ name }: { name: string }) => name)).toEqual(NAMES);
    break;
  }
  events.destroy();
  expect(await text(await request(''))).not.toContain('alert(1)');

  // Prometheus escapes a label as JSON does.
  const lines = (await text(await request('metrics'))).split('\n');
  for (const line of lines)
    expect(line).toMatch(/^(|# (HELP|TYPE) strainflow_.*|strainflow_\w+(\{(\w+="([^"\\]|\\.)*",?)+\})? \S+)$/);
  const labels = lines.flatMap((line) => /^strainflow_channel_value\{channel=(".*")\}/.exec(line)?.[1] ?? []);
  expect(labels.map((label) => JSON.parse(label)).sort()).toEqual(NAMES.toSorted());
  await run.stop();
});
