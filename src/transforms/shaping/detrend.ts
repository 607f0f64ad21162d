import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { backend } from '../../dsp/backend/backend.js';
import { combineWith } from '../../dsp/elementwise.js';
import { sum } from '../../dsp/statistics.js';
import { perRecord, recordLatency, recordOptions, unusedMargin } from '../support/per-record.js';

const ROW = 4096;

/** As `mean`, but the differences are added up as rows first, which the back end does many at a time. */
function longMean(values: Float64Array): number {
  const sums = new Float64Array(Math.min(ROW, values.length));
  const work = new Float64Array(sums.length);
  for (let from = 0; from < values.length; from += ROW) {
    const row = values.subarray(from, from + ROW);
    backend().combine('add', combineWith('subtract', row, values[0], work).subarray(0, row.length), sums, sums);
  }
  return values[0] + sum(sums) / values.length;
}

function detrended(samples: Float64Array, isLinear: boolean): Float64Array {
  const { length } = samples;
  const offsets = combineWith('subtract', samples, longMean(samples));
  if (!isLinear) return offsets;
  const middle = (length - 1) / 2;
  let moment = 0;
  for (let at = 0; at < length; at++) moment += offsets[at] * (at - middle);
  const slope = moment && (12 * moment) / (length * (length ** 2 - 1));
  for (let at = 0; at < length; at++) offsets[at] -= slope * (at - middle);
  return offsets;
}

/** Takes away the mean, or the best straight line. */
export const detrend = defineTransform({
  type: 'detrend',
  summary: 'Takes away the mean, or the best straight line.',
  options: z.strictObject({
    trend: choice(['constant', 'linear'], 'What is fitted to each record.').prefault('constant'),
    ...recordOptions,
  }),
  example: { trend: 'linear' },
  latency: recordLatency,
  unused: unusedMargin,
  create: (options) =>
    perRecord(options, () => ({ compute: ({ data }) => detrended(data, options.trend === 'linear') })),
});
