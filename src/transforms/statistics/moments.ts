import { z } from 'zod';
import {
  accumulateChannels,
  type ChannelAccumulator,
  ONLY_GAPS,
  summarised,
} from '../../core/element/accumulate-channels.js';
import { accumulateOptions, accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { Track } from '../../core/stream/track.js';
import { extremes, kurtosisOf, mergeMoments, momentsOf, NO_MOMENTS, skewnessOf } from '../../dsp/statistics.js';
import { ChannelMoments } from './channel-moments.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    moments: ChannelMoments;
  }
}

// Samples are summed in blocks of a fixed count, so that chunking never shows.
const BLOCK = 1024;

function channelMoments(first: SeriesBuffer, name: string): ChannelAccumulator<ChannelMoments> {
  const state = {
    /** The samples end to end, without the gaps. */
    samples: Track.of(first),
    /** Of the whole blocks. */
    moments: NO_MOMENTS,
    min: Infinity,
    max: -Infinity,
  };
  return {
    state,
    add(buffers): void {
      const { samples } = state;
      for (const { data } of buffers) {
        if (!data) continue;
        const [min, max] = extremes(data);
        state.min = Math.min(state.min, min);
        state.max = Math.max(state.max, max);
        samples.push(data);
      }
      for (let { count } = state.moments; count + BLOCK <= samples.end; count += BLOCK) {
        state.moments = mergeMoments(state.moments, momentsOf(samples.read(count, count + BLOCK)));
      }
      samples.dropBefore(state.moments.count);
    },
    result(): ChannelMoments {
      const { samples, moments, min, max } = state;
      const all = mergeMoments(moments, momentsOf(samples.read(moments.count, samples.end)));
      if (all.count === 0) throw new StrainflowError(ONLY_GAPS);
      const shape = { std: Math.sqrt(all.m2 / all.count), skewness: skewnessOf(all), kurtosis: kurtosisOf(all) };
      return new ChannelMoments({ name, unit: first.unit, min, max, count: all.count, mean: all.mean, ...shape });
    },
  };
}

/** Mean, standard deviation, skewness, kurtosis and extremes of each channel. */
export const moments = defineTransform({
  type: 'moments',
  summary: 'Mean, standard deviation, skewness, kurtosis and extremes of each channel.',
  options: z.strictObject(accumulateOptions),
  example: {},
  emits: 'moments',
  latency: accumulatorLatency,
  create: (options) => accumulateChannels('moments', { ...options, report: summarised }, channelMoments),
});
