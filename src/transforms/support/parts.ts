// Channels taken apart and put together.
import { inSeries, separable, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel, type Stretch } from '../../core/element/per-channel.js';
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

/** Turns each channel into one for each suffix, whose buffers `make` gives. */
function fanOut(
  suffixes: readonly string[],
  make: (buffers: readonly SeriesBuffer[], index: number) => readonly SeriesBuffer[],
): Processor {
  const copies = stateless((frame) => {
    const channels = [...frame.channels].flatMap(([name, buffers]) =>
      suffixes.map((suffix, index) => [name + suffix, make(buffers, index)] as const),
    );
    return { ...frame, channels: new Map(channels) };
  });
  return separable(copies, suffixes);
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
  return fanOut(suffixes, (buffers, index) => buffers.map((buffer) => part(buffer, index)));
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

/** Like `perChannel`, once for each variant. The keys of `variants` are added to the channels' names. */
export function perVariant<Variant>(
  variants: ReadonlyMap<string, Variant>,
  create: (stretch: Stretch, variant: Variant) => ReturnType<Parameters<typeof perChannel>[0]>,
): Processor {
  const suffixes = [...variants.keys()];
  const longestFirst = suffixes.toSorted((a, b) => b.length - a.length);
  const each = perChannel((stretch) => {
    const suffix = longestFirst.find((one) => stretch.channel.endsWith(one)) as string;
    return create(stretch, variants.get(suffix) as Variant);
  });
  return inSeries({ copies: fanOut(suffixes, (buffers) => buffers), each });
}
