// Reads binary files with every position checked, so that an error says where a file is damaged.
import { closeSync, fstatSync, openSync, readSync, type Stats, writeFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { StrainflowError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { isSamples, type Samples, toFloat64 } from '../../dsp/arrays.js';
import { checkLimit, LIMITS } from './limits.js';

const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type NumberType = keyof typeof ARRAYS;

/** Bytes per number. */
export function sizeOf(type: NumberType): number {
  return ARRAYS[type].BYTES_PER_ELEMENT;
}

/** Packed numbers in their own type if kernels take it, or else as float64. It may share the memory of `bytes`, and never changes them. */
export function decodeSamples(bytes: Uint8Array, type: NumberType, littleEndian = true): Samples {
  const size = sizeOf(type);
  const count = Math.floor(bytes.length / size);
  const isSwapped = size > 1 && littleEndian !== (endianness() === 'LE');
  if (isSwapped || bytes.byteOffset % size !== 0) bytes = new Uint8Array(bytes.subarray(0, count * size));
  if (isSwapped) swapBytes(Buffer.from(bytes.buffer), size);
  const values = new ARRAYS[type](bytes.buffer as ArrayBuffer, bytes.byteOffset, count);
  return isSamples(values) ? values : toNumbers(values);
}

/** The same as float64. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, littleEndian = true): Float64Array {
  return toFloat64(decodeSamples(bytes, type, littleEndian));
}

/** Packs numbers as `type`. */
export function encodeNumbers(
  values: Float64Array,
  type: Exclude<NumberType, `${string}int64`>,
  littleEndian = true,
): Buffer {
  const bytes = bytesOf(new ARRAYS[type](values));
  return littleEndian ? bytes : swapBytes(bytes, sizeOf(type));
}

/** Reverses each word of `size` bytes (2, 4 or 8), in place. */
export function swapBytes(bytes: Buffer, size: number): Buffer {
  return bytes[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
}

/** Any typed array as float64, without a copy if it is that already. */
export function toNumbers(values: ArrayLike<number> | BigInt64Array | BigUint64Array): Float64Array {
  if (values instanceof BigInt64Array || values instanceof BigUint64Array) return Float64Array.from(values, Number);
  return toFloat64(values);
}

/** The memory of a typed array. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

export function startsWith(bytes: Buffer, signature: string): boolean {
  return bytes.toString('latin1', 0, signature.length) === signature;
}

/** `problem` is a clause, such as `the checksum does not match`. */
export function damaged(path: string, position: number, problem: string): StrainflowError {
  return new StrainflowError(`${path} is damaged at byte ${position}: ${problem}. Fetch or export it again.`);
}

/** What reading past the end of a file throws. */
export class CutShortError extends StrainflowError {}

/** Runs `use`, and closes `resource` if that throws. On success, closing is left to the caller. */
export function closeOnError<Outcome>(resource: { close?(): void }, use: () => Outcome): Outcome {
  try {
    return use();
  } catch (error) {
    resource.close?.();
    throw error;
  }
}

/** Reads fields one after another from bytes that came from position `origin` of a file. */
export class Cursor {
  /** The offset of the next field in `data`. */
  at = 0;
  private readonly view: DataView;

  constructor(
    readonly data: Buffer,
    readonly path: string,
    public littleEndian = true,
    readonly origin = 0,
  ) {
    this.view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  }

  /** The offset of the next field in the file. */
  get position(): number {
    return this.origin + this.at;
  }

  get remaining(): number {
    return this.data.length - this.at;
  }

  damaged(problem: string): StrainflowError {
    return damaged(this.path, this.position, problem);
  }

  seek(at: number): this {
    this.at = 0;
    return this.skip(at);
  }

  skip(length: number): this {
    this.advance(length);
    return this;
  }

  uint8(): number {
    return this.view.getUint8(this.advance(1));
  }

  int8(): number {
    return this.view.getInt8(this.advance(1));
  }

  uint16(): number {
    return this.view.getUint16(this.advance(2), this.littleEndian);
  }

  int16(): number {
    return this.view.getInt16(this.advance(2), this.littleEndian);
  }

  uint32(): number {
    return this.view.getUint32(this.advance(4), this.littleEndian);
  }

  int32(): number {
    return this.view.getInt32(this.advance(4), this.littleEndian);
  }

  bigInt64(): bigint {
    return this.view.getBigInt64(this.advance(8), this.littleEndian);
  }

  /** For lengths and positions. A value above 2^53 is inexact, but then fails its bounds check anyway. */
  uint64(): number {
    return Number(this.view.getBigUint64(this.advance(8), this.littleEndian));
  }

  float32(): number {
    return this.view.getFloat32(this.advance(4), this.littleEndian);
  }

  float64(): number {
    return this.view.getFloat64(this.advance(8), this.littleEndian);
  }

  /** Shares this cursor's memory. */
  bytes(length: number): Buffer {
    return this.data.subarray(this.advance(length), this.at);
  }

  /** A field of `length` bytes, up to its first NUL. */
  text(length: number, encoding: BufferEncoding = 'latin1'): string {
    const field = this.bytes(length);
    const end = field.indexOf(0);
    return field.toString(encoding, 0, end < 0 ? length : end);
  }

  numbers(count: number, type: NumberType): Float64Array {
    return decodeNumbers(this.bytes(count * sizeOf(type)), type, this.littleEndian);
  }

  /** A cursor on the next `length` bytes. */
  block(length: number): Cursor {
    const { position } = this;
    return new Cursor(this.bytes(length), this.path, this.littleEndian, position);
  }

  private advance(length: number): number {
    if (!(length >= 0 && length <= this.remaining && Number.isInteger(length))) {
      throw this.damaged(`a field of ${length} bytes does not fit in the ${this.remaining} that are left of its block`);
    }
    return (this.at += length) - length;
  }
}

/** A file, read by position. Once it is closed, each read opens it for that moment. Nothing is allocated for a length that the file does not have. */
export class ByteFile {
  readonly size: number;
  private descriptor: number | undefined;
  private readonly stats: Stats;

  constructor(readonly path: string) {
    try {
      this.descriptor = openSync(path, 'r');
      this.stats = fstatSync(this.descriptor);
      this.size = this.stats.size;
    } catch (error) {
      throw fileError('read', path, error);
    }
  }

  /** Opens a file for `parse`, and closes it if that fails. Otherwise closing is left to the caller. */
  static open<Parsed>(path: string, parse: (file: ByteFile) => Parsed): Parsed {
    const file = new ByteFile(path);
    return closeOnError(file, () => parse(file));
  }

  /** The first `limit` bytes of a file, by default all of them. */
  static head(path: string, limit = Infinity): Buffer {
    const file = new ByteFile(path);
    try {
      return file.bytes(0, Math.min(file.size, limit));
    } finally {
      file.close();
    }
  }

  damaged(position: number, problem: string): StrainflowError {
    return damaged(this.path, position, problem);
  }

  /** Fails unless the file has `length` bytes from `position` on. */
  check(position: number, length: number): void {
    if (Number.isInteger(position + length) && position >= 0 && length >= 0 && position + length <= this.size) return;
    const problem = `${length} bytes are needed there, but the file is cut short at byte ${this.size}`;
    throw new CutShortError(this.damaged(position, problem).message);
  }

  /** `into`, if it is given, has room for them, and is used in place of new memory. */
  bytes(position: number, length: number, into?: Buffer): Buffer {
    this.check(position, length);
    checkLimit(`${this.path} has, at byte ${position}, a block of`, length, LIMITS.block, 'Write it in smaller ones.');
    const bytes = into?.subarray(0, length) ?? Buffer.allocUnsafeSlow(length);
    let descriptor = this.descriptor;
    try {
      descriptor ??= openSync(this.path, 'r');
      if (descriptor !== this.descriptor) this.checkUnchanged(fstatSync(descriptor));
      for (let done = 0, count; done < length; done += count) {
        count = readSync(descriptor, bytes, done, length - done, position + done);
        if (count === 0) throw this.damaged(position + done, 'the file became shorter while it was being read');
      }
    } catch (error) {
      throw fileError('read', this.path, error);
    } finally {
      if (descriptor !== undefined && descriptor !== this.descriptor) closeSync(descriptor);
    }
    return bytes;
  }

  cursor(position: number, length: number, littleEndian = true): Cursor {
    return new Cursor(this.bytes(position, length), this.path, littleEndian, position);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private checkUnchanged({ size, mtimeMs }: Stats): void {
    if (size === this.size && mtimeMs === this.stats.mtimeMs) return;
    throw new StrainflowError(`${this.path} has changed while it was being read. Run again once it is whole.`);
  }
}

/** Reads small fields that lie near each other with one call to the system. */
export class ReadAhead {
  private held: Buffer = Buffer.alloc(0);
  private from = 0;

  constructor(
    readonly file: ByteFile,
    private readonly size: number,
  ) {}

  /** The cursor shares the buffer, so do not change its bytes. */
  cursor(position: number, length: number, littleEndian = true): Cursor {
    const { file } = this;
    if (!(position >= this.from && length >= 0 && position + length <= this.from + this.held.length)) {
      file.check(position, length);
      if (length > this.size) return file.cursor(position, length, littleEndian);
      this.held = file.bytes(position, Math.min(this.size, file.size - position));
      this.from = position;
    }
    const at = position - this.from;
    return new Cursor(this.held.subarray(at, at + length), file.path, littleEndian, position);
  }
}

/** Writes a file from its parts, one at a time. */
export function writeParts(path: string, parts: Iterable<Uint8Array | string>): void {
  const descriptor = openSync(path, 'w');
  try {
    for (const part of parts) writeFileSync(descriptor, part);
  } finally {
    closeSync(descriptor);
  }
}
