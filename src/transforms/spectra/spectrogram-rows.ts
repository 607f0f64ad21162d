import { blocks } from '../../core/element/blocks.js';
import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { type Method, Welch } from '../../dsp/welch.js';
import { densityUnit } from '../../series/density.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { type FftSegmentOptions, welchPlan } from './welch-options.js';

export interface RowOptions extends FftSegmentOptions {
  readonly stride: Ratio;
  readonly method: Method;
}

export function rowLatency({ stride, fftLength, overlap = fftLength.over(2) }: RowOptions): number {
  return Ratio.max(stride.plus(overlap), fftLength).toNumber();
}

/** GWpy's spectrogram: each row is the PSD of its stride and half an overlap either side, slid to fit the stretch. */
export function spectrogramRows(stretch: Stretch, options: RowOptions): StretchProcessor {
  const welch = new Welch(welchPlan(options, stretch.rate));
  const { length, hop } = welch.plan;
  const stride = samplesIn(options.stride, stretch.rate, 'stride');
  const span = Math.max(stride + length - hop, length);
  const least = Math.max(stride, length);
  const extra = span - stride;
  const records = blocks(
    stretch,
    { stride, before: extra + (extra >> 1), after: extra },
    ({ samples, start, beginsLate }) => {
      const from = Math.max(0, start - (extra >> 1));
      if (beginsLate || from + stride > samples.length || samples.length < least) return undefined;
      const end = Math.min(from + span, samples.length);
      return samples.subarray(Math.max(0, end - span), end);
    },
  );
  const frequencies = frequencyGrid(welch.bins, stretch.rate.over(length));
  return {
    state: records.state,
    push: (samples) => welch.psds(records.push(samples), options.method),
    finish: () => welch.psds(records.finish(), options.method),
    output: { rate: stretch.rate.over(stride), frequencies, unit: densityUnit(stretch.unit, 'psd'), quantity: 'psd' },
    needs: Ratio.of(least).over(stretch.rate),
  };
}
