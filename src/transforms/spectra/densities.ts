import { accumulateChannels } from '../../core/element/accumulate-channels.js';
import { FLAT } from '../../core/element/admit.js';
import type { Processor } from '../../core/element/element.js';
import { TO_ROUNDING, withLeadIn } from '../../core/element/lead-in.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { Average } from '../../dsp/average.js';
import { type Method, Welch } from '../../dsp/welch.js';
import { densityUnit } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { type AveragingOptions, forgettingOf, medianEstimated } from './averaging.js';
import { addBuffers, checkEnoughData, fftSegmenter, runsOf } from './fft-segments.js';
import { type FftSegmentOptions, welchPlan } from './welch-options.js';

export interface DensityOptions extends FftSegmentOptions, AveragingOptions {
  readonly method: Method;
  readonly medianLimit?: number;
}

const AFTER_GAP =
  'If the data has a gap, later FFT segments lie elsewhere, and they differ by about half of their statistical error.';
const TOLERANCES = {
  mean: `${TO_ROUNDING} ${AFTER_GAP}`,
  median:
    'Its median is the mean of those of the parts, and differs from that of one run by up to about its statistical error.',
};

/** The mean of the powers of several spans, each weighted by its number of FFT segments. */
function joined(spectra: readonly FrequencySeries[]): FrequencySeries {
  const [first] = spectra;
  const exponent = first.quantity === 'asd' ? 2 : 1;
  const total = spectra.reduce((sum, { averages = 0 }) => sum + averages, 0);
  const meanAt = (bin: number): number =>
    spectra.reduce((sum, { data, averages = 0 }) => sum + data[bin] ** exponent * (averages / total), 0);
  return new FrequencySeries(
    tabulate(first.length, (bin) => meanAt(bin) ** (1 / exponent)),
    { ...first, averages: total },
  );
}

/** Welch's estimate of each channel's spectral density. */
export function densities(options: DensityOptions, quantity: 'psd' | 'asd'): Processor {
  const forgetting = forgettingOf(options);
  const joinSpans = (spectra: readonly unknown[]): FrequencySeries => joined(spectra as FrequencySeries[]);
  return accumulateChannels('spectrum', { ...options, joinSpans }, (first, name) => {
    const plan = welchPlan(options, first.rate);
    const welch = new Welch(plan);
    const state = {
      ...fftSegmenter(first, plan),
      powers: new Average(welch.bins, options.method, options.medianLimit),
    };
    const [period, overhang] = [plan.hop, plan.length - plan.hop].map((samples) => Ratio.of(samples).over(first.rate));
    withLeadIn({ state }, { seconds: Ratio.ZERO, period, overhang, tolerance: TOLERANCES[options.method] });
    const addFftSegments = (starts: number[]): void => {
      const { track, powers } = state;
      for (const run of runsOf(track, starts, plan)) {
        if (powers.method === 'mean') welch.transform.addPowers(run, powers.sumFor(run.count));
        else for (const row of welch.transform.powers(run, 1)) powers.add(row);
      }
    };
    return {
      state,
      add: (buffers) => addBuffers(state, buffers, addFftSegments),
      age: (strides) => forgetting && state.powers.age(forgetting, strides),
      result(span, _, context): FrequencySeries | undefined {
        const { powers } = state;
        checkEnoughData(state);
        if (powers.weight === 0) return undefined;
        const density = welch.density(powers.value(), 1);
        if (!powers.isExact) context.warn(medianEstimated(powers.limit));
        if (density.every((value) => value === 0)) context.warn(`${name} is a ${FLAT}: its spectrum is zero.`);
        return new FrequencySeries(quantity === 'asd' ? density.map(Math.sqrt) : density, {
          name,
          quantity,
          unit: densityUnit(first.unit, quantity),
          epoch: span.start,
          averages: powers.count,
          df: first.rate.over(plan.length),
        });
      },
    };
  });
}
