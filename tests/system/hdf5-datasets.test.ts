// Plain datasets are read without the HDF5 library. h5py writes them in every way, and says what they hold.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openStore } from '../../src/formats/hdf5/store.js';
import { read, StrainflowError, TimeSeriesDict } from '../../src/index.js';
import { python } from '../support/python.js';
import { scratch } from '../support/scratch.js';

const WRITE = `
import os, h5py
os.chdir(given['folder'])
values = (np.arange(40) * 37 % 101)
expected = {}
def describe(name, dataset, **more):
    dataset.attrs.update({'x0': 1e9, 'dx': 0.25, 'xunit': 's', 'unit': 'µm', **more})
    expected[name] = dataset[:].astype(float)
with h5py.File('other.h5', 'w', **given['options']) as file:
    describe('linked', file.create_dataset('f4', data=values[::-1].astype('<f4')))
with h5py.File('a.h5', 'w', **given['options']) as file:
    for kind in ['<f4', '>f4', '<f8', '>f8', 'i1', 'u1', '<i2', '>i2', '<u2', '<i4', '>u4', '<i8', '>u8']:
        name = kind.replace('<', '').replace('>', 'big ')
        describe(name, file.create_dataset(name, data=values.astype(kind)))
    describe('ordered', file.create_dataset('ordered', data=values / 3, track_order=True, track_times=True))
    describe('group/narrow', file.create_dataset('group/narrow', data=values / 3), x0=np.int32(1e9), dx=np.dtype('>f4').type(0.25))
    describe('fixed', file.create_dataset('fixed', data=values / 3), xunit=np.bytes_('s'), dx=[0.25])
    describe('many', file.create_dataset('many', data=values / 3), **{f'note {at}': 'x' * 50 for at in range(30)})
    describe('unwritten', file.create_dataset('unwritten', (40,), 'f4', fillvalue=7))
    describe('chunked', file.create_dataset('chunked', data=values / 3, chunks=(7,)))
    file['type'] = np.dtype('<f4')
    describe('typed', file.create_dataset('typed', data=values, dtype=file['type']))
    file['outside'] = h5py.ExternalLink('other.h5', '/f4')
    file['linked'] = h5py.SoftLink('/outside')
answer(expected)`;

const OPTIONS = [{}, { libver: 'latest' }, { userblock_size: 512 }];

test.each(OPTIONS)('a file made with %j reads as h5py reads it', async (options) => {
  const folder = scratch();
  const { linked, ...expected } = python(WRITE, { folder, options });
  const path = join(folder, 'a.h5');
  const found = await read(path, { as: TimeSeriesDict });
  for (const [name, values] of Object.entries(expected)) {
    const { data, start, rate, unit } = found.get(name)!;
    expect([[...data], `${start} ${rate} ${unit}`], name).toEqual([values, '1000000000 4 µm']);
  }
  // A link out of the file may be passed over, but must not give the values of a dataset within it.
  expect([...(found.get('linked')?.data ?? linked)]).toEqual(linked);
  const part = await read(path, { start: 1e9 + 2, end: 1e9 + 3, as: TimeSeriesDict });
  expect([...part.get('big f4')!.data]).toEqual(expected['big f4'].slice(8, 12));

  const store = await openStore(path, true);
  const plain = store.paths.filter((name) => store.array(name)?.isDeferred);
  store.close?.();
  const others = Object.keys(expected).filter((name) => !plain.includes(name));
  expect(others).toEqual('userblock_size' in options ? Object.keys(expected) : ['unwritten', 'chunked', 'typed']);
});

test.each(OPTIONS.slice(0, 2))(
  'a damaged file made with %j gives an error that names it, or else data',
  async (options) => {
    const folder = scratch();
    python(WRITE, { folder, options });
    const path = join(folder, 'a.h5');
    const whole = readFileSync(path);
    let seed = 1;
    const below = (limit: number) => (seed = (seed * 48271) % 2147483647) % limit;
    let refused = 0;
    for (let round = 0; round < 400; round++) {
      const bytes = Buffer.from(whole);
      for (let changes = 1 + below(6); changes > 0; changes--)
        bytes[below(bytes.length)] = [0, 255, below(256)][below(3)];
      writeFileSync(path, bytes);
      await read(path, { start: 1e9, end: 1e9 + 10, as: Map }).catch((error) => {
        if (!(error instanceof StrainflowError)) throw error;
        expect(error.message).toMatch(/a\.h5|There is no data/);
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(20);
  },
);
