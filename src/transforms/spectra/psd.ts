import { z } from 'zod';
import { accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { unusedOptions, withWarnings } from '../../core/element/unused.js';
import { averagingOptions, checkAveraging, medianLimit } from './averaging.js';
import { densities } from './densities.js';
import { fftSegmentOptions, method, overlapFits } from './welch-options.js';

const options = z
  .strictObject({
    ...fftSegmentOptions,
    method: method.prefault('median'),
    medianLimit: medianLimit.default(2048),
    ...averagingOptions,
  })
  .refine(...overlapFits)
  .superRefine(checkAveraging);

function estimator(given: z.output<typeof options>, quantity: 'psd' | 'asd'): Processor {
  const unused = unusedOptions(options.shape, given, { medianLimit: given.method === 'mean' && 'on a mean' });
  return withWarnings(unused, densities(given, quantity));
}

const shared = {
  options,
  example: { fftLength: 1 },
  emits: 'spectrum',
  latency: accumulatorLatency,
} as const;

/** Power spectral density of each channel, by Welch's method. */
export const psd = defineTransform({
  ...shared,
  type: 'psd',
  summary: "Power spectral density of each channel, by Welch's method.",
  create: (options) => estimator(options, 'psd'),
});

/** Amplitude spectral density of each channel: the square root of `psd`. */
export const asd = defineTransform({
  ...shared,
  type: 'asd',
  summary: 'Amplitude spectral density of each channel: the square root of `psd`.',
  create: (options) => estimator(options, 'asd'),
});
