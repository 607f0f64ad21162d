// MAT-files of level 5, which `save` writes unless it is given -v7.3. See MathWorks' "MAT-File Format".
import { inflateSync } from 'node:zlib';
import { messageOf } from '../../core/errors.js';
import { product } from '../support/arrays/store.js';
import { type ByteFile, Cursor, decodeNumbers, type NumberType, sizeOf } from '../support/bytes.js';
import { checkLimit, LIMITS, overLimit } from '../support/limits.js';
import { itemName, pairsOf, Variables } from './variables.js';

const HEADER_BYTES = 128;
const MATRIX = 14;
const COMPRESSED = 15;
const TYPES: Readonly<Record<number, NumberType | undefined>> = {
  1: 'int8',
  2: 'uint8',
  3: 'int16',
  4: 'uint16',
  5: 'int32',
  6: 'uint32',
  7: 'float32',
  9: 'float64',
  12: 'int64',
  13: 'uint64',
};
const CLASSES = { cell: 1, struct: 2, object: 3, text: 4, sparse: 5, lastNumeric: 15, handle: 16, opaque: 17 };
const COMPLEX = 0x800;

/** The next element. One of up to four bytes shares a word between its type and size, and all are padded to eight. */
function elementOf(cursor: Cursor): { type: number; body: Cursor } {
  const word = cursor.uint32();
  const small = word >>> 16;
  const size = small || cursor.uint32();
  const body = cursor.block(size);
  cursor.skip(Math.min(small ? 4 - size : -size & 7, cursor.remaining));
  return { type: word & 0xffff, body };
}

/** MATLAB stores numbers in the smallest type that holds them, whatever their class. They are decoded on a call. */
function numbersOf(cursor: Cursor, count?: number): () => Float64Array {
  const { type: code, body } = elementOf(cursor);
  const type = TYPES[code];
  if (!type) throw body.damaged(`the type ${code} is not one of numbers`);
  if (count !== undefined && body.remaining !== count * sizeOf(type))
    throw body.damaged(`an array lacks its ${count} values`);
  return () => decodeNumbers(body.data, type, body.littleEndian);
}

function nextText(cursor: Cursor): string {
  const { body } = elementOf(cursor);
  return body.text(body.remaining, 'utf8');
}

function fieldsOf(matrix: Cursor): string[] {
  const [width] = numbersOf(matrix, 1)();
  const { body } = elementOf(matrix);
  const names: string[] = [];
  while (width > 0 && body.remaining > 0) names.push(body.text(width, 'utf8'));
  return names;
}

/** `given` is the name of a field or cell, which has none of its own. */
function readMatrix(cursor: Cursor, variables: Variables, depth: number, given?: string): void {
  variables.enter(depth);
  const { type, body: matrix } = elementOf(cursor);
  if (type !== MATRIX) throw matrix.damaged('no variable begins there');
  if (matrix.remaining === 0) return;
  const [flags] = numbersOf(matrix, 2)();
  const kind = flags & 0xff;
  const sizes = kind === CLASSES.opaque ? [] : [...numbersOf(matrix)()];
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0)) throw matrix.damaged('an array has no valid size');
  const own = nextText(matrix);
  const name = given ?? own;
  const count = product(sizes);
  // What has no name is the private data of the file's objects.
  if (name === '' || kind === CLASSES.text) return;
  if (kind === CLASSES.cell || kind === CLASSES.struct) {
    const suffixes = kind === CLASSES.cell ? [''] : fieldsOf(matrix).map((field) => `.${field}`);
    for (let at = 0; suffixes.length > 0 && at < count; at++)
      for (const suffix of suffixes) readMatrix(matrix, variables, depth + 1, itemName(name, at, count) + suffix);
  } else if (kind === CLASSES.sparse) variables.leaveOut(name, 'a sparse matrix');
  else if (kind === CLASSES.handle) variables.leaveOut(name, 'a function');
  else if (kind === CLASSES.object || kind === CLASSES.opaque) {
    // An opaque object names its system of classes first.
    if (kind === CLASSES.opaque) nextText(matrix);
    variables.leaveOut(name, `an object of the class ${nextText(matrix)}`);
  } else if (kind > CLASSES.sparse && kind <= CLASSES.lastNumeric) {
    const real = numbersOf(matrix, count);
    const imaginary = flags & COMPLEX ? numbersOf(matrix, count) : undefined;
    variables.add(name, sizes, imaginary !== undefined, () => pairsOf(real(), imaginary?.()));
  } else variables.leaveOut(name, `of the unknown class ${kind}`);
}

function inflated(file: ByteFile, position: number, size: number): Buffer {
  const packed = file.bytes(position, size);
  try {
    return inflateSync(packed, { maxOutputLength: LIMITS.block.most, chunkSize: 2 ** 16 });
  } catch (error) {
    if (error instanceof RangeError) throw overLimit(`${file.path} unpacks to`, Infinity, LIMITS.block, 'Split it.');
    throw file.damaged(position, `zlib finds ${messageOf(error)} in a variable`);
  }
}

export function version5Variables(file: ByteFile): Variables {
  const variables = new Variables(file.path);
  const littleEndian = file.cursor(HEADER_BYTES - 2, 2).text(2) === 'IM';
  let unpacked = 0;
  for (let position = HEADER_BYTES; position < file.size;) {
    const [type, size] = file.cursor(position, 8, littleEndian).numbers(2, 'uint32');
    const bytes = type === COMPRESSED ? inflated(file, position + 8, size) : file.bytes(position, 8 + size);
    checkLimit(`${file.path} unpacks to at least`, (unpacked += bytes.length), LIMITS.archive, 'Split it.');
    // Some writers pad the file with zeros.
    if (type !== 0 || size !== 0) readMatrix(new Cursor(bytes, file.path, littleEndian, position), variables, 0);
    position += 8 + size;
  }
  return variables;
}
