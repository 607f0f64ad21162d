import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { define } from '../../src/cli/commands/plot.js';
import { FrequencySeries, loadSpec, TimeSeries, write, writePlot } from '../../src/index.js';
import type { Figure } from '../../src/series/figure.js';
import { noise } from '../support/numbers.js';
import { folderWith, scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';
import { ranSpec } from '../support/specs.js';

// The figures are looked at as data, since the text in a picture cannot be read back.
const drawn = vi.hoisted((): Figure[] => []);
vi.mock('../../src/plot/draw/render.js', () => ({ render: (figure: Figure) => new Uint8Array(drawn.push(figure)) }));
vi.mock('../../src/cli/terminal.js', async (original) => ({ ...(await original<object>()), print: () => undefined }));
beforeEach(() => void drawn.splice(0));

/** The names of the curves of each figure since the last call. */
const curves = () =>
  drawn
    .splice(0)
    .map(({ panels }) =>
      panels
        .flatMap(({ title, marks }) => marks.flatMap((mark) => (mark.type === 'line' ? mark.label || title || '' : [])))
        .sort(),
    );

async function plotCommand(...args: string[]) {
  const command = new Command();
  define(command);
  await command.parseAsync(args, { from: 'user' });
}

async function folderOf(values: Record<string, TimeSeries | FrequencySeries>) {
  const folder = scratch();
  for (const name of ['a', 'b']) mkdirSync(join(folder, name));
  for (const [name, value] of Object.entries(values)) await write(join(folder, name), value);
  return { folder, paths: Object.keys(values).map((name) => join(folder, name)) };
}

const series = (start: number) => new TimeSeries(noise(1024, start), { rate: 64, start, name: 'X1:A' });
const spectrum = (level: number) => new FrequencySeries([level, level], { df: 1, f0: 1, name: 'X1:A' });

describeShared('two spectra of one channel', () => {
  it('are told apart as inputs, and as files', async () => {
    const outputDir = scratch();
    await loadSpec(shared('cases/answers/good-bad.yaml')).pipeline.run({ outputDir });
    // The data does not cover the 616 s from the first to the last.
    expect(drawn[0].title).toBeUndefined();
    expect(curves()).toEqual([['X1:SIGNAL, GPS 1400000000', 'X1:SIGNAL@b, GPS 1400000600']]);
    await plotCommand(join(outputDir, 'good.h5'), join(outputDir, 'bad.h5'), '-o', outputDir);
    expect(curves()).toEqual([['X1:SIGNAL@bad, GPS 1400000600', 'X1:SIGNAL@good, GPS 1400000000']]);
  });
});

describe('one channel name', () => {
  it('is told apart by folder in plot and report, and write says that it keeps one', async () => {
    const { folder } = await folderOf({ 'a/s.npz': spectrum(1), 'b/s.npz': spectrum(2) });
    const sinks = [
      'p: { type: plot, channels: X1:A }',
      'r: { type: report, from: f }',
      'w: { type: write, from: f, path: w.npz }',
    ];
    const { warnings } = await ranSpec(['f: { type: file, path: [a/s.npz, b/s.npz] }', ...sinks], {}, folder);
    expect(curves()).toEqual(Array(2).fill(['X1:A@a/s.npz', 'X1:A@b/s.npz']));
    expect(warnings).toEqual([expect.stringContaining('only the last is kept')]);
  });

  it.each(['timeseries', 'asd'])('in files that overlap in time is drawn for each, as %s', async (type) => {
    const { folder, paths } = await folderOf({ 'one.npz': series(100), 'two.npz': series(108) });
    await plotCommand(...paths, '--type', type, '-o', folder);
    expect(curves()).toEqual([[expect.stringMatching('^X1:A@one'), expect.stringMatching('^X1:A@two')]]);
  });

  it('in files that follow each other is one curve', async () => {
    const { folder, paths } = await folderOf({ 'one.npz': series(100), 'two.npz': series(116) });
    await plotCommand(...paths, '-o', folder);
    expect(curves()).toEqual([['']]);
  });

  it('in memory is told apart by time, or else by number', async () => {
    const folder = scratch();
    await writePlot(join(folder, 'a.png'), [series(100), series(108)]);
    await writePlot(join(folder, 'b.png'), [spectrum(1), spectrum(2)]);
    expect(curves()).toEqual([
      ['X1:A, GPS 100', 'X1:A, GPS 108'],
      ['X1:A, no. 1', 'X1:A, no. 2'],
    ]);
  });
});

describe('what a file does not name', () => {
  const files = { 'a.txt': '1\n3\n2\n4\n', 'b.txt': '4\n1\n3\n2\n', 'c.csv': 'time,snr\n1,8\n2,9\n' };

  it("takes the file's name, so that no picture replaces another", async () => {
    const folder = folderWith(files);
    for (const name of ['a.txt', 'b.txt'])
      await plotCommand(join(folder, name), '--rate', '1', '-o', join(folder, 'out'));
    await plotCommand(join(folder, 'c.csv'), '-o', join(folder, 'out'));
    expect(readdirSync(join(folder, 'out')).sort()).toEqual(['X1-a-0-4.png', 'X1-b-0-4.png', 'X1-c_TABLE-0-0.png']);
  });

  it('is drawn for each file', async () => {
    const folder = folderWith(files);
    await plotCommand(join(folder, 'a.txt'), join(folder, 'b.txt'), '--rate', '1', '-o', folder);
    expect(curves()).toEqual([['a', 'b']]);
  });
});
