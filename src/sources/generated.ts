// What the sources that make their own samples share.
import type { Reader, Outline } from '../core/element/element.js';
import { StrainflowError } from '../core/errors.js';
import { SeriesBuffer } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import { checkFrameSize } from '../formats/support/limits.js';
import type { Gap } from '../series/series.js';

/** A channel whose samples lie on whole multiples of its spacing, counted from GPS 0. */
export interface Generated {
  readonly name: string;
  readonly rate: Ratio;
  readonly unit: string;
  /** Gives `count` samples from an absolute index. They must depend only on the index, so that adjacent spans join. */
  samples(first: number, count: number): Float64Array;
}

function buffersOf(channel: Generated, { start, end }: Segment, gaps: readonly Gap[]): SeriesBuffer[] {
  const { rate, unit } = channel;
  const first = start.times(rate).ceil();
  const last = end.times(rate).ceil();
  const buffer = (from: number, to: number, gap?: string): SeriesBuffer => {
    const content = gap === undefined ? { data: channel.samples(from, to - from) } : { gap, length: to - from };
    return new SeriesBuffer({ offset: Ratio.of(from).over(rate), rate, unit, ...content });
  };
  const buffers: SeriesBuffer[] = [];
  let at = first;
  for (const gap of gaps) {
    const from = Math.max(gap.start.times(rate).ceil(), at);
    const to = Math.min(gap.end.times(rate).ceil(), last);
    if (from >= to) continue;
    if (at < from) buffers.push(buffer(at, from));
    buffers.push(buffer(from, to, gap.reason));
    at = to;
  }
  return at < last || buffers.length === 0 ? [...buffers, buffer(at, last)] : buffers;
}

/** Reads generated channels from `start`, for `duration` seconds or for ever. */
export function generatedReader(
  channels: readonly Generated[],
  { start, duration, bufferDuration }: { start: Offset; duration?: Ratio; bufferDuration: Ratio },
  gapsIn: (span: Segment) => Gap[] = () => [],
): Reader {
  const stop = duration && start.plus(duration);
  const fastest = channels.reduce((most, { rate }) => Ratio.max(most, rate), Ratio.of(1));
  if ([start, stop ?? start].some((time) => !Number.isSafeInteger(time.times(fastest).ceil()))) {
    throw new StrainflowError(
      `At ${fastest.toString()} Hz the times lie over 2^53 samples from GPS 0, the limit for a generated signal. Start nearer to 0, or lower the rate.`,
    );
  }
  // A frame is at least one sample long, since shorter ones would mostly be empty.
  const step = Ratio.max(bufferDuration, fastest.inverse());
  const seconds = Ratio.min(step, duration ?? step).toNumber();
  return {
    span: stop && { start, end: stop },
    outline({ wants }): Outline | undefined {
      const wanted = channels.filter(({ name }) => wants(name));
      const samplings = new Map(wanted.map(({ name, rate, unit }) => [name, { rate, unit }]));
      return stop && { span: { start, end: stop }, channels: samplings, frameDuration: step };
    },
    *frames({ from = start, wants }): Generator<Frame> {
      const wanted = channels.filter(({ name }) => wants(name));
      checkFrameSize(wanted.reduce((values, { rate }) => values + rate.toNumber() * seconds, 0));
      while (!stop || from.isBelow(stop)) {
        const span = { start: from, end: Ratio.min(from.plus(step), stop ?? from.plus(step)) };
        const gaps = gapsIn(span);
        const buffers = wanted.map((channel) => [channel.name, buffersOf(channel, span, gaps)] as const);
        yield { ...span, channels: new Map(buffers), records: [] };
        from = span.end;
      }
    },
  };
}

/** A sine of `cycles` per sample, against the absolute index. Its phase is reset exactly every 1024 samples. */
export function sine(cycles: Ratio, amplitude: number, phase = 0): (index: number) => number {
  const step = cycles.toNumber();
  let anchor = NaN;
  let turn = 0;
  return (index) => {
    const since = index - Math.floor(index / 1024) * 1024;
    if (index - since !== anchor) {
      anchor = index - since;
      turn = cycles.times(anchor).modulo(1).toNumber();
    }
    return amplitude * Math.sin(2 * Math.PI * (turn + since * step) + phase);
  };
}
