import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Context } from '../../src/core/element/context.js';
import {
  collect,
  file,
  FrequencySeries,
  Pipeline,
  Ratio,
  read,
  TimeSeries,
  TimeSeriesDict,
  write,
} from '../../src/index.js';
import { ramp } from '../support/files.js';
import { scratch } from '../support/scratch.js';

const T = 1e9;
const gapsOf = ({ gaps }: TimeSeries) =>
  gaps.map(({ start, end, reason }) => [start.floor() - T, end.floor() - T, reason]);

/** A folder of files, each named by its span. */
async function archive(spans: [number, number][], folder = scratch()) {
  for (const [start, duration] of spans)
    await write(join(folder, `X-RAMP-${T + start}-${duration}.h5`), ramp(start, duration));
  return folder;
}

async function framesOf(options: Parameters<typeof file>[0], request = {}) {
  const source = file(options);
  const reader = await source.declaration.open(source.options, new Context('file'));
  const frames = [];
  for await (const frame of reader.frames({ wants: () => true, ...request })) frames.push(frame);
  return frames;
}

test('holes between files are gaps, an error or padding', async () => {
  const folder = await archive([
    [0, 4],
    [6, 2],
  ]);
  expect(gapsOf(await read(folder, { as: TimeSeries }))).toEqual([[4, 6, 'in no file']]);
  await expect(read(folder, { gap: 'error' })).rejects.toThrow(`No file has X1:RAMP from GPS ${T + 4} to ${T + 6}`);
  const padded = await read(folder, { as: TimeSeries, gap: -1, start: T - 1, end: T + 9 });
  expect([0, 4, 20, 28, 39].map((at) => padded.data[at])).toEqual([-1, 0, -1, 6, -1]);
});

test('where files overlap, the one that starts first wins', async () => {
  const folder = await archive([[0, 4]]);
  await write(join(folder, 'later.h5'), ramp(2, 4).with(new Float64Array(16).fill(-1)));
  const warn = vi.fn();
  expect([...(await read(folder, { as: TimeSeries, warn })).data]).toEqual([...ramp(0, 4).data, ...Array(8).fill(-1)]);
  expect(warn.mock.calls[0][0]).toContain('overlap');
});

test('a hole of years is one frame', async () => {
  const frames = await framesOf({
    path: await archive([
      [0, 2],
      [1e8, 2],
    ]),
    bufferDuration: 1,
  });
  expect(frames.map(({ start }) => start.floor() - T)).toEqual([0, 1, 2, 1e8, 1e8 + 1]);
});

test('a long cache is opened only where it is read', async () => {
  const folder = await archive([
    [40, 2],
    [42, 2],
  ]);
  const line = (at: number) => `X RAMP ${T + 2 * at} 2 file://localhost${folder}/X-RAMP-${T + 2 * at}-2.h5\r\n`;
  const path = join(folder, 'all.lcf');
  writeFileSync(path, `# remark\r\n${Array.from({ length: 20_000 }, (_, at) => line(at)).join('')}`);
  expect((await read(path, { as: TimeSeries, start: T + 41, end: T + 44 })).data).toEqual(ramp(41, 3).data);
  await expect(read(path, { start: T + 40, end: T + 100 })).rejects.toThrow(`${T + 44}-2.h5: it does not exist`);
  const patchy = await read(path, { as: TimeSeries, start: T, end: T + 100, unreadable: 'gap' });
  expect(patchy.data).toEqual(ramp(40, 4).data);
});

test('many files join, and a restored run goes on from the middle', async () => {
  const folder = await archive(Array.from({ length: 20 }, (_, at) => [2 * at, 2]));
  expect((await read(join(folder, 'X-*.h5'), { as: TimeSeries })).data).toEqual(ramp(0, 40).data);
  rmSync(join(folder, `X-RAMP-${T + 2}-2.h5`));
  const [first] = await framesOf({ path: folder }, { from: Ratio.from(T + 31.5) });
  expect(first.channels.get('X1:RAMP')![0].data![0]).toBe(31.5);
});

test('a path is tried as it is written before as a glob', async () => {
  const folder = join(scratch(), 'run [1]');
  mkdirSync(folder);
  await archive([[0, 1]], folder);
  await write(join(folder, 'a[1].npz'), ramp(5, 1));
  expect((await read(join(folder, 'a[1].npz'), { as: TimeSeries })).data[0]).toBe(5);
  expect((await read(join(folder, '*.h5'), { as: TimeSeries })).data[0]).toBe(0);
  await expect(read(join(folder, '*.gwf'))).rejects.toThrow('No file matches');
  await expect(read(join(folder, 'a1.npz'))).rejects.toThrow("Did you mean 'a[1].npz'?");
});

test('segments restrict what is read', async () => {
  const folder = await archive([[0, 10]]);
  const path = join(scratch(), 'segments.txt');
  writeFileSync(path, `${T + 1} ${T + 3}\n${T + 7} ${T + 20}\n`);
  for (const segments of [
    path,
    [
      [T + 1, T + 3],
      [T + 7, T + 20],
    ] as const,
  ]) {
    const found = await read(folder, { as: TimeSeries, segments });
    expect([found.data[0], found.data.at(-1), gapsOf(found)]).toEqual([1, 9.75, [[3, 7, 'outside the segments']]]);
  }
});

test('only the channels that are wanted are read, each over its own span', async () => {
  const path = join(scratch(), 'a.h5');
  await write(path, [ramp(0, 4, 4, 'a'), ramp(1, 2, 8, 'b')]);
  const frames = await framesOf({ path }, { wants: (name: string) => name === 'b' });
  expect(frames.map(({ channels }) => [...channels.keys()])).toEqual([['b']]);
  expect([...(await read(path, { as: TimeSeriesDict })).values()].map(({ length }) => length)).toEqual([16, 16]);
  await expect(read(path, { channels: ['a', 'bb'] })).rejects.toThrow("No channel matches 'bb'. Did you mean");
});

test('a span with no data, and pieces out of step, are named', async () => {
  const folder = await archive([[0, 4]]);
  await expect(read(folder, { start: T + 50 })).rejects.toThrow(`the files cover GPS ${T} to ${T + 4}`);
  expect(() => file({ path: folder, start: 5, end: 5 })).toThrow('must come after start');
  await write(join(folder, 'late.h5'), ramp(4, 1).with([1, 2], { start: T + 4.125 }));
  await expect(read(folder)).rejects.toThrow(/late.h5: channel X1:RAMP.*0.5 of a sample out of step/);
});

test('a file of spectra emits records', async () => {
  const path = join(scratch(), 'psd.h5');
  const spectrum = new FrequencySeries([1, 2, 3], { name: 'a', df: 0.5, epoch: T });
  await write(path, spectrum);
  const pipeline = new Pipeline();
  const collected = pipeline.from(file({ path })).to(collect());
  await pipeline.run();
  expect(collected.records).toMatchObject([{ kind: 'spectrum', channel: 'a', value: spectrum }]);
});
