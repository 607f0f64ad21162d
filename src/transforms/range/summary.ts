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
import { RangeSummary } from './summary-result.js';

// Twelve days of strides of 16 s.
const MAX_KEPT = 2 ** 16;

function channelRange(first: SeriesBuffer, name: string): ChannelAccumulator<RangeSummary> {
  const state = {
    count: 0,
    least: Infinity,
    greatest: -Infinity,
    step: 1,
    values: [] as number[],
    indices: [] as number[],
  };
  const take = (value: number, index: number): void => {
    state.least = Math.min(state.least, value);
    state.greatest = Math.max(state.greatest, value);
    if (state.count++ % state.step !== 0) return;
    state.values.push(value);
    state.indices.push(index);
    if (state.values.length <= MAX_KEPT) return;
    for (const key of ['values', 'indices'] as const) state[key] = state[key].filter((_, at) => at % 2 === 0);
    state.step *= 2;
  };
  return {
    state,
    add(buffers): void {
      for (const { data, offset } of buffers) {
        const from = first.indexAt(offset);
        data?.forEach((value, at) => take(value, from + at));
      }
    },
    result({ start, end }): RangeSummary {
      const { values, indices, ...counts } = state;
      if (state.count === 0) throw new StrainflowError(ONLY_GAPS);
      const stride = first.rate.inverse().toNumber();
      const lead = first.offset.minus(start).toNumber();
      return new RangeSummary({
        name,
        quantity: first.quantity ?? 'value',
        unit: first.unit,
        start: start.toString(),
        duration: end.minus(start).toNumber(),
        stride,
        ...counts,
        values: Float64Array.from(values),
        times: Float64Array.from(indices, (index) => lead + index * stride),
      });
    },
  };
}

/** The median and spread of a range against time, and the time that it covers. */
export const rangeSummary = defineTransform({
  type: 'rangeSummary',
  summary: 'The median and spread of a range against time, and the time that it covers.',
  details: `It takes the output of \`range\`. Gaps count for nothing. Past ${MAX_KEPT} strides, the percentiles are of an even sample.`,
  options: z.strictObject(accumulateOptions),
  example: {},
  emits: 'rangeSummary',
  latency: accumulatorLatency,
  create: (options) => accumulateChannels('rangeSummary', { ...options, report: summarised }, channelRange),
});
