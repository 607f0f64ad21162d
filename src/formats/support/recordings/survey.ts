// What a writer must know of a channel before it writes a header.
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import { concatenate } from '../../../dsp/arrays.js';
import type { Content } from '../../format.js';
import { bytesOf } from '../bytes.js';
import { gridOf, slicesOf, valuesOf } from '../content.js';

const ARRAYS = { int16: Int16Array, int32: Int32Array, float32: Float32Array, float64: Float64Array };
export type ExactType = keyof typeof ARRAYS;

export interface Survey {
  readonly name: string;
  readonly grid: SeriesBuffer;
  /** The types that hold every sample exactly, narrowest first. Gaps do not count. */
  readonly types: readonly ExactType[];
  /** The greatest magnitude. */
  readonly peak: number;
  /** The unbroken runs of samples, by index. */
  readonly stretches: readonly (readonly [from: number, to: number])[];
  /** Samples `from` up to `to`, with NaN for gaps. */
  values(from: number, to: number): Float64Array;
}

/** Goes once through a channel, in bounded memory. */
export function survey(content: Content, name: string): Survey {
  const grid = gridOf(content.describe(name));
  const stretches: [number, number][] = [];
  let peak = 0;
  let isWhole = true;
  let isSingle = true;
  let isShort = true;
  for (const slice of slicesOf(content, name)) {
    for (const { data, offset } of slice.withoutNonFinite()) {
      if (!data?.length) continue;
      const from = grid.indexAt(offset);
      if (stretches.at(-1)?.[1] === from) stretches[stretches.length - 1][1] += data.length;
      else stretches.push([from, from + data.length]);
      for (let at = 0; at < data.length; at++) {
        const value = data[at];
        peak = Math.max(peak, Math.abs(value));
        isWhole &&= (value | 0) === value;
        isShort &&= (value << 16) >> 16 === value;
        isSingle &&= Math.fround(value) === value;
      }
    }
  }
  const types = (Object.keys(ARRAYS) as ExactType[]).filter((_, at) => [isShort, isWhole, isSingle, true][at]);
  const values = (from: number, to: number): Float64Array =>
    concatenate(content.read(name, { start: grid.timeAt(from), end: grid.timeAt(to) }).map(valuesOf));
  return { name, grid, types, peak, stretches, values };
}

/** `from` up to `to`, in steps of at most `step`. */
export function* steps(from: number, to: number, step = 2 ** 18): Generator<[from: number, to: number]> {
  for (let at = from; at < to; at += step) yield [at, Math.min(at + step, to)];
}

export function encodeNumbers(values: Float64Array, type: ExactType, littleEndian = true): Buffer {
  const array = new ARRAYS[type](values);
  const size = array.BYTES_PER_ELEMENT;
  return littleEndian ? bytesOf(array) : bytesOf(array)[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
}
