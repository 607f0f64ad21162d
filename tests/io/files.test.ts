import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Ratio } from '../../src/core/time/ratio.js';
import { ByteFile } from '../../src/formats/support/bytes.js';
import { collect, file, Pipeline, read, TimeSeries, write } from '../../src/index.js';
import { load } from '../support/instruments.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';

const piece = (start: string | number, data: ArrayLike<number>) =>
  new TimeSeries(data, { start, rate: 20, name: 'IU.COLA.00.BHZ' });

test.each(['mseed', 'mseed3', 'sac', 'gse2'])(
  '.%s files whose clock jitters join without a seam',
  async (extension) => {
    const folder = scratch();
    for (const [at, start] of ['1000000000.019', '1000000000.118', '1000000000.221'].entries()) {
      await write(join(folder, `${at}.${extension}`), piece(start, [2 * at, 2 * at + 1]));
    }
    expect(await read(folder)).toMatchObject({
      start: Ratio.from('1000000000.019'),
      data: Float64Array.of(0, 1, 2, 3, 4, 5),
    });
  },
);

test('a hole of a month between frames is no frames at all', async () => {
  const folder = scratch();
  const starts = [1e9, 1e9 + 30 * 86400];
  for (const start of starts)
    await write(join(folder, `${start}.gwf`), new TimeSeries(noise(16384), { start, rate: 16384, name: 'A' }));
  const path = join(scratch(), 'both.gwf');
  const pipeline = new Pipeline();
  pipeline.from(file({ path: folder })).to(write({ path }));
  await pipeline.run();
  expect((await load(path)).buffers.get('A')!.length).toBe(2);
  expect(await read(path, { start: starts[1] })).toMatchObject({ data: noise(16384) });
});

test('a vector of a frame is read once, however short the buffers', async () => {
  const path = join(scratch(), 'one.gwf');
  await write(path, piece(1e9, noise(2000)));
  const reads = vi.spyOn(ByteFile.prototype, 'bytes');
  const pipeline = new Pipeline();
  pipeline.from(file({ path, bufferDuration: 0.5 })).to(collect());
  await pipeline.run();
  const long = reads.mock.calls.filter(([, length]) => length > 8000);
  reads.mockRestore();
  expect(long.length).toBe(1);
});
