// FrVect: the samples of one channel in one frame.
import { inflateSync } from 'node:zlib';
import { messageOf } from '../../core/errors.js';
import { type Allocate, fresh } from '../../core/stream/deferred.js';
import type { Samples } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { paired } from '../../dsp/elementwise.js';
import { bytesOf, decodeNumbers, decodeSamples, type NumberType, sizeOf, swapBytes } from '../support/bytes.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import {
  type FrameFile,
  type Pointer,
  readPointer,
  readString,
  type Structure,
  STRUCTURE_HEADER,
} from './structures.js';
import { expandZeroSuppressed } from './zero-suppress.js';

/** By their numbers in the file. Type 8 is text. */
// prettier-ignore
const TYPES: readonly (NumberType | undefined)[] = [
  'int8', 'int16', 'float64', 'float32', 'int32', 'int64', 'float32', 'float64',
  undefined, 'uint16', 'uint32', 'uint64', 'uint8',
];
export const REAL_8 = 2;
export const REAL_4 = 3;
export const COMPLEX_8 = 6;
export const COMPLEX_16 = 7;

export const RAW = 0;
export const GZIP = 1;
const DIFFERENTIAL_GZIP = 3;
/** Added to a compression code by a little-endian writer. */
export const LITTLE_ENDIAN = 256;

/** Bytes per word, by compression code. Early writers put 6 for 5. */
const ZERO_SUPPRESSED: Readonly<Record<number, number>> = { 5: 2, 6: 2, 8: 4, 10: 8 };

// Deflate cannot shrink anything by more.
const MAX_DEFLATION = 1032;

// Compressed samples are all read into this buffer, to spare the garbage collector.
const PACKED = Buffer.allocUnsafeSlow(2 ** 23);

/** A vector without its samples. */
export interface Vector {
  readonly structure: Structure;
  readonly name: string;
  readonly compression: number;
  /** Undefined for text. */
  readonly type: NumberType | undefined;
  readonly complex: boolean;
  /** Samples. */
  readonly length: number;
  /** Where the samples lie in the structure, in bytes. */
  readonly stored: readonly [from: number, to: number];
  readonly dimensions: number;
  /** The step and origin of the first dimension. */
  readonly step: number;
  readonly origin: number;
  readonly unit: string;
  readonly next: Pointer;
}

/** Skips the samples, and so cannot test the checksum. */
export function readVector(file: FrameFile, structure: Structure): Vector {
  const start = structure.position + STRUCTURE_HEADER;
  const head = file.cursor(start, file.cursor(start, 2).uint16() + 22);
  const name = readString(head);
  const compression = head.uint16();
  const code = head.uint16();
  const length = head.uint64();
  const bytes = head.uint64();
  const from = head.position - structure.position;
  if (code >= TYPES.length) throw head.damaged(`a vector has the unknown sample type ${code}`);
  if (from + bytes > structure.length) throw head.damaged(`a vector claims ${bytes} bytes, which it does not have`);

  const tail = file.cursor(head.position + bytes, structure.length - from - bytes);
  const dimensions = tail.uint32();
  const shape = tail.numbers(dimensions, 'uint64');
  const step = tail.numbers(dimensions, 'float64')[0];
  const origin = tail.numbers(dimensions, 'float64')[0];
  if (dimensions === 1 && shape[0] !== length)
    throw tail.damaged(`a vector has both ${shape[0]} and ${length} samples`);
  for (let axis = 0; axis < dimensions; axis++) readString(tail);
  const type = TYPES[code];
  const complex = code === COMPLEX_8 || code === COMPLEX_16;
  const unit = readString(tail);
  const next = readPointer(tail);
  const stored = [from, from + bytes] as const;
  return { structure, name, compression, type, complex, length, stored, dimensions, step, origin, unit, next };
}

/** A copy of `bytes` whose words of `size` bytes are little-endian. */
function asLittleEndian(bytes: Uint8Array, size: number, littleEndian: boolean): Buffer {
  const copy = bytesOf(new Uint8Array(bytes));
  const whole = copy.subarray(0, copy.length - (copy.length % size));
  if (!littleEndian && size > 1) swapBytes(whole, size);
  return copy;
}

