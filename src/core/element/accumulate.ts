import { type Stateful, stateOf } from '../state/state.js';
import { cropFrame, type Frame, hasData, recordFrame, type TimedRecord } from '../stream/frame.js';
import { Strides } from '../stream/strides.js';
import { Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import type { Context } from './context.js';
import type { Kind, Processor } from './element.js';
import { seconds } from './options.js';

/** Gathers a stream into results. */
export interface Accumulator extends Stateful {
  /** Takes in the next frame. */
  add(frame: Frame, context: Context): void;
  /** So many `outputStride`s have begun since the last data. An average that forgets does so here. @internal */
  age?(strides: number): void;
  /** The results so far, which later frames must leave unchanged. `final` is true at the end of the stream. */
  results(span: Segment, final: boolean, context: Context): Pick<TimedRecord, 'channel' | 'value'>[];
}

export const accumulateOptions = {
  outputStride: seconds('Also emits the result so far at this interval. Default: only at the end.').optional(),
};

/** The `latency` of an accumulator's declaration. */
export function accumulatorLatency({ outputStride }: { outputStride?: Ratio }): number {
  return outputStride?.toNumber() ?? Infinity;
}

/** Makes a transform that emits an accumulator's results as records: every `outputStride`, and at the end. */
export function accumulate(
  kind: Kind,
  { outputStride }: { outputStride?: Ratio },
  accumulator: Accumulator,
): Processor {
  const clock = { span: undefined as Segment | undefined, isFresh: false, stride: 0 };
  const records = (span: Segment, final: boolean, context: Context): TimedRecord[] => {
    clock.isFresh = false;
    return accumulator.results(span, final, context).map((result) => ({ kind, ...span, ...result }));
  };

  return {
    state: stateOf({ clock: { state: clock }, accumulator }),
    merging: {},
    push(frame, context): Frame[] {
      // The data of any channel moves the clock, also if that channel is in another partition.
      const isFed = (part: Frame): boolean => context.run.shard?.hasData?.(part) ?? hasData(part);
      const origin = clock.span?.start ?? frame.start;
      const strides = outputStride && new Strides(origin, outputStride);
      const emitted: TimedRecord[] = [];
      for (let rest = frame; rest.start.isBelow(rest.end);) {
        // A result that is due goes out with the next data, so that the last one is not emitted twice.
        const isDue = strides?.startOf(strides.indexOf(rest.start)).equals(rest.start);
        if (isDue && clock.isFresh) emitted.push(...records({ start: origin, end: rest.start }, false, context));
        const splits = strides && (clock.isFresh || isFed(rest));
        const end = splits ? Ratio.min(strides.nextAfter(rest.start), rest.end) : rest.end;
        const part = cropFrame(rest, rest.start, end);
        // Looking for data decodes a channel, which only the strides need.
        if (strides && isFed(part)) {
          const stride = strides.indexOf(part.start);
          if (stride > clock.stride) accumulator.age?.(stride - clock.stride);
          clock.isFresh = true;
          clock.stride = stride;
        }
        accumulator.add(part, context);
        if (end.equals(rest.end)) break;
        rest = cropFrame(rest, end, rest.end);
      }
      clock.span = { start: origin, end: frame.end };
      return [recordFrame(frame, emitted)];
    },
    finish(context): Frame[] {
      const { span } = clock;
      return span ? [recordFrame({ start: span.end, end: span.end }, records(span, true, context))] : [];
    },
  };
}
