import { execFile, execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { unblosc, unlz4Frame } from '../../src/formats/support/compression.js';
import { FrequencySeries, read, Spectrogram, Table, TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { CLI } from '../support/cli.js';
import { ramp, Sample } from '../support/files.js';
import { describePeers, peerPython, PEERS, shownIn } from '../support/peers.js';
import { python } from '../support/python.js';
import { folderWith, scratch } from '../support/scratch.js';

test('h5py, NumPy, pandas and xarray read what we write', async () => {
  const folder = scratch();
  const series = ramp(0, 2, 2).with([1, 2, NaN, 4], { unit: 'm' });
  const all = new Map<string, Parameters<typeof write>[1]>([
    ['X1:RAMP', series],
    ['csd', new FrequencySeries([1, 2, 3, 4], { df: 0.25, complex: true, epoch: 5 })],
    ['rows', new Spectrogram([1, 2, 3, 4, 5, 6], { rate: 0.5, frequencies: [8, 10, 12] })],
    ['events', Table.fromRows({ snr: '', kind: '' }, [{ snr: 8, kind: 'blip' }])],
  ]);
  for (const extension of ['h5', 'npz', 'zarr', 'json']) {
    await write(join(folder, `a.${extension}`), all as never);
    await write(join(folder, `result.${extension}`), new Sample());
  }
  for (const name of ['a.csv', 'a.npy']) await write(join(folder, name), series);
  await write(join(folder, 'scope.h5'), series, { format: 'ndscope' });
  const found = python(
    `
import os, h5py, pandas, xarray, zarr
os.chdir(given)
clean = lambda values: np.nan_to_num(values[:], nan=-1)
stores = [h5py.File('a.h5'), np.load('a.npz'), zarr.open('a.zarr', 'r')]
results = [h5py.File('result.h5'), np.load('result.npz'), zarr.open('result.zarr', 'r')]
data, scope = xarray.open_zarr('a.zarr', chunks=None), h5py.File('scope.h5')['X1:RAMP']
answer({
  'arrays': [[clean(s['X1:RAMP']), s['csd'][:].imag, s['rows'][:], s['events'][:]['snr']] for s in stores],
  'results': [[r['grid'][:], r['indices'][:], r['pairs'][:].imag] for r in results],
  'scalars': [results[0].attrs['title'], str(results[1]['title']), results[2].attrs['title'], json.load(open('result.json'))['title']],
  'attributes': [dict(stores[0][name].attrs) for name in ['X1:RAMP', 'csd', 'rows']],
  'names': list(stores[0]),
  'axes': [data['X1:RAMP'].time.values, data['csd'][data['csd'].dims[0]].values],
  'flat': [clean(pandas.read_csv('a.csv')['X1:RAMP [m]'].values), clean(np.load('a.npy')), clean(scope['raw'])],
  'scope': [scope.attrs['gps_start'], scope.attrs['rate_hz']],
})`,
    folder,
  );
  const [values, named] = [[1, 2, -1, 4], (name: string) => ({ name, channel: name })];
  expect(found).toEqual({
    arrays: Array(3).fill([
      values,
      [2, 4],
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
      [8],
    ]),
    results: Array(3).fill([
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
      [-1, 4],
      [-1, -2],
    ]),
    scalars: Array(4).fill(Sample.tree.title),
    attributes: [
      { x0: 1e9, dx: 0.5, xunit: 's', unit: 'm', ...named('X1:RAMP') },
      { x0: 0, dx: 0.25, xunit: 'Hz', unit: '', epoch: 5, ...named('csd') },
      { x0: 0, dx: 2, xunit: 's', y0: 8, dy: 2, yunit: 'Hz', unit: '', ...named('rows') },
    ],
    names: ['X1:RAMP', 'csd', 'events', 'rows'],
    axes: [
      [1e9, 1e9 + 0.5, 1e9 + 1, 1e9 + 1.5],
      [0, 0.25],
    ],
    flat: [values, values, values],
    scope: [1e9, 2],
  });
});

test('we read what they write', async () => {
  const folder = scratch();
  python(
    `
import os, h5py, numcodecs, pandas, xarray, zarr
os.chdir(given)
x = np.arange(5000) % 97 - 40
timing = {'x0': 1e9, 'dx': 0.01}
with h5py.File('a.h5', 'w') as f:
    for kind in ['>f4', '<i2', '>i8', '<f8']:
        f.create_dataset('deep/' + kind, data=x.astype(kind), chunks=(700,), compression='gzip', shuffle=True).attrs.update(timing)
with h5py.File('scope.h5', 'w') as f:
    f.create_group('trend').attrs.update({'gps_start': 1200000000, 'rate_hz': np.float32(1 / 60), 'unit': 'm'})
    f['trend/mean'] = x
group = zarr.open('a.zarr', 'w')
codecs = [None, numcodecs.Zlib(), numcodecs.GZip(), numcodecs.Zstd(), numcodecs.LZ4()]
codecs += [numcodecs.Blosc(name, shuffle=how) for name in ['lz4', 'zstd', 'zlib'] for how in [0, 1, 2]]
for at, codec in enumerate(codecs):
    group.array(f'c{at}', x.astype(['<f8', '>i4'][at % 2]), chunks=(1504,), compressor=codec).attrs.update(timing)
zarr.save('wide.zarr', zarr.array(np.stack([x, x, x], 1), chunks=(900, 2)))
np.save('wide.npy', np.asfortranarray(np.stack([x, x], 1).astype('>f4')))
np.savez_compressed('plain.npz', a=x, b=x.astype('f4'))
np.savez('timed.npz', a=x, time=1e9 + np.arange(5000) / 100)
dates = pandas.date_range('2011-09-14 01:46:25', periods=5000, freq='10ms')
xarray.Dataset({'a': ('time', x)}, {'time': dates}).to_zarr('dated.zarr')
pandas.DataFrame({'a': x}, dates).to_csv('dated.csv')
np.save('objects.npy', np.array([{}]))
answer(0)`,
    folder,
  );
  const x = Float64Array.from({ length: 5000 }, (_, at) => (at % 97) - 40);
  const counts = {
    'a.h5': 4,
    'a.zarr': 14,
    'wide.zarr': 3,
    'wide.npy': 2,
    'plain.npz': 2,
    'timed.npz': 1,
    'dated.zarr': 1,
    'dated.csv': 1,
  };
  for (const [name, count] of Object.entries(counts)) {
    const timing = /wide|plain/.test(name) ? { rate: 100, epoch: 1e9 } : {};
    const found = [...(await read(join(folder, name), { as: TimeSeriesDict, ...timing })).values()];
    expect(
      found.map(({ data, start, rate }) => [data, `${start} ${rate}`]),
      name,
    ).toEqual(Array(count).fill([x, '1000000000 100']));
  }
  const trend = await read(join(folder, 'scope.h5'), { as: TimeSeries });
  expect([trend.name, `${trend.rate}`, trend.unit]).toEqual(['trend.mean', '1/60', 'm']);
  await expect(read(join(folder, 'objects.npy'))).rejects.toThrow('pickled Python objects');
});

describePeers('Zarr 3 and pyarrow', () => {
  test('write stores and tables that we read, and read ours', async () => {
    const [folder, series] = [scratch(), ramp(0, 50, 100)];
    for (const name of ['ours.zarr', 'ours.arrow', 'ours.arrows']) await write(join(folder, name), series);
    const found = peerPython(
      folder,
      `
import pyarrow as pa, zarr
from zarr.codecs import BloscCodec, GzipCodec
x = np.array(given)
group = zarr.open_group('a.zarr', mode='w')
for at, codec in enumerate(['auto', None, GzipCodec(), BloscCodec(cname='zstd'), BloscCodec(cname='lz4', shuffle='bitshuffle')]):
    group.create_array(f'c{at}', data=x, chunks=(1504,), compressors=codec, attributes={'x0': 1e9, 'dx': 0.01})
table = pa.table({'time': 1e9 + x, 'a': x})
for codec in ['lz4', 'zstd']:
    with pa.ipc.new_file(f'{codec}.feather', table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as file:
        file.write_table(table)
answer([
    zarr.open('ours.zarr', mode='r')['X1:RAMP'][:],
    pa.ipc.open_file('ours.arrow').read_all().column(1).to_numpy(),
    np.concatenate(pa.ipc.open_stream('ours.arrows').read_all()['data'].to_pylist()),
])`,
      series.data,
    );
    expect(found).toEqual(Array(3).fill([...series.data]));
    for (const [name, count] of Object.entries({ 'a.zarr': 5, 'lz4.feather': 1, 'zstd.feather': 1 })) {
      const all = [...(await read(join(folder, name), { as: TimeSeriesDict })).values()];
      expect(all.map(({ data, start, rate }) => [data, `${start} ${rate}`])).toEqual(
        Array(count).fill([series.data, '1000000000 100']),
      );
    }
  });

  test("the manual's script pipes the blocks of a stand-in for Arrakis into a run", async () => {
    const cwd = folderWith({
      'feed.py': shownIn('monitors.md', 'python'),
      'arrakis.py': `
import numpy as np
from types import SimpleNamespace as Object
def stream(names):
    for at in range(3):
        data = np.ma.masked_equal(np.arange(16 * at, 16 * at + 16, dtype='i4'), 20)
        series = {names[0]: Object(sample_rate=16.0, data=data)}
        yield Object(time_ns=(1000000000 + at) * 10**9 + 62500000, items=series.items)`,
      'spec.yaml': 'elements: { feed: { type: stdin }, save: { type: write, path: fed.h5 } }',
    });
    const input = execFileSync(join(PEERS, 'python'), ['feed.py'], { cwd });
    execFileSync(process.execPath, [CLI, 'run', 'spec.yaml'], { cwd, input, stdio: 'pipe' });
    const { name, start, rate, data } = await read(join(cwd, 'output/fed.h5'), { as: TimeSeries });
    expect([name, `${start} ${rate}`]).toEqual(['H1:GDS-CALIB_STRAIN', '1000000000.0625 16']);
    expect(data).toEqual(Float64Array.from({ length: 48 }, (_, at) => (at === 20 ? NaN : at)));
  });
});

test('LZ4 frames and Blosc decode, and damaged ones end at once', () => {
  const [frame, blosc] = python(`
import lz4.frame, numcodecs
x = (np.arange(100000) % 1000).astype('<f8')
answer([list(lz4.frame.compress(x.tobytes())), list(numcodecs.Blosc().encode(x))])`).map((bytes: number[]) =>
    Uint8Array.from(bytes),
  );
  const plain = new Uint8Array(Float64Array.from({ length: 100000 }, (_, at) => at % 1000).buffer);
  for (const [bytes, decode] of [
    [frame, (input: Uint8Array) => unlz4Frame(input, plain.length)],
    [blosc, (input: Uint8Array) => unblosc(input, plain.length)],
  ]) {
    expect(Buffer.compare(decode(bytes), plain)).toBe(0);
    let refused = 0;
    for (let round = 1; round <= 100; round++) {
      try {
        decode(bytes.with((round * 7919) % bytes.length, 255).subarray(0, round % 2 ? undefined : -round));
      } catch {
        refused++;
      }
    }
    expect(refused).toBeGreaterThanOrEqual(50);
  }
});

test.each(['a.h5', 'a.csv'])(
  'a disk that fills up under %s is a clear error, and the earlier file stays',
  async (name) => {
    const cwd = scratch();
    await write(join(cwd, 'in.npz'), ramp(0, 100, 256));
    writeFileSync(join(cwd, name), 'earlier');
    // The spool of 205,000 bytes fits under this limit on the size of files, but the file itself does not.
    const script = `trap '' XFSZ; ulimit -f 202; exec "$@"`;
    const stderr = await new Promise((resolve) =>
      execFile('bash', ['-c', script, '-', process.execPath, CLI, 'convert', 'in.npz', name], { cwd }, (_, __, text) =>
        resolve(text),
      ),
    );
    expect(stderr).toMatch(new RegExp(`^write: Cannot write \\S*${name}: it would be larger than the system allows`));
    expect([readFileSync(join(cwd, name), 'utf8'), readdirSync(cwd).sort()]).toEqual(['earlier', [name, 'in.npz']]);
  },
);
