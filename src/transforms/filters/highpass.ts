import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { designHighpass } from '../../dsp/design.js';
import { bandOptions, DESIGN_NOTE, iirFilter, iirLatency, ratesAbove } from './iir.js';

/** Keeps what lies above a frequency. */
export const highpass = defineTransform({
  type: 'highpass',
  summary: 'Keeps what lies above a frequency.',
  details: `${DESIGN_NOTE} The stop band ends at 2/3 of \`cutoff\`.`,
  options: z.strictObject({ cutoff: hertz('Pass edge.'), ...bandOptions }),
  example: { cutoff: 40 },
  latency: (options) =>
    iirLatency(options, (rate) => designHighpass(options.cutoff, rate, options), ratesAbove(options.cutoff)),
  create: (options) => iirFilter(options, (rate) => designHighpass(options.cutoff, rate, options)),
});
