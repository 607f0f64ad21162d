import { type Stateful, stateOf } from '../state/state.js';
import { cropFrame, type Frame, hasData, recordFrame, type TimedRecord } from '../stream/frame.js';
import { type GapList, NO_GAPS, withGap } from '../stream/gap-list.js';
import { Strides } from '../stream/strides.js';
import { NO_DATA } from '../stream/track.js';
import { type Offset, Ratio } from '../time/ratio.js';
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
  /** The channels that the result for one rests on. With this, the last records list their gaps. @internal */
  readonly restsOn?: (channel: string) => string[];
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

interface Clock {
  span: Segment | undefined;
  isFresh: boolean;
  stride: number;
  /** By channel. It is added with the first frame, so a run that an earlier release began has none. */
  gaps?: Map<string, GapList>;
}

/** `origin` is the start of the stream. A part of a run that is cut in time notes only the gaps before its `until`. */
function noteGaps(gaps: Map<string, GapList>, frame: Frame, origin: Offset, until?: Offset): void {
  for (const [name, buffers] of frame.channels) {
    let list = gaps.get(name) ?? withGap(NO_GAPS, { start: origin, end: frame.start, reason: NO_DATA });
    for (const buffer of buffers) {
      if (buffer.gap === undefined) continue;
      const { offset, end } = until ? buffer.crop(buffer.offset, until) : buffer;
      list = withGap(list, { start: offset, end, reason: buffer.gap });
    }
    gaps.set(name, list);
  }
}

/** Makes a transform that emits an accumulator's results as records: every `outputStride`, and at the end. */
export function accumulate(
  kind: Kind,
  { outputStride }: { outputStride?: Ratio },
  accumulator: Accumulator,
): Processor {
  const clock: Clock = { span: undefined, isFresh: false, stride: 0 };
  // Earlier records list none: a partition without new data gives no new record, though its gaps have grown.
  const gapsOf = (channel = ''): Pick<TimedRecord, 'gaps'> => {
    const names = clock.gaps && accumulator.restsOn?.(channel);
    return names ? { gaps: new Map(names.map((name) => [name, clock.gaps?.get(name) ?? NO_GAPS])) } : {};
  };
  const records = (span: Segment, final: boolean, context: Context): TimedRecord[] => {
    clock.isFresh = false;
    return accumulator
      .results(span, final, context)
      .map((result) => ({ kind, ...span, ...(final && gapsOf(result.channel)), ...result }));
  };

  return {
    state: stateOf({ clock: { state: clock }, accumulator }),
    merging: {},
    push(frame, context): Frame[] {
      // The data of any channel moves the clock, also if that channel is in another partition.
      const isFed = (part: Frame): boolean => context.run.shard?.hasData?.(part) ?? hasData(part);
      const origin = clock.span?.start ?? frame.start;
      if (!clock.span && accumulator.restsOn) clock.gaps = new Map();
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
        if (clock.gaps) noteGaps(clock.gaps, part, origin, context.run.shard?.span?.end);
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
