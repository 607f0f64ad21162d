import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tabulate } from '../../../src/dsp/arrays.js';
import { npyHeader } from '../../../src/formats/numpy/npy.js';
import { openFile } from '../../../src/formats/registry.js';
import { read } from '../../../src/index.js';
import { summariseFile } from '../../../src/io/summary.js';
import { frameBytes, shorts } from '../../support/frames.js';
import { fileOf, load, pack, store } from '../../support/instruments.js';
import { describeShared, shared } from '../../support/shared.js';

const data = tabulate(20000, (at) => (37 * at) % 101);
const written = async (format: string) =>
  readFileSync((await store(format, { 'XX.A..HHZ': { offset: 1e9, rate: 100, data } })).path);

describe('a recording that is cut short', () => {
  test.each([
    ['miniseed', /no whole record is in the last \d+ of its \d+ bytes/],
    ['miniseed3', /no whole record is in the last \d+ of its \d+ bytes/],
    ['wav', /lacks the last 51 of its 20000 samples/],
    ['sac', /lacks the last 26 of its 20000 samples/],
    ['gse2', /lacks its checksum and \d+ of its 20000 samples/],
  ])('gives its good part as %s, but only to a caller that takes one', async (format, loss) => {
    const path = fileOf((await written(format)).subarray(0, -101));
    const { series, warnings } = await load(path);
    expect(series().length).toBeGreaterThan(15000);
    expect(series().data).toEqual(data.subarray(0, series().length));
    expect(warnings).toEqual([expect.stringMatching(loss)]);
    await expect(openFile(path)).rejects.toThrow(/is damaged at .*cut short/);
  });

  test('gives its whole frames', async () => {
    const frames = [1, 3, 5].map((first) => [[{}, shorts(first, first + 1)]]) as Parameters<typeof frameBytes>[0];
    const bytes = frameBytes(frames);
    const path = fileOf(bytes.subarray(0, bytes.lastIndexOf(pack('Int16', 5, 6)) + 2));
    const { series, warnings } = await load(path);
    expect([...series().data, ...warnings]).toEqual([1, 2, 3, 4, expect.stringContaining('after frame 2')]);
    await expect(openFile(path)).rejects.toThrow(/cut short/);
  });

  test('gives the whole rows of an .npy', async () => {
    const path = fileOf(Buffer.concat([npyHeader('<f8', [4, 2]), pack('Double', 1, 2, 3, 4, 5)]), 'a.npy');
    expect([...(await read(path, { rate: 1, channels: 'data_2' })).data]).toEqual([2, 4]);
  });

  test('takes no memory for the samples that its header only claims', async () => {
    const bytes = await written('sac');
    bytes.writeInt32LE(2e9, 316);
    expect((await load(fileOf(bytes))).series().data).toEqual(data);
  });

  test('is refused if good records follow the bad one', async () => {
    const bytes = await written('miniseed');
    await expect(load(fileOf(bytes.fill(255, 4096, 4200)))).rejects.toThrow(/damaged at byte 4096/);
  });

  test.each([0, 2 ** 32 - 1, 0x7ffff000])('is read to its end if its WAV header gives the size %i', async (size) => {
    const bytes = await written('wav');
    bytes.writeUInt32LE(size, bytes.length - 2 * data.length - 4);
    const { series, warnings } = await load(fileOf(bytes.subarray(0, -1)));
    expect(series().data).toEqual(data.subarray(0, -1));
    expect(warnings).toEqual([expect.stringContaining('was not closed')]);
  });
});

describeShared('real recordings that are cut short', () => {
  test.each([
    ['cut-last-record.mseed', 900, 'last 312 of its 4920 bytes'],
    ['cut.wav', 1000, 'last 1000 of its 2000 samples'],
  ])('%s has %i samples', async (name, length, loss) => {
    const path = shared(`cases/files/${name}`);
    expect(await read(path)).toHaveLength(length);
    expect((await summariseFile(path, {})).warnings).toContainEqual(expect.stringContaining(loss));
  });

  test.each([
    'knet/test.knet',
    'win/25112616_ch0000.10',
    'ats/084_V01_C00_R001_TEx_BL_2S.ats',
    'tdms/raw_timestamps.tdms',
  ])('%s gives its first samples', async (name) => {
    const path = shared(`data/${name}`);
    const { series, warnings } = await load(fileOf(readFileSync(path).subarray(0, -101)));
    const whole = (await load(path)).series().data;
    expect(series().length).toBeLessThan(whole.length);
    expect(series().data).toEqual(whole.subarray(0, series().length));
    expect(warnings).toContainEqual(expect.stringContaining('is cut short'));
  });

  test('TAFFmat gives its whole rows', async () => {
    const stem = shared('data/taffmat/test_slice_output_taffmat');
    const path = fileOf(readFileSync(`${stem}.HDR`), 'a.HDR');
    writeFileSync(join(dirname(path), 'a.DAT'), readFileSync(`${stem}.DAT`).subarray(0, -1));
    expect((await load(path)).series().data).toEqual((await load(`${stem}.HDR`)).series().data.subarray(0, -1));
  });
});
