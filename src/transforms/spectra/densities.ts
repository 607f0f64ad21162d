import { accumulateChannels } from '../../core/element/accumulate-channels.js';
import { FLAT } from '../../core/element/admit.js';
import type { Processor } from '../../core/element/element.js';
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

/** Welch's estimate of each channel's spectral density. */
export function densities(options: DensityOptions, quantity: 'psd' | 'asd'): Processor {
  const forgetting = forgettingOf(options);
  return accumulateChannels('spectrum', options, (first, name) => {
    const plan = welchPlan(options, first.rate);
    const welch = new Welch(plan);
    const state = {
      ...fftSegmenter(first, plan),
      powers: new Average(welch.bins, options.method, options.medianLimit),
    };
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
