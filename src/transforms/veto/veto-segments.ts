import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { type Frame, recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import type { Offset } from '../../core/time/ratio.js';
import { Table } from '../../series/table.js';
import { GlitchWitnesses } from './result.js';

/** The times that glitch witnesses veto, or those that they keep, as a table of segments. */
export const vetoSegments = defineTransform({
  type: 'vetoSegments',
  summary: 'The times that glitch witnesses veto, or those that they keep, as a table of segments.',
  details: 'They are those of the last result. Written as `.csv`, they are a file for `segments` and `--segments`.',
  options: z.strictObject({
    times: choice(['vetoed', 'kept'], 'The vetoes of all rounds, or the livetime outside them.').prefault('vetoed'),
  }),
  example: { times: 'kept' },
  accepts: ['glitchWitnesses'],
  emits: 'table',
  latency: () => Infinity,
  create({ times }) {
    const state = { last: undefined as TimedRecord<Table> | undefined, end: undefined as Offset | undefined };
    return {
      state,
      push(frame): Frame[] {
        state.end = frame.end;
        for (const { value, start, end } of frame.records) {
          if (!(value instanceof GlitchWitnesses)) continue;
          const rows = Array.from(times === 'kept' ? value.kept : value.vetoes, (segment) => ({
            start: segment.start.toNumber(),
            end: segment.end.toNumber(),
          }));
          state.last = { kind: 'table', start, end, value: Table.fromRows({ start: 's', end: 's' }, rows) };
        }
        return [recordFrame(frame)];
      },
      finish(): Frame[] {
        const { last, end } = state;
        return last && end ? [recordFrame({ start: end, end }, [last])] : [];
      },
    };
  },
});
