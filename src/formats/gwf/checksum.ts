// The CRC of POSIX `cksum`, which frames use. zlib's is the same polynomial with the bits reversed, so it cannot serve.
import { backend } from '../../dsp/backend/backend.js';

const POLYNOMIAL = 0x04c11db7;

// Row n holds the remainder of each byte followed by n zero bytes, so that eight bytes go in one step.
const TABLE = new Int32Array(8 * 256);
for (let byte = 0; byte < 256; byte++) {
  let remainder = byte << 24;
  for (let bit = 0; bit < 64; bit++) {
    remainder = (remainder << 1) ^ (remainder < 0 ? POLYNOMIAL : 0);
    if (bit % 8 === 7) TABLE[(bit >> 3) * 256 + byte] = remainder;
  }
}

const FOLDED = new Uint8Array(64);

/** The remainder after `bytes`, given the one before them. It starts at 0. */
export function extendCrc(remainder: number, bytes: Uint8Array): number {
  const done = bytes.length >= 4 * FOLDED.length && backend().foldCrc?.(remainder >>> 0, bytes, FOLDED);
  return done ? byTable(byTable(0, FOLDED), bytes.subarray(done)) : byTable(remainder, bytes);
}

function byTable(remainder: number, bytes: Uint8Array): number {
  const table = TABLE;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  for (const last = bytes.length - 8; at <= last; at += 8) {
    const high = remainder ^ view.getInt32(at);
    const low = view.getInt32(at + 4);
    remainder =
      table[1792 + (high >>> 24)] ^
      table[1536 + ((high >>> 16) & 255)] ^
      table[1280 + ((high >>> 8) & 255)] ^
      table[1024 + (high & 255)] ^
      table[768 + (low >>> 24)] ^
      table[512 + ((low >>> 16) & 255)] ^
      table[256 + ((low >>> 8) & 255)] ^
      table[low & 255];
  }
  for (; at < bytes.length; at++) remainder = (remainder << 8) ^ table[(remainder >>> 24) ^ bytes[at]];
  return remainder;
}

/** The checksum of `length` bytes that left `remainder`. */
export function finishCrc(remainder: number, length: number): number {
  for (let rest = length; rest > 0; rest = Math.floor(rest / 256)) {
    remainder = (remainder << 8) ^ TABLE[(remainder >>> 24) ^ (rest % 256)];
  }
  return ~remainder >>> 0;
}

export function checksum(bytes: Uint8Array): number {
  return finishCrc(extendCrc(0, bytes), bytes.length);
}
