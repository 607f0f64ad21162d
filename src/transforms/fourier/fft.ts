import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { sampleRate, seconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import type { Ratio } from '../../core/time/ratio.js';
import { concatenate } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { combineWith, pairsOf } from '../../dsp/elementwise.js';
import * as fourier from '../../dsp/fft.js';
import { frequencyGrid, FrequencySeries } from '../../series/frequency-series.js';
import type { TimeSeries } from '../../series/time-series.js';
import { recordLatency, recordOptions, recordResults } from '../support/per-record.js';
import { binsOf, fromSpectra, realLength } from './from-spectra.js';

/** GWpy's one-sided amplitudes: every bin but the first is doubled, Nyquist too. */
export function amplitudes(dft: Float64Array, length: number): Float64Array {
  const values = combineWith('divide', dft, length / 2);
  values[0] /= 2;
  values[1] /= 2;
  return values;
}

/** The reverse of `amplitudes`. */
function dftOf(values: Float64Array, length: number): Float64Array {
  const dft = combineWith('multiply', values, length / 2);
  dft[0] *= 2;
  dft[1] *= 2;
  return dft;
}

const rotated = (pairs: Float64Array, by: number): Float64Array =>
  concatenate([pairs.subarray(2 * by), pairs.subarray(0, 2 * by)]);

function spectrumOf(
  { data, rate, name, unit, start, complex, ...record }: TimeSeries,
  fftLength?: Ratio,
): FrequencySeries {
  const length = fftLength ? samplesIn(fftLength, rate, 'fftLength') : record.length;
  const size = complex ? 2 * length : length;
  const samples =
    size > data.length ? concatenate([data, new Float64Array(size - data.length)]) : data.subarray(0, size);
  const about = { name, unit, quantity: 'fft', complex: true, epoch: start };
  const df = rate.over(length);
  if (!complex) return new FrequencySeries(amplitudes(fourier.rfft(samples), length), { ...about, df });
  const negative = length >> 1;
  const grid = frequencyGrid(length, df);
  const frequencies = grid.map((_, bin) => (bin < negative ? -grid[negative - bin] : grid[bin - negative]));
  const values = combineWith('divide', rotated(fourier.fft(samples), length - negative), length);
  return new FrequencySeries(values, { ...about, frequencies });
}

/** The Fourier transform of each channel, scaled so that a sine reads as its amplitude. */
export const fft = defineTransform({
  type: 'fft',
  summary: 'The Fourier transform of each channel, scaled so that a sine reads as its amplitude.',
  details: 'As in GWpy, no window is applied. Complex samples give negative frequencies too, and no bin is doubled.',
  options: z.strictObject({
    stride: recordOptions.stride,
    fftLength: seconds('Each record is cut, or padded with zeros, to this length. Default: its own.').optional(),
  }),
  example: { stride: 4 },
  accepts: ['timeseries', 'complex'],
  emits: 'spectrum',
  latency: recordLatency,
  create: (options) =>
    recordResults('spectrum', options, (record) => spectrumOf(record, options.fftLength), ['complex']),
});

/** The time series whose `fft` a spectrum is. */
export const ifft = defineTransform({
  type: 'ifft',
  summary: 'The time series whose `fft` a spectrum is.',
  details:
    "It starts at the spectrum's epoch. A spectrum with negative frequencies gives complex samples. " +
    'Of spectra that follow each other, it holds the last two back.',
  options: z.strictObject({
    rate: sampleRate(
      'Of the samples. Needed only if their count is odd. Default: twice the last frequency.',
    ).optional(),
  }),
  example: {},
  accepts: ['spectrum'],
  latency: () => NaN,
  create: ({ rate }) =>
    fromSpectra((spectrum) => {
      const { df, negative } = binsOf(spectrum.frequencies);
      const pairs = pairsOf(spectrum);
      const bad = backend().allFinite(pairs) ? -1 : pairs.findIndex((value) => !Number.isFinite(value));
      if (bad >= 0)
        throw new StrainflowError(
          `The bin at ${spectrum.frequencies[bad >> 1]} Hz is not finite. Give it a value, such as 0.`,
        );
      const length = negative > 0 ? spectrum.length : realLength(spectrum.length, df, rate);
      const data =
        negative > 0
          ? combineWith('multiply', fourier.ifft(rotated(pairs, negative)), length)
          : fourier.irfft(dftOf(pairs, length), length);
      return { data, rate: df.times(length), complex: negative > 0 };
    }),
});
