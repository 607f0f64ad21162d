import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadLibrary } from '../../src/formats/hdf5/library.js';
import { openStore } from '../../src/formats/hdf5/store.js';
import { read, StrainflowError, TimeSeriesDict, write } from '../../src/index.js';
import { ramp } from '../support/files.js';
import { mutants } from '../support/mutants.js';
import { scratch } from '../support/scratch.js';

const given = new TimeSeriesDict([ramp(0, 8, 4, 'a'), ramp(0, 8, 1, 'b')]);

const RUNS = Number(process.env.MUTATIONS ?? 400);

test.each([
  ['a.npz', '', true],
  ['a.csv.gz', '', true],
  ['a.h5', '', false],
  ['a.arrow', '', false],
  ['a.arrows', '', false],
  ['a.parquet', '', false],
  ['a.npy', '', false],
  ['a.csv', '', false],
  ['a.json', '', false],
  ['a.zarr', 'a/.zarray', false],
])('a damaged %s gives an error that names it, or else data', async (name, inside, isChecked) => {
  const path = join(scratch(), name);
  await write(path, name === 'a.npy' ? given.get('a')! : given);
  let refused = 0;
  for (const bytes of mutants(readFileSync(join(path, inside)), RUNS)) {
    writeFileSync(join(path, inside), bytes);
    const options = { start: 1e9, end: 1e9 + 8, ...(name === 'a.npy' && { rate: 4, epoch: 1e9 }) };
    const found = await read(path, { as: TimeSeriesDict, ...options }).catch((error) => {
      if (!(error instanceof StrainflowError)) throw error;
      expect(error.message).toMatch(new RegExp(`${name}|There is no data`));
      refused++;
    });
    // Where the format has a checksum, whatever is read is right.
    for (const [channel, { data }] of (isChecked && found) || []) expect(data).toEqual(given.get(channel)?.data);
  }
  expect(refused).toBeGreaterThan(20);
});

test('HDF5 still reads after thousands of tries at a half-written file, and keeps none of them open', async () => {
  const path = join(scratch(), 'a.h5');
  await write(path, given);
  const whole = readFileSync(path);
  writeFileSync(path, whole.subarray(0, -100));
  const { FS } = await loadLibrary();
  const openFiles = () => (FS as unknown as { streams: unknown[] }).streams.filter(Boolean).length;
  const before = openFiles();
  for (let count = 0; count < 3000; count++) await expect(openStore(path)).rejects.toThrow(/cut short/);
  expect(openFiles()).toBe(before);
  writeFileSync(path, whole);
  expect((await read(path, { as: TimeSeriesDict })).get('a')?.data).toEqual(given.get('a')?.data);
});

test('HDF5 with a zeroed heap of texts is refused', async () => {
  const path = join(scratch(), 'a.h5');
  await write(path, given);
  const bytes = readFileSync(path);
  const entries = bytes.indexOf('GCOL') + 16;
  writeFileSync(path, bytes.fill(0, entries, entries + 512));
  await expect(read(path)).rejects.toThrow(/a\.h5 is damaged/);
});
