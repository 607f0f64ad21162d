import { resolve } from 'node:path';
import type { Dataset, Dtype, File, Group } from 'h5wasm/node';
import type { Table } from '../../series/table.js';
import { type ArrayEntry, type Attributes, type Layout, product } from '../support/arrays/store.js';
import { bytesOf } from '../support/bytes.js';
import { steps, textColumn } from '../support/content.js';
import { attempt, type Library, loadLibrary } from './library.js';

// Values in a chunk: 128 KiB.
const CHUNK = 2 ** 14;
// Chunks that are handed to the library at a time. Its memory grows to hold them, and fresh memory is slow to touch.
const CHUNKS_AT_ONCE = 8;

function dtypeOf(kind: 'real' | 'complex' | 'integer', isFloat32 = false): Dtype {
  const real = isFloat32 ? '<f' : '<d';
  return kind === 'complex' ? ['r', 'i'].map((part): [string, string] => [part, real]) : kind === 'real' ? real : '<i';
}

function setAttributes(node: Group | Dataset, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'boolean') node.create_attribute(name, Number(value), [], '<b');
    else if (name === 'format_version') node.create_attribute(name, value as number, [], '<i');
    else if (value !== undefined) node.create_attribute(name, value, null, typeof value === 'string' ? 'S' : '<d');
  }
}

/** One compound dataset, as astropy and GWpy keep tables. */
function createTable(file: File, name: string, { columns, length }: Table): Dataset {
  const data = new Map<string, unknown>();
  const dtype = columns.map((column): [string, string] => {
    const texts = textColumn(column);
    data.set(column.name, texts ?? Float64Array.from(column.values as number[]));
    const width = texts?.reduce((most, text) => Math.max(most, Buffer.byteLength(text) + 1), 1);
    return [column.name, texts ? `S${width}` : '<d'];
  });
  return file.create_dataset({ name, data, shape: [length], dtype });
}

function* inPieces<Slice extends Float64Array | Float32Array | Int32Array>(
  slices: Iterable<Slice>,
  most: number,
): Generator<Slice> {
  for (const slice of slices)
    for (const [from, to] of steps(0, slice.length, most)) yield slice.subarray(from, to) as Slice;
}

function createArray(library: Library, file: File, { path: name, shape, elements }: ArrayEntry): Dataset | undefined {
  if (elements.kind === 'text') return file.create_dataset({ name, data: [...elements.texts], dtype: 'S' });
  if (elements.kind === 'table')
    return elements.table.columns.length > 0 ? createTable(file, name, elements.table) : undefined;
  const { kind, slices } = elements;
  const [length, ...rest] = shape;
  const width = product(rest) * (kind === 'complex' ? 2 : 1);
  const nothing = kind === 'complex' ? new Map(['r', 'i'].map((part) => [part, []])) : [];
  const empty = { name, data: nothing, dtype: dtypeOf(kind, elements.isFloat32) };
  if (product(shape) === 0) return file.create_dataset({ ...empty, shape: [...shape] });
  // Chunks of equal length, so that the last is not mostly padding.
  const rows = Math.ceil(length / Math.ceil(length / Math.ceil(CHUNK / width)));
  const dataset = file.create_dataset({ ...empty, shape: [0, ...rest], maxshape: [...shape], chunks: [rows, ...rest] });
  dataset.resize([...shape]);
  const { Module } = library;
  let row = 0;
  // Not `write_slice`, which takes complex numbers apart one by one.
  for (const slice of inPieces(slices, CHUNKS_AT_ONCE * rows * width)) {
    const pointer = Module._malloc(slice.byteLength);
    if (pointer === 0) throw new Error(`${name} is too large for the library's memory`);
    try {
      Module.HEAPU8.set(bytesOf(slice), pointer);
      const counts = [slice.length / width, ...rest].map(BigInt);
      const offsets = [row, ...rest.map(() => 0)].map(BigInt);
      const strides = shape.map(() => 1n);
      Module.set_dataset_data(file.file_id, dataset.path, counts, offsets, strides, BigInt(pointer));
    } finally {
      Module._free(pointer);
    }
    row += slice.length / width;
  }
  return dataset;
}

/** The library stamps each object with the time, and has no switch for that. Equal content must give equal bytes. */
function withClockStopped(step: () => void): void {
  const { now } = Date;
  Date.now = () => 0;
  try {
    step();
  } finally {
    Date.now = now;
  }
}

/** Errors name `path`, not the temporary `target`. */
export async function saveLayout(target: string, { groups, arrays }: Layout, path: string): Promise<void> {
  const library = await loadLibrary();
  const write = (): void => {
    const file = new library.File(resolve(target), 'w');
    try {
      for (const [name, attributes] of groups) setAttributes(name === '' ? file : file.create_group(name), attributes);
      for (const entry of arrays) {
        const dataset = createArray(library, file, entry);
        if (dataset) setAttributes(dataset, entry.attributes);
      }
      file.flush();
    } finally {
      file.close();
    }
  };
  withClockStopped(() => attempt('write', path, '', write));
}
