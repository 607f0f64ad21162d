// How the numbers of a vector are packed. What is damaged throws a plain error, which the caller places in its file.
import { inflateSync } from 'node:zlib';
import type { Allocate } from '../../core/stream/deferred.js';
import type { Samples } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { paired } from '../../dsp/elementwise.js';
import { bytesOf, decodeNumbers, decodeSamples, type NumberType, sizeOf, swapBytes } from '../support/bytes.js';
import { unzstd } from '../support/compression.js';
import { expandZeroSuppressed } from './zero-suppress.js';

/** The codes of version 8 that we write. */
export const RAW = 0;
export const GZIP = 1;
/** Added to a code by a little-endian writer, up to version 8. */
export const LITTLE_ENDIAN = 0x100;
const LITTLE_ENDIAN_9 = 0x8000;

interface Scheme {
  readonly codec: 'raw' | 'gzip' | 'zstd' | 'zero suppression';
  /** Integers are stored as the differences between neighbours. */
  readonly isDifferential?: boolean;
  /** The only word size that the code stands for, in bytes. */
  readonly wordSize?: number;
}

type Schemes = Readonly<Record<number, Scheme | undefined>>;

const SCHEMES: Schemes = {
  [RAW]: { codec: 'raw' },
  [GZIP]: { codec: 'gzip' },
  3: { codec: 'gzip', isDifferential: true },
  5: { codec: 'zero suppression', wordSize: 2 },
  // Early writers put 6 for 5.
  6: { codec: 'zero suppression', wordSize: 2 },
  8: { codec: 'zero suppression', wordSize: 4 },
  10: { codec: 'zero suppression', wordSize: 8 },
};

const SCHEMES_9: Schemes = {
  0: { codec: 'raw' },
  1: { codec: 'zero suppression' },
  2: { codec: 'gzip' },
  4: { codec: 'gzip', isDifferential: true },
  8: { codec: 'zstd' },
  16: { codec: 'zstd', isDifferential: true },
};

// Neither codec can shrink anything by more, so a small file cannot demand much memory.
const MAX_DEFLATION = 1032;
const MAX_ZSTD_RATIO = 2 ** 15;

/** Numbers as a structure stores them. */
export interface Packed {
  /** The code in the file. */
  readonly compression: number;
  readonly type: NumberType;
  readonly complex: boolean;
  /** Samples. */
  readonly length: number;
}

/** The properties of a file on which the meaning of a code depends. */
interface Dialect {
  readonly version: number;
  readonly littleEndian: boolean;
}

/** Undefined if the code is not known for the type. */
export function schemeOf({ compression, type }: Packed, { version }: Dialect): Scheme | undefined {
  const scheme = version === 9 ? SCHEMES_9[compression % LITTLE_ENDIAN_9] : SCHEMES[compression % LITTLE_ENDIAN];
  return scheme?.wordSize === undefined || scheme.wordSize === sizeOf(type) ? scheme : undefined;
}

export function unknownCompression({ compression, type }: Packed): string {
  return `compression ${compression} is not known for ${type}`;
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

export function expand(stored: Buffer, packed: Packed, file: Dialect, allocate: Allocate): Samples {
  const scheme = schemeOf(packed, file);
  if (!scheme) throw new Error(unknownCompression(packed));
  const { type, complex } = packed;
  const littleEndian = packed.compression >= (file.version === 9 ? LITTLE_ENDIAN_9 : LITTLE_ENDIAN);
  const size = sizeOf(type);
  const count = packed.length * (complex ? 2 : 1);
  const total = count * size;
  const whole = (bytes: Uint8Array): Uint8Array => {
    if (bytes.length === total) return bytes;
    throw new Error(`it holds ${bytes.length} bytes, not ${total}`);
  };
  if (scheme.codec === 'raw') return decodeSamples(whole(stored), type, file.littleEndian);

  if (scheme.codec === 'zero suppression') {
    const words = expandZeroSuppressed(littleEndian ? stored : asLittleEndian(stored, size, false), size, count);
    if (!complex) return decodeSamples(words, type);
    const values = decodeNumbers(words, type);
    return paired(values.subarray(0, count / 2), values.subarray(count / 2));
  }

  if (scheme.codec === 'zstd' && total > stored.length * MAX_ZSTD_RATIO)
    throw new Error(`${stored.length} bytes of Zstandard cannot hold ${total}`);
  const bytes = whole(
    scheme.codec === 'zstd'
      ? unzstd(stored, total)
      : inflated(stored, Math.min(total, stored.length * MAX_DEFLATION), allocate),
  );
  if (!scheme.isDifferential || type.startsWith('float')) return decodeSamples(bytes, type, littleEndian);
  const words = asLittleEndian(bytes, size, littleEndian);
  accumulate(words, size);
  return decodeSamples(words, type);
}
