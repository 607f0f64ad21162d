import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { read, Table, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { readAnalysed } from '../../src/io/analysed.js';
import { expectSurvives } from '../support/mutants.js';
import { folderWith, scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';

const saved = (name: string, text: string) => join(folderWith({ [name]: text }), name);

describeShared('files that were misread', () => {
  const file = (name: string) => shared(`cases/files/${name}`);

  test.each(['be.h5', 'ext.h5', 'dangling.h5', 'f2.h5', 'lzf.h5'])('%s', async (name) => {
    const series = await read(file(name), { as: TimeSeries });
    expect([series.name, [...series.data]]).toEqual(['X1:A', Array.from({ length: 4096 }, (_, at) => at % 100)]);
  });

  test('a table of mixed byte orders', async () => {
    expect([...(await read(file('mixed-endian-table.h5'), { as: Table })).column('snr')]).toEqual([8.5, 12]);
  });

  test('a GWOSC mask without its spacing is at 1 Hz', async () => {
    const both = await read(file('gwosc_nospacing.hdf5'), { as: TimeSeriesDict, channels: ['H1:STRAIN', 'H1:DQMASK'] });
    expect([...both.values()].map(({ rate, length }) => `${length} at ${rate}`)).toEqual(['4096 at 1024', '4 at 1']);
  });

  test.each([{ rate: 100 }, {}])('columns of MATLAB 7.3, with %j', async (options) => {
    const { name, length, rate, data } = await read(file('columns-v73.mat'), { ...options, as: TimeSeries });
    expect([name, length, rate.toNumber(), data[2]]).toEqual(['x', 500, 100, expect.closeTo(Math.sin(2), 12)]);
  });

  test('triggers of an excess-power search, whose summary covers the whole job', async () => {
    const path = shared('data/triggers/H1-LDAS_STRAIN-968654552-10.xml.gz');
    const table = await read(path, { as: Table });
    const first = { time: 968654557 + 0.783203126, frequency: 162, snr: 0.69409615, duration: 1, bandwidth: 256 };
    expect(table.length).toBe(2052);
    expect(table.rows()[0]).toMatchObject({ ...first, channel: 'H1:LDAS-STRAIN', confidence: 16.811825 });
    expect((await readAnalysed([path])).analysed.get('H1:LDAS-STRAIN')?.duration.toNumber()).toBe(10);
  });
});

test('MATLAB 5 in big-endian order, with doubles stored as small integers', async () => {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
  const name = Buffer.from('\0\x01\0\x01x\0\0\0', 'latin1');
  const matrix = Buffer.concat([words(6, 8, 6, 0, 5, 8, 1, 4), name, words(3, 8, 0x00010002, 0xffff0100)]);
  const path = join(scratch(), 'a.dat');
  writeFileSync(
    path,
    Buffer.concat([Buffer.from(`${'MATLAB 5.0'.padEnd(124)}\x01\0MI`), words(14, matrix.length), matrix]),
  );
  expect([...(await read(path, { rate: 1, as: TimeSeries })).data]).toEqual([1, 2, -1, 256]);
});

describe('LIGO_LW triggers', () => {
  const table = (name: string, columns: Record<string, string>, rows: string) =>
    `<Table Name="${name}:table">${Object.entries(columns)
      .map(([column, type]) => `<Column Name="${column}" Type="${type}"/>`)
      .join('')}<Stream Delimiter=",">${rows}</Stream></Table>`;
  const document = (...tables: string[]) => `<?xml version="1.0"?><LIGO_LW>${tables.join('')}</LIGO_LW>`;
  const burst = {
    peak_time: 'int_4s',
    peak_time_ns: 'int_4s',
    central_freq: 'real_4',
    peak_frequency: 'real_4',
    snr: 'real_4',
  };
  const omicron = (rows: string) =>
    document(
      table(
        'process_params',
        { param: 'lstring', value: 'lstring' },
        `${'"--other","1",'.repeat(400)}"omicron_DATA_CHANNEL","V1:Hrec"`,
      ),
      table('search_summary', { out_start_time: 'int_4s', out_end_time: 'int_4s' }, '1400000000,1400000064'),
      table('sngl_burst', burst, rows),
    );

  test('take the peak frequency, and the channel that the program was given', async () => {
    const rows = (await read(saved('a.xml', omicron('1400000001,250000000,50,42,8.5')), { as: Table })).rows();
    expect(rows).toMatchObject([{ time: 1400000001.25, frequency: 42, snr: 8.5, channel: 'V1:Hrec' }]);
  });

  test('a file with none still has its livetime, and adds up with others', async () => {
    const folder = folderWith({ 'a.xml': omicron(''), 'b.xml': omicron('1400000001,0,50,0,8') });
    expect((await read(folder, { as: Table })).rows()).toMatchObject([{ frequency: 50 }]);
    expect((await readAnalysed([join(folder, 'a.xml')])).analysed.get('V1:Hrec')?.duration.toNumber()).toBe(64);
  });

  test('of a matched filter are at their end time, and a channel from the name is told as a guess', async () => {
    const text = document(
      table('sngl_inspiral', { end_time: 'int_4s', end_time_ns: 'int_4s', snr: 'real_4' }, '1400000001,500000000,9'),
    );
    const warnings: string[] = [];
    const found = await read(saved('H1-GDS_CALIB_STRAIN-1400000000-8.xml', text), {
      as: Table,
      warn: (one) => warnings.push(one),
    });
    expect(found.rows()).toMatchObject([{ time: 1400000001.5, frequency: NaN, channel: 'H1:GDS-CALIB_STRAIN' }]);
    expect(warnings).toEqual([expect.stringContaining("after their file's name")]);
  });

  test('damage gives an error that names the file, or else data', async () => {
    const path = saved('a.xml', omicron('1400000001,250000000,50,42,8.5').replaceAll('"--other","1",', ''));
    await expectSurvives(path, 150, () => read(path));
  });
});

describe('DTT time series', () => {
  const result = (name: string, params: object, values: number[], type = 'TimeSeries') =>
    `<LIGO_LW Name="${name}" Type="${type}">${Object.entries({
      Channel: 'X1:A',
      t0: '1400000000.5',
      dt: 6.10352e-5,
      N: 2,
      ...params,
    })
      .map(([key, value]) => `<Param Name="${key}">${value}</Param>`)
      .join(
        '',
      )}<Array Type="float"><Stream Encoding="LittleEndian,base64">${Buffer.from(new Float32Array(values).buffer).toString('base64')}</Stream></Array></LIGO_LW>`;
  const measurement = (...results: string[]) =>
    saved('a.xml', `<?xml version="1.0"?><LIGO_LW Name="Diagnostics Test">${results.join('')}</LIGO_LW>`);

  test('a result comes by default, and an older reference when it is named', async () => {
    const path = measurement(
      result('Reference[0]', { Subtype: 0, t0: 1e9 }, [3, 4]),
      result('Result[0]', { Subtype: 2 }, [1, 2]),
    );
    const { name, start, rate, data } = await read(path, { as: TimeSeries });
    expect([`${name} ${start} ${rate}`, ...data]).toEqual(['X1:A 1400000000.5 16384', 1, 2]);
    expect([...(await read(path, { as: TimeSeries, channels: 'X1:A (REF0)' })).data]).toEqual([3, 4]);
    await expectSurvives(path, 100, () => read(path));
  });

  test('rows of times and of statistics', async () => {
    const path = measurement(result('Result[0]', { Subtype: 7, dt: 0.5 }, [0, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]));
    const found = await read(path, { as: TimeSeriesDict });
    expect(['X1:A', 'X1:A.max'].map((name) => [...found.get(name)!.data])).toEqual([
      [1, 2],
      [7, 8],
    ]);
  });

  test('the raw data of a spectrum does not take its place', async () => {
    const spectrum = result('Result[0]', { Subtype: 1, ChannelA: 'X1:A', M: 1, f0: 0, df: 1 }, [5, 6], 'Spectrum');
    const path = measurement(spectrum, result('X1:A[0][0]', { Subtype: 0 }, [1, 2]));
    expect(await read(path)).toMatchObject({ quantity: 'asd' });
    expect([...(await read(path, { as: TimeSeries, channels: 'X1:A time series' })).data]).toEqual([1, 2]);
  });
});
