// Files that SciPy, h5py, pyarrow, zarr and GWpy write, each with values that are known.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { FrequencySeries, read, type ReadOptions, Table, TimeSeries, write } from '../../src/index.js';
import { readAnalysed } from '../../src/io/analysed.js';
import { expectSurvives } from '../support/mutants.js';
import { describePeers, peerPython } from '../support/peers.js';

const WRITE = `
import shutil, h5py, zarr, scipy.io, scipy.sparse, pyarrow as pa, pyarrow.parquet as pq
from zarr.codecs import BytesCodec, Crc32cCodec, GzipCodec, ShardingCodec, ZstdCodec
from gwpy.table import EventTable
x = np.array(given, float)
t = np.arange(40) / 8
save = scipy.io.savemat
kinds = {kind: x.astype(kind) for kind in 'f4 f8 i1 u1 i2 u2 i4 u4 i8 u8'.split()}
for name, packed in [('plain', False), ('packed', True)]:
    save(f'{name}.mat', {**kinds, 'Fs': 8, 't0': 1e9, 'z': x - 2j * x, 'on': x > 50, 'columns': np.c_[x, -x], 'rows': np.c_[x, -x].T,
         'run': {'dt': 0.5, 'y': x[:, None]}, 'cell': np.array([x, 'note', x[:9]], object), 'holes': scipy.sparse.eye(3).tocsc()}, do_compression=packed)
save('four.mat', {'Tinterval': 0.125, 'A': x.astype('f4'), 'note': 'text'}, format='4')
save('timed.mat', {'t1': 1e9 + t, 'x1': x, 't2': 1e9 + 2 * t, 'x2': x})
save('dated.mat', {'time': 739252 + np.arange(40) / 1440, 'x': x})
save('response.mat', {'freq': 1 + t ** 2, 'H': x * 1j})
save('bare.mat', {'data': np.c_[t, x]})
with h5py.File('new.mat', 'w', userblock_size=512) as file:
    def put(path, data, kind='double', **marks):
        file[path] = data
        file[path].attrs.update({'MATLAB_class': np.bytes_(kind), **marks})
        return file[path].ref
    put('fs', [[8.0]]); put('columns', [x, -x]); put('run/y', x[:, None]); put('note', np.ones((9, 1), 'u2'), 'char')
    put('z', np.rec.fromarrays([[x], [-2 * x]], names='real,imag'))
    put('sheet', np.ones((1, 6), 'u4'), 'table', MATLAB_object_decode=3)
    put('cell', np.array([[put('#refs#/a', [x]), put('#refs#/b', [-x])]], h5py.ref_dtype), 'cell')
    file['runs/y'] = np.array([[file['#refs#/a'].ref, file['#refs#/b'].ref]], h5py.ref_dtype)
with open('new.mat', 'r+b') as file:
    file.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\\0\\2IM')

def series(file, name, data=x, **options):
    file.create_dataset(name, data=data, **options).attrs.update({'x0': 1e9, 'dx': 0.125, 'unit': 'm'})
with h5py.File('other.h5', 'w') as file:
    series(file, 'group/x')
    file['group/back'] = h5py.ExternalLink('links.h5', '/')
    file['group/again'] = h5py.SoftLink('/group')
with h5py.File('links.h5', 'w') as file:
    series(file, 'own', -x); series(file, 'half', x.astype('>f2')); series(file, 'z', (x - 2j * x).astype('>c16'))
    series(file, 'lzf', compression='lzf', shuffle=True, fletcher32=True)
    file['far'] = h5py.ExternalLink('other.h5', '/group')
    for name, target in {'soft': '/far/x', 'root': '/', 'a': '/b', 'b': '/a'}.items():
        file[name] = h5py.SoftLink(target)
    file['lost'] = h5py.ExternalLink('lost.h5', '/x')
with h5py.File('tables.h5', 'w') as file:
    for name, types in {'big': ['>f8', '>i4', '>f4'], 'mixed': ['<f8', '>i2', '>f2']}.items():
        file[name] = np.array([(1.5, -2, 0.25, 'µ', b'ab')], list(zip('abcde', types + [h5py.string_dtype(), 'S3'])))
    file['all big'] = np.array([(1.5, -2, b'ab')], [('a', '>f8'), ('b', '>i4'), ('c', 'S3')])
with h5py.File('filter.h5', 'w') as file:
    series(file, 'x', None, shape=(40,), dtype='f8', chunks=(40,), compression=32015, allow_unknown_filter=True)
    file['x'].id.write_direct_chunk((0,), b'packed')
with h5py.File('writing.h5', 'w', libver='latest') as file:
    series(file, 'x', maxshape=(None,))
    file.flush(); shutil.copy('writing.h5', 'unshared.h5')
    file.swmr_mode = True
    file.flush(); shutil.copy('writing.h5', 'shared.h5')

for at in (0, 1):
    time = 1.4e9 + 10 * at + np.array([1.25, 7.5])
    path = f'L1-GDS_CALIB_STRAIN_OMICRON-{1400000000 + 10 * at}-10.h5'
    EventTable(dict(time=time, frequency=[30., 60], tstart=time - 0.25, tend=time + 0.25, fstart=[28., 50], fend=[32., 70], snr=[6., 9], q=[5., 20])).write(path, path='triggers')
    with h5py.File(path, 'a') as file:
        file['segments'] = np.array([(time[0] - 0.25, time[1] + 0.5)], [('start', 'f8'), ('end', 'f8')])
EventTable(dict(peak_time=[1400000030], peak_time_ns=[500000000], central_freq=[99.], snr=[7.], ifo=['H1'], channel=['A'])).write('gwpy.h5', path='events')
with h5py.File('snax.h5', 'w') as file:
    for name in ('X1:A/1_20', 'X1:A/21_20', 'X1:B/1_20'):
        file[name] = np.array([(1.4e9, 40, 8)], [('time', 'f8'), ('frequency', 'f4'), ('snr', 'f4')])
with h5py.File('pycbc.h5', 'w') as file:
    for name, values in {'end_time': [1.4e9 + 1], 'snr': [8.], 'search/start_time': [1.4e9], 'search/end_time': [1.4e9 + 64]}.items():
        file[f'H1/{name}'] = values

attributes = {'x0': 1e9, 'dx': 0.125}
group = zarr.open_group('shards.zarr', mode='w')
group.create_array('plain', data=x, chunks=(4,), shards=(12,), attributes=attributes)
group.create_array('checked', data=x.astype('f2'), chunks=(7,), compressors=[Crc32cCodec(), ZstdCodec(), Crc32cCodec()], attributes=attributes)
first = ShardingCodec(chunk_shape=(5,), codecs=[BytesCodec(endian='big'), GzipCodec()], index_location='start')
group.create_array('first', data=x, chunks=(20,), serializer=first, compressors=None, attributes=attributes)
group.create_array('holed', shape=(40,), dtype='f8', chunks=(4,), shards=(16,), fill_value=-1, attributes=attributes)[:6] = x[:6]
group.create_array('rows', data=x.reshape(8, 5), chunks=(2, 2), shards=(6, 4), attributes={**attributes, 'y0': 0, 'dy': 1})

stamps = 1704067200_000000001 + np.arange(40) * 125_000_000
for codec in ('none', 'snappy', 'gzip', 'brotli', 'lz4', 'zstd'):
    pq.write_table(pa.table({'x': x, 'when': pa.array(stamps, pa.timestamp('ns', 'UTC'))}), f'{codec}.parquet', compression=codec, row_group_size=16)
pq.write_table(pa.table({'when': pa.array(stamps // 1000, pa.timestamp('us')), 'x': x.astype('i8'), 'list': [[1]] * 40}), 'local.parquet')
pq.write_table(pa.table({'x': x, 'time': pa.array(np.arange(40) * 125, pa.duration('ms'))}, metadata={'pandas': '{"index_columns": ["time"]}'}), 'elapsed.parquet')
pq.write_table(pa.table({'time': pa.array(stamps[:2] // 10 ** 6, pa.timestamp('ms', 'UTC')), 'snr': [8, None], 'label': ['a', None]}), 'events.parquet')
answer(EventTable.read(path, path='triggers')['time'].data)`;

