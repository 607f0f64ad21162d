// NumPy's .npy: a header that is a Python dict, then the elements.
import { StrainflowError } from '../../core/errors.js';
import type { OpenOptions } from '../format.js';
import { asciiJson } from '../json/values.js';
import { product, type StoredArray } from '../support/arrays/store.js';
import { damaged, startsWith } from '../support/bytes.js';
import { checkLength } from '../support/recordings/cut.js';
import { type Descr, dtypeOf, storedArray } from './dtype.js';

export const NPY_MAGIC = '\x93NUMPY';

/** Bytes that can be read by position: a file, or a member of an archive. */
export interface Bytes {
  readonly path: string;
  readonly size: number;
  bytes(position: number, length: number): Buffer;
}

/** Parses the Python dict by rewriting it as JSON, so that it is never evaluated. */
function parseHeader(text: string): Record<string, unknown> | undefined {
  const words: Readonly<Record<string, string>> = { True: 'true', False: 'false', '(': '[', ')': ']', L: '' };
  const escapes: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r' };
  const unescape = (_: string, code: string): string =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (escapes[code] ?? code);
  const unescaped = (quoted: string): string => quoted.slice(1, -1).replace(/\\(x\w{2}|u\w{4}|.)/g, unescape);
  const json = text.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|,\s*(?=[)}\]])|True|False|[()L]/g, (token) =>
    /^['"]/.test(token) ? JSON.stringify(unescaped(token)) : (words[token] ?? ''),
  );
  try {
    return Object(JSON.parse(json)) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

export function openNpy(source: Bytes, options: OpenOptions = {}): StoredArray & { isFlag: boolean } {
  const { path, size } = source;
  const lead = source.bytes(0, Math.min(size, 12));
  if (lead.length < 12 || !startsWith(lead, NPY_MAGIC) || lead[6] < 1 || lead[6] > 3) {
    throw damaged(path, 0, 'it does not begin as a NumPy array of version 1 to 3 does');
  }
  const at = lead[6] === 1 ? 10 : 12;
  const length = lead.readUIntLE(8, at - 8);
  if (at + length > Math.min(size, 2 ** 20)) throw damaged(path, 8, `its header cannot be ${length} bytes long`);
  const header = source.bytes(at, length).toString(lead[6] === 3 ? 'utf8' : 'latin1');
  const { descr, shape, fortran_order: isFortran } = parseHeader(header) ?? {};
  const isShape = (value: unknown): value is number[] =>
    Array.isArray(value) && value.every((one) => Number.isSafeInteger(one) && one >= 0);
  if (!isShape(shape) || typeof isFortran !== 'boolean')
    throw damaged(path, at, 'its header does not give a shape and an order');
  const dtype = dtypeOf(descr);
  if (!dtype) {
    const what =
      descr === '|O'
        ? 'pickled Python objects, which are never loaded'
        : `the type ${JSON.stringify(descr)}, which is not read`;
    throw new StrainflowError(`${path} holds ${what}. Save it as plain numbers or texts.`);
  }
  const start = at + length;
  const total = product(shape) * dtype.size;
  const width = product(shape.slice(1));
  if (start + total < size && startsWith(source.bytes(start + total, Math.min(size - start - total, 6)), NPY_MAGIC)) {
    throw new StrainflowError(
      `${path} holds several arrays in a row, which is not supported. Save them with numpy.savez.`,
    );
  }
  // In Fortran order the end of the file is the last column, so no row is whole without it.
  if (start + total > size && shape.length > 0 && (!isFortran || width <= 1)) {
    const whole = Math.floor((size - start) / (width * dtype.size));
    checkLength({ path, damaged: (place, problem) => damaged(path, place, problem) }, size, whole, shape[0], options);
    shape[0] = whole;
  } else if (start + total !== size) {
    const problem = `its shape needs ${total} bytes, but ${size - start} follow the header`;
    throw damaged(path, Math.min(size, start + total), problem);
  }
  if (isFortran && shape.length > 2)
    throw new StrainflowError(`${path} is in Fortran order. Save numpy.ascontiguousarray of it.`);
  const rows = (from: number, to: number): Buffer => {
    if (!isFortran || width <= 1)
      return source.bytes(start + from * width * dtype.size, (to - from) * width * dtype.size);
    const transposed = Buffer.alloc((to - from) * width * dtype.size);
    for (let column = 0; column < width; column++) {
      const bytes = source.bytes(start + (column * shape[0] + from) * dtype.size, (to - from) * dtype.size);
      for (let row = 0; row < to - from; row++)
        bytes.copy(transposed, (row * width + column) * dtype.size, row * dtype.size, (row + 1) * dtype.size);
    }
    return transposed;
  };
  return { ...storedArray(dtype, shape, path, rows), isFlag: descr === '|b1' };
}

export function npyHeader(descr: Descr, shape: readonly number[]): Buffer {
  // A JSON string is also a valid Python string.
  const quoted = (text: string): string => (/^[\w<|]*$/.test(text) ? `'${text}'` : asciiJson(JSON.stringify(text)));
  const tuple = (field: string[]): string => `(${field.map(quoted).join(', ')})`;
  const type = typeof descr === 'string' ? quoted(descr) : `[${descr.map(tuple).join(', ')}]`;
  const dict = `{'descr': ${type}, 'fortran_order': False, 'shape': (${shape.join(', ')}${shape.length === 1 ? ',' : ''}), }`;
  const at = dict.length < 65000 ? 10 : 12;
  const header = Buffer.alloc(Math.ceil((at + dict.length + 1) / 64) * 64, ' ');
  header.write(`${NPY_MAGIC}${at === 10 ? '\x01' : '\x02'}\0`, 'latin1');
  header.writeUIntLE(header.length - at, 8, at - 8);
  header.write(dict, at, 'latin1');
  header.write('\n', header.length - 1);
  return header;
}
