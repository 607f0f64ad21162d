import type { Accumulator } from '../../core/element/accumulate.js';
import { admitChannels, FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { Frame } from '../../core/stream/frame.js';
import { SegmentFinder } from '../../core/stream/windows.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { Average } from '../../dsp/average.js';
import { type Method, Welch, type WelchPlan } from '../../dsp/welch.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { divideUnits, raiseUnit } from '../../series/units.js';
import { type AveragingOptions, forgettingOf, medianEstimated } from './averaging.js';
import { runsOf } from './fft-segments.js';
import { type SegmentOptions, tooLittleData, welchPlan } from './welch-options.js';

export interface DensityOptions extends SegmentOptions, AveragingOptions {
  readonly method: Method;
  readonly medianLimit?: number;
}

interface Lane {
  readonly plan: WelchPlan;
  readonly finder: SegmentFinder;
  /** Of |DFT|². */
  readonly powers: Average;
}

/** The unit of the spectral density of a channel in `unit`. */
export function densityUnit(unit: string, quantity: 'psd' | 'asd'): string {
  return raiseUnit(divideUnits(raiseUnit(unit, 2), 'Hz'), quantity === 'asd' ? 0.5 : 1);
}

/** Welch's estimate of each channel's spectral density. */
export class Densities implements Accumulator {
  readonly state = { backlog: new Backlog(), lanes: new Map<string, Lane | undefined>() };

  constructor(
    private readonly options: DensityOptions,
    private readonly quantity: 'psd' | 'asd',
  ) {}

  add(frame: Frame, context: Context): void {
    const { backlog, lanes } = this.state;
    backlog.add(admitChannels(frame, lanes, context, ({ rate }) => this.open(rate)));
    for (const [name, track] of backlog.tracks) {
      const { plan, finder, powers } = lanes.get(name) as Lane;
      const { transform } = new Welch(plan);
      for (const run of runsOf(track, finder.advance(track), plan)) {
        if (powers.method === 'mean') transform.addPowers(run, powers.sumFor(run.count));
        else for (const row of transform.powers(run, 1)) powers.add(row);
      }
      track.dropBefore(Math.min(finder.next, track.end));
    }
  }

  age(strides: number): void {
    const forgetting = forgettingOf(this.options);
    if (forgetting) for (const lane of this.state.lanes.values()) lane?.powers.age(forgetting, strides);
  }

  results(span: Segment, final: boolean, context: Context): { channel: string; value: FrequencySeries }[] {
    const { quantity, options, state } = this;
    const results = [];
    let longest = Ratio.ZERO;
    for (const [name, { grid }] of state.backlog.tracks) {
      const { plan, finder, powers } = state.lanes.get(name) as Lane;
      const had = Ratio.of(finder.longest).over(grid.rate);
      longest = Ratio.max(longest, had);
      if (final && finder.longest < plan.length)
        context.skip(name, `unanalysed: ${tooLittleData(options.fftLength, had)}`);
      if (powers.weight === 0) continue;
      const density = new Welch(plan).density(powers.value(), 1);
      if (!powers.isExact) context.warn(medianEstimated(powers.limit));
      if (density.every((value) => value === 0)) context.warn(`${name} is a ${FLAT}: its spectrum is zero.`);
      const value = new FrequencySeries(quantity === 'asd' ? density.map(Math.sqrt) : density, {
        name,
        quantity,
        unit: densityUnit(grid.unit, quantity),
        epoch: span.start,
        averages: powers.count,
        df: grid.rate.over(plan.length),
      });
      results.push({ channel: name, value });
    }
    if (final && results.length === 0 && longest.isBelow(options.fftLength))
      context.lacksData(tooLittleData(options.fftLength, longest));
    return results;
  }

  private open(rate: Ratio): Lane {
    const plan = welchPlan(this.options, rate);
    const powers = new Average(new Welch(plan).bins, this.options.method, this.options.medianLimit);
    return { plan, finder: new SegmentFinder(plan.length, plan.hop), powers };
  }
}
