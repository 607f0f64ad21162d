import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { designLowpass } from '../../dsp/design.js';
import { bandOptions, DESIGN_NOTE, iirFilter, iirLatency, ratesAbove } from './iir.js';

/** Keeps what lies below a frequency. */
export const lowpass = defineTransform({
  type: 'lowpass',
  summary: 'Keeps what lies below a frequency.',
  details: `${DESIGN_NOTE} The stop band begins at 1.5 times \`cutoff\` or, if that is past Nyquist, half way there.`,
  options: z.strictObject({ cutoff: hertz('Pass edge.'), ...bandOptions }),
  example: { cutoff: 40 },
  latency: (options) =>
    iirLatency(options, (rate) => designLowpass(options.cutoff, rate, options), ratesAbove(options.cutoff)),
  create: (options) => iirFilter(options, (rate) => designLowpass(options.cutoff, rate, options)),
});
