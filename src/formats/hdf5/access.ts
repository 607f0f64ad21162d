// Opens a file and fetches the bytes of a dataset, below the library's own classes.
import type { Dataset, File } from 'h5wasm/node';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { product } from '../support/arrays/store.js';
import { bytesOf } from '../support/bytes.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { type Library, withoutUnwinding } from './library.js';

// HDF5's own filters have lower numbers.
const FIRST_PLUGIN = 256;
const LZF = 32000;

/** A file that a writer shares with readers (SWMR) opens only in the mode for that. */
export function openToRead(library: Library, path: string): File {
  const open = (mode: 'r' | 'Sr'): File => withoutUnwinding(library, () => new library.File(path, mode));
  try {
    return open('r');
  } catch (error) {
    if (!messageOf(error).includes('already open for write')) throw error;
  }
  try {
    return open('Sr');
  } catch (cause) {
    throw new StrainflowError(
      `${path} is open for writing, or its writer was killed. Wait until it is closed, or run h5clear -s on it.`,
      { cause },
    );
  }
}

/** The error to give for a dataset that could not be read, if a filter that we lack is the reason. */
function lackingFilter({ filters }: Dataset, where: string): StrainflowError | undefined {
  const filter = filters.find(({ id }) => id >= FIRST_PLUGIN && id !== LZF);
  if (!filter) return undefined;
  const name = [`filter ${filter.id}`, filter.name.split(/[;:]/)[0]].filter(Boolean).join(', ');
  return new StrainflowError(`${where} needs a compression that is not built in (${name}). Write it again with gzip.`);
}

/** Decodes part of a dataset's first axis. Not by `Dataset.slice`, which makes an array of each row of a compound. */
export function withRows<Outcome>(
  library: Library,
  dataset: Dataset,
  { from, to, where }: { from: number; to: number; where: string },
  decode: (bytes: Buffer) => Outcome,
): Outcome {
  const { Module } = library;
  const { file_id: file, path, metadata } = dataset;
  const shape = metadata.shape as number[];
  const counts = shape.map((length, axis) => (axis === 0 ? to - from : length));
  const size = product(counts) * metadata.size;
  if (size === 0) return decode(Buffer.alloc(0));
  checkLimit(`${where} would be read in a chunk of`, size, LIMITS.chunk, 'Shorten bufferDuration.');
  const pointer = Module._malloc(size);
  if (pointer === 0)
    throw new StrainflowError(`${where}: there is no memory for ${size} bytes. Shorten bufferDuration.`);
  try {
    const along = (values: number[]): bigint[] | null => (shape.length > 0 ? values.map(BigInt) : null);
    const offsets = shape.map((_, axis) => (axis === 0 ? from : 0));
    const strides = shape.map(() => 1);
    withoutUnwinding(library, () =>
      Module.get_dataset_data(file, path, along(counts), along(offsets), along(strides), BigInt(pointer)),
    );
    const outcome = decode(bytesOf(Module.HEAPU8.slice(pointer, pointer + size)));
    if (metadata.compound_type?.members.some(({ vlen, vlen_type: list }) => vlen || list))
      Module.reclaim_vlen_memory_count(file, path, '', BigInt(pointer), counts.map(BigInt));
    return outcome;
  } catch (error) {
    throw lackingFilter(dataset, where) ?? error;
  } finally {
    Module._free(pointer);
  }
}
