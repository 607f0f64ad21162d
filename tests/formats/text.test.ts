import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { ColumnStore } from '../../src/formats/support/tables/store.js';
import { FrequencySeries, read, type ReadOptions, Table, TimeSeries, TimeSeriesDict, toGps } from '../../src/index.js';
import { fileOf } from '../support/files.js';

const series = (text: string | Uint8Array, options: ReadOptions = {}) =>
  read(fileOf(text), { as: TimeSeries, ...options });
const timing = ({ start, rate, length }: TimeSeries) => [`${start}`, `${rate}`, length];
const rows = (count: number, row: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => `${row(at)}\n`).join('');

describe('the same data, as people save it', () => {
  const clean = 'time,x [µV]\n0,1.5\n0.5,-2.25\n1,1234.5\n1.5,4e-21\n';
  const european = clean.replaceAll(',', ';').replaceAll('.', ',');
  test.each<[string, string | Uint8Array]>([
    ['clean', clean],
    ['with a byte-order mark and CRLF', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
    ['with CR alone', clean.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['Windows-1252', Buffer.from(clean, 'latin1')],
    ['gzipped', gzipSync(clean)],
    ['with semicolons and decimal commas', european],
    ['with tabs and decimal commas', european.replaceAll(';', '\t')],
    ['with spaces and decimal commas', european.replaceAll(';', '  ')],
    ['with quoted decimal commas', european.replace(/[^;\n]+/g, '"$&"').replaceAll(';', ',')],
    ['with thousands marked', european.replace('1234,5', '1.234,5')],
    ['with spaces and a remark for headings', `# ${clean.replaceAll(',', ' ')}`],
    ['with a title and empty rows', `Run 7, 2024,\n,\n\n${clean.replace('\n1,', '\n\n,\n1,')},\n`],
    ['with a row of units', clean.replace(' [µV]', '\ns,µV')],
    ['with milliseconds', 'Time (ms),x (µV)\n0,1.5\n500,-2.25\n1000,1234.5\n1500,4e-21'],
    ['with a declared separator', `sep=;\n${european}`],
    ['with padding and trailing separators', clean.replaceAll(',', ' , ').replaceAll('\n', ',\n')],
    ["with pandas' row numbers", ',time,x [µV]\n0,0,1.5\n1,0.5,-2.25\n2,1,1234.5\n3,1.5,4e-21\n'],
    ['with its headings repeated', clean.replace('\n1,', '\ntime,x [µV]\n1,')],
    ['with its times last', clean.replace(/^(.*),(.*)$/gm, '$2,$1')],
    ['with a total below', `${clean}Total,1233.75\n`],
  ])('%s', async (_, text) => {
    const found = await series(text);
    expect([found.name, found.unit, ...timing(found), ...found.data]).toEqual([
      'x',
      'µV',
      '0',
      '2',
      4,
      1.5,
      -2.25,
      1234.5,
      4e-21,
    ]);
  });
});

describe('times', () => {
  test('float stamps of 1 kHz data near GPS 1142726468 give exactly 1000 Hz, and pieces join', async () => {
    const piece = (first: number) => fileOf(rows(1000, (at) => `${1142726468 + (first + at) / 1000},${first + at}`));
    const found = await read([piece(1000), piece(0)], { as: TimeSeries });
    expect([...timing(found), found.gaps]).toEqual(['1142726468', '1000', 2000, []]);
  });

  test.each([
    [256, 3],
    [300, 3],
    [1024, 3],
    [16384, 6],
    [10, 0],
  ])('%d Hz rounded to %d places', async (rate, places) => {
    const stamp = (at: number) => (places === 0 ? Math.floor(at / rate) : (at / rate).toFixed(places));
    expect(timing(await series(`t,x\n${rows(3000, (at) => `${stamp(at)},1`)}`))).toEqual(['0', `${rate}`, 3000]);
  });

  test.each([
    [1, 0],
    [256, 4],
  ])('missing rows at %d Hz are gaps', async (rate, places) => {
    const text = rows(900, (at) =>
      at === 450 || (at >= 600 && at < 800) ? '' : `${(at / rate).toFixed(places)},${at}`,
    );
    const found = await series(`t,x\n${text}`);
    expect(
      found.gaps.map(({ start, end, reason }) => [start.times(rate).floor(), end.times(rate).floor(), reason]),
    ).toEqual([
      [450, 451, 'missing rows'],
      [600, 800, 'missing rows'],
    ]);
    expect(found.data[899]).toBe(899);
  });

  test.each<[string, (second: number) => string, ReadOptions?]>([
    ['gps', (second) => `${1126259462 + second}`],
    ['unix', (second) => `${1442224245 + second}`],
    ['time', (second) => `${1442224245 + second}`, { axis: 'unix' }],
    ['timestamp', (second) => `${1442224245 + second}000`],
    ['time', (second) => `2015-09-14T09:50:${45 + second}Z`],
    ['time', (second) => `2015-09-14 18:50:${45 + second}+09:00`],
    ['time', (second) => `2015/09/14 18:50:${45 + second}`, { timeZone: 'JST' }],
    ['date,time', (second) => `14.09.2015,09:50:${45 + second}`],
    ['when', (second) => `"Sep 14, 2015 9:50:${45 + second} AM"`],
    ['index', (second) => `${second}`, { rate: 1, epoch: '2015-09-14 09:50:45' }],
  ])('under the heading %s: %#', async (heading, stamp, options) => {
    expect(timing(await series(`${heading},x\n${rows(3, (at) => `${stamp(at)},0.5`)}`, options))).toEqual([
      '1126259462',
      '1',
      3,
    ]);
  });

  test('dates run through a leap second', async () => {
    const found = await series('utc,x\n2016-12-31 23:59:59,1\n2016-12-31 23:59:60,2\n2017-01-01 00:00:00,3\n');
    expect([...timing(found), found.gaps]).toEqual(['1167264016', '1', 3, []]);
  });

  test('a date that reads two ways needs its order', async () => {
    const text = 'date,x\n01/02/2024 00:00,1\n01/02/2024 00:01,2\n';
    await expect(series(text)).rejects.toThrow(/line 2.*Set dateOrder/);
    expect(timing(await series(text, { dateOrder: 'dmy' }))).toEqual([`${toGps('2024-02-01')}`, '1/60', 2]);
  });

  test('uneven times are refused with their line, unless a rate is given', async () => {
    const text = 't,x\n0,1\n1,2\n2,3\n3.45,4\n4,5\n5,6\n6,7\n';
    await expect(series(text)).rejects.toThrow(/line 5: the time is out of step.*Give the rate/);
    expect([...(await series(text, { rate: 1 })).data]).toEqual([1, 2, 3, 4, 5, 6, 7]);
    await expect(series('t,x\n0,1\n2,2\n1,3\n')).rejects.toThrow(/line 4.*comes before/);
  });
});

describe('files without times', () => {
  test('ask for a rate', async () => {
    await expect(series('0.5\n-1\n2\n')).rejects.toThrow('Give the rate');
    await expect(series('index,x\n0,5\n1,6\n')).rejects.toThrow('Give the rate');
    expect(timing(await series('0.5\n-1\n2\n', { rate: '1 kHz', epoch: 5 }))).toEqual(['5', '1000', 3]);
    expect([...(await read(fileOf('a,b\n5,1\n3,2\n'), { as: TimeSeriesDict, rate: 8 })).keys()]).toEqual(['a', 'b']);
  });

  test('take one from their header', async () => {
    expect(timing(await series('# Sample rate: 2 kHz\n0.5\n-1\n'))).toEqual(['0', '2000', 2]);
    expect(timing(await series('Sample Interval;0,25\nx\n0,5\n-1,5\n3,0\n'))).toEqual(['0', '4', 3]);
  });

  test("GWOSC's text that is cut short gives its good part", async () => {
    const header =
      '# Gravitational wave strain for GW150914 for H1 (see)\n# This file has 2 samples per second\n# starting GPS 1126259446 duration 2\n';
    expect((await series(`${header}1\n2\n3\n4\n`)).name).toBe('H1:STRAIN');
    const warn = vi.fn();
    expect((await series(`${header}1\n2\n3\n`, { warn })).length).toBe(3);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('lacks the last 1 of its 4 samples')]]);
    await expect(series(gzipSync(`${header}1\n2\n3\n4\n`).subarray(0, -9))).rejects.toThrow(/damaged at byte \d+/);
  });

  test('1,5 is one number or two', async () => {
    expect([...(await series('1,5\n-0,25\n', { rate: 1 })).data]).toEqual([1.5, -0.25]);
    await expect(series('3,5\n1,25\n', { rate: 1 })).rejects.toThrow('may be two numbers');
  });
});

