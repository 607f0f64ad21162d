import { z } from 'zod';
import { defineTransform } from '../core/element/define.js';
import { StrainflowError } from '../core/errors.js';
import type { PtaEstimate } from './estimator.js';
import { gatherRecords } from './gather-records.js';
import { PtaResult } from './result.js';
import { keyOf, type PtaStudy } from './study.js';

/** Gathers the estimates of a pulsar-timing study into one result. */
export const ptaGather = defineTransform({
  type: 'ptaGather',
  summary: 'Gathers the estimates of a pulsar-timing study into one result.',
  details: 'It keeps every estimate, and counts the fits that failed. A run that is stopped gives those made so far.',
  options: z.strictObject({}),
  example: {},
  accepts: ['ptaEstimate'],
  emits: 'pta',
  latency: () => Infinity,
  sharding: { merge: (parts) => PtaResult.merge(parts as PtaResult[]) },
  create() {
    // The settings are kept once, so that a checkpoint does not repeat them for each run.
    const state = { study: undefined as PtaStudy | undefined, fits: [] as Omit<PtaEstimate, 'study'>[] };
    return gatherRecords('pta', {
      state,
      add({ value }): void {
        const { study, ...fit } = value as PtaEstimate;
        state.study ??= study;
        if (keyOf(study) !== keyOf(state.study)) {
          const remedy = 'Gather each, then use ptaCompare.';
          throw new StrainflowError(`The inputs are studies with different settings. ${remedy}`);
        }
        state.fits.push(fit);
      },
      result(context) {
        const { study, fits } = state;
        if (!study) return undefined;
        const result = PtaResult.of(fits.map((fit) => ({ study, ...fit })));
        if (result.failed > 0) {
          context.warn(
            'Some fits failed, and are left out of the means. More pulsars or bins, or a lower lmax, will help.',
          );
        }
        return result;
      },
    });
  },
});
