// HDF5's types of element, and the bytes that the library gives for them.
import type { CompoundMember, Metadata } from 'h5wasm/node';
import type { Samples } from '../../dsp/arrays.js';
import type { Cell } from '../../series/table.js';
import { decodeElements, type ElementType } from '../support/arrays/halves.js';
import { type ArrayKind, fieldBytes } from '../support/arrays/store.js';
import { decodeNumbers, decodeSamples } from '../support/bytes.js';
import type { Library } from './library.js';

// HDF5's classes of type.
const INTEGER = 0;
const FLOAT = 1;
const STRING = 3;
const COMPOUND = 6;
export const REFERENCE = 7;
const ENUM = 8;

/** The type of each number in the dataset, if all are of one. */
function numberTypeOf({ type, size, signed, shape, compound_type: compound }: Metadata): ElementType | undefined {
  if (type === FLOAT) return [2, 4, 8].includes(size) ? (`float${8 * size}` as ElementType) : undefined;
  if (type === INTEGER || type === ENUM) {
    return [1, 2, 4, 8].includes(size) ? (`${signed ? '' : 'u'}int${8 * size}` as ElementType) : undefined;
  }
  const members = compound?.members ?? [];
  const names = members.map(({ name }) => name).join();
  // h5py calls the parts of a complex number `r` and `i`. MATLAB has other names, and always two axes or more.
  const isPair = names === 'r,i' || (names === 'real,imag' && shape?.length !== 1);
  return isPair && members[0].size * 2 === size ? numberTypeOf(members[0]) : undefined;
}

export function kindOf(metadata: Metadata): ArrayKind | undefined {
  const { type } = metadata;
  if (type === STRING) return 'text';
  if (!numberTypeOf(metadata)) return type === COMPOUND && metadata.shape?.length === 1 ? 'table' : undefined;
  return type === COMPOUND ? 'complex' : type === FLOAT ? 'real' : 'integer';
}

function hasLittleEndian({ littleEndian, compound_type: compound, array_type: array }: Metadata): boolean {
  return littleEndian || [...(compound?.members ?? []), ...(array ? [array] : [])].some(hasLittleEndian);
}

/** The library turns what is wholly big-endian to little-endian, but leaves a compound of mixed orders as it is. */
function comesLittleEndian(member: Metadata, whole: Metadata): boolean {
  return member.littleEndian || !hasLittleEndian(whole);
}

export function numbersIn(bytes: Uint8Array, metadata: Metadata): Samples {
  const type = numberTypeOf(metadata)!;
  const isLittleEndian = comesLittleEndian(metadata.compound_type?.members[0] ?? metadata, metadata);
  return type === 'float16' ? decodeElements(bytes, type, isLittleEndian) : decodeSamples(bytes, type, isLittleEndian);
}

/** Whether a member of a compound is one real number or one text. */
export function isColumn(member: CompoundMember): boolean {
  return ['text', 'real', 'integer'].includes(kindOf(member) ?? '');
}

/** One member of each of the `rows`. Texts of any length must not have been freed yet. */
export function cellsIn({ Module }: Library, rows: Buffer, whole: Metadata, member: CompoundMember): Cell[] {
  const { size } = whole;
  const bytes = fieldBytes(rows, size, member.offset, member.size);
  if (member.type !== STRING)
    return [...decodeElements(bytes, numberTypeOf(member)!, comesLittleEndian(member, whole))];
  if (member.vlen) return Array.from(decodeNumbers(bytes, 'uint32'), (pointer) => Module.UTF8ToString(pointer));
  const encoding = member.cset === 1 ? 'utf8' : 'latin1';
  return Array.from({ length: rows.length / size }, (_, row) =>
    bytes.toString(encoding, row * member.size, (row + 1) * member.size).replace(/\0.*/s, ''),
  );
}
