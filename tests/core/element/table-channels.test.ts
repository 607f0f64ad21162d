import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadSpec, read, Table } from '../../../src/index.js';
import { folderWith, scratch } from '../../support/scratch.js';
import { describeShared, shared } from '../../support/shared.js';
import { ranSpec } from '../../support/specs.js';

const HEADING = 'time,snr,channel\n';
const files = {
  'a.csv': `${HEADING}10,8,X1:A\n20,9,X1:B\n30,7,X1:A\n`,
  'only.csv': `${HEADING}10,8,X1:A\n30,7,X1:A\n`,
};
const SOURCE = 'f: { type: file, path: a.csv }';
const WRITE = 'w: { type: write, path: out.csv }';
const columnIn = async (folder: string, name: string, file = 'out.csv') => [
  ...(await read(join(folder, file), { as: Table })).column(name),
];

describe('channels, on the rows of a table', () => {
  it.each([
    ['a source', ['f: { type: file, path: a.csv, channels: X1:A }', WRITE]],
    ['a transform', [SOURCE, "s: { type: events, channels: '*:A' }", WRITE]],
    ['exclude', [SOURCE, 's: { type: select, exclude: X1:B }', WRITE]],
    ['a sink', [SOURCE, 'w: { type: write, path: out.csv, channels: X1:A }']],
  ])('works in %s', async (_, elements) => {
    const { folder, warnings } = await ranSpec(elements, files);
    expect([await columnIn(folder, 'time'), warnings]).toEqual([[10, 30], []]);
  });

  it('works on the tables of several inputs', async () => {
    const both = [
      SOURCE,
      'g: { type: file, path: a.csv }',
      'w: { type: write, from: [f, g], path: out.csv, channels: X1:B }',
    ];
    expect(await columnIn((await ranSpec(both, files)).folder, 'time')).toEqual([20, 20]);
  });

  it('works in read', async () => {
    const table = await read(join(folderWith(files), 'a.csv'), { as: Table, channels: 'X1:B' });
    expect([...table.column('time')]).toEqual([20]);
  });

  it('works in plot and report, as do start and end', async () => {
    const { folder } = await ranSpec(
      [
        SOURCE,
        'p: { type: plot, path: picked.svg, channels: X1:A }',
        'r: { type: report, from: f, channels: X1:A, maxFigures: 0 }',
        'g: { type: file, path: only.csv }',
        'q: { type: plot, path: only.svg }',
        'l: { type: plot, from: f, path: late.svg, start: 25 }',
        'm: { type: plot, from: g, path: late-too.svg, start: 25 }',
      ],
      files,
    );
    const text = (name: string) => readFileSync(join(folder, name), 'utf8').replace(/cl_\w+/g, '');
    expect(text('picked.svg') === text('only.svg')).toBe(true);
    expect(text('late.svg') === text('late-too.svg')).toBe(true);
    expect(['X1:A', 'X1:B'].map((name) => text('report.html').includes(name))).toEqual([true, false]);
  });

  it('only warns of a channel without rows, which may have had no events', async () => {
    const { warnings } = await ranSpec([SOURCE, 's: { type: select, channels: X1:C }', WRITE], files);
    expect(warnings).toContainEqual(expect.stringContaining("No row is of the channel 'X1:C'"));
  });

  it('warns of a table that names no channels', async () => {
    const { warnings } = await ranSpec([SOURCE, 's: { type: select, channels: X1:A }', WRITE], {
      'a.csv': 'time,snr\n1,8\n',
    });
    expect(warnings).toEqual([expect.stringContaining("no effect on a table without a 'channel' column")]);
  });

  it('is changed by rename', async () => {
    const { folder } = await ranSpec([SOURCE, 'r: { type: rename, names: { X1:A: one } }', WRITE], files);
    expect(await columnIn(folder, 'channel')).toEqual(['one', 'X1:B', 'one']);
  });

  it("is limited in time by the source's start and end", async () => {
    const { folder } = await ranSpec(['f: { type: file, path: a.csv, start: 20, end: 30 }', WRITE], files);
    expect(await columnIn(folder, 'time')).toEqual([20]);
  });
});

describeShared('channels, on triggers', () => {
  it('keeps only the rows of X1:A', async () => {
    const outputDir = scratch();
    await loadSpec(shared('cases/answers/table-channels.yaml')).pipeline.run({ outputDir });
    expect(await columnIn(outputDir, 'channel', 'onlyA.csv')).toEqual(['X1:A']);
  });
});
