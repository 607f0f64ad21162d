import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { admitChannels } from '../../core/element/admit.js';
import { defineTransform } from '../../core/element/define.js';
import { Track } from '../../core/stream/track.js';
import {
  extremes,
  kurtosisOf,
  mergeMoments,
  type Moments,
  momentsOf,
  NO_MOMENTS,
  skewnessOf,
} from '../../dsp/statistics.js';
import { channelResults } from '../support/channel-results.js';
import { ChannelMoments } from './channel-moments.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    moments: ChannelMoments;
  }
}

// Samples are summed in blocks of a fixed count, so that chunking never shows.
const BLOCK = 1024;

interface Lane {
  readonly unit: string;
  /** The samples end to end, without the gaps. */
  readonly samples: Track;
  /** Of the whole blocks. */
  moments: Moments;
  min: number;
  max: number;
}

function momentsAccumulator(): Accumulator {
  const state = { lanes: new Map<string, Lane | undefined>() };
  return {
    state,
    add(frame, context): void {
      const { channels } = admitChannels(frame, state.lanes, context, (first) => {
        return { unit: first.unit, samples: Track.of(first), moments: NO_MOMENTS, min: Infinity, max: -Infinity };
      });
      for (const [name, buffers] of channels) {
        const lane = state.lanes.get(name) as Lane;
        for (const { data } of buffers) {
          if (!data) continue;
          const [min, max] = extremes(data);
          lane.min = Math.min(lane.min, min);
          lane.max = Math.max(lane.max, max);
          lane.samples.push(data);
        }
        for (let { count } = lane.moments; count + BLOCK <= lane.samples.end; count += BLOCK) {
          lane.moments = mergeMoments(lane.moments, momentsOf(lane.samples.read(count, count + BLOCK)));
        }
        lane.samples.dropBefore(lane.moments.count);
      }
    },
    results: (_, final, context) =>
      channelResults(state.lanes, final, context, ({ samples, moments: done, ...about }, name) => {
        const all = mergeMoments(done, momentsOf(samples.read(done.count, samples.end)));
        const shape = { std: Math.sqrt(all.m2 / all.count), skewness: skewnessOf(all), kurtosis: kurtosisOf(all) };
        return all.count > 0
          ? new ChannelMoments({ name, ...about, count: all.count, mean: all.mean, ...shape })
          : undefined;
      }),
  };
}

/** Mean, standard deviation, skewness, kurtosis and extremes of each channel. */
export const moments = defineTransform({
  type: 'moments',
  summary: 'Mean, standard deviation, skewness, kurtosis and extremes of each channel.',
  options: z.strictObject(accumulateOptions),
  example: {},
  emits: 'moments',
  separable: true,
  latency: accumulatorLatency,
  create: (options) => accumulate('moments', options, momentsAccumulator()),
});
