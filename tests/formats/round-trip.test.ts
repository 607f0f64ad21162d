import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import {
  FrequencySeries,
  Ratio,
  read,
  Spectrogram,
  Table,
  TimeSeries,
  TimeSeriesDict,
  write,
} from '../../src/index.js';
import { fileOf, ramp, Sample } from '../support/files.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';

const STORES = ['h5', 'npz', 'json', 'zarr'];
const ROWS = ['csv', 'tsv', 'txt', 'csv.gz', 'arrow', 'parquet'];

async function back(extension: string, what: Parameters<typeof write>[1], options = {}) {
  const path = join(scratch(), `out.${extension}`);
  await write(path, what);
  return read(path, options);
}

const facts = ({ name, start, rate, unit, complex, data }: TimeSeries) => ({
  name,
  start: `${start}`,
  rate: `${rate}`,
  unit,
  complex,
  data,
});
const strain = new TimeSeries(
  noise(300).map((value) => value * 1e-23),
  { name: 'H1:STRAIN', unit: 'strain', rate: 1000, start: '1126259640.413' },
);

describe.each([...STORES, ...ROWS, 'arrows'])('.%s', (extension) => {
  test('keeps every digit of a series, its start and its rate', async () => {
    const trend = new TimeSeries([1, 2, 4], { name: 'trend', rate: '1/60', start: 1200000000 });
    const odd = new TimeSeries(noise(50), { name: 'sound', rate: 44100, start: Ratio.of(1e9).plus('1/44100') });
    const complex = new TimeSeries([1, 2, 3, 4, 5, 6], { name: 'iq', rate: 2, complex: true, unit: 'm / s2' });
    for (const series of [strain, trend, odd, complex])
      expect(facts((await back(extension, series)) as TimeSeries)).toEqual(facts(series));
  });

  test('keeps mixed rates apart', async () => {
    const dict = new TimeSeriesDict([ramp(0, 10, 8, 'fast'), ramp(0, 10, 1, 'slow')]);
    const found = (await back(extension, dict)) as TimeSeriesDict;
    expect([...found.values()].map(facts)).toEqual([...dict.values()].map(facts));
  });

  test('keeps a spectrogram with uneven frequencies', async () => {
    const rows = new Spectrogram([1, 2, 3, 4, 5, 6], { name: 'q', rate: 0.5, start: 1e9, frequencies: [10, 20, 45.5] });
    const found = (await back(extension, rows)) as Spectrogram;
    expect([facts(found as never), found.frequencies]).toEqual([facts(rows as never), rows.frequencies]);
  });

  test("keeps users' text as a name", async () => {
    const names = ['../up/and, "out"', '=cmd()', 'format', '.', 'time', '50%2F ☃'];
    const found = (await back(
      extension,
      names.map((name) => ramp(0, 2, 4, name)),
    )) as TimeSeriesDict;
    expect([...found.keys()].sort()).toEqual(names.sort());
  });
});

describe.each([...STORES, ...ROWS])('.%s', (extension) => {
  test('keeps spectra of different lengths, real and complex', async () => {
    const spectra = [
      new FrequencySeries([1, 2, 3, 4], { name: 'a', df: 0.1, unit: 'strain / Hz(1/2)' }),
      new FrequencySeries([1, -1, 2, -2, 3, -3, 4, -4], { name: 'b', df: 0.1, complex: true }),
      ...(extension === 'txt' ? [] : [new FrequencySeries([5, 6, 7], { name: 'c', frequencies: [0.1, 1, 30] })]),
    ];
    expect([...((await back(extension, spectra)) as Map<string, unknown>).values()]).toEqual(spectra);
  });

  test('keeps a table', async () => {
    const rows = [
      { time: 1e9 + 0.25, snr: 8.5, note: 'a, "b"' },
      { time: 1e9 + 7, snr: NaN, note: '=1+1 é' },
    ];
    const found = (await back(extension, Table.fromRows({ time: 's', snr: '', note: '' }, rows))) as Table;
    expect(found.rows()).toEqual(rows);
    expect(found.columns[0].unit).toBe('s');
  });
});

