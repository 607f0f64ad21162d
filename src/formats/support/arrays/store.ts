// HDF5, Zarr, .npz and JSON all hold named arrays with attributes. One layout is read from and written to them all.
import { within } from '../../../core/errors.js';
import type { Raw } from '../../../core/stream/deferred.js';
import type { Table } from '../../../series/table.js';
import { checkLimit, checkTableSize, LIMITS } from '../limits.js';

export type Attribute = number | string | boolean | Float64Array;
export type Attributes = Readonly<Record<string, Attribute | undefined>>;

export type ArrayKind = 'real' | 'integer' | 'complex' | 'text' | 'table';

/** An array in a file, none of which is decoded yet. */
export interface StoredArray {
  readonly shape: readonly number[];
  readonly kind: ArrayKind;
  /** Rows that are compressed together. Default: 1. */
  readonly block?: number;
  /** Part of the first axis of an array of numbers, or the value of one with no axis. Complex values are pairs. */
  rows(from: number, to: number): Float64Array;
  /** The same in the file's own type, and perhaps not yet read. */
  raw?(from: number, to: number): Raw;
  /** Set if `raw` reads nothing yet, and so costs the same for any length. */
  readonly isDeferred?: boolean;
  texts(): string[];
  table(): Table;
}

/** An open file of arrays. Paths have `/` between their parts, and the root's is ''. */
export interface Store {
  readonly path: string;
  /** Of the arrays, and perhaps of empty groups. */
  readonly paths: readonly string[];
  /** Those of `names` that an array or group has; by default, all that it has. */
  attributes(path: string, names?: readonly string[]): Attributes;
  /** Undefined for a group, or for elements of a kind that has no meaning here. */
  array(path: string): StoredArray | undefined;
  close?(): void;
}

/** The values along one axis, for formats whose users expect them as arrays. */
export interface Axis {
  readonly name: 'time' | 'frequency';
  /** The same for equal axes. */
  readonly key: string;
  values(): Iterable<Float64Array>;
}

/** Numbers come as whole rows, a few at a time. */
export type Elements =
  | {
      readonly kind: 'real' | 'complex' | 'integer';
      readonly slices: Iterable<Float64Array | Float32Array | Int32Array>;
      readonly isFloat32?: boolean;
    }
  | { readonly kind: 'text'; readonly texts: readonly string[] }
  | { readonly kind: 'table'; readonly table: Table };

export interface ArrayEntry {
  readonly path: string;
  readonly attributes: Attributes;
  readonly shape: readonly number[];
  readonly elements: Elements;
  readonly axes?: readonly Axis[];
}

export interface Layout {
  /** The attributes of each group, the root first. */
  readonly groups: ReadonlyMap<string, Attributes>;
  readonly arrays: readonly ArrayEntry[];
}

/** Runs `use` and closes the store. Errors gain the file's name. */
export function readAndClose<Outcome>(store: Store, use: () => Outcome): Outcome {
  try {
    return within(store.path, use);
  } finally {
    store.close?.();
  }
}

/** Whether an array holds numbers, rather than texts or a table. */
export function isNumeric({ kind }: StoredArray): boolean {
  return kind !== 'text' && kind !== 'table';
}

/** '' unless the attribute is a text. */
export function textOf(attribute: Attribute | undefined): string {
  return typeof attribute === 'string' ? attribute : '';
}

/** The texts at `path`; none if the store has no array of texts there. */
export function textsAt(store: Store, path: string): string[] {
  const array = store.paths.includes(path) ? store.array(path) : undefined;
  return array?.kind === 'text' ? array.texts() : [];
}

export function product(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

/** `size` is the bytes of an element. A chunk is unpacked whole, however little of it is wanted. */
export function checkChunks(where: string, chunks: readonly number[], size: number): void {
  checkLimit(`${where} has chunks of`, product(chunks) * size, LIMITS.chunk, 'Write it with smaller ones.');
}

/** For texts and tables, which are read whole. `size` is the bytes of a row. */
export function checkRows(where: string, shape: readonly number[], columns: number, size: number): void {
  checkTableSize(where, product(shape), columns);
  checkLimit(`${where} takes`, product(shape) * size, LIMITS.chunk, 'Split it.');
}

/** The `width` bytes at `offset` of each row of `size` bytes, packed together. */
export function fieldBytes(rows: Buffer, size: number, offset: number, width: number): Buffer {
  const packed = Buffer.alloc((rows.length / size) * width);
  for (let from = offset, to = 0; to < packed.length; from += size)
    for (let byte = 0; byte < width; byte++) packed[to++] = rows[from + byte];
  return packed;
}

export function joinPath(group: string, key: string): string {
  return group === '' ? key : `${group}/${key}`;
}

export function splitPath(path: string): [group: string, key: string] {
  const at = path.lastIndexOf('/');
  return [path.slice(0, Math.max(at, 0)), path.slice(at + 1)];
}

/** Makes a name safe as one part of a path, by escaping (as in `%2F`) slashes and clashes with our own keys. */
export function keyOf(name: string): string {
  // eslint-disable-next-line no-control-regex
  const special = /[/\\\0-\x1f]|%(?=[\dA-F]{2})|^[._]|^f(?=ormat(_version)?$)/g;
  return name.replace(special, (one) => `%${one.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

/** The reverse of `keyOf`. */
export function nameOf(key: string): string {
  return key.replace(/%([\dA-F]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** `wished` or, if that is taken, `wished_2` and so on. It is added to `taken`. */
export function freeName(wished: string, taken: Set<string>): string {
  let name = wished;
  for (let count = 2; taken.has(name); count++) name = `${wished}_${count}`;
  taken.add(name);
  return name;
}
