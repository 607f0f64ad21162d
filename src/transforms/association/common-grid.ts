// Channels at different rates are compared at the slower.
import { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { resampler } from '../filters/resampler.js';

/** Samples at each end of a stretch that resampling spoils. */
const SPOILED = 10;

export interface Grid {
  readonly rate: Ratio;
  /** A time at which both channels of a pair have a sample. */
  readonly origin: Offset;
}

/** The samples of the slower of two channels. */
export function sharedGrid(own: SeriesBuffer, other: SeriesBuffer, otherName: string): Grid {
  const isOnBoth = (time: Offset): boolean =>
    [own, other].every(({ offset, rate }) => time.minus(offset).times(rate).isInteger);
  const origin = [Ratio.ZERO, own.offset, other.offset].find(isOnBoth);
  if (origin) return { rate: Ratio.min(own.rate, other.rate), origin };
  throw new StrainflowError(
    `The channel is misaligned: its samples fall between those of ${otherName}. Correct its start time.`,
  );
}

/**
 * `resampler` takes zeros beyond the ends of a stretch. Every channel rings there at once, which would look like a
 * relation, so those samples become gaps.
 */
export function onGrid(stretch: Stretch, { rate, origin }: Grid): StretchProcessor {
  const shifted = { ...stretch, start: stretch.start.minus(origin), origin: stretch.origin.minus(origin) };
  const inner = resampler(shifted, rate);
  if (rate.equals(stretch.rate)) return inner;
  // It works about the first value, so that a flat channel stays exactly flat.
  const own = { level: NaN, emitted: 0 };
  const restored = (output: Float64Array): Float64Array => {
    const count = Math.max(0, SPOILED - own.emitted);
    own.emitted += output.length;
    return tabulate(output.length, (at) => (at < count ? NaN : output[at] + own.level));
  };
  return {
    state: stateOf({ own: { state: own }, inner }),
    output: { rate, origin },
    push(samples): Float64Array[] {
      if (Number.isNaN(own.level)) own.level = samples[0];
      const { level } = own;
      return inner.push(tabulate(samples.length, (at) => samples[at] - level)).map(restored);
    },
    finish: () => [restored(concatenate(inner.finish()).subarray(0, -SPOILED))],
  };
}

/** The gaps that `onGrid` makes are no news. */
class Quiet extends Context {
  override warn(): void {}
}

/** Resamples each channel to its grid. */
export function regridding(gridOf: (stretch: Stretch) => Grid): Processor {
  const inner = perChannel((stretch) => onGrid(stretch, gridOf(stretch)));
  return {
    state: inner.state,
    push: (frame, { name, run }) => inner.push(frame, new Quiet(name, run)),
    finish: ({ name, run }) => inner.finish(new Quiet(name, run)),
  };
}

/** Brings every channel to the samples of the slowest in the first frame. */
export function atSlowestRate(): Processor {
  const own = { slowest: undefined as { name: string; grid: SeriesBuffer } | undefined };
  const resampling = regridding((stretch) => {
    const { name, grid } = own.slowest as NonNullable<typeof own.slowest>;
    const first = new SeriesBuffer({ offset: stretch.origin, rate: stretch.rate, data: [] });
    return { ...sharedGrid(first, grid, name), rate: grid.rate };
  });
  return {
    state: stateOf({ own: { state: own }, resampling }),
    push(frame, context): Frame[] {
      if (!own.slowest && frame.channels.size > 0) {
        const sorted = [...frame.channels].sort(([, [a]], [, [b]]) => a.rate.compare(b.rate));
        const [[name, [first]]] = sorted;
        own.slowest = { name, grid: first.at(0, new Float64Array(0)) };
        if (sorted.some(([, [{ rate }]]) => !rate.equals(first.rate))) {
          context.warn(`The channels are compared at ${first.rate.toString()} Hz, the rate of ${name}.`);
        }
      }
      return resampling.push(frame, context);
    },
    finish: (context) => resampling.finish(context),
  };
}
