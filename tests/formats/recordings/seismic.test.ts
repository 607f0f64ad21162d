import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toGps, toUtc } from '../../../src/core/time/gps.js';
import { Ratio } from '../../../src/core/time/ratio.js';
import { tabulate } from '../../../src/dsp/arrays.js';
import { Cm6Encoder, decodeCm6 } from '../../../src/formats/gse2/cm6.js';
import { recordChecksum } from '../../../src/formats/miniseed/records.js';
import { codesFor, nameOf } from '../../../src/formats/support/recordings/seed-codes.js';
import { fileOf, load, pack, store } from '../../support/instruments.js';
import { expectClose, noise } from '../../support/numbers.js';
import { describeShared, shared } from '../../support/shared.js';

const NAME = 'IU.COLA.00.BHZ';
const counts = (length: number) => noise(length).map((value) => Math.round(1e5 * value) | 0);

describe.each(['miniseed', 'miniseed3', 'sac', 'gse2'])('%s keeps', (format) => {
  test.each([
    ['100', '2020-12-31 23:59:50.123'],
    ['16384', '2015-09-14 09:50:45'],
    ['1/60', '1969-07-20 20:17:00'],
    ['40', '2016-12-31 23:59:60.5'],
    ['44100', '2024-02-29 12:00:00'],
  ])('%s Hz from %s', async (rate, offset) => {
    const data = counts(3000);
    const { path, warnings } = await store(format, { [NAME]: { offset, rate, data } });
    const series = (await load(path)).series();
    expect(series).toMatchObject({ name: NAME, start: toGps(offset), rate: Ratio.from(rate), data });
    expect(warnings).toEqual([]);
  });

  test('gaps', async () => {
    const data = counts(3000).fill(NaN, 1500, 1501).fill(NaN, 2000, 2700);
    expect(
      (await load((await store(format, { [NAME]: { offset: 1e9, rate: 200, data } })).path)).series().data,
    ).toEqual(data);
  });

  test('strain, or says how it is rounded', async () => {
    const data = noise(1000).map((value) => 1e-21 * value);
    const { path, warnings } = await store(format, { [NAME]: { offset: 1e9, rate: 256, data } });
    expectClose((await load(path)).series().data, data, format.startsWith('miniseed') ? 0 : 2e-7);
    expect(warnings.some((text) => text.includes('rounded'))).toBe(!format.startsWith('miniseed'));
  });
});

