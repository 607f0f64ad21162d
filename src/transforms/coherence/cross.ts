import { z } from 'zod';
import { accumulate, accumulatorLatency } from '../../core/element/accumulate.js';
import { FLAT } from '../../core/element/admit.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { divideUnits, multiplyUnits } from '../../core/units.js';
import { averagingOptions, checkAveraging, medianLimit, unusedOnMean } from '../spectra/averaging.js';
import { fftSegmentOptions, method, overlapFits } from '../spectra/welch-options.js';
import { type CrossSpectra, NO_SHARED_FFT_SEGMENT } from './cross-spectra.js';
import { CrossSums } from './cross-sums.js';
import { warnOfOneAverage } from './one-average.js';

const options = z
  .strictObject({
    reference: z
      .string()
      .min(1)
      .describe('The channel that all others are compared with: the input, and the conjugated side.'),
    ...fftSegmentOptions,
    method: method.prefault('mean'),
    medianLimit: medianLimit.default(2048),
    ...averagingOptions,
  })
  .refine(...overlapFits)
  .superRefine(checkAveraging);

type Measure = (spectra: CrossSpectra, referenceUnit: string) => { data: Float64Array; unit: string; complex: boolean };

function crossSpectra(given: z.output<typeof options>, quantity: string, measure: Measure): Processor {
  const sums = new CrossSums(given);
  return accumulate('spectrum', given, {
    state: sums.state,
    add: (frame, context) => sums.add(frame, context),
    age: (strides) => sums.age(strides),
    results(span, final, context) {
      const reference = sums.flush(final, context);
      if (!reference) return [];
      if (reference.psd.every((power) => power === 0))
        context.warn(`${given.reference} is a ${FLAT}: every result is zero.`);
      const results = [];
      for (const spectra of sums.spectra()) {
        const { name, averages } = spectra;
        if (averages === 0 && final) context.skip(name, NO_SHARED_FFT_SEGMENT);
        if (averages === 0) continue;
        if (spectra.isFlat) context.warn(`${name} is a ${FLAT}: its result is zero.`);
        else if (quantity === 'coherence') warnOfOneAverage(name, averages, context);
        const { data, ...about } = measure(spectra, reference.unit);
        const value = new FrequencySeries(data, {
          ...about,
          name,
          quantity,
          averages,
          epoch: span.start,
          df: reference.df,
        });
        results.push({ channel: name, value });
      }
      if (final && results.length === 0)
        context.lacksData(
          `No other channel has data when ${given.reference} does. Feed it two or more: a list in 'from' joins streams.`,
        );
      return results;
    },
  });
}

const shared = {
  details:
    'One result for each other channel, under its name, up to the slower Nyquist frequency. Nothing is resampled.',
  options,
  example: { reference: 'X1:STRAIN', fftLength: 1 },
  emits: 'spectrum',
  latency: accumulatorLatency,
  unused: unusedOnMean,
} as const;

/** Cross-spectral density of each channel with a reference. */
export const csd = defineTransform({
  ...shared,
  type: 'csd',
  summary: 'Cross-spectral density of each channel with a reference.',
  create: (given) =>
    crossSpectra(given, 'csd', (spectra, unit) => ({
      data: spectra.csd(),
      unit: divideUnits(multiplyUnits(unit, spectra.unit), 'Hz'),
      complex: true,
    })),
});

/** Magnitude-squared coherence of each channel with a reference. */
export const coherence = defineTransform({
  ...shared,
  type: 'coherence',
  summary: 'Magnitude-squared coherence of each channel with a reference.',
  create: (given) =>
    crossSpectra(given, 'coherence', (spectra) => ({ data: spectra.coherence(), unit: '', complex: false })),
});

/** Transfer function from a reference to each other channel. */
export const transferFunction = defineTransform({
  ...shared,
  type: 'transferFunction',
  summary: 'Transfer function from a reference to each other channel.',
  create: (given) =>
    crossSpectra(given, 'transfer function', (spectra, unit) => ({
      data: spectra.transferFunction(),
      unit: divideUnits(spectra.unit, unit),
      complex: true,
    })),
});
