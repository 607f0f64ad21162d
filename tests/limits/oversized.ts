// Small files that claim, or unpack to, far more than they are. Each function writes one at `path`.
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import { loadLibrary } from '../../src/formats/hdf5/library.js';
import { npyHeader } from '../../src/formats/numpy/npy.js';
import { zipParts } from '../../src/formats/numpy/zip.js';
import { TimeSeries, write } from '../../src/index.js';

export type Make = (path: string) => unknown;

const MIB = 2 ** 20;
const repeated = (part: Uint8Array, count: number) => Buffer.concat(Array(count).fill(part));

/** 3 GiB of one character after `lead`, in each compression. */
export const bombs = {
  gzip: (lead = '', fill = '\0') => Buffer.concat([gzipSync(lead), repeated(gzipSync(Buffer.alloc(MIB, fill)), 3072)]),
  deflate: () => repeated(deflateRawSync(Buffer.alloc(MIB), { finishFlush: constants.Z_FULL_FLUSH }), 3072),
  // A header with that size, then blocks that each repeat a byte 2¹⁷ times.
  zstd: () => Buffer.from(`28b52ffd8050000000c0${'02001000'.repeat(24575)}03001000`, 'hex'),
};

export const holding =
  (content: () => string | Uint8Array): Make =>
  (path) =>
    writeFileSync(path, content());

/** It takes no room on the disk. */
export const sparse =
  (lead: string, size: number): Make =>
  (path) => {
    writeFileSync(path, lead);
    truncateSync(path, size);
  };

/** 321 samples in the format of the extension, with a change to the bytes. */
export const patched =
  (change: (bytes: Buffer) => unknown): Make =>
  async (path) => {
    const samples = Array.from({ length: 321 }, (_, at) => at);
    await write(path, new TimeSeries(samples, { name: 'XX.A..HHZ', rate: 100, start: 1e9 }));
    const bytes = readFileSync(path);
    change(bytes);
    writeFileSync(path, bytes);
  };

/** Puts `to` wherever a 64-bit field holds `from`. */
export const withField = (from: number, to: number) => (bytes: Buffer) => {
  const old = Buffer.from(BigInt64Array.of(BigInt(from)).buffer);
  for (let at = 0; (at = bytes.indexOf(old, at)) >= 0;) at = bytes.writeBigInt64LE(BigInt(to), at);
  return bytes;
};

export const npy = (shape: number[]) => holding(() => npyHeader('<f8', shape));

/** Members that are said to unpack to these sizes. */
export const npz = (...sizes: number[]) =>
  holding(() => {
    const bytes = Buffer.concat([...zipParts(sizes.map((_, at) => [`${at}.npy`, [bombs.deflate()]]))]);
    for (let at = bytes.indexOf('PK\x01\x02'), member = 0; member < sizes.length; at += 46 + 5 + 28, member++) {
      bytes.writeUInt16LE(8, at + 10);
      bytes.writeBigUInt64LE(BigInt(sizes[member]), at + 46 + 5 + 4);
    }
    return bytes;
  });

export const zarr =
  (array: object, attributes: object = {}, chunk?: () => Buffer): Make =>
  (path) => {
    mkdirSync(path);
    const plain = { zarr_format: 2, dtype: '<f8', order: 'C', compressor: null, fill_value: null };
    writeFileSync(join(path, '.zarray'), JSON.stringify({ ...plain, ...array }));
    writeFileSync(join(path, '.zattrs'), JSON.stringify(attributes));
    if (chunk) writeFileSync(join(path, '0'), chunk());
  };

/** A dataset none of whose chunks is written. */
export const hdf5 =
  (shape: number[], chunks: number[], attributes: object, dtype: unknown = '<d'): Make =>
  async (path) => {
    const file = new (await loadLibrary()).File(path, 'w');
    const data = Array.isArray(dtype) ? new Map(dtype.map(([name]) => [name, []])) : [];
    const empty = {
      name: 'a',
      data,
      dtype: dtype as string,
      shape: shape.map(() => 0),
      maxshape: shape.map(() => null),
    };
    const dataset = file.create_dataset({ ...empty, chunks, compression: 'gzip' });
    dataset.resize(shape);
    for (const [name, value] of Object.entries(attributes))
      dataset.create_attribute(name, value, null, typeof value === 'string' ? 'S' : '<d');
    file.close();
  };

/** A column of 1 MiB that is said to unpack to `size` bytes. */
export const compressedArrow = (size: number, form: 'file' | 'stream') =>
  holding(() => {
    arrow.compressionRegistry.set(arrow.CompressionType.ZSTD, { encode: bombs.zstd });
    const Writer = form === 'file' ? arrow.RecordBatchFileWriter : arrow.RecordBatchStreamWriter;
    const table = arrow.tableFromArrays({ a: new Float64Array(MIB / 8) });
    const bytes = Writer.writeAll(table, { compressionType: arrow.CompressionType.ZSTD }).toUint8Array(true);
    // This writer puts the packed size where the unpacked one belongs.
    return withField(bombs.zstd().length, size)(Buffer.from(bytes));
  });

export const twoRecordsYearsApart: Make = async (path) => {
  const records = [];
  for (const start of [1e8, 1.4e9]) {
    await write(path, new TimeSeries([1, 2], { name: 'XX.A..HHZ', rate: 10_000, start }));
    records.push(readFileSync(path));
  }
  writeFileSync(path, Buffer.concat(records));
};
