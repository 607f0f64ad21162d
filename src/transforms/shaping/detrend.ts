import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { mean } from '../../dsp/arrays.js';
import { perRecord, recordLatency, recordOptions, unusedMargin } from '../support/per-record.js';

function detrended(samples: Float64Array, isLinear: boolean): Float64Array {
  const { length } = samples;
  const level = mean(samples);
  const middle = (length - 1) / 2;
  const moment = isLinear ? samples.reduce((sum, value, at) => sum + (value - level) * (at - middle), 0) : 0;
  const slope = moment && (12 * moment) / (length * (length ** 2 - 1));
  return samples.map((value, at) => value - level - slope * (at - middle));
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
