// Zarr folders of version 2 and 3: a file of JSON for each array, and a file for each of its chunks.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { attributesFrom, isObject, parseJson } from '../json/values.js';
import { type Dtype, dtypeOf, storedArray } from '../numpy/dtype.js';
import { checkChunks, joinPath, product, type Store } from '../support/arrays/store.js';
import { ByteFile, bytesOf } from '../support/bytes.js';
import { type Decompress, inflate, unblosc, unlz4, unzstd } from '../support/compression.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { wholeText } from '../text/source.js';

const MAX_DEPTH = 8;

const shape = z.array(z.int().min(0)).max(8);
const chunkShape = z.array(z.int().min(1)).max(8);
const separator = z.enum(['.', '/']).optional();
const named = z.object({
  name: z.string(),
  configuration: z.looseObject({ endian: z.string().optional(), separator }).optional(),
});

const version2 = z.object({
  shape,
  chunks: chunkShape,
  dtype: z.unknown(),
  fill_value: z.unknown(),
  order: z.enum(['C', 'F']),
  dimension_separator: separator,
  compressor: z.object({ id: z.string() }).nullable(),
  filters: z.array(z.object({ id: z.string() })).nullish(),
});

const version3 = z.object({
  shape,
  data_type: z.unknown(),
  fill_value: z.unknown(),
  chunk_key_encoding: named,
  codecs: z.array(named),
  chunk_grid: z.object({ configuration: z.object({ chunk_shape: chunkShape }) }),
});

interface Description {
  readonly shape: readonly number[];
  readonly chunks: readonly number[];
  readonly dtype: Dtype | undefined;
  readonly descr: unknown;
  readonly fill: unknown;
  /** In the order in which they were applied. */
  readonly codecs: readonly string[];
  keyOf(indices: readonly number[]): string;
}

const DECODERS: Readonly<Record<string, Decompress>> = {
  blosc: unblosc,
  zlib: inflate,
  gzip: inflate,
  zstd: unzstd,
  lz4: (bytes, size) => unlz4(bytes.subarray(4), size),
};

function describe2(json: z.output<typeof version2>): Description {
  const { shape, chunks, dtype, fill_value: fill, order, compressor, filters, dimension_separator: mark = '.' } = json;
  const transposed = order === 'F' && shape.length > 1 ? ['Fortran order'] : [];
  const codecs = [...transposed, ...[...(filters ?? []), ...(compressor ? [compressor] : [])].map(({ id }) => id)];
  const keyOf: Description['keyOf'] = (indices) => indices.join(mark) || '0';
  return { shape, chunks, dtype: dtypeOf(dtype), descr: dtype, fill, codecs, keyOf };
}

function describe3(json: z.output<typeof version3>): Description {
  const { shape, data_type: type, fill_value: fill, chunk_key_encoding: keys, codecs } = json;
  const [, word, bits = 8] = /^(bool|u?int|float|complex)(\d+)?$/.exec(String(type)) ?? [];
  const descr = `${codecs.some(({ configuration }) => configuration?.endian === 'big') ? '>' : '<'}${word?.[0]}${Number(bits) / 8}`;
  const mark = keys.configuration?.separator ?? (keys.name === 'v2' ? '.' : '/');
  return {
    shape,
    chunks: json.chunk_grid.configuration.chunk_shape,
    dtype: dtypeOf(descr),
    descr,
    fill,
    codecs: codecs.flatMap(({ name }) => (name === 'bytes' ? [] : name)),
    keyOf: (indices) => (keys.name === 'v2' ? indices : ['c', ...indices]).join(mark) || '0',
  };
}

/** One element of a chunk that has no file. Only floats have NaN, which makes such a chunk a gap. */
function fillOf({ dtype, descr, fill }: Description): Buffer {
  const { size, kind } = dtype as Dtype;
  const element = Buffer.alloc(size);
  const value = fill === null && kind !== 'integer' ? NaN : Number([fill].flat()[0]);
  if (kind === 'integer') element.set(bytesOf(BigInt64Array.of(BigInt(Math.trunc(value || 0)))).subarray(0, size));
  else if (kind === 'real' || kind === 'complex')
    element.set(bytesOf((size === (kind === 'real' ? 4 : 8) ? Float32Array : Float64Array).of(value)));
  return String(descr).startsWith('>') ? element.reverse() : element;
}

function chunkAt(folder: string, description: Description, indices: readonly number[]): Buffer {
  const path = join(folder, description.keyOf(indices));
  const size = product(description.chunks) * description.dtype!.size;
  if (!existsSync(path)) return Buffer.alloc(size, fillOf(description));
  let bytes: Uint8Array = ByteFile.head(path);
  try {
    for (const codec of description.codecs.toReversed()) bytes = DECODERS[codec](bytes, size);
    if (bytes.length !== size) throw new Error(`it holds ${bytes.length} bytes, not ${size}`);
  } catch (cause) {
    throw new StrainflowError(`The chunk ${path} is damaged: ${messageOf(cause)}. Copy or write it again.`, { cause });
  }
  return bytesOf(bytes);
}

