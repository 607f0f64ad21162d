// NumPy's types of element, which .npy files and Zarr share.
import { type Cell, Table } from '../../series/table.js';
import { decodeElements, type ElementType } from '../support/arrays/halves.js';
import { type ArrayKind, checkRows, type Elements, fieldBytes, type StoredArray } from '../support/arrays/store.js';
import { bytesOf, decodeNumbers } from '../support/bytes.js';
import { textColumn } from '../support/content.js';

/** Such as `<f8`; or, for a table, a name and a type for each column. */
export type Descr = string | [name: string, descr: string][];

export interface Dtype {
  readonly kind: ArrayKind;
  /** Bytes per element. */
  readonly size: number;
  /** The elements, as numbers or texts. */
  readonly cells: (bytes: Buffer) => Float64Array | string[];
  readonly fields?: readonly { name: string; offset: number; dtype: Dtype }[];
}

function textType(size: number, decode: (bytes: Buffer) => string): Dtype {
  const cells = (bytes: Buffer): string[] =>
    Array.from({ length: bytes.length / size }, (_, at) =>
      decode(bytes.subarray(at * size, (at + 1) * size)).replace(/\0.*/s, ''),
    );
  return { kind: 'text', size, cells };
}

/** Undefined for a type that has no meaning here, such as pickled objects. */
export function dtypeOf(descr: unknown): Dtype | undefined {
  if (Array.isArray(descr)) {
    let size = 0;
    const fields = [];
    for (const field of descr as unknown[]) {
      const [name, inner, shape] = Array.isArray(field) ? (field as unknown[]) : [];
      const padding = Number(/^\|V(\d+)$/.exec(String(inner))?.[1]);
      const dtype = typeof inner === 'string' && shape === undefined ? dtypeOf(inner) : undefined;
      if (!dtype && !padding) return undefined;
      if (dtype && dtype.kind !== 'complex') fields.push({ name: String(name), offset: size, dtype });
      size += dtype?.size ?? padding;
    }
    return size > 0 ? { kind: 'table', size, fields, cells: () => [] } : undefined;
  }
  const [, order, letter, digits] = /^([<>|=]?)([biufcSU])(\d{1,7})$/.exec(String(descr)) ?? [];
  const size = Number(digits);
  const isLittle = order !== '>';
  if (!(size > 0)) return undefined;
  if (letter === 'S') return textType(size, (bytes) => bytes.toString());
  if (letter === 'U') {
    const character = (code: number): string => String.fromCodePoint(code <= 0x10ffff ? code : 0xfffd);
    return textType(4 * size, (bytes) => Array.from(decodeNumbers(bytes, 'uint32', isLittle), character).join(''));
  }
  const type =
    { b: 'uint', u: 'uint', i: 'int', f: 'float', c: 'float' }[letter] + String((letter === 'c' ? 4 : 8) * size);
  if (!/^(u?int(8|16|32|64)|float(16|32|64))$/.test(type)) return undefined;
  const kind = letter === 'c' ? 'complex' : letter === 'f' ? 'real' : 'integer';
  return { kind, size, cells: (bytes) => decodeElements(bytes, type as ElementType, isLittle) };
}

/** An array whose rows `from` up to `to` are given, last axis fastest, by `bytes`. */
export function storedArray(
  dtype: Dtype,
  shape: readonly number[],
  where: string,
  bytes: (from: number, to: number) => Buffer,
): StoredArray {
  const all = (): Buffer => {
    checkRows(where, shape, dtype.fields?.length ?? 1, dtype.size);
    return bytes(0, shape[0] ?? 1);
  };
  return {
    shape,
    kind: dtype.kind,
    rows: (from, to) => dtype.cells(bytes(from, to)) as Float64Array,
    texts: () => dtype.cells(all()) as string[],
    table(): Table {
      const rows = all();
      const columns = (dtype.fields ?? []).map(({ name, offset, dtype: { size, cells } }) => ({
        name,
        values: [...cells(fieldBytes(rows, dtype.size, offset, size))] as Cell[],
      }));
      return new Table(columns);
    },
  };
}

/** An array as NumPy stores it: its type, the bytes of one element, and all its bytes in parts. */
interface Packed {
  readonly descr: Descr;
  readonly size: number;
  readonly parts: Iterable<Buffer>;
}

/** Texts as NumPy keeps them: four bytes a character, all of one length. */
function packTexts(texts: readonly string[]): { descr: string; size: number; parts: [Buffer] } {
  const codes = texts.map((text) => Array.from(text, (character) => character.codePointAt(0) as number));
  const width = codes.reduce((most, { length }) => Math.max(most, length), 1);
  const packed = new Uint32Array(width * texts.length);
  for (const [row, text] of codes.entries()) packed.set(text, row * width);
  return { descr: `<U${width}`, size: 4 * width, parts: [bytesOf(packed)] };
}

function packTable({ columns, length }: Table): Packed {
  const packed = columns.map((column) => {
    const texts = textColumn(column);
    if (texts) return { name: column.name, ...packTexts(texts) };
    return { name: column.name, descr: '<f8', size: 8, parts: [bytesOf(Float64Array.from(column.values as number[]))] };
  });
  const size = packed.reduce((sum, column) => sum + column.size, 0);
  const rows = Buffer.alloc(size * length);
  for (let row = 0, at = 0; row < length; row++) {
    for (const column of packed) at += column.parts[0].copy(rows, at, row * column.size, (row + 1) * column.size);
  }
  return { descr: packed.map(({ name, descr }) => [name, descr]), size, parts: [rows] };
}

export function pack(elements: Elements): Packed {
  if (elements.kind === 'table') return packTable(elements.table);
  if (elements.kind === 'text') return packTexts(elements.texts);
  const { kind, slices } = elements;
  const size = (elements.isFloat32 || kind === 'integer' ? 4 : 8) * (kind === 'complex' ? 2 : 1);
  const descr = `<${{ real: 'f', complex: 'c', integer: 'i' }[kind]}${size}`;
  function* parts(): Generator<Buffer> {
    for (const slice of slices) yield bytesOf(slice);
  }
  return { descr, size, parts: parts() };
}
