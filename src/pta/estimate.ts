import { z } from 'zod';
import { defineTransform, stateless } from '../core/element/define.js';
import { PtaEstimator } from './estimator.js';
import type { PtaRealization } from './simulator.js';
import { keyOf } from './study.js';

/** Estimates the sky's harmonics from each realisation of a pulsar-timing study. */
export const ptaEstimate = defineTransform({
  type: 'ptaEstimate',
  summary: "Estimates the sky's harmonics from each realisation of a pulsar-timing study.",
  details: 'Fisher scoring over the reconstruction bins. A fit that fails gives NaN.',
  options: z.strictObject({}),
  example: {},
  accepts: ['ptaRealization'],
  emits: 'ptaEstimate',
  separable: true,
  create() {
    // This cache is not state: an estimator can be rebuilt from the settings that each record carries.
    const estimators = new Map<string, PtaEstimator>();
    return stateless((frame) => {
      const records = frame.records.map((record) => {
        const realisation = record.value as PtaRealization;
        const key = keyOf(realisation.study);
        const estimator = estimators.get(key) ?? new PtaEstimator(realisation.study);
        estimators.set(key, estimator);
        return { ...record, kind: 'ptaEstimate', value: estimator.fit(realisation) };
      });
      return { ...frame, records };
    });
  },
});
