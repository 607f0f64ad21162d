import { z } from 'zod';
import { namedChannel } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { Condition } from '../../core/expression/condition.js';
import { declareState } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import { type StateRun, stateRuns } from '../../core/stream/states.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { eventTable } from '../support/event-table.js';
import { checkCondition, conditionOptions, conditionTest } from './state-vector.js';

const columns = { start: 's', end: 's', duration: 's', channel: '' };

/** Lists the segments in which each state vector has the wanted bits, or a condition is true. */
export const stateSegments = defineTransform({
  type: 'stateSegments',
  summary: 'Lists the segments in which each state vector has the wanted bits, or a condition is true.',
  details:
    'A row (`start`, `end`, `duration`, `channel`) is emitted when its segment ends. A gap ends a segment. With `when`, ' +
    '`channel` is the condition.',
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
      const condition = options.when === undefined ? undefined : new Condition(options.when);
      const state = {
        /** By channel. What lies before `reported` is in earlier rows. */
        open: new Map<string, { start: Offset; reported: Offset; end: Offset }>(),
        ...(condition && { condition: declareState(condition.state) }),
      };
      const runsIn = (frame: Frame, context: Context): [channel: string, runs: Iterable<StateRun>][] => {
        if (!condition) return Array.from(frame.channels, ([channel, buffers]) => [channel, stateRuns(buffers, test)]);
        for (const name of condition.channels.names) namedChannel(frame, name, context);
        return [[condition.quoted, condition.runs(frame, context)]];
      };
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
        push(frame, context): Frame[] {
          for (const [channel, runs] of runsIn(frame, context)) {
            for (const { start, end, value } of runs) {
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
