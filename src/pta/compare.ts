import { z } from 'zod';
import { defineTransform } from '../core/element/define.js';
import { StrainflowError } from '../core/errors.js';
import { PtaComparison } from './comparison.js';
import { gatherRecords } from './gather-records.js';
import { PtaResult } from './result.js';

/** Sets pulsar-timing studies side by side, such as those of the two windows. */
export const ptaCompare = defineTransform({
  type: 'ptaCompare',
  summary: 'Sets pulsar-timing studies side by side, such as those of the two windows.',
  details: 'List its inputs in `from`: `ptaGather` elements, or `file` sources that read saved results.',
  options: z.strictObject({}),
  example: {},
  accepts: ['pta'],
  emits: 'ptaComparison',
  latency: () => Infinity,
  create() {
    const state = { results: [] as PtaResult[] };
    return gatherRecords('ptaComparison', {
      state,
      add({ kind, value }): void {
        if (!(value instanceof PtaResult)) {
          throw new StrainflowError(`An input holds a ${kind}, not a study. Give it what pta-leakage saves.`);
        }
        state.results.push(value);
      },
      result(context) {
        const { length } = state.results;
        if (length >= 2) return new PtaComparison(state.results);
        context.lacksData(`A comparison needs two studies, but got ${length}. List them in 'from'.`);
        return undefined;
      },
    });
  },
});