describe('miniSEED', () => {
  const record = async (offset: string, data: number[], rate = 10) =>
    readFileSync((await store('miniseed', { [NAME]: { offset, rate, data } })).path);
  const joined = async (...records: Promise<Buffer>[]) => load(fileOf(Buffer.concat(await Promise.all(records))));

  test('the checksum is CRC-32C', () => {
    expect(recordChecksum(Buffer.from('123456789'))).toBe(0xe3069283);
  });

  test('records out of order, repeated, overlapping and jittered make one series', async () => {
    const found = await joined(
      record('100.2003', [3, 4]),
      record('100', [1, 2]),
      record('100', [9, 9]),
      record('100.2998', [9, 5]),
    );
    expect([...found.series().data]).toEqual([1, 2, 3, 4, 5]);
    expect(found.warnings).toEqual([expect.stringContaining('left out as overlaps: 3.')]);
  });

  test('a record after a restart is moved onto the grid, with a warning', async () => {
    const found = await joined(record('100', [1, 2]), record('100.43', [3]));
    expect([...found.series().data]).toEqual([1, 2, NaN, NaN, 3]);
    expect(found.warnings).toEqual([expect.stringMatching(/moved by up to 0.3 samples.*as gaps: 2/)]);
  });

  test('a change of rate makes a second channel, and its time is told', async () => {
    const found = await joined(record('100', [1]), record('101', [2], 20));
    expect(found.names.map((name) => [name, ...found.series(name).data])).toEqual([
      [NAME, 1],
      [`${NAME}#2`, 2],
    ]);
    expect(found.warnings).toEqual([expect.stringContaining('from 10 to 20 Hz at 1980-01-06T00:01:41Z')]);
  });

  test.each([
    ['GEOSCOPE with 3 bits of gain', 13, 0xa803, 0.75],
    ['GEOSCOPE with 4', 14, 0xa803, 3 / 1024],
    ['CDSN', 16, 0xe001, 256],
    ['SRO', 30, 0x8ffd, -12],
    ['DWWSSN', 32, 0xfffd, -3],
  ])('%s is expanded', async (_, encoding, word, value) => {
    const bytes = (await record('100', [1])).fill(encoding, 52, 53);
    bytes[bytes[53] ? 'writeUInt16BE' : 'writeUInt16LE'](word, bytes.readUInt16BE(44));
    expect([...(await load(fileOf(bytes))).series().data]).toEqual([value]);
  });

  test('another encoding is refused by its number', async () => {
    const path = fileOf((await record('100', [1])).fill(33, 52, 53));
    await expect(load(path)).rejects.toThrow(/has the encoding 33 .* not supported/);
  });

  test('records are found after blank ones, and in a full SEED volume', async () => {
    const volume = '000001V 010'.padEnd(512) + '000002S 050'.padEnd(512, 'x');
    for (const lead of ['000001'.padEnd(256), volume]) {
      const path = fileOf(Buffer.concat([Buffer.from(lead), await record('100', [1, 2])]));
      expect([...(await load(path)).series().data]).toEqual([1, 2]);
    }
    await expect(load(fileOf(volume))).rejects.toThrow(/is dataless SEED/);
  });

  test('whole numbers come back as counts, and floats with no unit', async () => {
    const unitOf = async (data: number[]) =>
      (await load((await store('miniseed', { 'XX.A..HHZ': { offset: 1e9, rate: 1, data } })).path)).series().unit;
    expect([await unitOf([1, 2]), await unitOf([0.5, 2])]).toEqual(['ct', '']);
  });

  test('version 3 keeps any name, unit and rate, and version 2 says what it cannot', async () => {
    const channels = {
      'H1:A "b"': { offset: '1000000000.00006103515625', rate: 2 ** 20, unit: 'm / s', data: noise(9) },
    };
    const series = (await load((await store('miniseed3', channels)).path)).series();
    expect(series).toMatchObject({ name: 'H1:A "b"', unit: 'm / s', start: Ratio.from('1000000000.00006103515625') });
    await expect(store('miniseed', channels)).rejects.toThrow(/cannot hold the rate .* Write miniSEED 3/);
  });
});

test('names that do not fit get distinct codes', () => {
  const names = [NAME, ...Array.from({ length: 1500 }, (_, at) => `H1:PEM-CS_${at}_DQ_OUT`)];
  const warnings: string[] = [];
  const made = codesFor(names, [2, 5, 2, 3], (text) => warnings.push(text)).map(nameOf);
  expect(new Set(made).size).toBe(names.length);
  expect(made.every((name) => /^\w{2}\.\w{1,5}\.\w{0,2}\.\w{3}$/.test(name))).toBe(true);
  expect(warnings).toEqual([expect.stringContaining('H1:PEM-CS_0_DQ_OUT as H1.PEMCS..OUT')]);
});

test('CM6 keeps any 32-bit integers, however they are cut', () => {
  const property = fc.property(fc.int32Array(), fc.nat(5), (words, cut) => {
    const [values, encoder] = [new Float64Array(words), new Cm6Encoder()];
    expect(decodeCm6(encoder.encode(values.subarray(0, cut)) + encoder.encode(values.subarray(cut)))).toEqual(values);
  });
  fc.assert(property, { seed: 1 });
});

describe('SAC', () => {
  const channel = { offset: '1000000000.00006103515625', rate: 16384, data: tabulate(9, (at) => at) };

  test('reads in either byte order, with a start between milliseconds', async () => {
    const bytes = readFileSync((await store('sac', { [NAME]: channel })).path);
    for (const numbers of [bytes.subarray(0, 440), bytes.subarray(632)]) numbers.swap32();
    expect((await load(fileOf(bytes))).series()).toMatchObject({
      start: Ratio.from(channel.offset),
      data: channel.data,
    });
  });

  test('version 7 is timed by the float64 after its samples', async () => {
    const bytes = readFileSync((await store('sac', { [NAME]: { ...channel, offset: 1e9 } })).path);
    bytes[304] = 7;
    const footer = pack('Double', 0.01, 86400.123456789, ...Array(20).fill(-12345));
    const { start, rate } = (await load(fileOf(Buffer.concat([bytes, footer])))).series();
    expect([start.toString(), rate.toString()]).toEqual(['1000086400.123456789', '100']);
  });

  test('refuses several channels, and uneven samples', async () => {
    await expect(store('sac', { A: channel, B: channel })).rejects.toThrow(/holds one channel/);
    const bytes = readFileSync((await store('sac', { A: channel })).path);
    await expect(load(fileOf(bytes.fill(0, 420, 424)))).rejects.toThrow(/unevenly spaced/);
  });
});