const x = Array.from({ length: 40 }, (_, at) => ((at + 1) * 37) % 101);
const minus = x.map((value) => -value);
const pairs = x.flatMap((value) => [value, -2 * value]);
// 2024-01-01 00:00 UTC.
const NEW_YEAR = 1388102418;

describePeers('containers of arrays and tables', () => {
  let folder: string;
  let omicronTimes: number[];
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'strainflow-'));
    omicronTimes = peerPython(folder, WRITE, x);
  }, 120_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  async function load(name: string, options: ReadOptions = {}) {
    const warnings: string[] = [];
    const found = await read(join(folder, name), { ...options, as: Map, warn: (text) => warnings.push(text) });
    const all = found as Map<string, TimeSeries>;
    const data = Object.fromEntries(Array.from(all, ([key, one]) => [key, [...(one.data ?? [])]]));
    const clock = (key: string) => `${all.get(key)?.start} ${all.get(key)?.rate}`;
    return { found, data, clock, warned: warnings.join('\n') };
  }
  const rowsIn = async (...names: string[]) =>
    (
      await read(
        names.map((name) => join(folder, name)),
        { as: Table },
      )
    ).rows();

  test.each(['plain.mat', 'packed.mat'])('%s gives every class, struct and cell', async (name) => {
    const { data, clock, warned } = await load(name);
    expect(data).toEqual({
      ...Object.fromEntries(
        'f4 f8 i1 u1 i2 u2 i4 u4 i8 u8 columns_1 rows_1 run.y cell_1'.split(' ').map((key) => [key, x]),
      ),
      columns_2: minus,
      rows_2: minus,
      z: pairs,
      on: x.map((value) => Number(value > 50)),
      cell_3: x.slice(0, 9),
    });
    expect([clock('f4'), clock('run.y')]).toEqual(['1000000000 8', '1000000000 2']);
    expect(warned).toMatch(/from Fs, as 8 Hz[^]*each row of rows[^]*holes \(a sparse matrix\)/);
    expect((await load(name, { rate: 4, epoch: 7 })).clock('run.y')).toBe('7 4');
  });

  test('MATLAB 4 and 7.3', async () => {
    const old = await load('four.mat');
    expect([old.data, old.clock('A')]).toEqual([{ A: x }, '0 8']);
    const { data, clock, warned } = await load('new.mat');
    const items = { cell_1: x, cell_2: minus, 'runs_1.y': x, 'runs_2.y': minus };
    expect([data, clock('z')]).toEqual([{ columns_1: x, columns_2: minus, 'run.y': x, z: pairs, ...items }, '0 8']);
    expect(warned).toContain('sheet (an object of the class table)');
  });

  test("MATLAB's vectors of times and frequencies", async () => {
    const { data, clock, warned } = await load('timed.mat');
    expect([data, clock('x1'), clock('x2')]).toEqual([{ x1: x, x2: x }, '1000000000 8', '1000000000 4']);
    expect(warned).toContain('t2 is taken as the axis of x2');
    expect((await load('dated.mat')).clock('x')).toBe(`${NEW_YEAR} 1/60`);
    const response = await read(join(folder, 'response.mat'), { as: FrequencySeries });
    expect([response.frequencies[8], ...response.data.subarray(0, 2)]).toEqual([2, 0, 37]);
    await expect(load('bare.mat')).rejects.toThrow(/does not say how fast/);
    expect((await load('bare.mat', { axis: 'seconds' })).clock('data_2')).toBe('0 8');
  });

  test('HDF5 links are followed once, and those that lead nowhere are named', async () => {
    const { data, warned } = await load('links.h5');
    expect(data).toEqual({ own: minus, half: x, z: pairs, lzf: x, 'far/x': x, soft: x });
    expect(warned).toContain('a (to /b), b (to /a), lost (to /x in lost.h5)');
  });

  test('HDF5 tables in any byte order', async () => {
    const { found } = await load('tables.h5');
    expect((found.get('all big') as Table).rows()).toEqual([{ a: 1.5, b: -2, c: 'ab' }]);
    for (const name of ['big', 'mixed'])
      expect((found.get(name) as Table).rows(), name).toEqual([{ a: 1.5, b: -2, c: 0.25, d: 'µ', e: 'ab' }]);
  });

  test('HDF5 that is being written, or needs a filter, is not called damaged', async () => {
    expect(await load('shared.h5')).toMatchObject({ data: { x }, warned: expect.stringContaining('still open') });
    await expect(load('unshared.h5')).rejects.toThrow(/is open for writing/);
    await expect(load('filter.h5')).rejects.toThrow(/not built in \(filter 32015/);
  });

  test('trigger files of several kinds read as one table', async () => {
    const rows = await rowsIn('L1-*.h5', 'gwpy.h5');
    const channel = 'L1:GDS-CALIB_STRAIN';
    expect(rows[0]).toMatchObject({
      time: 1400000001.25,
      frequency: 30,
      q: 5,
      snr: 6,
      duration: 0.5,
      bandwidth: 4,
      channel,
    });
    expect(rows.slice(2, 4).map(({ time }) => time)).toEqual(omicronTimes);
    expect(rows.slice(4)).toMatchObject([{ time: 1400000030.5, frequency: 99, q: NaN, channel: 'H1:A' }]);
    const part = await read(join(folder, 'L1-*.h5'), {
      as: Table,
      channels: channel,
      start: 1400000005,
      end: 1400000015,
    });
    expect([...part.column('snr')]).toEqual([9, 6]);
    expect((await rowsIn('snax.h5')).map((row) => row.channel)).toEqual(['X1:A', 'X1:A', 'X1:B']);
    expect(await rowsIn('pycbc.h5')).toMatchObject([{ time: 1400000001, frequency: NaN, snr: 8, channel: 'H1' }]);
    const { analysed, unknown } = await readAnalysed(
      ['L1-*.h5', 'pycbc.h5', 'gwpy.h5'].map((name) => join(folder, name)),
    );
    expect([channel, 'H1'].map((name) => analysed.get(name)?.duration.toNumber())).toEqual([14, 64]);
    expect(unknown).toEqual([join(folder, 'gwpy.h5')]);
  });

  test('Zarr with shards and checksums', async () => {
    const holed = x.map((value, at) => (at < 6 ? value : -1));
    expect((await load('shards.zarr')).data).toEqual({ plain: x, checked: x, first: x, holed, rows: x });
    const path = join(folder, 'shards.zarr/plain/c/1');
    const bytes = readFileSync(path);
    bytes[bytes.length - 10] ^= 1;
    writeFileSync(path, bytes);
    await expect(load('shards.zarr')).rejects.toThrow(/checksum does not match/);
  });

  test.each(['none', 'snappy', 'gzip', 'brotli', 'lz4', 'zstd'])('Parquet with the codec %s', async (codec) => {
    const { data, clock } = await load(`${codec}.parquet`);
    expect([data, clock('x')]).toEqual([{ x }, expect.stringMatching(`^${NEW_YEAR}.000000001 8$`)]);
  });

  test("Parquet's local times, durations and tables", async () => {
    expect((await load('local.parquet')).warned).toMatch(/left out: list[^]*taken as UTC/);
    expect((await load('local.parquet', { timeZone: '+01:00' })).clock('x')).toBe(`${NEW_YEAR - 3600} 8`);
    expect((await load('elapsed.parquet')).clock('x')).toBe('0 8');
    expect(await rowsIn('events.parquet')).toEqual([
      { time: NEW_YEAR, snr: 8, label: 'a' },
      { time: NEW_YEAR + 0.125, snr: NaN, label: '' },
    ]);
  });

  test('pyarrow reads our Parquet', async () => {
    const fast = new TimeSeries([1, NaN, 3, 4], { name: 'X1:A.mean', rate: 2, start: 1e9 });
    await write(join(folder, 'ours.parquet'), [fast, new TimeSeries([5, 6], { name: 'B', rate: 1, start: 1e9 })]);
    const script = `import pyarrow.parquet as pq\nanswer(str(pq.ParquetFile('ours.parquet').read().to_pydict()))`;
    expect(peerPython(folder, script)).toBe(
      "{'time': [1000000000.0, 1000000000.5, 1000000001.0, 1000000001.5], 'X1:A.mean': [1.0, nan, 3.0, 4.0], 'B': [5.0, None, 6.0, None]}",
    );
  });

  test.each(['plain.mat', 'packed.mat', 'four.mat', 'snappy.parquet', 'shards.zarr/first/c/0'])(
    'a damaged %s gives an error that names it, or else data',
    async (name) => {
      const [whole] = name.split('/');
      await expectSurvives(join(folder, name), 150, () =>
        read(join(folder, whole), { rate: 8, epoch: 1e9, ...(whole.endsWith('zarr') && { channels: 'first' }) }),
      );
    },
  );
});
