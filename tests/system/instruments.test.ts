import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toGps } from '../../src/core/time/gps.js';
import { fileOf, load, store } from '../support/instruments.js';
import { noise } from '../support/numbers.js';
import { describePeers, peerPython } from '../support/peers.js';
import { python } from '../support/python.js';
import { scratch } from '../support/scratch.js';

const NAME = 'IU.COLA.00.BHZ';
const START = '2020-03-01 12:34:56.789';
const counts = noise(3000).map((value, at) => Math.round(value * 2 ** (at / 150)) | 0);

function run(folder: string, program: string, ...args: string[]) {
  execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
}

describe('mseed2sac reads our miniSEED', () => {
  test.each([
    ['integers', counts],
    ['float32', noise(3000).map(Math.fround)],
    ['float64', noise(3000).map((value) => 1e-21 * value)],
  ])('of %s, with a gap', async (_, values) => {
    const data = values.slice().fill(NaN, 2000, 2100);
    const { path } = await store('miniseed', { [NAME]: { offset: START, rate: 100, data } });
    run(dirname(path), 'mseed2sac', '-f', '3', path);
    const files = readdirSync(dirname(path))
      .filter((name) => name.endsWith('.SAC'))
      .sort();
    expect(files).toEqual(['IU.COLA.00.BHZ.D.2020.061.123456.SAC', 'IU.COLA.00.BHZ.D.2020.061.123517.SAC']);
    const script = `answer([[np.fromfile(p, '<f4', 1)[0], np.fromfile(p, '<i4', 1, offset=300)[0], np.fromfile(p, '<f4', offset=632)] for p in given])`;
    expect(
      python(
        script,
        files.map((name) => join(dirname(path), name)),
      ),
    ).toEqual([
      [Math.fround(0.01), 789, [...data.subarray(0, 2000).map(Math.fround)]],
      [Math.fround(0.01), 789, [...data.subarray(2100).map(Math.fround)]],
    ]);
  });
});

describePeers('ObsPy', () => {
  test.each(['miniseed', 'sac', 'gse2'])('reads our %s', async (format) => {
    const data = counts.subarray(0, 2000);
    const { path } = await store(format, { [NAME]: { offset: START, rate: 40, data } });
    const script = `
import obspy
(trace,) = obspy.read(given)
answer([trace.stats.station, trace.stats.channel, str(trace.stats.starttime), trace.stats.sampling_rate, trace.data])`;
    const expected = ['COLA', 'BHZ', '2020-03-01T12:34:56.789000Z', 40, [...data]];
    expect(peerPython(dirname(path), script, path)).toEqual(expected);
  });

  test('writes miniSEED, SAC and GSE2 that we read', async () => {
    const [folder, data] = [scratch(), counts.subarray(0, 2000)];
    const script = `
import obspy
start, data = given
about = dict(network='IU', station='COLA', channel='BHZ', starttime=obspy.UTCDateTime(start), sampling_rate=40)
for format in ['MSEED', 'SAC', 'GSE2']:
    obspy.Trace(np.array(data, 'i4'), about).write(format, format)
answer(None)`;
    peerPython(folder, script, [START, data]);
    for (const name of ['MSEED', 'SAC', 'GSE2'])
      expect((await load(join(folder, name))).series()).toMatchObject({
        name: 'IU.COLA..BHZ',
        start: toGps(START),
        data,
      });
  });
});

describe('SAC', () => {
  // Encodings 10 and 11 are Steim 1 and 2.
  test.each([
    ['3', '1'],
    ['10', '1'],
    ['10', '0'],
    ['11', '1'],
    ['11', '0'],
  ])('of ours is read by sac2mseed, whose encoding %s in byte order %s we read', async (encoding, order) => {
    const { path } = await store('sac', { [NAME]: { offset: START, rate: 40, data: counts } });
    run(dirname(path), 'sac2mseed', '-e', encoding, '-b', order, '-f', '2', '-s', '1', '-o', 'out.mseed', path);
    const series = (await load(join(dirname(path), 'out.mseed'))).series();
    expect(series).toMatchObject({ name: NAME, start: toGps(START), data: counts });
    expect(series.rate.toNumber()).toBe(40);
  });

  test.each(['1', '3', '4'])("of mseed2sac's format %s is read", async (format) => {
    const { path } = await store('miniseed', { [NAME]: { offset: START, rate: 40, data: counts } });
    run(dirname(path), 'mseed2sac', '-f', format, path);
    const made = readdirSync(dirname(path)).find((name) => name.includes('.SAC'))!;
    expect((await load(join(dirname(path), made))).series()).toMatchObject({
      name: NAME,
      start: toGps(START),
      data: counts,
    });
  });
});

