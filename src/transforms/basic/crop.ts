import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { gpsTime } from '../../core/element/options.js';
import { cropFrame, type Frame, isEmpty } from '../../core/stream/frame.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { snapToSample } from '../../core/time/snap.js';

/** Keeps the samples from one time up to another. */
export const crop = defineTransform({
  type: 'crop',
  summary: 'Keeps the samples from one time up to another.',
  details: 'Its stream ends at `end`. To read less in the first place, give the source a `start` and `end`.',
  options: z
    .strictObject({
      start: gpsTime('The first time kept.').optional(),
      end: gpsTime('The first time not kept.').optional(),
    })
    .refine(({ start, end }) => !start || !end || start.isBelow(end), {
      path: ['end'],
      error: 'It must be after start.',
    }),
  example: { start: 1126259460, end: 1126259480.5 },
  accepts: ['timeseries', 'complex', 'spectrogram'],
  emits: 'same',
  separable: true,
  create(given) {
    let { start, end } = given;
    const state = { seen: undefined as Segment | undefined, hasOutput: false };
    return {
      state,
      isDone: () => Boolean(end && state.seen && !state.seen.end.isBelow(end)),
      push(frame): Frame[] {
        const grids = Array.from(frame.channels.values(), ([first]) => first);
        start &&= snapToSample(start, grids);
        end &&= snapToSample(end, grids);
        const isFirst = !state.seen;
        state.seen = { start: state.seen?.start ?? frame.start, end: frame.end };
        const kept = cropFrame(frame, start ?? frame.start, end ?? frame.end);
        // An empty frame at `start` tells a join that it need not hold its other inputs until then.
        if (isEmpty(kept)) return isFirst && frame.start.isBelow(kept.start) ? [kept] : [];
        state.hasOutput = true;
        return [kept];
      },
      finish(context): Frame[] {
        if (state.seen && !state.hasOutput) {
          // Once past `end` it reads no further, so it has not seen where the data ends.
          const isLate = end && !state.seen.start.isBelow(end);
          const data = isLate ? `starts at GPS ${state.seen.start.toString()}` : `spans ${describeSpan(state.seen)}`;
          context.lacksData(`Nothing is left: the data ${data}. Give start and end as GPS times within the data.`);
        }
        return [];
      },
    };
  },
});
