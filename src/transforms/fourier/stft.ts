import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { choice, sampleRate } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { type Sampling, widthOf } from '../../core/stream/buffer.js';
import { uninitialised } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { irfft } from '../../dsp/fft.js';
import { dot, sum } from '../../dsp/statistics.js';
import { makeWindow } from '../../dsp/windows.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { multiplyUnits } from '../../core/units.js';
import { fftSegmentOptions, overlapFits, welchPlan } from '../spectra/welch-options.js';
import { sizeChecked } from '../support/output-size.js';
import { binsOf, realLength } from './from-spectra.js';

const scaling = choice(
  ['none', 'spectrum', 'density'],
  "What the DFT is divided by: nothing, as in pyroomacoustics; Σw, as in SciPy; or √(rate·Σw²), as in GWpy's fftgram.",
).prefault('none');

type Scaling = z.output<typeof scaling>;

function divisorOf(scaling: Scaling, window: Float64Array, rate: number): number {
  return { none: 1, spectrum: sum(window), density: Math.sqrt(rate * dot(window, window)) }[scaling];
}

/**
 * FFT segments of `length` samples, centred on every `hop`th sample. Beyond the ends of the stretch they hold zeros.
 * `compute` may change its segment, and what it gives is copied at once.
 */
export function centredFftSegments(
  stretch: Stretch,
  { length, hop }: { length: number; hop: number },
  output: Partial<Sampling>,
  compute: (fftSegment: Float64Array) => Float64Array,
): StretchProcessor {
  const half = length >> 1;
  const plan = { stride: hop, before: half, after: Math.max(0, length - half - hop) };
  const width = widthOf({ ...stretch, ...output });
  const fftSegment = new Float64Array(length);
  // The rows of each call go into one array, since an array for each would cost more than a short FFT does.
  let rows: Float64Array = new Float64Array(0);
  let filled = 0;
  const cutter = blocks(stretch, plan, ({ samples, start, beginsLate }) => {
    if (beginsLate) return undefined;
    if (start < half || samples.length < length) fftSegment.fill(0);
    fftSegment.set(samples.subarray(0, start + length - half), half - start);
    rows.set(compute(fftSegment), filled);
    filled += width;
    return undefined;
  });
  /** Gives the rows that `cut` makes, which are centred within so many `samples`. */
  const rowsOf = (samples: number, cut: () => unknown): Float64Array[] => {
    rows = uninitialised(Math.ceil(samples / hop) * width);
    filled = 0;
    cut();
    return [rows.subarray(0, filled)];
  };
  return sizeChecked(stretch, {
    state: cutter.state,
    output: { ...output, rate: stretch.rate.over(hop) },
    push: (samples) => rowsOf(samples.length, () => cutter.push(samples)),
    finish: () => rowsOf(hop + plan.after, () => cutter.finish()),
  });
}

/** The complex short-time Fourier transform. */
export const stft = defineTransform({
  type: 'stft',
  summary: 'The complex short-time Fourier transform.',
  details:
    'A row is stamped with the centre of its segment. Beyond the ends of a stretch the segments hold zeros, so that `istft` gives all of it back.',
  options: z.strictObject({ ...fftSegmentOptions, scaling }).refine(...overlapFits),
  example: { fftLength: 0.5 },
  emits: 'spectrogram',
  latency: ({ fftLength }) => fftLength.toNumber(),
  create: (options) =>
    perChannel((stretch) => {
      const plan = welchPlan(options, stretch.rate);
      const window = makeWindow(plan.window, plan.length);
      const divisor = divisorOf(options.scaling, window, plan.rate);
      const weights = window.map((weight) => weight / divisor);
      const frequencies = frequencyGrid((plan.length >> 1) + 1, stretch.rate.over(plan.length));
      const unit = options.scaling === 'density' ? multiplyUnits(stretch.unit, 'Hz', -0.5) : stretch.unit;
      return centredFftSegments(stretch, plan, { frequencies, unit, complex: true, quantity: 'STFT' }, (fftSegment) =>
        backend().rfft(backend().combine('multiply', fftSegment, weights, fftSegment)),
      );
    }),
});

const inverseOptions = z.strictObject({
  window: fftSegmentOptions.window,
  scaling,
  rate: sampleRate(
    'Of the samples. Needed only if a segment has an odd count of them. Default: twice the last frequency.',
  ).optional(),
});

function overlapAdd(stretch: Stretch, options: z.output<typeof inverseOptions>): StretchProcessor {
  const { frequencies } = stretch;
  if (!frequencies || !stretch.complex)
    throw new StrainflowError('The inverse needs a complex spectrogram, such as stft makes.');
  const { df } = binsOf(frequencies);
  const length = realLength(frequencies.length, df, options.rate);
  const rate = df.times(length);
  const hop = rate.over(stretch.rate).round();
  if (!rate.over(stretch.rate).isInteger || hop > length) {
    throw new StrainflowError(
      `At ${rate.toString()} Hz the rows are ${rate.over(stretch.rate).toString()} samples apart, which must be a whole number up to ${length}. Give the rate.`,
    );
  }
  const window = makeWindow(options.window, length);
  const divisor = divisorOf(options.scaling, window, rate.toNumber());
  // The first half segment lies before the stretch.
  const state = { sums: new Float64Array(length), weights: new Float64Array(length), early: length >> 1 };
  const take = (count: number): Float64Array => {
    const { sums, weights, early } = state;
    const samples = sums.slice(early, count);
    for (let at = 0; at < samples.length; at++) samples[at] /= weights[early + at];
    state.early = Math.max(0, early - count);
    for (const values of [sums, weights]) values.copyWithin(0, count).fill(0, length - count);
    return samples;
  };
  const unit = options.scaling === 'density' ? multiplyUnits(stretch.unit, 'Hz', 0.5) : stretch.unit;
  return {
    state,
    output: { rate, unit, frequencies: undefined, complex: false, quantity: undefined },
    nanReason: 'no window covers these samples: use more overlap',
    push: (rows) =>
      Array.from({ length: rows.length / (2 * frequencies.length) }, (_, row) => {
        const fftSegment = irfft(
          rows.subarray(2 * row * frequencies.length, 2 * (row + 1) * frequencies.length),
          length,
        );
        for (let at = 0; at < length; at++) {
          state.sums[at] += fftSegment[at] * window[at] * divisor;
          state.weights[at] += window[at] * window[at];
        }
        return take(hop);
      }),
    finish: () => [take(length >> 1)],
  };
}

/** The time series whose `stft` is nearest to a complex spectrogram. */
export const istft = defineTransform({
  type: 'istft',
  summary: 'The time series whose `stft` is nearest to a complex spectrogram.',
  details:
    'Weighted overlap-add. Give it the `window` and `scaling` of the forward transform. Each row gives one hop of samples, half a segment late.',
  options: inverseOptions,
  example: {},
  accepts: ['spectrogram'],
  latency: () => NaN,
  create: (options) => perChannel((stretch) => overlapAdd(stretch, options), { takes: ['spectrogram'] }),
});