test.each([
  ['int16', [1, -32768, 3]],
  ['int32', [1, -32769, 3]],
  ['float32', [0.5, -0.25, 1]],
  ['float64', [1e-21, -0.1, 1]],
])('SciPy reads our WAV of %s, without a warning', async (type, data) => {
  const { path } = await store('wav', {
    A: { offset: 1e9, rate: 4096, data },
    Bb: { offset: 1e9, rate: 4096, data: [4, 5, 6] },
  });
  const script = `
import warnings
from scipy.io import wavfile
warnings.simplefilter('error')
rate, rows = wavfile.read(given)
answer([rate, str(rows.dtype), rows.T])`;
  expect(python(script, path)).toEqual([4096, type, [data, [4, 5, 6]]]);
});

test("the system's cksum agrees with the checksum that ends our frames", async () => {
  const bytes = readFileSync((await store('gwf', { A: { offset: 1e9, rate: 256, data: noise(9999) } })).path);
  const sum = execFileSync('cksum', { input: bytes.subarray(0, -4), encoding: 'utf8' });
  expect(bytes.readUInt32LE(bytes.length - 4)).toBe(parseInt(sum));
});

describe('a WeeWX archive made by SQLite', () => {
  function archive(rows: (number | null)[][], table = 'archive') {
    const script = `
import sqlite3
path, table, rows = given
with sqlite3.connect(path) as database:
    database.execute(f'CREATE TABLE {table} (dateTime INTEGER NOT NULL UNIQUE PRIMARY KEY, usUnits INTEGER NOT NULL, '
                     '\`interval\` INTEGER NOT NULL, outTemp REAL, windSpeed REAL, UV REAL)')
    database.executemany(f'INSERT INTO {table} VALUES (?, ?, ?, ?, ?, NULL)', rows)
answer(path)`;
    return python(script, [join(scratch(), 'weewx.sdb'), table, rows]);
  }
  const at = (interval: number) => 1700000100 + 300 * interval;

  test('gives its used columns, with units, and gaps for nulls and missing rows', async () => {
    const found = await load(
      archive([
        [at(0), 17, 5, 1.5, 3],
        [at(1), 17, 5, null, 4],
        [at(3), 17, 5, -2, 5],
      ]),
    );
    expect(found.names).toEqual(['outTemp', 'windSpeed']);
    expect(found.series()).toMatchObject({
      start: toGps('2023-11-14 22:15:00'),
      unit: 'deg_C',
      data: Float64Array.of(1.5, NaN, NaN, -2),
    });
    expect(found.series('windSpeed')).toMatchObject({ unit: 'm / s', data: Float64Array.of(3, 4, NaN, 5) });
    expect(found.series().rate.toString()).toBe('1/300');
  });

  test('is refused if it mixes units, is cut short, or is some other database', async () => {
    await expect(
      load(
        archive([
          [at(0), 1, 5, 60, 3],
          [at(1), 16, 5, 15, 4],
        ]),
      ),
    ).rejects.toThrow(/mixes systems of units/);
    await expect(load(archive([], 'other'))).rejects.toThrow(/no WeeWX archive/);
    const bytes = readFileSync(archive(Array.from({ length: 2000 }, (_, row) => [at(row), 1, 5, 60.5, 3])));
    for (const cut of [100, 4096]) await expect(load(fileOf(bytes.subarray(0, -cut)))).rejects.toThrow(/is damaged/);
  });
});
