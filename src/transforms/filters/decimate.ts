import { z } from 'zod';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { NO_LEAD_IN, withLeadIn } from '../../core/element/lead-in.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { tabulate } from '../../dsp/arrays.js';
import { chebyshevLowpass } from '../../dsp/design.js';
import { iirFilter, zeroPhase } from './iir.js';

// SciPy's filter: its order, its ripple in decibels, and its edge over the new sample rate.
const ORDER = 8;
const RIPPLE = 0.05;
const EDGE = 0.4;

function everyNth({ start, origin, rate }: Stretch, factor: number): Omit<StretchProcessor, 'finish'> {
  const state = { skip: origin.minus(start).times(rate).modulo(factor).floor() };
  return {
    state,
    output: { rate: rate.over(factor) },
    push(samples): Float64Array[] {
      const kept = tabulate(
        Math.max(0, Math.ceil((samples.length - state.skip) / factor)),
        (at) => samples[state.skip + at * factor],
      );
      state.skip += kept.length * factor - samples.length;
      return [kept];
    },
  };
}

/** Lowers the sample rate by a whole factor, after a recursive low-pass. */
export const decimate = defineTransform({
  type: 'decimate',
  summary: 'Lowers the sample rate by a whole factor, after a recursive low-pass.',
  details:
    "As SciPy's `decimate`: Chebyshev I of order 8, with its edge at 0.8 of the new Nyquist frequency. Its ripple lowers a " +
    'constant by 1.1%. `resample` has a flat pass band, and takes any ratio.',
  options: z.strictObject({
    factor: z.int().min(2).max(4096).describe('Keeps one sample in so many.'),
    zeroPhase: zeroPhase.default(true),
  }),
  example: { factor: 4 },
  latency: ({ zeroPhase }) => (zeroPhase ? NaN : 0),
  create: (options) =>
    inSeries({
      lowpass: iirFilter(options, () => chebyshevLowpass(ORDER, RIPPLE, EDGE, options.factor)),
      everyNth: perChannel((stretch) => withLeadIn(everyNth(stretch, options.factor), NO_LEAD_IN)),
    }),
});
