// Spectra that come from the mean, over a channel's segments, of something measured on each.
import { accumulate } from '../../core/element/accumulate.js';
import { admitChannels, FLAT } from '../../core/element/admit.js';
import type { Processor } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { Sampling } from '../../core/stream/buffer.js';
import { SegmentFinder } from '../../core/stream/windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { Average } from '../../dsp/average.js';
import { Welch } from '../../dsp/welch.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { type AveragingOptions, forgettingOf } from './averaging.js';
import { type SegmentOptions, tooLittleData, welchPlan } from './welch-options.js';

/** The `overlap` option where GWpy's default is none. */
export const noOverlap = seconds('By how much segments overlap.', { allow: 'zero' }).prefault(0);

export interface SegmentMeasure {
  readonly about: { readonly quantity: string; readonly unit: string; readonly complex?: boolean };
  /** Samples that it reads beyond the end of each segment. */
  readonly extra?: number;
  /** What is averaged. */
  row(samples: Float64Array): Float64Array;
  /** The spectrum, from the mean of the rows. */
  result(mean: Float64Array): Float64Array;
}

interface Lane {
  readonly finder: SegmentFinder;
  mean?: Average;
}

/** The DFT of one segment, less its mean and times the window: its real parts, and its imaginary parts. */
export function segmentSpectrum({ transform }: Welch, samples: Float64Array): [Float64Array, Float64Array] {
  const [both] = transform.spectra({ parts: [samples], count: 1, hop: 0 });
  return [both.subarray(0, both.length / 2), both.subarray(both.length / 2)];
}

export function segmentMeans(
  options: SegmentOptions & AveragingOptions,
  create: (welch: Welch, sampling: Sampling) => SegmentMeasure,
): Processor {
  const state = { backlog: new Backlog(), lanes: new Map<string, Lane | undefined>() };
  const welchAt = ({ rate }: Sampling): Welch => new Welch(welchPlan(options, rate));
  const open = (first: Sampling): Lane => {
    const welch = welchAt(first);
    return { finder: new SegmentFinder(welch.plan.length + (create(welch, first).extra ?? 0), welch.plan.hop) };
  };
  return accumulate('spectrum', options, {
    state,
    add(frame, context): void {
      state.backlog.add(admitChannels(frame, state.lanes, context, open));
      for (const [name, track] of state.backlog.tracks) {
        const lane = state.lanes.get(name) as Lane;
        const measure = create(welchAt(track.grid), track.grid);
        for (const start of lane.finder.advance(track)) {
          const row = measure.row(track.read(start, start + lane.finder.length));
          (lane.mean ??= new Average(row.length)).add(row);
        }
        track.dropBefore(Math.min(lane.finder.next, track.end));
      }
    },
    age(strides): void {
      const forgetting = forgettingOf(options);
      if (forgetting) for (const lane of state.lanes.values()) lane?.mean?.age(forgetting, strides);
    },
    results(span, final, context) {
      const shortfalls: string[] = [];
      const results = [...state.backlog.tracks].flatMap(([name, { grid }]) => {
        const { finder, mean } = state.lanes.get(name) as Lane;
        if (!mean && final) {
          shortfalls.push(
            tooLittleData(Ratio.of(finder.length).over(grid.rate), Ratio.of(finder.longest).over(grid.rate)),
          );
          context.skip(name, `unanalysed: ${shortfalls.at(-1)}`);
        }
        if (!mean?.weight) return [];
        const welch = welchAt(grid);
        const means = mean.value();
        const measure = create(welch, grid);
        if (means.every((value) => value === 0)) context.warn(`${name} is a ${FLAT}: its result is zero.`);
        const axis = { epoch: span.start, averages: mean.count, df: grid.rate.over(welch.plan.length) };
        return {
          channel: name,
          value: new FrequencySeries(measure.result(means), { name, ...measure.about, ...axis }),
        };
      });
      if (shortfalls.length > 0 && shortfalls.length === state.backlog.tracks.size) context.lacksData(shortfalls[0]);
      return results;
    },
  });
}