/** Turns differences into values. Sums wrap around, as the differences did. */
function accumulate({ buffer }: Buffer, size: number): void {
  if (size === 8) {
    const words = new BigInt64Array(buffer);
    for (let at = 1; at < words.length; at++) words[at] += words[at - 1];
  } else {
    const words = size === 1 ? new Int8Array(buffer) : size === 2 ? new Int16Array(buffer) : new Int32Array(buffer);
    for (let at = 1; at < words.length; at++) words[at] += words[at - 1];
  }
}

/** What `stored` holds, which should be `size` bytes. */
function inflated(stored: Buffer, size: number, allocate: Allocate): Buffer {
  const bytes = backend().inflateInto && allocate(size);
  if (bytes && backend().inflateInto?.(stored, bytes)) return bytes;
  // With room to spare, zlib fills one buffer and nothing is joined. It also says what is wrong with damaged data.
  return inflateSync(stored, { chunkSize: size + 64, maxOutputLength: size + 64 });
}

function expand(
  stored: Buffer,
  vector: Vector,
  type: NumberType,
  isFileLittleEndian: boolean,
  allocate: Allocate,
): Samples {
  const scheme = vector.compression % LITTLE_ENDIAN;
  const littleEndian = vector.compression >= LITTLE_ENDIAN;
  const size = sizeOf(type);
  const count = vector.length * (vector.complex ? 2 : 1);
  const whole = (bytes: Uint8Array): Uint8Array => {
    if (bytes.length === count * size) return bytes;
    throw new Error(`it holds ${bytes.length} bytes, not ${count * size}`);
  };
  if (scheme === RAW) return decodeSamples(whole(stored), type, isFileLittleEndian);

  if (scheme === GZIP || scheme === DIFFERENTIAL_GZIP) {
    const bytes = whole(inflated(stored, Math.min(count * size, stored.length * MAX_DEFLATION), allocate));
    if (scheme === GZIP || type.startsWith('float')) return decodeSamples(bytes, type, littleEndian);
    const words = asLittleEndian(bytes, size, littleEndian);
    accumulate(words, size);
    return decodeSamples(words, type);
  }

  if (ZERO_SUPPRESSED[scheme] !== size) throw new Error(`compression ${vector.compression} is not known for ${type}`);
  const packed = littleEndian ? stored : asLittleEndian(stored, size, false);
  const words = expandZeroSuppressed(packed, size, count);
  if (!vector.complex) return decodeSamples(words, type);
  const values = decodeNumbers(words, type);
  return paired(values.subarray(0, count / 2), values.subarray(count / 2));
}

/** Raw samples are used where they are read, so that is where their type needs them to be. */
function roomForRaw({ structure, stored: [from] }: Vector, allocate: Allocate): Buffer {
  checkLimit('A frame has a vector of', structure.length, LIMITS.block, 'Write shorter frames.');
  return allocate(structure.length + 8).subarray((8 - (from % 8)) % 8);
}

/** The samples of a vector of numbers, after a test of its checksum. */
export function decodeVector(file: FrameFile, vector: Vector, allocate = fresh): Samples {
  const bytes = 8 * vector.length * (vector.complex ? 2 : 1);
  const isRaw = vector.compression % LITTLE_ENDIAN === RAW;
  const into = isRaw ? roomForRaw(vector, allocate) : vector.structure.length <= PACKED.length ? PACKED : undefined;
  const stored = file.fields(vector.structure, into).data.subarray(...vector.stored);
  checkLimit(`${vector.name} in ${file.file.path} has a vector of`, bytes, LIMITS.block, 'Write shorter frames.');
  try {
    return expand(stored, vector, vector.type ?? 'uint8', file.littleEndian, allocate);
  } catch (error) {
    const problem = `the vector '${vector.name}' cannot be expanded (${messageOf(error)})`;
    throw file.file.damaged(vector.structure.position, problem);
  }
}
