import { z } from 'zod';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { rfft } from '../../dsp/fft.js';
import { makeWindow } from '../../dsp/windows.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { multiplyUnits } from '../../core/units.js';
import { fftSegmentOptions, overlapFits, welchPlan } from '../spectra/welch-options.js';
import { frequencyList } from '../support/frequencies.js';
import { checkOutputSize } from '../support/output-size.js';
import { splitSamples } from '../support/parts.js';
import { centredFftSegments } from './stft.js';

/** The DFT at any frequencies, in cycles per sample, by Horner's rule. */
function transformAt(samples: Float64Array, frequencies: Float64Array): Float64Array {
  const pairs = new Float64Array(2 * frequencies.length);
  frequencies.forEach((frequency, bin) => {
    const cos = Math.cos(2 * Math.PI * frequency);
    const sin = -Math.sin(2 * Math.PI * frequency);
    let re = 0;
    let im = 0;
    for (let at = samples.length - 1; at >= 0; at--) {
      const real = re * cos - im * sin + samples[at];
      im = re * sin + im * cos;
      re = real;
    }
    pairs.set([re, im], 2 * bin);
  });
  return pairs;
}

/** The short-time Laplace transform, which tells ringing apart by its decay as well as its frequency. */
export const stlt = defineTransform({
  type: 'stlt',
  summary: 'The short-time Laplace transform, which tells ringing apart by its decay as well as its frequency.',
  details:
    'The integral of x·w·e^(−(σ + 2πif)τ) over each segment of `stft`. Each σ gives a complex spectrogram; of several, each is named `CHANNEL.sigma=σ`.',
  options: z
    .strictObject({
      ...fftSegmentOptions,
      sigmas: z
        .array(z.number())
        .min(1)
        .max(256)
        .refine((sigmas) => new Set(sigmas).size === sigmas.length, 'Each may be listed only once.')
        .default([0])
        .describe('Values of σ, in 1/s.'),
      center: z
        .boolean()
        .default(false)
        .describe('Counts τ from the centre of each segment in e^(−στ), and not from its start.'),
      frequencies: frequencyList(
        hertz('A frequency.', { allow: 'zero' }),
        'In place of the bins of the FFT.',
      ).optional(),
    })
    .refine(...overlapFits)
    .refine(
      ({ sigmas, fftLength, center }) =>
        sigmas.every((sigma) => (center ? Math.abs(sigma) / 2 : -sigma) * fftLength.toNumber() <= 700),
      {
        path: ['sigmas'],
        error: 'e^(−στ) would overflow. Use smaller values, or a shorter fftLength.',
      },
    ),
  example: { fftLength: 0.5, sigmas: [0, 2] },
  emits: 'spectrogram',
  latency: ({ fftLength }) => fftLength.toNumber(),
  create({ sigmas, center, frequencies: chosen, ...options }) {
    const stacked = perChannel((stretch) => {
      const plan = welchPlan(options, stretch.rate);
      const { length, rate } = plan;
      checkOutputSize(2 * sigmas.length * length);
      const window = makeWindow(plan.window, length);
      const weights = sigmas.map((sigma) =>
        window.map((weight, at) => (weight * Math.exp((-sigma * (center ? at - (length - 1) / 2 : at)) / rate)) / rate),
      );
      const bins = chosen ?? frequencyGrid((length >> 1) + 1, stretch.rate.over(length));
      const transform = (samples: Float64Array): Float64Array =>
        chosen
          ? transformAt(
              samples,
              chosen.map((frequency) => frequency / rate),
            )
          : rfft(samples);
      const output = {
        frequencies: concatenate(sigmas.map(() => bins)),
        unit: multiplyUnits(stretch.unit, 's'),
        complex: true,
        quantity: 'Laplace transform',
      };
      return centredFftSegments(stretch, plan, output, (fftSegment) =>
        concatenate(weights.map((weight) => transform(tabulate(length, (at) => fftSegment[at] * weight[at])))),
      );
    });
    const suffixes = sigmas.length === 1 ? [''] : sigmas.map((sigma) => `.sigma=${sigma}`);
    const split = splitSamples(suffixes, ({ frequencies }) => ({
      frequencies: frequencies?.subarray(0, frequencies.length / sigmas.length),
    }));
    return inSeries({ stacked, split });
  },
});
