import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { designLowpass } from '../../dsp/design.js';
import { chebyshevOptions, iirFilter, iirLatency, ratesAbove } from './iir.js';

/** Keeps what lies below a frequency. */
export const lowpass = defineTransform({
  type: 'lowpass',
  summary: 'Keeps what lies below a frequency.',
  details:
    "GWpy's Chebyshev I design. The stop band begins at 1.5 times `cutoff` or, if that is past Nyquist, half way there.",
  options: z.strictObject({ cutoff: hertz('Pass edge.'), ...chebyshevOptions }),
  example: { cutoff: 40 },
  latency: (options) =>
    iirLatency(options, (rate) => designLowpass(options.cutoff, rate, options), ratesAbove(options.cutoff)),
  create: (options) => iirFilter(options, (rate) => designLowpass(options.cutoff, rate, options)),
});