test('cells that are no number become gaps, with a warning', async () => {
  const warn = vi.fn();
  expect([...(await series('t,x\n0,1\n1,OVER\n2,\n3,nan\n4,5\n5,6\n', { warn })).data]).toEqual([
    1,
    NaN,
    NaN,
    NaN,
    5,
    6,
  ]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining("line 3 ('OVER')")]]);
});

test('a row with too many cells, or text among the rows, is refused', async () => {
  await expect(series('t,x\n0,1\n1,2,5\n2,3\n3,4\n')).rejects.toThrow('line 3: The row has 3 cells');
  await expect(series('t,x\n0,1\n1,2\noops,2\n2,3\n3,4\n')).rejects.toThrow("after line 4 ('oops')");
});

test('a curve is a spectrum, and events are a table', async () => {
  expect(await read(fileOf('10 1e-22\n20 2e-23\n45 3e-24\n', 'my_asd.txt'))).toMatchObject({
    quantity: 'asd',
    length: 3,
  });
  expect((await read(fileOf('Freq (kHz),gain\n2,5\n1,6\n'), { as: FrequencySeries })).frequencies).toEqual(
    Float64Array.of(1000, 2000),
  );
  expect(await read(fileOf('time,snr\n1,8\n1.7,9\n'))).toBeInstanceOf(Table);
  expect((await read(fileOf('{"a":1}\n{"a":2,"b":"x"}\n'), { as: Table })).rows()).toEqual([
    { a: 1, b: NaN },
    { a: 2, b: 'x' },
  ]);
});

test('a text of several chunks keeps its rows and their line numbers', async () => {
  const text = `t,x\r\n${rows(150_000, (at) => `${at / 4},"${at}"\r`)}`;
  expect((await series(text)).data.every((value, at) => value === at)).toBe(true);
  await expect(series(`${text}0,0\r\n`)).rejects.toThrow('line 150002');
});

test('columns that outgrow memory read back from the disk', async () => {
  const store = new ColumnStore();
  for (let block = 0; block < 3; block++)
    await store.append([0, 1].map((column) => new Float64Array(2 ** 20).fill(10 * block + column)));
  expect([...store.read(1, 2 ** 21 - 1, 2 ** 21 + 1), ...store.read(0, 2 ** 21, 2 ** 21 + 1)]).toEqual([11, 21, 20]);
  store.close();
});
