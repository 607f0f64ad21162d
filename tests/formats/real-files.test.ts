import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FrequencySeries, read, Spectrogram, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { findFiles } from '../../src/io/files/find.js';
import { fileOf } from '../support/files.js';
import { describeShared, GW150914, shared } from '../support/shared.js';

type Expected = { n: number; first3: number[]; last: number; sum: number; start: number; sample_rate: number };

function expectValues(data: Float64Array, { n, first3, last, sum }: Expected) {
  expect([data.length, ...data.subarray(0, 3), data.at(-1)]).toEqual([n, ...first3, last]);
  expect(data.reduce((total, value) => total + value) / sum).toBeCloseTo(1, 9);
}

describeShared('real files', () => {
  const listed = (folders: RegExp) =>
    Object.entries<{ channels: Expected[] }>(
      JSON.parse(readFileSync(shared('data/expected.json'), 'utf8')).files,
    ).filter(([name]) => folders.test(name));

  test('HDF5 and GWOSC text give what h5py and NumPy give', async () => {
    const files = listed(/^(gwosc-hdf5|hdf5-other|gwosc-txt)\//);
    expect(files).toHaveLength(5);
    for (const [name, { channels }] of files) {
      const masks = name.startsWith('gwosc-hdf5') ? { channels: ['*', '*MASK'] } : {};
      const found = [...(await read(shared(`data/${name}`), { as: TimeSeriesDict, ...masks })).values()];
      expect(found.map(({ start, rate }) => [start.toNumber(), rate.toNumber()])).toEqual(
        channels.map((one) => [one.start, one.sample_rate]),
      );
      found.forEach(({ data }, at) => expectValues(data, channels[at]));
    }
  });

  test('noise curves are spectra', async () => {
    const files = listed(/^asd\//);
    expect(files).toHaveLength(5);
    for (const [name, { channels }] of files) {
      const { frequencies, data } = (await read(shared(`data/${name}`))) as FrequencySeries;
      [frequencies, data].forEach((values, at) => expectValues(values, channels[at]));
    }
  });

  test('oscilloscope exports give their rate and trigger time', async () => {
    const facts = async (name: string) => {
      const { start, rate, length, unit, data } = await read(shared(`data/csv/${name}`), {
        as: TimeSeries,
        channels: 'CH1',
      });
      return [`${start}`, `${rate}`, length, unit, data[0]];
    };
    expect(await facts('DS1054Z-A.csv')).toEqual(['-0.0000003', '2000000000', 1200, 'Volt', 3.28]);
    expect(await facts('DS1102E-B.csv')).toEqual(['-0.000006', '50000000', 600, 'Volt', 4.4]);
    await expect(read(shared('data/csv/rs_rtp_01.Wfm.csv'))).rejects.toThrow('Give the rate');
  });

  test('masks come only when asked for, and detectors come side by side', async () => {
    const names = async (channels?: string[]) => [
      ...(await read(Object.values(GW150914), { as: TimeSeriesDict, channels })).keys(),
    ];
    expect(await names()).toEqual(['H1:STRAIN', 'L1:STRAIN']);
    expect(await names(['H1:*'])).toEqual(['H1:STRAIN']);
    expect(await names(['H1:DQMASK', 'L1:INJ*'])).toEqual(['H1:DQMASK', 'L1:INJMASK']);
  });

  test("GWpy's spectra and spectrograms keep their axes", async () => {
    const path = shared('reference/gw150914-gwpy.h5');
    const csd = await read(path, { as: FrequencySeries, channels: 'csd' });
    expect([csd.complex, csd.df, csd.length, csd.unit, `${csd.epoch}`]).toEqual([
      true,
      0.5,
      4097,
      'strain2 / Hz',
      '1126259446',
    ]);
    const rows = await read(path, { as: Spectrogram, channels: 'spectrogram' });
    expect([rows.shape, `${rows.rate}`, rows.frequencies[2048]]).toEqual([[8, 2049], '0.25', 2048]);
    await expect(read(path, { as: FrequencySeries })).rejects.toThrow('Name one in channels');
  });

  test('LAL caches list their files and times', async () => {
    const [first] = await findFiles([shared('data/cache/trend_Oct1-Oct21.cache')]);
    expect([first.path, `${first.span!.end}`]).toEqual([
      '/data//trend/minute/12227/K-K1_M-1222768800-3600.gwf',
      '1222772400',
    ]);
    expect(await findFiles([shared('data/cache/L-L1_RDS_C03_L2-867679973-867683644.cache')])).toHaveLength(31);
  });

  test('a damaged HDF5 file says where, and the next file still reads', async () => {
    const bytes = readFileSync(GW150914.H1);
    await expect(read(fileOf(bytes.subarray(0, 500_000), 'a.h5'))).rejects.toThrow('damaged at byte 500000');
    await expect(read(fileOf(bytes.fill(0, 500_000, 500_050), 'a.h5'))).rejects.toThrow(
      /a.h5 is damaged in rows \d+ to \d+ of \/strain\/Strain/,
    );
    expect((await read(GW150914.L1, { as: TimeSeries })).length).toBe(131072);
  });
});
