import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  FrequencySeries,
  read,
  type ReadOptions,
  StrainflowError,
  Table,
  TimeSeries,
  TimeSeriesDict,
  toGps,
} from '../../src/index.js';
import { fileOf } from '../support/files.js';
import { describeShared, shared } from '../support/shared.js';

const rows = (count: number, row: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => `${row(at)}\n`).join('');
const timing = ({ start, rate, length }: TimeSeries) => [`${start}`, `${rate}`, length];
const gps = (date: string) => `${toGps(date)}`;

async function opened<Found>(as: abstract new (...given: never[]) => Found, path: string, options: ReadOptions = {}) {
  const warnings: string[] = [];
  const found = await read(path, { ...options, warn: (message) => void warnings.push(message) });
  expect(found).toBeInstanceOf(as);
  return [found as Found, warnings.join('\n')] as const;
}

describeShared('the cases', () => {
  const at = (name: string) => shared(`cases/files/${name}`);

  test.each([
    ['labview-no-x.lvm', 10],
    ['labview-no-x-long.lvm', 4000],
  ])('%s', async (name, length) => {
    const [found] = await opened(TimeSeriesDict, at(name));
    expect([...found.keys()]).toEqual(['drive', 'reply']);
    const drive = found.get('drive')!;
    expect([...timing(drive), drive.unit, drive.data[1]]).toEqual([
      gps('2021-03-04 10:00'),
      '1000',
      length,
      'V',
      0.841471,
    ]);
  });

  test.each<[string, ReadOptions, unknown[], RegExp]>([
    ['scope-side-header.csv', {}, ['0', '1000', 40], /^$/],
    ['scope-index-22.csv', {}, ['-0.000056', '500000', 56], /^$/],
    ['unix-2012.txt', {}, ['1330000200', '1/300', 30], /taken as GPS times, from 2022.*set axis to unix/],
    ['unix-2012.txt', { axis: 'unix' }, [gps('2012-02-23 12:30'), '1/300', 30], /^$/],
    ['local-time.csv', { timeZone: 'Europe/Zurich' }, [gps('2013-10-26 22:00'), '1/900', 24], /^$/],
  ])('%s %o', async (name, options, expected, warning) => {
    const [found, warnings] = await opened(TimeSeries, at(name), options);
    expect(timing(found)).toEqual(expected);
    expect(warnings).toMatch(warning);
  });

  test('a logger gives its start in its header', async () => {
    const [found, warnings] = await opened(TimeSeries, at('logger-acquired.csv'));
    expect([`${found.start}`, found.unit, warnings]).toEqual([gps('2024-03-04T08:00:00Z'), 'V', '']);
    expect(found.rate.toNumber()).toBeCloseTo(37.252902985, 7);
  });

  test("a spreadsheet's days", async () => {
    const [found, warnings] = await opened(TimeSeriesDict, at('spreadsheet-dates.csv'), { timeZone: 'Europe/Zurich' });
    expect(timing(found.get('pressure')!)).toEqual([gps('2024-03-14 09:00'), '0.1', 40]);
    expect(warnings).toMatch(/taken as a spreadsheet's days/);
  });

  test('IAGA-2002', async () => {
    const [found] = await opened(TimeSeriesDict, at('geomag.sec'));
    expect([...found.keys()]).toEqual(['XXXH', 'XXXE', 'XXXZ', 'XXXF']);
    const { unit, data, gaps } = found.get('XXXH')!;
    expect([unit, data[6], gaps.map(({ start }) => `${start}`)]).toEqual(['nT', 20000.6, [gps('2020-01-06 00:00:07')]]);
  });

  test('TSPAIR', async () => {
    const [found] = await opened(TimeSeriesDict, at('two-traces.tspair'));
    const east = found.get('XX.TEST..HHE')!;
    expect([found.size, ...timing(east), east.data[59]]).toEqual([2, gps('2020-01-01'), '100', 60, 559]);
  });

  test.each([
    ['tf-three-columns.txt', 1.0000146, -0.00078127337],
    ['tf-complex-cells.txt', 0.99985, -0.012066],
  ])('%s', async (name, ...second) => {
    const [found] = await opened(FrequencySeries, at(name));
    expect([found.complex, ...found.data.slice(2, 4)]).toEqual([true, ...second]);
  });

  test.each([['labview-uneven.lvm', /line \d+: the time is out of step/]])('%s is refused', (name, message) =>
    expect(read(at(name))).rejects.toThrow(message),
  );
});

const block = (clock: string, delta: string, text: string) =>
  `Channels\t1\nDate\t2021/03/04\nTime\t${clock}\nY_Unit_Label\tg\nX0\t0,0E+0\nDelta_X\t${delta}\n***End_of_Header***\nX_Value\tx\tComment\n${text}\n`;
const labview = (times: string, blocks: string) =>
  `LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\t${times}\n***End_of_Header***\n\n${blocks}`;
const twoBlocks = labview(
  'No',
  block('10:00:00,5', '0,500000', '\t1,5\n\t2,5\n') + block('10:00:02,5', '0,500000', '\t3,5\n'),
);

describe('LabVIEW', () => {
  test('blocks lie at their own times', async () => {
    const [found] = await opened(TimeSeries, fileOf(twoBlocks), { timeZone: 'Asia/Tokyo' });
    expect([`${found.start}`, ...found.data]).toEqual([gps('2021-03-04 01:00:00.5'), 1.5, 2.5, NaN, NaN, 3.5]);
  });

  test('a rounded step is told', async () => {
    const [found, warnings] = await opened(
      TimeSeries,
      fileOf(labview('No', block('10:00:00', '0.000977', '\t1\n\t2\n'))),
    );
    expect(`${found.rate}`).toBe('1024');
    expect(warnings).toMatch(/taken as 1024 Hz/);
  });

  test('each channel may have its own times', async () => {
    const text = labview('Multi', 'X_Value\ta\tX_Value\tb\tComment\n0\t1\t0\t5\n0.5\t2\t1\t6\n1\t3\n');
    const [found] = await opened(TimeSeriesDict, fileOf(text));
    expect([...found.values()].map(timing)).toEqual([
      ['0', '2', 3],
      ['0', '1', 2],
    ]);
  });
});

test.each<[string, ReadOptions?]>([
  ['f,Re(H),Im(H)\n1,0,-10\n2,0,-10\n'],
  ['Frequency (Hz),Magnitude,Phase (deg)\n1,10,-90\n2,10,-90\n'],
  ['Frequency (Hz),Gain (dB),Phase (rad)\n1,20,-1.5707963268\n2,20,0\n'],
  ['1 20 -90\n2 20 -90\n', { pairs: 'db-deg' }],
  [' (1.0e+00+0.0e+00j)  (0.0e+00-1.0e+01j)\n (2.0e+00+0.0e+00j)  (1.0e+00+-1.0e+01j)\n', { axis: 'frequency' }],
  ['freq H\n1 0 - 10i\n2 3 + 4i\n'],
])('a transfer function of -10i: %j', async (text, options) => {
  const [found, warnings] = await opened(FrequencySeries, fileOf(text), options);
  expect([warnings, ...found.frequencies]).toEqual(['', 1, 2]);
  expect([...found.data.slice(0, 2)]).toEqual([expect.closeTo(0, 8), expect.closeTo(-10, 8)]);
});

test.each([
  [rows(9, (at) => `${at / 2} ${(-1) ** at}`), /taken as seconds.*set axis to frequency/],
  ['1 5\n2 6\n4.5 7\n', /taken as frequency/],
  [`time,x\n${rows(3, (at) => `${1442224245000 + 1000 * at},1`)}`, /Unix times in milliseconds/],
  [`time,I,Q\n${rows(9, (at) => `${at},1,2`)}`, /taken as a table of events/],
  ['f,mag,phase\n1,1,-90\n2,1,-95\n', /phase in degrees.*set pairs/],
  ['Date: 2024-03-04\nTime: 10:00:00\nt,x\n0,1\n1,2\n2,3\n3,4\n', /2024-03-04T10:00:00Z, is taken as time 0/],
  [`# Sample rate: 8 Hz\nt,x\n${rows(9, (at) => `${at},1`)}`, /its times step at 1 Hz/],
  [`mjd,x\n${rows(3, (at) => `${60000 + at / 4},1`)}`, /^$/],
  [`# GPS time and strain\n${rows(3, (at) => `${1126259462 + at} 1`)}`, /^$/],
])('a guess is told, and only a guess: %#', async (text, warning) => {
  expect((await opened(Object, fileOf(text)))[1]).toMatch(warning);
});

test.each([
  ['# FILTERS FOR ONLINE SYSTEM\n# MODULES A\nA 0 21 1 0 0 x 1 2 3 4 5\n', 'Foton'],
  ['--- Start BURT header\n--- End BURT header\nH1:A 1 0.5 0xffffffff\n', 'SDF'],
  ['<?xml version="1.0"?>\n<FDSNStationXML>', 'StationXML'],
  ['#\nB050F03     Station:     ANMO\n', 'RESP'],
  ['ZEROS 3\nPOLES 1\n-1 2\nCONSTANT 5\n', 'pole-zero'],
  ['The mirror moved by 3 mm.\nWe then left it for 20 hours to settle.\nNothing more.\n', 'not a table'],
  ['gain = 5\noffset = 3\nlimit = 7\n', 'not a table'],
  ['import os\nfor a, b in pairs:\n    print(a, b, 3)\nx = [1, 2]\n', 'not a table'],
  [rows(30, (at) => rows(1 + (at % 5), String).replaceAll('\n', ' ')), 'not a table'],
  [`${rows(2000, (at) => `${at},1`)}${'\x01\x02a'.repeat(20)}`, 'binary data'],
])('what is no table is refused: %#', (text, message) => expect(read(fileOf(text, 'a.txt'))).rejects.toThrow(message));

test.each([
  '#1,23-Mar-2020 12:00:07,0',
  '# Start time: 2020-03-23 12:00:07',
  'Start date,2020-03-23\nStart time,12:00:07',
])('a header dates time 0: %j', async (header) => {
  const [found, warnings] = await opened(
    TimeSeries,
    fileOf(`${header}\nTime,Ampl\n${rows(9, (at) => `${at - 2},1`)}`),
    { timeZone: 'UTC' },
  );
  expect([`${found.start}`, warnings]).toEqual([gps('2020-03-23 12:00:05'), '']);
});

test('a table of texts is still a table', async () => {
  expect((await opened(Table, fileOf('name,site\nA,LHO\nB,LLO\n')))[0].length).toBe(2);
});

test.each(['9', '9,', '9,1.2', '9,1.25e', '9,1.25e-2'])('a last line that is cut to %s is left out', async (last) => {
  const [found, warnings] = await opened(TimeSeries, fileOf(`t,x\n${rows(9, (at) => `${at},1.25e-21`)}${last}`));
  expect(found.length).toBe(9);
  expect(warnings).toMatch(/cut short within line 11/);
});

describe('a named zone', () => {
  const local = (day: string, clocks: string) => fileOf(`time,x\n${clocks.replace(/(\S+) ?/g, `${day} $1,1\n`)}`);
  const zurich = { timeZone: 'Europe/Zurich' };

  test.each([
    ['2013-03-31', '01:00 01:30 03:00 03:30', '00:00', '1/1800'],
    ['2013-10-27', '02:00 02:30 02:00 02:30', '00:00', '1/1800'],
    ['2013-10-28', '02:00 03:00 04:00 05:00', '01:00', '1/3600'],
  ])('on %s', async (day, clocks, start, rate) => {
    const [found, warnings] = await opened(TimeSeries, local(day, clocks), zurich);
    expect([...timing(found), warnings]).toEqual([gps(`${day} ${start}`), rate, 4, '']);
  });

  test('tells what the order of the rows leaves open', async () => {
    expect((await opened(TimeSeries, local('2013-10-27', '01:00 02:00 02:00 03:00'), zurich))[1]).toBe('');
    expect((await opened(TimeSeries, local('2013-10-27', '02:10 02:20'), zurich))[1]).toMatch(/comes twice.*\+01:00/);
    await expect(read(local('2013-03-31', '01:30 02:00'), zurich)).rejects.toThrow(/line 3.*does not exist/);
    await expect(read(local('2013-03-31', '01:30 02:00'), { timeZone: 'Europe/Zurch' })).rejects.toThrow(
      "zone 'Europe/Zurch' is not known",
    );
    expect(() => toGps('2013-10-27 02:30 Europe/Zurich')).toThrow('comes twice');
  });
});

test.each([
  twoBlocks,
  ` Format IAGA-2002 |\nDATE TIME DOY ABCH |\n${rows(4, (at) => `2020-01-06 00:00:0${at}.000 006 20000.00`)}`,
  'TIMESERIES XX_A__HHZ_, 4 samples, 100 sps, 2020-01-01T00:00:00.000000, SLIST, INTEGER, \n1 2\n3 4\n',
  `Record Length,4,,0,1\nSource,CH1,,1,2\n,,,2,3\n,,,3,4\n`,
  '% Acquired 2024-03-04 10:00:00\nf H\n1 1+2j\n2 3-4j\n',
])('a changed text gives data or a clear error: %#', async (text) => {
  let seed = 1;
  const below = (limit: number) => (seed = (seed * 48271) % 2147483647) % limit;
  const path = fileOf(text);
  for (let round = 0; round < 120; round++) {
    const bytes = Buffer.from(text);
    bytes[below(bytes.length)] = '09-e\n\t, x'.charCodeAt(below(9));
    writeFileSync(path, round % 4 === 0 ? bytes.subarray(0, below(bytes.length)) : bytes);
    const span = { start: '2021-03-04 10:00', end: '2021-03-04 10:01' };
    await read(path, span).catch((error) => expect(error).toBeInstanceOf(StrainflowError));
  }
});

test('a magnitude that is asked for by its heading stays a real spectrum', async () => {
  const path = fileOf('frequency [Hz],magnitude,phase [deg]\n1,2,90\n2,4,180\n5,8,0\n');
  expect([...(await read(path, { channels: 'magnitude', as: FrequencySeries })).data]).toEqual([2, 4, 8]);
});
