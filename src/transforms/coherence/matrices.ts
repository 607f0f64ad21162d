import { z } from 'zod';
import { accumulate, accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import { averagingOptions, checkAveraging } from '../spectra/averaging.js';
import { fftSegmentOptions, overlapFits } from '../spectra/welch-options.js';
import { CrossMatrix } from './cross-matrix.js';

const shared = {
  details:
    'A `FrequencySeriesMatrix` with a row and a column for each channel, up to the slowest Nyquist frequency. The row is ' +
    'the conjugated side. It is the mean over the segments in which every channel has data.',
  options: z
    .strictObject({ ...fftSegmentOptions, ...averagingOptions })
    .refine(...overlapFits)
    .superRefine(checkAveraging),
  example: { fftLength: 1 },
  emits: 'matrix',
  latency: accumulatorLatency,
} as const;

/** Cross-spectral density of every pair of channels. */
export const csdMatrix = defineTransform({
  ...shared,
  type: 'csdMatrix',
  summary: 'Cross-spectral density of every pair of channels.',
  create: (options) => accumulate('matrix', options, new CrossMatrix(options, 'csd')),
});

/** Magnitude-squared coherence of every pair of channels. */
export const coherenceMatrix = defineTransform({
  ...shared,
  type: 'coherenceMatrix',
  summary: 'Magnitude-squared coherence of every pair of channels.',
  create: (options) => accumulate('matrix', options, new CrossMatrix(options, 'coherence')),
});