describe.each(STORES)('.%s', (extension) => {
  test('keeps a result', async () => expect(await back(extension, new Sample())).toEqual(new Sample()));

  test('keeps results by channel, beside a series', async () => {
    const all = new Map<string, Sample | TimeSeries>([
      ['H1:STRAIN', strain],
      ['a', new Sample()],
      ['b', new Sample({ count: 2 })],
    ]);
    const found = (await back(extension, all)) as typeof all;
    expect([found.get('a'), found.get('b'), (found.get('H1:STRAIN') as TimeSeries).data]).toEqual([
      all.get('a'),
      all.get('b'),
      strain.data,
    ]);
  });

  test('keeps what gaps were for, and what a spectrum measures', async () => {
    const gaps = [{ start: Ratio.of(1), end: Ratio.of(3), reason: 'lock lost' }];
    expect(((await back(extension, new TimeSeries([0, NaN, NaN, 3], { rate: 1, gaps }))) as TimeSeries).gaps).toEqual(
      gaps,
    );
    const psd = new FrequencySeries([1, 2], {
      name: 'a',
      df: 1,
      quantity: 'psd',
      averages: 15,
      epoch: '1126259640.413',
    });
    expect(await back(extension, psd)).toEqual(psd);
  });

  test('keeps a table with no rows', async () => {
    const found = (await back(extension, Table.fromRows({ time: '', snr: '' }, []))) as Table;
    expect(found.columns.map(({ name }) => name)).toEqual(['time', 'snr']);
  });
});

test('a long series crosses chunks and slices', async () => {
  const long = new TimeSeries(noise(600_001), { name: 'long', rate: 16384, start: 1e9 });
  for (const extension of ['h5', 'npz', 'zarr', 'arrow']) {
    const found = (await back(extension, long, { start: 1e9 + 7.5 })) as TimeSeries;
    expect(Buffer.compare(new Uint8Array(found.data.buffer), new Uint8Array(long.data.slice(7.5 * 16384).buffer))).toBe(
      0,
    );
  }
});

test("a result's table is its CSV, and its summary its text", async () => {
  const folder = scratch();
  for (const name of ['a.csv', 'a.txt']) await write(join(folder, name), new Sample());
  expect(['a.csv', 'a.txt'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
    'score\n0.5\n',
    'One finding.\n',
  ]);
});

test('ndscope keeps raw data and trends', async () => {
  const path = join(scratch(), 'scope.h5');
  const all = [ramp(0, 2, 4, 'X1:A'), ramp(0, 2, 1, 'X1:B.max'), ramp(0, 2, 1, 'X1:B.mean')];
  await write(path, all, { format: 'ndscope' });
  expect([...(await read(path, { as: TimeSeriesDict })).values()].map(facts)).toEqual(all.map(facts));
});

test('.npy holds values alone, and says so both ways', async () => {
  const [path, warn] = [join(scratch(), 'x.npy'), vi.fn()];
  await write(path, strain, { warn });
  expect(warn.mock.calls[0][0]).toContain('without times');
  await expect(read(path)).rejects.toThrow('Give the rate');
  expect((await read(path, { as: TimeSeries, rate: 1000, epoch: strain.start })).end).toEqual(strain.end);
  await expect(write(path, [strain, ramp(0, 1)])).rejects.toThrow('.npy holds one array');
});

test('what cannot be written is refused, and spoils nothing', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'a.csv'), 'earlier');
  await expect(write(join(folder, 'a.csv'), [ramp(0, 1, 4, 'a'), ramp(0, 1, 3, 'b')])).rejects.toThrow(
    'do not fall on the rows',
  );
  await expect(write(join(folder, 'a.xyz'), strain)).rejects.toThrow('names no format');
  await expect(write(join(folder, 'a.wav'), new Sample())).rejects.toThrow('cannot hold results');
  await expect(write(join(folder, 'a.h5'), 5 as never)).rejects.toThrow('write takes a series');
  mkdirSync(join(folder, 'mine.zarr'));
  await expect(write(join(folder, 'mine.zarr'), strain)).rejects.toThrow('not Zarr');
  expect(readdirSync(folder).sort()).toEqual(['a.csv', 'mine.zarr']);
  expect(readFileSync(join(folder, 'a.csv'), 'utf8')).toBe('earlier');
});

test.each([
  ['root\0\0\0', 'a.dat', 'is a ROOT file, which strainflow does not read'],
  ['<!DOCTYPE html><p>404', 'a.hdf5', 'download probably failed'],
  ['\x01\x02\x03\x04\x05', 'a.wdf', 'Yokogawa'],
  ['\x01\x02\x03\x04\x05', 'a.h5', 'does not begin as HDF5 does'],
  ['', 'a.csv', 'is empty'],
])('a file that is not read says what it is: %#', async (content, name, message) => {
  await expect(read(fileOf(content, name))).rejects.toThrow(message);
});
