// One output sample for each segment of a stretch, on a grid through the channel's first sample.
import { blocks } from '../../core/element/blocks.js';
import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { type Sampling, widthOf } from '../../core/stream/buffer.js';
import { sizeChecked } from './output-size.js';

/**
 * Segments of `length` samples, centred on every `hop`th sample. Beyond the ends of the stretch they hold zeros.
 * `compute` may change its segment.
 */
export function centredSegments(
  stretch: Stretch,
  { length, hop }: { length: number; hop: number },
  output: Partial<Sampling>,
  compute: (segment: Float64Array) => Float64Array,
): StretchProcessor {
  const half = length >> 1;
  const plan = { stride: hop, before: half, after: Math.max(0, length - half - hop) };
  const cutter = blocks(stretch, plan, ({ samples, start, beginsLate }) => {
    if (beginsLate) return undefined;
    const segment = new Float64Array(length);
    segment.set(samples.subarray(0, start + length - half), half - start);
    return compute(segment);
  });
  return sizeChecked(stretch, { ...cutter, output: { ...output, rate: stretch.rate.over(hop) } });
}

/** Whole strides of `length` samples, each stamped with its start. */
export function wholeStrides(
  stretch: Stretch,
  length: number,
  output: Partial<Sampling>,
  compute: (stride: Float64Array) => Float64Array,
): StretchProcessor {
  const rate = stretch.rate.over(length);
  const cutter = blocks(stretch, { stride: length }, ({ samples }) =>
    samples.length === length * widthOf(stretch) ? compute(samples) : undefined,
  );
  return { ...cutter, output: { ...output, rate }, needs: rate.inverse() };
}
