import type { Context } from '../core/element/context.js';
import type { Kind, Processor } from '../core/element/element.js';
import { type Stateful, stateOf } from '../core/state/state.js';
import { type Frame, recordFrame, type TimedRecord } from '../core/stream/frame.js';
import type { Segment } from '../core/time/segments.js';
import type { Result } from '../series/result.js';

export interface RecordGatherer extends Stateful {
  add(record: TimedRecord): void;
  result(context: Context): (Result & Required<Pick<Result, 'summary'>>) | undefined;
}

/** Makes a transform that takes in records, and emits one result when the stream ends. */
export function gatherRecords(kind: Kind, gatherer: RecordGatherer): Processor {
  const clock = { span: undefined as Segment | undefined };
  return {
    state: stateOf({ clock: { state: clock }, gatherer }),
    push(frame): Frame[] {
      clock.span = { start: clock.span?.start ?? frame.start, end: frame.end };
      for (const record of frame.records) gatherer.add(record);
      return [recordFrame(frame)];
    },
    finish(context): Frame[] {
      const { span } = clock;
      const value = span && gatherer.result(context);
      if (!value) return [];
      context.found(value.summary());
      return [recordFrame({ start: span.end, end: span.end }, [{ ...span, kind, value }])];
    },
  };
}
