// The compressions that Python's writers use by default: LZ4 in Arrow, Blosc in Zarr 2, Zstandard in Zarr 3.
// What is damaged throws a plain error, which the caller places in its file.
import { unzipSync } from 'node:zlib';
import { decompress, Decompress as ZstdStream } from 'fzstd';
import { bytesOf } from './bytes.js';

/** Unpacks data that are known to hold `size` bytes. */
export type Decompress = (input: Uint8Array, size: number) => Uint8Array;

/** The size that the header of a Zstandard frame gives, if it gives one. */
function zstdSize(input: Uint8Array): number | undefined {
  const flags = input[4];
  const isOneSegment = (flags >> 5) & 1;
  const width = flags >> 6 ? 1 << (flags >> 6) : isOneSegment;
  const at = 6 - isOneSegment + [0, 1, 2, 4][flags & 3];
  return width === 0 ? undefined : bytesOf(input).readUIntLE(at, Math.min(width, 6)) + (width === 2 ? 256 : 0);
}

/** A frame that does not give its size is taken block by block, as only then does the library tell how much it holds. */
function unzstdStream(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  // The library allocates the window that the header asks for, though none need be larger than the whole.
  const bounded = Uint8Array.from(input);
  bounded[5] = Math.min(input[5], 8 * Math.max(Math.ceil(Math.log2(size)) - 10, 7));
  let filled = 0;
  new ZstdStream((block) => {
    if (filled + block.length > size) throw new Error(`a Zstandard frame holds more than ${size} bytes`);
    output.set(block, filled);
    filled += block.length;
  }).push(bounded, true);
  if (filled < size) throw new Error(`a Zstandard frame does not hold ${size} bytes`);
  return output;
}

/** The size is checked here, because the library does not notice if the frame holds more or less. */
export function unzstd(input: Uint8Array, size: number): Uint8Array {
  const stated = zstdSize(input);
  if (stated === undefined) return unzstdStream(input, size);
  if (stated !== size) throw new Error(`a Zstandard frame does not hold ${size} bytes`);
  return decompress(input, new Uint8Array(size));
}

/** Decodes an LZ4 block into `output` from `at` on, where it may repeat what came before. Gives where it ends. */
function lz4Block(input: Uint8Array, output: Uint8Array, at: number): number {
  let next = 0;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = input[next++] === 255) length += input[next];
    return length;
  };
  while (next < input.length) {
    const token = input[next++];
    const literals = lengthFrom(token >> 4);
    if (!(next + literals <= input.length && at + literals <= output.length))
      throw new Error('LZ4 literals overrun their block');
    for (const stop = next + literals; next < stop;) output[at++] = input[next++];
    if (next === input.length) break;
    const distance = input[next++] + 256 * input[next++];
    const stop = at + lengthFrom(token & 15) + 4;
    if (!(distance > 0 && distance <= at && stop <= output.length))
      throw new Error('an LZ4 match lies outside its block');
    for (; at < stop; at++) output[at] = output[at - distance];
  }
  return at;
}

/** A block that is known to hold `size` bytes. */
export function unlz4(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  if (lz4Block(input, output, 0) !== size) throw new Error('an LZ4 block is too short');
  return output;
}

export function unlz4Frame(input: Uint8Array, size: number): Uint8Array {
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  if (view.getUint32(0, true) !== 0x184d2204) throw new Error('an LZ4 frame has no signature');
  const flags = input[4];
  const output = new Uint8Array(size);
  let filled = 0;
  for (let at = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0), word; (word = view.getUint32(at, true)) !== 0;) {
    const block = input.subarray(at + 4, at + 4 + (word & 0x7fffffff));

    // The top bit marks a block that is not compressed.
    if (word >>> 31) output.set(block, filled);
    filled = word >>> 31 ? filled + block.length : lz4Block(block, output, filled);
    at += 4 + block.length + (flags & 16 ? 4 : 0);
  }
  if (filled !== size) throw new Error('an LZ4 frame is too short');
  return output;
}

export function inflate(input: Uint8Array, size: number): Uint8Array {
  return unzipSync(input, { maxOutputLength: Math.max(size, 1) });
}

// By the number that Blosc gives them.
const BLOSC_CODECS: Readonly<Record<number, Decompress | undefined>> = { 1: unlz4, 3: inflate, 4: unzstd };

/** The first bytes of all elements come first, then the second, and so on; or the same with bits. */
function unshuffle(block: Uint8Array, width: number, isBitwise: boolean): Uint8Array {
  const count = Math.floor(block.length / width);
  const output = block.slice();
  if (!isBitwise) {
    for (let byte = 0; byte < width; byte++) {
      for (let element = 0; element < count; element++) output[element * width + byte] = block[byte * count + element];
    }
  } else if (count % 8 === 0) {
    output.fill(0, 0, count * width);
    for (let bit = 0; bit < 8 * width; bit++) {
      for (let element = 0; element < count; element++) {
        const place = bit * count + element;
        output[element * width + (bit >> 3)] |= ((block[place >>> 3] >> (place & 7)) & 1) << (bit & 7);
      }
    }
  }
  return output;
}

/** Blosc 1: a header, where each block starts, and the blocks, each perhaps split by byte of the element. */
export function unblosc(input: Uint8Array, size: number): Uint8Array {
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  const flags = input[2];
  const width = input[3];
  const blockSize = view.getUint32(8, true);
  if (view.getUint32(4, true) !== size || view.getUint32(12, true) !== input.length || blockSize * width === 0) {
    throw new Error('the Blosc header does not fit the chunk');
  }
  if (flags & 2) return input.subarray(16);
  const inner = BLOSC_CODECS[flags >> 5];
  if (!inner) throw new Error('Blosc holds blosclz or snappy, and only lz4, zlib and zstd are read');
  const output = new Uint8Array(size);
  for (let start = 0, index = 0; start < size; start += blockSize, index++) {
    const block = output.subarray(start, start + blockSize);
    const splits = !(flags & 16) && width <= 16 && blockSize / width >= 128 && block.length === blockSize ? width : 1;
    const each = block.length / splits;
    for (let split = 0, at = view.getUint32(16 + 4 * index, true); split < splits; split++) {
      const packed = input.subarray(at + 4, (at += 4 + view.getUint32(at, true)));
      const plain = packed.length === each ? packed : inner(packed, each);
      if (plain.length !== each) throw new Error('a Blosc block is too short');
      block.set(plain, split * each);
    }
    if (flags & 5) block.set(unshuffle(block, width, !(flags & 1)));
  }
  return output;
}