test('GSE2 is found in a message, and may have plain integers', async () => {
  const header =
    'WID2 2005/08/31 02:33:49.850 RJOB  SHZ      INT        3  200.000000   2.00e+00   1.000         -1.0 -1.0';
  const path = fileOf(`BEGIN GSE2.0\nDATA_TYPE WAVEFORM\n${header}\nDAT2\n12 -10\n-16\nCHK2       14\nSTOP\n`);
  expect((await load(path, { calibrate: true })).series()).toMatchObject({
    name: '.RJOB..SHZ',
    data: Float64Array.of(24, -20, -32),
  });
});

test('GSE1 is refused by name', async () => {
  await expect(load(fileOf('XW01\n\nWID1  1998228 02 09 00 000     6000 GRB1\n'))).rejects.toThrow(/is GSE1/);
});

test('WIN has differences of half a byte to four bytes, and a clock in any zone', async () => {
  const channels = [
    '0001 0004 00000064 7f80',
    '0002 0003 00000064 18',
    '0003 1002 00000064 80',
    '0004 3002 00000064 ff0000',
  ];
  const body = Buffer.from(`991231235959${channels.join('').replaceAll(' ', '')}`, 'hex');
  const found = await load(fileOf(Buffer.concat([Buffer.of(0, 0, 0, 4 + body.length), body])), { timeZone: 'JST' });
  expect(found.names.map((name) => [...found.series(name).data])).toEqual([
    [100, 107, 106, 98],
    [100, 101, 93],
    [100, -28],
    [100, 100 - 65536],
  ]);
  expect([toUtc(found.series().start), ...found.warnings]).toEqual(['1999-12-31T14:59:59Z']);
});

describeShared('real seismic files', () => {
  test('our CM6 is that of the real file, character for character', async () => {
    const path = shared('data/gse2/loc_RJOB20050831023349.z');
    const { start, rate, data, name } = (await load(path)).series();
    const body = (file: string) => readFileSync(file, 'latin1').replace(/^[^]*DAT2|\s|STOP/g, '');
    expect(body((await store('gse2', { [name]: { offset: start, rate, data } })).path)).toBe(body(path));
  });

  test('a Steim record needs no blockette 1000', async () => {
    const path = shared('data/miniseed/two_channels.mseed');
    const bare = readFileSync(path).fill(0, 46, 48);
    expect((await load(fileOf(bare))).series().data).toEqual((await load(path)).series().data);
  });

  test('the data of a full SEED volume are read', async () => {
    expect((await load(shared('cases/files/volume.seed'))).series('XX.TEST..HHZ')).toHaveLength(100);
  });

  test('calibrated K-NET reaches the acceleration that its header gives', async () => {
    const { data, unit } = (await load(shared('data/knet/test.knet'), { calibrate: true })).series();
    const mean = data.reduce((sum, value) => sum + value) / data.length;
    expect(Math.max(...data.map((value) => Math.abs(value - mean)))).toBeCloseTo(0.04383, 5);
    expect(unit).toBe('m / s2');
  });

  test.each(['knet/test.knet', 'gse2/loc_RJOB20050831023349.z', 'sac/testxy.sac'])(
    '%s reads as Windows saves it',
    async (file) => {
      const path = shared(`data/${file}`);
      const text = `\ufeff${readFileSync(path, 'latin1').replaceAll('\n', '\r\n')}\r\n`;
      for (const encoding of ['utf8', 'utf16le'] as const) {
        expect((await load(fileOf(Buffer.from(text, encoding)))).series()).toEqual((await load(path)).series());
      }
    },
  );
});
