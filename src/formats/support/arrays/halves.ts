// IEEE 754 floats of 16 bits, which Node 20 has no array for.
import { decodeNumbers, type NumberType } from '../bytes.js';

export type ElementType = NumberType | 'float16';

export function halfOf(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

/** `decodeNumbers`, also for float16. */
export function decodeElements(bytes: Uint8Array, type: ElementType, littleEndian = true): Float64Array {
  if (type !== 'float16') return decodeNumbers(bytes, type, littleEndian);
  return decodeNumbers(bytes, 'uint16', littleEndian).map(halfOf);
}
