import { z } from 'zod';
import { accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { Average } from '../../dsp/average.js';
import { Welch } from '../../dsp/welch.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { wholeStrides } from '../trends/strides.js';
import { averagingOptions, checkAveraging } from './averaging.js';
import { fftSegmentMeans, type FftSegmentMeasure } from './fft-segment-means.js';
import { fftSegmentOptions, noOverlap, overlapFits, welchPlan } from './welch-options.js';

function spread({ transform, bins }: Welch): FftSegmentMeasure {
  return {
    about: { quantity: 'Rayleigh statistic', unit: '' },
    row(samples): Float64Array {
      const power = transform.powers({ parts: [samples], count: 1, hop: 0 }, 1)[0].subarray(0, bins);
      return concatenate([power, power.map((value) => value * value)]);
    },
    result: (mean) =>
      tabulate(bins, (bin) => (mean[bin] > 0 ? Math.sqrt(Math.max(0, mean[bins + bin] / mean[bin] ** 2 - 1)) : 0)),
  };
}

const details = 'It is near 1 for Gaussian noise, less at a steady line, and more where there are glitches.';

/** The Rayleigh statistic: the standard deviation of the segments' periodograms, over their mean. */
export const rayleigh = defineTransform({
  type: 'rayleigh',
  summary: "The Rayleigh statistic: the standard deviation of the segments' periodograms, over their mean.",
  details,
  options: z
    .strictObject({ ...fftSegmentOptions, overlap: noOverlap, ...averagingOptions })
    .refine(...overlapFits)
    .superRefine(checkAveraging),
  example: { fftLength: 1 },
  emits: 'spectrum',
  latency: accumulatorLatency,
  create: (options) => fftSegmentMeans(options, spread),
});

/** The Rayleigh statistic of each stride. */
export const rayleighSpectrogram = defineTransform({
  type: 'rayleighSpectrogram',
  summary: 'The Rayleigh statistic of each stride.',
  details,
  options: z
    .strictObject({ stride: seconds('Time between rows.'), ...fftSegmentOptions, overlap: noOverlap })
    .refine(...overlapFits)
    .refine(({ stride, fftLength, overlap }) => !stride.isBelow(fftLength.times(2).minus(overlap)), {
      path: ['stride'],
      error: 'It must hold at least two segments. Make it longer, or fftLength shorter.',
    }),
  example: { stride: 2, fftLength: 0.25 },
  emits: 'spectrogram',
  latency: ({ stride }) => stride.toNumber(),
  create: (options) =>
    perChannel((stretch) => {
      const welch = new Welch(welchPlan(options, stretch.rate));
      const { length, hop } = welch.plan;
      const measure = spread(welch);
      const output = { ...measure.about, frequencies: frequencyGrid(welch.bins, stretch.rate.over(length)) };
      return wholeStrides(stretch, samplesIn(options.stride, stretch.rate, 'stride'), output, (samples) => {
        const mean = new Average(2 * welch.bins);
        for (let from = 0; from + length <= samples.length; from += hop)
          mean.add(measure.row(samples.subarray(from, from + length)));
        return measure.result(mean.value());
      });
    }),
});
