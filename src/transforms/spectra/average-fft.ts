import { z } from 'zod';
import { accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import { paired } from '../../dsp/elementwise.js';
import { sum } from '../../dsp/statistics.js';
import { makeWindow } from '../../dsp/windows.js';
import { amplitudes } from '../fourier/fft.js';
import { averagingOptions, checkAveraging } from './averaging.js';
import { fftSegmentMeans, spectrumParts } from './fft-segment-means.js';
import { fftSegmentOptions, noOverlap, overlapFits } from './welch-options.js';

/** The complex mean of the `fft` of each segment, which keeps what repeats from one to the next. */
export const averageFft = defineTransform({
  type: 'averageFft',
  summary: 'The complex mean of the `fft` of each segment, which keeps what repeats from one to the next.',
  details: "Each segment's mean is removed, and the window's loss is made up.",
  options: z
    .strictObject({
      ...fftSegmentOptions,
      overlap: noOverlap,
      window: fftSegmentOptions.window.unwrap().prefault('boxcar'),
      ...averagingOptions,
    })
    .refine(...overlapFits)
    .superRefine(checkAveraging),
  example: { fftLength: 1 },
  emits: 'spectrum',
  latency: accumulatorLatency,
  create: (options) =>
    fftSegmentMeans(options, (welch, { unit }) => ({
      about: { quantity: 'fft', unit, complex: true },
      row: (samples) => paired(...spectrumParts(welch, samples)).subarray(0, 2 * welch.bins),
      result: (mean) => amplitudes(mean, sum(makeWindow(options.window, welch.plan.length).map(Math.abs))),
    })),
});
