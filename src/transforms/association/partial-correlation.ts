import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { ChannelPanel, MAX_CHANNELS } from '../statistics/panel.js';
import { exclude, without } from '../support/exclude.js';
import { atSlowestRate } from './common-grid.js';
import { PartialCorrelation } from './partial-result.js';

/** The shrinkage that makes a singular matrix just invertible. */
const LEAST_SHRINKAGE = 1e-8;

function partials(shrinkage: number | 'auto'): Accumulator {
  const state = { panel: new ChannelPanel({ forShrinkage: shrinkage === 'auto' }) };
  return {
    state,
    add: ({ channels }, context) => state.panel.add(channels, context),
    results(_, final, context) {
      const { panel } = state;
      const { kept, skipped } = panel.usable();
      if (kept.length < 2) {
        if (final) context.lacksData(panel.shortfall(2));
        return [];
      }
      if (final) for (const [name, reason] of skipped) context.skip(name, reason);
      const { covariance } = panel;
      const columns = kept.map(({ column }) => column);
      const correlation = columns.map((a) => columns.map((b) => covariance.correlation(a, b)));
      const shrunk = (by: number): PartialCorrelation | undefined =>
        PartialCorrelation.of(
          kept.map(({ name }) => name),
          correlation,
          by,
          covariance.count,
        );
      const asked = shrunk(shrinkage === 'auto' ? covariance.shrinkage(columns) : shrinkage);
      const value = (asked ?? shrunk(LEAST_SHRINKAGE)) as PartialCorrelation;
      if (!asked) {
        context.warn(
          `Some channels are sums of others, so a shrinkage of ${LEAST_SHRINKAGE} is used. Exclude copies, or set shrinkage.`,
        );
      }
      context.found(value.summary());
      return [{ value }];
    },
  };
}

/** The correlation of each pair of channels, once all the others are accounted for. */
export const partialCorrelation = defineTransform({
  type: 'partialCorrelation',
  summary: 'The correlation of each pair of channels, once all the others are accounted for.',
  details:
    `Up to ${MAX_CHANNELS} channels, at the slowest of their rates. A sample counts only if all of them have it. A channel that is flat, or ` +
    'has no data, is listed and skipped.',
  options: z.strictObject({
    shrinkage: z
      .union([z.number().min(0).max(1), z.literal('auto')], { error: "It must be a number from 0 to 1, or 'auto'." })
      .default(0)
      .describe("The weight of the identity in the correlation matrix, from 0 to 1. `auto` is Ledoit and Wolf's."),
    exclude,
    ...accumulateOptions,
  }),
  example: { shrinkage: 'auto' },
  emits: 'partialCorrelation',
  latency: accumulatorLatency,
  create: (options) =>
    inSeries({
      excluded: without(options.exclude),
      resampled: atSlowestRate(),
      sums: accumulate('partialCorrelation', options, partials(options.shrinkage)),
    }),
});
