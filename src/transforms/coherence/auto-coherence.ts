import { z } from 'zod';
import { accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform, inSeries, separable, stateless } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { coherenceOf } from '../../dsp/coherence.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { averagingOptions, checkAveraging } from '../spectra/averaging.js';
import { fftSegmentMeans, spectrumParts } from '../spectra/fft-segment-means.js';
import { fftSegmentOptions, overlapFits } from '../spectra/welch-options.js';
import { warnOfOneAverage } from './one-average.js';

const warnOfThinResults = stateless((frame, context) => {
  for (const { value } of frame.records) {
    if (value instanceof FrequencySeries) warnOfOneAverage(value.name, value.averages ?? 0, context);
  }
  return frame;
});

/** Coherence of each channel with itself some time later, which picks out steady lines. */
export const autoCoherence = defineTransform({
  type: 'autoCoherence',
  summary: 'Coherence of each channel with itself some time later, which picks out steady lines.',
  options: z
    .strictObject({
      dt: seconds('The time between the two. Its sign does not matter.', { allow: 'negative' }),
      ...fftSegmentOptions,
      ...averagingOptions,
    })
    .refine(...overlapFits)
    .superRefine(checkAveraging),
  example: { dt: 1, fftLength: 1 },
  emits: 'spectrum',
  latency: accumulatorLatency,
  create: (options) =>
    inSeries({
      means: fftSegmentMeans(options, (welch, { rate }) => {
        const extra = samplesIn(Ratio.max(options.dt, options.dt.times(-1)), rate, 'dt', 0);
        return {
          about: { quantity: 'coherence', unit: '' },
          extra,
          row(samples): Float64Array {
            const [[a, b], [c, d]] = [0, extra].map((from) =>
              spectrumParts(welch, samples.subarray(from, from + welch.plan.length)),
            );
            const row = new Float64Array(4 * welch.bins);
            for (let bin = 0; bin < welch.bins; bin++) {
              row[4 * bin] = a[bin] * c[bin] + b[bin] * d[bin];
              row[4 * bin + 1] = a[bin] * d[bin] - b[bin] * c[bin];
              row[4 * bin + 2] = a[bin] ** 2 + b[bin] ** 2;
              row[4 * bin + 3] = c[bin] ** 2 + d[bin] ** 2;
            }
            return row;
          },
          result: (mean) =>
            tabulate(welch.bins, (bin) =>
              coherenceOf(mean[4 * bin], mean[4 * bin + 1], mean[4 * bin + 2], mean[4 * bin + 3]),
            ),
        };
      }),
      warning: separable(warnOfThinResults),
    }),
});
