import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { recordFrame } from '../../core/stream/frame.js';

/** Keeps only the tables of a stream, such as the spans that `gate` removed. */
export const events = defineTransform({
  type: 'events',
  summary: 'Keeps only the tables of a stream, such as the spans that `gate` removed.',
  options: z.strictObject({}),
  example: {},
  accepts: ['any'],
  emits: 'table',
  create: () =>
    stateless((frame) =>
      recordFrame(
        frame,
        frame.records.filter(({ kind }) => kind === 'table'),
      ),
    ),
});
