import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import type { Frame } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import { Gatherer } from '../../series/gather.js';

/** Holds a stream of at most `limit` values, gaps and all, and at its end emits what `compute` makes of it. */
export function wholeStream(limit: number, compute: (whole: Frame, context: Context) => Frame[]): Processor {
  const state = { held: new Gatherer(limit), span: undefined as Segment | undefined };
  return {
    state,
    push(frame): Frame[] {
      state.held.add(frame);
      state.span = { start: state.span?.start ?? frame.start, end: frame.end };
      return [];
    },
    finish(context): Frame[] {
      const { held, span } = state;
      return span ? compute(held.backlog.frame(span.start, span.end, [...held.records]), context) : [];
    },
  };
}
