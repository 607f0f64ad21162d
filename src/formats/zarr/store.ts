// Zarr folders of version 2 and 3: a file of JSON for each array, and files of its chunks.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { attributesFrom, isObject, parseJson } from '../json/values.js';
import { type Dtype, storedArray } from '../numpy/dtype.js';
import { joinPath, product, type Store } from '../support/arrays/store.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { wholeText } from '../text/source.js';
import { type Chunks, chunksOf } from './chunks.js';
import { type Description, descriptionOf } from './description.js';

const MAX_DEPTH = 8;

/** Every combination of one index below each of `counts`. */
function* combinations(counts: readonly number[]): Generator<number[]> {
  if (counts.length === 0) yield [];
  else
    for (let index = 0; index < counts[0]; index++)
      for (const rest of combinations(counts.slice(1))) yield [index, ...rest];
}

function rowsOf(folder: string, description: Description, chunkAt: Chunks, from: number, to: number): Buffer {
  const { shape, chunks } = description;
  const { size } = description.dtype as Dtype;
  if (shape.length === 0) return chunkAt([]);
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
    const chunk = chunkAt(indices);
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
      const description = descriptionOf(folder, old ? 2 : 3, old ?? jsonAt(path, 'zarr.json'));
      const { dtype, chunks, shape } = description;
      if (!dtype) return undefined;
      const chunkAt = chunksOf(folder, description);
      const array = storedArray(dtype, shape, folder, (from, to) => rowsOf(folder, description, chunkAt, from, to));
      return { ...array, block: chunks[0] };
    },
  };
}