/** Every combination of one index below each of `counts`. */
function* combinations(counts: readonly number[]): Generator<number[]> {
  if (counts.length === 0) yield [];
  else
    for (let index = 0; index < counts[0]; index++)
      for (const rest of combinations(counts.slice(1))) yield [index, ...rest];
}

function rowsOf(folder: string, description: Description, from: number, to: number): Buffer {
  const { shape, chunks } = description;
  const { size } = description.dtype as Dtype;
  if (shape.length === 0) return chunkAt(folder, description, []);
  const low = shape.map((_, axis) => (axis === 0 ? from : 0));
  const high = shape.map((length, axis) => (axis === 0 ? to : length));
  const lengths = high.map((end, axis) => end - low[axis]);
  checkLimit(`${folder} would be read in a block of`, product(lengths) * size, LIMITS.block, 'Shorten bufferDuration.');
  const rows = Buffer.alloc(product(lengths) * size);
  /** The byte at which the element `at` lies in a box that starts at `corner` and has these `sides`. */
  const byteOf = (at: readonly number[], corner: readonly number[], sides: readonly number[]): number =>
    at.reduce((sum, index, axis) => sum * sides[axis] + index - corner[axis], 0) * size;
  const firsts = low.map((start, axis) => Math.floor(start / chunks[axis]));
  for (const steps of combinations(high.map((end, axis) => Math.ceil(end / chunks[axis]) - firsts[axis]))) {
    const indices = steps.map((step, axis) => firsts[axis] + step);
    const chunk = chunkAt(folder, description, indices);
    const corner = indices.map((index, axis) => index * chunks[axis]);
    const begins = corner.map((start, axis) => Math.max(start, low[axis]));
    const counts = corner.map((start, axis) => Math.min(start + chunks[axis], high[axis]) - begins[axis]);
    for (const line of combinations(counts.slice(0, -1))) {
      const at = begins.map((begin, axis) => begin + (line[axis] ?? 0));
      const source = byteOf(at, corner, chunks);
      chunk.copy(rows, byteOf(at, low, lengths), source, source + counts[counts.length - 1] * size);
    }
  }
  return rows;
}

export function zarrStore(root: string): Store {
  const jsonAt = (path: string, name: string): Record<string, unknown> | undefined => {
    const file = join(root, path, name);
    const json = existsSync(file) ? parseJson(wholeText(file), file) : undefined;
    return isObject(json) ? json : undefined;
  };
  const isArray = (path: string): boolean =>
    existsSync(join(root, path, '.zarray')) || jsonAt(path, 'zarr.json')?.node_type === 'array';
  const arraysIn = (path: string, depth: number): string[] => {
    if (isArray(path)) return [path];
    const entries = depth < MAX_DEPTH ? readdirSync(join(root, path), { withFileTypes: true }) : [];
    const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
    if (folders.length === 0 && path !== '') return [path];
    return folders.sort().flatMap((name) => arraysIn(joinPath(path, name), depth + 1));
  };
  // An array that is the whole store needs a name.
  const placeOf = isArray('') ? (): string => '' : (path: string): string => path;
  return {
    path: root,
    paths: arraysIn('', 0).map((path) => path || 'data'),
    attributes: (path) =>
      attributesFrom(jsonAt(placeOf(path), '.zattrs') ?? jsonAt(placeOf(path), 'zarr.json')?.attributes),
    array(name) {
      const path = placeOf(name);
      const folder = join(root, path);
      if (!isArray(path)) return undefined;
      const old = jsonAt(path, '.zarray');
      const parsed = old
        ? version2.transform(describe2).safeParse(old)
        : version3.transform(describe3).safeParse(jsonAt(path, 'zarr.json'));
      const description = parsed.data;
      if (description?.shape.length !== description?.chunks.length || !description) {
        const field = parsed.error?.issues[0].path.join('.') ?? 'chunks';
        throw new StrainflowError(
          `${folder} is damaged: its description has a bad '${field}'. Copy or write it again.`,
        );
      }
      const { dtype, codecs, chunks, shape } = description;
      if (!dtype) return undefined;
      const unknown = codecs.find((codec) => !Object.hasOwn(DECODERS, codec));
      if (unknown)
        throw new StrainflowError(
          `${folder} is stored with ${unknown}, which is not read. Write it with Zarr's defaults.`,
        );
      checkChunks(folder, chunks, dtype.size);
      const array = storedArray(dtype, shape, folder, (from, to) => rowsOf(folder, description, from, to));
      return { ...array, block: chunks[0] };
    },
  };
}
