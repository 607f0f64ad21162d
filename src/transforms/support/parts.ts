// Channels taken apart and put together.
import { inSeries, separable, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { type Sampling, samplingOf, SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import { tabulate } from '../../dsp/arrays.js';
import { paired } from '../../dsp/elementwise.js';

/** A buffer at the same times as `like`, or the same gap. */
function withSamples(
  like: SeriesBuffer,
  changes: Partial<Sampling>,
  change: (data: Float64Array) => Float64Array,
): SeriesBuffer {
  const content = like.data ? { data: change(like.data) } : { gap: like.gap as string, length: like.length };
  return new SeriesBuffer({ ...samplingOf(like), ...changes, offset: like.offset, ...content });
}

/** Cuts each sample into equal parts, and gives each a channel, named by a suffix. `sampling` says what a part is. */
export function splitSamples(suffixes: readonly string[], sampling: (whole: Sampling) => Partial<Sampling>): Processor {
  const part = (buffer: SeriesBuffer, index: number): SeriesBuffer => {
    const whole = widthOf(buffer);
    const width = widthOf(buffer) / suffixes.length;
    return withSamples(buffer, sampling(buffer), (data) =>
      tabulate(buffer.length * width, (at) => data[Math.floor(at / width) * whole + index * width + (at % width)]),
    );
  };
  const split = stateless((frame) => ({
    ...frame,
    channels: new Map(
      [...frame.channels].flatMap(([name, buffers]) =>
        suffixes.map((suffix, index) => [name + suffix, buffers.map((buffer) => part(buffer, index))] as const),
      ),
    ),
  }));
  return separable(split, suffixes);
}

const REAL = ' (real part)';
const IMAGINARY = ' (imaginary part)';

/** Runs linear filters for real samples on complex ones. Both parts go the same way, so their buffers pair up. */
export function onBothParts(filters: Readonly<Record<string, Processor>>): Processor {
  const rejoin = stateless((frame) => {
    const channels = new Map<string, SeriesBuffer[]>();
    for (const [key, buffers] of frame.channels) {
      if (!key.endsWith(REAL)) continue;
      const name = key.slice(0, -REAL.length);
      const others = frame.channels.get(name + IMAGINARY) as readonly SeriesBuffer[];
      channels.set(
        name,
        buffers.map((buffer, index) =>
          withSamples(buffer, { complex: true }, (real) => paired(real, others[index].data as Float64Array)),
        ),
      );
    }
    return { ...frame, channels };
  });
  const split = splitSamples([REAL, IMAGINARY], () => ({ complex: false }));
  return separable(inSeries({ split, ...filters, rejoin }));
}
