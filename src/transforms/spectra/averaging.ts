// The options that say how segments are averaged over a run.
import { z } from 'zod';
import { accumulateOptions } from '../../core/element/accumulate.js';
import { choice, seconds } from '../../core/element/options.js';
import { storable } from '../../core/state/state.js';
import type { Ratio } from '../../core/time/ratio.js';
import { Average, type Forgetting } from '../../dsp/average.js';

storable('Average', Average);

// Strides in a sliding average, each of which holds its own sums.
const MAX_STEPS = 4096;

export const averagingOptions = {
  ...accumulateOptions,
  averaging: choice(
    ['all', 'sliding', 'exponential'],
    'Whether old data is forgotten, in steps of `outputStride`: never, all at once, or little by little.',
  ).prefault('all'),
  averagingTime: seconds('The length of a sliding average, or the time constant of an exponential one.').optional(),
};

export interface AveragingOptions {
  readonly outputStride?: Ratio;
  readonly averaging?: 'all' | 'sliding' | 'exponential';
  readonly averagingTime?: Ratio;
}

/** For `superRefine`, on options that include `averagingOptions`. */
export function checkAveraging(
  { averaging, averagingTime, outputStride }: AveragingOptions,
  context: z.RefinementCtx,
): void {
  const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  if (averaging === 'all') {
    if (averagingTime) refuse('averagingTime', 'It has no effect unless averaging is sliding or exponential.');
  } else if (!averagingTime || !outputStride) refuse('averaging', 'It needs both averagingTime and outputStride.');
  else if (averaging === 'sliding' && averagingTime.over(outputStride).ceil() > MAX_STEPS) {
    refuse('averagingTime', `A sliding average spans at most ${MAX_STEPS} of outputStride. Use an exponential one.`);
  }
}

/** What happens at each `outputStride`; undefined if nothing is forgotten. */
export function forgettingOf({ averaging, averagingTime, outputStride }: AveragingOptions): Forgetting | undefined {
  if (!averagingTime || !outputStride) return undefined;
  const strides = averagingTime.over(outputStride);
  return averaging === 'sliding' ? { steps: strides.ceil() } : { decay: Math.exp(-1 / strides.toNumber()) };
}

export const medianLimit = z
  .int()
  .min(3)
  .max(2 ** 20)
  .describe('A median is exact up to this many segments. Past it, the medians of such blocks are averaged.');

export function medianEstimated(limit: number): string {
  return `Past ${limit} segments the median is an estimate: the mean of the medians of blocks. Raise medianLimit to keep it exact.`;
}

/** The `unused` of an element that takes `method` and `medianLimit`. */
export function unusedOnMean({ method }: { method: string }): { medianLimit: string | false } {
  return { medianLimit: method === 'mean' && 'on a mean' };
}
