import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { TO_ROUNDING, withLeadIn } from '../../core/element/lead-in.js';
import { choice, seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { stateOf } from '../../core/state/state.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { uninitialised } from '../../dsp/arrays.js';
import { ROLLING_STATISTICS, rollingWindow } from '../../dsp/rolling.js';

const options = z.strictObject({
  statistic: choice(ROLLING_STATISTICS, 'What is taken of each window. Kurtosis is 0 for Gaussian noise.').prefault(
    'mean',
  ),
  window: seconds('Length of the window.'),
  center: z.boolean().default(false).describe('Centres the window on each sample. Otherwise it ends there.'),
  minCount: z.int().min(1).default(1).describe('A window with fewer samples than this gives a gap.'),
  ddof: z.int().min(0).max(1).default(0).describe('For `std`: 1 divides by the count less one, as pandas does.'),
});

function roller(
  stretch: Stretch,
  { statistic, window, center, minCount, ddof }: z.output<typeof options>,
): StretchProcessor {
  const isShape = statistic === 'skewness' || statistic === 'kurtosis';
  const least = Math.max(minCount, isShape ? 2 : statistic === 'std' ? 1 + ddof : 1);
  const length = samplesIn(window, stretch.rate, 'window', least);
  const after = center ? (length - 1) >> 1 : 0;
  const rolled = rollingWindow(statistic, length, ddof);
  const counts = { steps: 0, samples: 0 };
  const slide = (values: Float64Array): Float64Array[] => {
    const output = uninitialised(values.length);
    const { steps, samples } = counts;
    for (let from = 0, to; from < values.length; from = to) {
      const count = Math.min(steps + from + 1, samples) - Math.max(steps + from + 1 - length, 0);
      // Once the window is full it stays so, up to the last sample.
      to = count === length ? Math.min(values.length, samples - steps) : from + 1;
      rolled.slide(values.subarray(from, to), count, output.subarray(from, to));
      if (count < minCount) output.fill(NaN, from, to);
    }
    counts.steps += values.length;
    return [output.subarray(Math.max(0, after - steps))];
  };
  return {
    state: stateOf({ counts: { state: counts }, rolled }),
    output: isShape ? { unit: '', quantity: statistic } : {},
    nanReason: `the window has too few samples${isShape ? ', or they are all equal' : ''}`,
    push(samples): Float64Array[] {
      counts.samples += samples.length;
      return slide(samples);
    },
    finish: () => slide(new Float64Array(after).fill(NaN)),
  };
}

/** A statistic of a sliding window, for every sample. */
export const rolling = defineTransform({
  type: 'rolling',
  summary: 'A statistic of a sliding window, for every sample.',
  details: 'At the ends of a stretch the window shrinks, and it never reaches across a gap.',
  options,
  example: { statistic: 'mean', window: 0.5 },
  latency: ({ window, center }) => (center ? window.toNumber() / 2 : 0),
  unused: ({ statistic }) => ({ ddof: statistic !== 'std' && 'unless statistic is std' }),
  create: (given) =>
    perChannel((stretch) => withLeadIn(roller(stretch, given), { seconds: given.window, tolerance: TO_ROUNDING })),
});
