import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { eventTable } from '../support/event-table.js';
import { checkCondition, conditionOptions, conditionTest, stateRuns } from './state-vector.js';

const columns = { start: 's', end: 's', duration: 's', channel: '' };

/** Lists the segments in which each state vector has the wanted bits. */
export const stateSegments = defineTransform({
  type: 'stateSegments',
  summary: 'Lists the segments in which each state vector has the wanted bits.',
  details: 'A row (`start`, `end`, `duration`, `channel`) is emitted when its segment ends. A gap ends a segment.',
  options: z
    .strictObject({
      ...conditionOptions,
      minDuration: seconds('Shorter segments are left out.', { allow: 'zero' }).prefault(0),
      outputStride: seconds(
        'Also cuts segments at multiples of this in GPS time, so that long ones are reported as they go.',
      )
        .refine((stride) => !stride.isBelow(1), 'It must be at least 1 s.')
        .optional(),
    })
    .superRefine(checkCondition),
  example: { bits: [0] },
  emits: 'table',
  create: (options) =>
    eventTable({ columns, counted: 'Segments' }, (report) => {
      const { minDuration, outputStride } = options;
      const test = conditionTest(options);
      /** By channel. What lies before `reported` is in earlier rows. */
      const state = { open: new Map<string, { start: Offset; reported: Offset; end: Offset }>() };
      const reportUntil = (channel: string, end: Offset): void => {
        const segment = state.open.get(channel);
        if (!segment || end.minus(segment.start).isBelow(minDuration) || !segment.reported.isBelow(end)) return;
        const from = segment.reported;
        const duration = end.minus(segment.reported);
        report(end, { start: from.toNumber(), end: end.toNumber(), duration: duration.toNumber(), channel });
        segment.reported = end;
      };
      const close = (channel: string): void => {
        reportUntil(channel, state.open.get(channel)?.end ?? Ratio.ZERO);
        state.open.delete(channel);
      };
      return {
        state,
        push(frame): Frame[] {
          for (const [channel, buffers] of frame.channels) {
            for (const { start, end, value } of stateRuns(buffers, test)) {
              if (value !== 1) {
                close(channel);
                continue;
              }
              state.open.set(channel, { start, reported: start, ...state.open.get(channel), end });
              if (!outputStride) continue;
              for (let cut = start.over(outputStride).ceil(); outputStride.times(cut).isBelow(end); cut++) {
                reportUntil(channel, outputStride.times(cut));
              }
            }
          }
          return [frame];
        },
        finish(): Frame[] {
          for (const channel of state.open.keys()) close(channel);
          return [];
        },
      };
    }),
});
