// Zero suppression (LIGO-T970130, appendix B): differences of whole words, in blocks, each with as few bits as it needs.

/** Bits, from the lowest of the first byte upwards. */
class BitStream {
  position = 0;
  private readonly words: Int32Array;

  constructor(bytes: Uint8Array) {
    // Spare words let every read take two.
    this.words = new Int32Array((bytes.length >> 2) + 3);
    new Uint8Array(this.words.buffer).set(bytes);
  }

  /** From 1 to 32 bits. */
  take(count: number): number {
    const word = this.position >>> 5;
    const shift = this.position & 31;
    this.position += count;
    return ((this.words[word] >>> shift) | ((this.words[word + 1] << 1) << (31 - shift))) & (-1 >>> (32 - count));
  }
}

/** The most bytes whose bits a 32-bit position can count. */
const MAX_PACKED = 2 ** 29 - 16;

/** The bytes of `count` words of `size` bytes. Both these and the `packed` words are little-endian. */
export function expandZeroSuppressed(packed: Uint8Array, size: number, count: number): Uint8Array {
  const stream = new BitStream(packed);
  const block = stream.take(16);
  const widthBits = Math.log2(8 * size);
  const available = 8 * packed.length;
  const tooShort = (): Error => new Error(`its zero-suppressed data do not hold ${count} words`);
  if (packed.length > MAX_PACKED || !(16 + Math.ceil(count / block) * widthBits <= available)) throw tooShort();

  const words =
    size === 1 ? new Int8Array(count) : size === 2 ? new Int16Array(count) : new Int32Array((count * size) / 4);
  let low = 0;
  let high = 0;
  for (let at = 0; at < count;) {
    // A block of zeros takes no bits, and says so with the width 1.
    const stored = stream.take(widthBits);
    const width = stored === 0 ? 0 : stored + 1;
    const end = Math.min(at + block, count);
    if (stream.position + (end - at) * width > available) throw tooShort();
    if (size < 8) {
      const bias = ((1 << stored) - 1) | 0;
      if (width === 0) for (; at < end; at++) words[at] = low;
      else for (; at < end; at++) words[at] = low = (low + stream.take(width) - bias) | 0;
      continue;
    }
    const lowBias = 2 ** Math.min(stored, 32) - 1;
    const highBias = 2 ** Math.max(stored - 32, 0) - 1;
    for (; at < end; at++) {
      const sum = (low >>> 0) + (width === 0 ? 0 : stream.take(Math.min(width, 32)) >>> 0) - lowBias;
      words[2 * at] = low = sum | 0;
      words[2 * at + 1] = high =
        (high + (width > 32 ? stream.take(width - 32) : 0) - highBias + Math.floor(sum / 2 ** 32)) | 0;
    }
  }
  return new Uint8Array(words.buffer);
}
