// What a writer must know of a channel before it writes a header.
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import type { Content } from '../../format.js';
import { gridOf, slicesOf, valuesIn } from '../content.js';

const TYPES = ['int16', 'int32', 'float32', 'float64'] as const;
export type ExactType = (typeof TYPES)[number];

export interface ChannelProfile {
  readonly name: string;
  readonly grid: SeriesBuffer;
  /** The types that hold every sample exactly, narrowest first. Gaps do not count. */
  readonly types: readonly ExactType[];
  /** The greatest magnitude. */
  readonly peak: number;
  readonly stretches: readonly (readonly [from: number, to: number])[];
  /** Samples `from` up to `to`, with NaN for gaps. */
  values(from: number, to: number): Float64Array;
}

/** Goes once through a channel, in bounded memory. */
export function profileChannel(content: Content, name: string): ChannelProfile {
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
  const isExact = { int16: isShort, int32: isWhole, float32: isSingle, float64: true };
  const types = TYPES.filter((type) => isExact[type]);
  return {
    name,
    grid,
    types,
    peak,
    stretches,
    values: (from, to) => valuesIn(content, name, grid.timeAt(from), grid.timeAt(to)),
  };
}
