import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { recordFrame } from '../../core/stream/frame.js';
import { PartialCorrelation } from './partial-result.js';
import { Association, MEASURES } from './result.js';

/** The strongest links of an association or a partial correlation, as a graph. */
export const edges = defineTransform({
  type: 'edges',
  summary: 'The strongest links of an association or a partial correlation, as a graph.',
  details: '`write` saves it as GraphML (`.graphml`), Graphviz (`.dot`) or a list of edges (`.csv`).',
  options: z.strictObject({
    threshold: z.number().min(-1).max(1).optional().describe('Keeps the links that are at least this strong.'),
    topN: z.int().min(1).optional().describe('Keeps at most this many, the strongest.'),
    signed: z.boolean().default(false).describe('Takes the score as the strength. Otherwise it is its magnitude.'),
    measure: choice(MEASURES, "Which of an association's measures is the score. Default: its first.").optional(),
  }),
  example: { threshold: 0.1, topN: 20 },
  accepts: ['association', 'partialCorrelation'],
  emits: 'graph',
  create: (options) =>
    stateless((frame, context) => {
      const records = frame.records.flatMap(({ value, ...record }) =>
        value instanceof Association || value instanceof PartialCorrelation
          ? { ...record, kind: 'graph', value: value.edges(options) }
          : [],
      );
      for (const { value } of records) context.found(value.summary());
      return recordFrame(frame, records);
    }),
});
