// Steim 1 and 2 (SEED manual, appendix B): differences, packed as many to a 32-bit word as fit.
import type { Cursor } from '../support/bytes.js';

const FRAME = 64;

type Packing = readonly [count: number, bits: number] | undefined;

// By a word's code in the first word of its frame and then, in Steim 2, by its own two highest bits.
const STEIM_1: readonly Packing[] = [undefined, [4, 8], [2, 16], [1, 32]];
// prettier-ignore
const STEIM_2: readonly (readonly Packing[])[] = [
  [],
  [[4, 8], [4, 8], [4, 8], [4, 8]],
  [undefined, [1, 30], [2, 15], [3, 10]],
  [[5, 6], [6, 5], [7, 4]],
];

export function decodeSteim(payload: Cursor, level: 1 | 2, length: number): Float64Array {
  const frames = Math.floor(payload.remaining / FRAME);
  if (length > frames * 15 * 7) throw payload.damaged(`${frames} frames cannot hold ${length} samples`);
  const values = new Float64Array(length);
  let at = 0;
  let value = 0;
  let last = 0;
  for (let frame = 0; frame < frames && at < length; frame++) {
    const codes = payload.int32();
    if (frame === 0) {
      value = payload.int32();
      last = payload.int32();
    }
    for (let slot = frame === 0 ? 3 : 1; slot < 16 && at < length; slot++) {
      const code = (codes >>> (30 - 2 * slot)) & 3;
      const word = payload.int32();
      if (code === 0) continue;
      const packing = level === 1 ? STEIM_1[code] : STEIM_2[code][word >>> 30];
      if (!packing) throw payload.damaged('a word is packed in no known way');
      const [count, bits] = packing;
      // Whole bytes keep their order in the file, whatever that of the word.
      const lowestFirst = payload.littleEndian && bits % 8 === 0;
      for (let part = 0; part < count && at < length; part++) {
        const below = bits * (lowestFirst ? part : count - 1 - part);
        // The first difference is from the record before.
        if (at > 0) value = (value + ((word << (32 - below - bits)) >> (32 - bits))) | 0;
        values[at++] = value;
      }
    }
  }
  if (at < length || value !== last) throw payload.seek(0).damaged('the samples of a record do not add up to its last');
  return values;
}
