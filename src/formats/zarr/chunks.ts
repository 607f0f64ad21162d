// The chunks of a Zarr array, each in a file of its own or in a shard.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { cached } from '../../dsp/cache.js';
import type { Dtype } from '../numpy/dtype.js';
import { halfOf } from '../support/arrays/halves.js';
import { checkChunks, product } from '../support/arrays/store.js';
import { ByteFile, bytesOf, decodeNumbers } from '../support/bytes.js';
import { type Decompress, inflate, unblosc, unlz4, unzstd } from '../support/compression.js';
import { crc32c } from '../support/crc32c.js';
import { type Description, isBigEndian } from './description.js';

/** The bytes of the chunk at this place in the grid of chunks. */
export type Chunks = (indices: readonly number[]) => Buffer;

const CHECKSUM_BYTES = 4;
// A shard's index gives each chunk's position and length, both all ones if it is absent.
const ENTRY_BYTES = 16;
const ABSENT = 2 ** 64;

function withoutChecksum(input: Uint8Array): Uint8Array {
  const bytes = bytesOf(input);
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (crc32c(body) !== bytes.readUInt32LE(body.length)) throw new Error('its checksum does not match');
  return body;
}

const DECODERS: Readonly<Record<string, Decompress>> = {
  crc32c: withoutChecksum,
  blosc: unblosc,
  zlib: inflate,
  gzip: inflate,
  zstd: unzstd,
  lz4: (bytes, size) => unlz4(bytes.subarray(4), size),
};

function withChecksums(size: number, codecs: readonly string[]): number {
  return size + CHECKSUM_BYTES * codecs.filter((codec) => codec === 'crc32c').length;
}

function decode(path: string, packed: Uint8Array, codecs: readonly string[], size: number): Buffer {
  try {
    const bytes = codecs.reduceRight(
      (input, codec, at) => DECODERS[codec](input, withChecksums(size, codecs.slice(0, at))),
      packed,
    );
    if (bytes.length !== size) throw new Error(`it holds ${bytes.length} bytes, not ${size}`);
    return bytesOf(bytes);
  } catch (cause) {
    throw new StrainflowError(`The chunk ${path} is damaged: ${messageOf(cause)}. Copy or write it again.`, { cause });
  }
}

/** One element of a chunk that is absent. Only floats have NaN, which makes such a chunk a gap. */
function fillOf({ dtype, descr, fill }: Description): Buffer {
  const { size, kind } = dtype as Dtype;
  const element = Buffer.alloc(size);
  const value = fill === null && kind !== 'integer' ? NaN : Number([fill].flat()[0]);
  if (kind === 'integer') element.set(bytesOf(BigInt64Array.of(BigInt(Math.trunc(value || 0)))).subarray(0, size));
  else if (kind === 'real' && size === 2) {
    let bits = 0;
    // The last pattern is a NaN.
    while (bits < 0xffff && halfOf(bits) !== value) bits++;
    element.writeUInt16LE(bits);
  } else if (kind === 'real' || kind === 'complex')
    element.set(bytesOf((size === (kind === 'real' ? 4 : 8) ? Float32Array : Float64Array).of(value)));
  return String(descr).startsWith('>') ? element.reverse() : element;
}

/** Makes a function that gives the packed chunk at `place` within a shard; undefined if it is absent. */
function shardReader(
  { counts, index }: NonNullable<Description['shards']>,
  codecs: readonly string[],
): (path: string, place: number) => Buffer | undefined {
  const size = product(counts) * ENTRY_BYTES;
  const length = withChecksums(size, codecs);
  const shardAt = cached((path: string) => {
    const file = new ByteFile(path);
    file.close();
    const packed = file.bytes(index.index_location === 'end' ? Math.max(file.size - length, 0) : 0, length);
    const entries = decodeNumbers(decode(path, packed, codecs, size), 'uint64', !isBigEndian(index.index_codecs));
    return { file, entries };
  });
  return (path, place) => {
    const { file, entries } = shardAt(path);
    return entries[2 * place] === ABSENT ? undefined : file.bytes(entries[2 * place], entries[2 * place + 1]);
  };
}

export function chunksOf(folder: string, description: Description): Chunks {
  const { codecs, chunks, shards } = description;
  const dtype = description.dtype as Dtype;
  const indexCodecs = shards?.index.index_codecs.flatMap(({ name }) => (name === 'bytes' ? [] : name)) ?? [];
  const unknown = [...codecs, ...indexCodecs].find((codec) => !Object.hasOwn(DECODERS, codec));
  if (unknown)
    throw new StrainflowError(`${folder} is stored with ${unknown}, which is not read. Write it with Zarr's defaults.`);
  checkChunks(folder, chunks, dtype.size);
  const size = product(chunks) * dtype.size;
  const counts = shards?.counts ?? chunks.map(() => 1);
  const packedAt = shards ? shardReader(shards, indexCodecs) : (path: string): Buffer => ByteFile.head(path);
  return (indices) => {
    const path = join(folder, description.keyOf(indices.map((index, axis) => Math.floor(index / counts[axis]))));
    const place = indices.reduce((sum, index, axis) => sum * counts[axis] + (index % counts[axis]), 0);
    const packed = existsSync(path) ? packedAt(path, place) : undefined;
    return packed ? decode(path, packed, codecs, size) : Buffer.alloc(size, fillOf(description));
  };
}
