import { z } from 'zod';
import { accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import { averagingOptions, checkAveraging, medianLimit, unusedOnMean } from './averaging.js';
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

const shared = {
  options,
  example: { fftLength: 1 },
  emits: 'spectrum',
  latency: accumulatorLatency,
  unused: unusedOnMean,
} as const;

/** Power spectral density of each channel, by Welch's method. */
export const psd = defineTransform({
  ...shared,
  type: 'psd',
  summary: "Power spectral density of each channel, by Welch's method.",
  create: (options) => densities(options, 'psd'),
});

/** Amplitude spectral density of each channel: the square root of `psd`. */
export const asd = defineTransform({
  ...shared,
  type: 'asd',
  summary: 'Amplitude spectral density of each channel: the square root of `psd`.',
  create: (options) => densities(options, 'asd'),
});
