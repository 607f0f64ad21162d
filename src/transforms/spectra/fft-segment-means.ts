// Spectra that come from the mean, over a channel's FFT segments, of something measured on each.
import { accumulateChannels } from '../../core/element/accumulate-channels.js';
import { FLAT } from '../../core/element/admit.js';
import type { Processor } from '../../core/element/element.js';
import type { Sampling } from '../../core/stream/buffer.js';
import { Average } from '../../dsp/average.js';
import { Welch } from '../../dsp/welch.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { type AveragingOptions, forgettingOf } from './averaging.js';
import { addBuffers, checkEnoughData, fftSegmenter } from './fft-segments.js';
import { type FftSegmentOptions, welchPlan } from './welch-options.js';

export interface FftSegmentMeasure {
  readonly about: { readonly quantity: string; readonly unit: string; readonly complex?: boolean };
  /** Samples that it reads beyond the end of each segment. */
  readonly extra?: number;
  /** What is averaged. */
  row(samples: Float64Array): Float64Array;
  /** The spectrum, from the mean of the rows. */
  result(mean: Float64Array): Float64Array;
}

/** The DFT of one segment, less its mean and times the window: its real parts, and its imaginary parts. */
export function spectrumParts({ transform }: Welch, samples: Float64Array): [Float64Array, Float64Array] {
  const [both] = transform.spectra({ parts: [samples], count: 1, hop: 0 });
  return [both.subarray(0, both.length / 2), both.subarray(both.length / 2)];
}

export function fftSegmentMeans(
  options: FftSegmentOptions & AveragingOptions,
  create: (welch: Welch, sampling: Sampling) => FftSegmentMeasure,
): Processor {
  const forgetting = forgettingOf(options);
  return accumulateChannels('spectrum', options, (first, name) => {
    const welch = new Welch(welchPlan(options, first.rate));
    const measure = create(welch, first);
    const length = welch.plan.length + (measure.extra ?? 0);
    const state = { ...fftSegmenter(first, { ...welch.plan, length }), mean: undefined as Average | undefined };
    const addFftSegments = (starts: number[]): void => {
      for (const start of starts) {
        const row = measure.row(state.track.read(start, start + length));
        (state.mean ??= new Average(row.length)).add(row);
      }
    };
    return {
      state,
      add: (buffers) => addBuffers(state, buffers, addFftSegments),
      age: (strides) => forgetting && state.mean?.age(forgetting, strides),
      result(span, _, context): FrequencySeries | undefined {
        checkEnoughData(state);
        if (!state.mean?.weight) return undefined;
        const means = state.mean.value();
        if (means.every((value) => value === 0)) context.warn(`${name} is a ${FLAT}: its result is zero.`);
        const axis = { epoch: span.start, averages: state.mean.count, df: first.rate.over(welch.plan.length) };
        return new FrequencySeries(measure.result(means), { name, ...measure.about, ...axis });
      },
    };
  });
}
