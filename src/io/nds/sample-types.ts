// The types of sample that NDS sends, all big-endian.
import type { Samples } from '../../dsp/arrays.js';
import { toNumbers } from '../../formats/support/bytes.js';

export interface SampleType {
  /** As lists of channels spell it. */
  readonly name: string;
  /** As NumPy spells it. */
  readonly dtype: string;
  /** Bytes in one sample. */
  readonly width: number;
  /** Turns the bytes into samples in place. They must have their memory to themselves. */
  decode(bytes: Buffer): Samples;
}

/** In the order of their codes on the wire, which count from 1. */
const TYPES: readonly SampleType[] = [
  { name: 'int_2', dtype: 'int16', width: 2, decode: (bytes) => new Int16Array(bytes.swap16().buffer) },
  { name: 'int_4', dtype: 'int32', width: 4, decode: (bytes) => new Int32Array(bytes.swap32().buffer) },
  { name: 'int_8', dtype: 'int64', width: 8, decode: (bytes) => toNumbers(new BigInt64Array(bytes.swap64().buffer)) },
  { name: 'real_4', dtype: 'float32', width: 4, decode: (bytes) => new Float32Array(bytes.swap32().buffer) },
  { name: 'real_8', dtype: 'float64', width: 8, decode: (bytes) => new Float64Array(bytes.swap64().buffer) },
  { name: 'complex_8', dtype: 'complex64', width: 8, decode: (bytes) => new Float32Array(bytes.swap32().buffer) },
  { name: 'uint_4', dtype: 'uint32', width: 4, decode: (bytes) => toNumbers(new Uint32Array(bytes.swap32().buffer)) },
];

/** By its code on the wire, or by its name. */
export function sampleType(key: number | string): SampleType | undefined {
  return typeof key === 'number' ? TYPES[key - 1] : TYPES.find(({ name }) => name === key);
}
