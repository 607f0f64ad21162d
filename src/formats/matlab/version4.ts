// MAT-files of level 4, which oscilloscopes still write: matrices one after another, each behind five integers.
import { type ByteFile, Cursor, decodeNumbers, type NumberType, sizeOf } from '../support/bytes.js';
import { pairsOf, Variables } from './variables.js';

const TYPES: readonly NumberType[] = ['float64', 'float32', 'int32', 'int16', 'uint16', 'uint8'];
const KINDS = { numbers: 0, sparse: 2 };
const HEADER_BYTES = 20;

interface Header {
  readonly littleEndian: boolean;
  readonly type: NumberType;
  readonly kind: number;
  readonly shape: [rows: number, columns: number];
  readonly complex: boolean;
  readonly nameLength: number;
}

/** The decimal digits of the first integer are the byte order, a zero, the type and the kind. */
function headerOf(bytes: Buffer): Header | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const littleEndian = bytes.readUInt32LE() < 1000;
  const [code, rows, columns, imaginary, nameLength] = new Cursor(bytes, '', littleEndian).numbers(5, 'uint32');
  const digits = code - (littleEndian ? 0 : 1000);
  const type = TYPES[Math.floor(digits / 10)];
  const kind = digits % 10;
  if (!type || kind > KINDS.sparse || imaginary > 1 || nameLength < 1 || nameLength > 256) return undefined;
  return { littleEndian, type, kind, shape: [rows, columns], complex: imaginary === 1, nameLength };
}

export function isVersion4(head: Buffer): boolean {
  return headerOf(head) !== undefined;
}

export function version4Variables(file: ByteFile): Variables {
  const variables = new Variables(file.path);
  for (let position = 0; position < file.size;) {
    variables.enter(0);
    const header = headerOf(file.bytes(position, HEADER_BYTES));
    if (!header) throw file.damaged(position, 'no variable begins there');
    const { littleEndian, type, kind, shape, complex, nameLength } = header;
    const name = file.cursor(position + HEADER_BYTES, nameLength).text(nameLength);
    const start = position + HEADER_BYTES + nameLength;
    const size = shape[0] * shape[1] * sizeOf(type);
    position = start + size * (complex ? 2 : 1);
    file.check(start, position - start);
    const part = (at: number): Float64Array => decodeNumbers(file.bytes(start + at * size, size), type, littleEndian);
    if (kind === KINDS.sparse) variables.leaveOut(name, 'a sparse matrix');
    if (kind === KINDS.numbers)
      variables.add(name, shape, complex, () => pairsOf(part(0), complex ? part(1) : undefined));
  }
  return variables;
}
