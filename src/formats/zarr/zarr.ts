// Zarr, laid out as HDF5 is. It is written as version 2, which every release of zarr, xarray and dask opens.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Content, EVERYTHING, type Format, type SaveOptions } from '../format.js';
import { asciiJson, attributeFields } from '../json/values.js';
import { pack } from '../numpy/dtype.js';
import { readLayout } from '../support/arrays/read-layout.js';
import { type ArrayEntry, type Attributes, joinPath, product, splitPath } from '../support/arrays/store.js';
import { layoutOf, withAxes } from '../support/arrays/write-layout.js';
import { zarrStore } from './store.js';

// Bytes in a chunk.
const CHUNK = 2 ** 20;

/** Writes an array's chunks, and gives its description. */
function saveChunks(folder: string, entry: ArrayEntry): object {
  const { descr, size, parts } = pack(entry.elements);
  const [length, ...rest] = entry.shape;
  const rowSize = product(rest) * size;
  const rows = Math.max(Math.min(length ?? 1, Math.floor(CHUNK / rowSize)), 1);
  const chunk = Buffer.alloc(rows * rowSize);
  let count = 0;
  let filled = 0;
  const flush = (): void => {
    writeFileSync(join(folder, [count++, ...rest.map(() => 0)].join('.')), chunk.fill(0, filled), { flush: true });
    filled = 0;
  };
  for (const part of parts) {
    for (let at = 0, copied; at < part.length; at += copied) {
      filled += copied = part.copy(chunk, filled, at);
      if (filled === chunk.length) flush();
    }
  }
  if (filled > 0) flush();
  const chunks = entry.shape.map((along, axis) => (axis === 0 ? rows : Math.max(along, 1)));
  const uncompressed = { compressor: null, fill_value: null, filters: null, order: 'C' };
  return { zarr_format: 2, shape: entry.shape, chunks, dtype: descr, ...uncompressed };
}

function save(target: string, content: Content, { dtype }: SaveOptions): void {
  const { groups, arrays, dimensions } = withAxes(layoutOf(content, dtype));
  const consolidated: string[] = [];
  const describe = (path: string, name: string, json: string): void => {
    writeFileSync(join(target, path, name), asciiJson(json), { flush: true });
    consolidated.push(asciiJson(`${JSON.stringify(joinPath(path, name))}: ${json}`));
  };
  const objectOf = (attributes: Attributes, ...more: string[]): string =>
    `{${[...attributeFields(attributes), ...more].join(', ')}}`;
  for (const [path, attributes] of groups) {
    mkdirSync(join(target, path), { recursive: true });
    describe(path, '.zgroup', '{"zarr_format": 2}');
    describe(path, '.zattrs', objectOf(attributes));
  }
  for (const entry of arrays) {
    const { path, shape, attributes } = entry;
    mkdirSync(join(target, path));
    describe(path, '.zarray', JSON.stringify(saveChunks(join(target, path), entry)));
    // xarray opens only arrays whose axes have names.
    const axes = dimensions.get(path) ?? shape.map((_, axis) => `${splitPath(path)[1]}_axis_${axis}`);
    describe(path, '.zattrs', objectOf(attributes, `"_ARRAY_DIMENSIONS": ${JSON.stringify(axes)}`));
  }
  const metadata = `{"zarr_consolidated_format": 1, "metadata": {${consolidated.join(',\n')}}}`;
  writeFileSync(join(target, '.zmetadata'), metadata, { flush: true });
}

export const zarr: Format = {
  name: 'zarr',
  title: 'Zarr',
  extensions: ['.zarr'],
  open: (path, options) => readLayout(zarrStore(path), options),
  holds: EVERYTHING,
  takesFloat32: true,
  save,
};
