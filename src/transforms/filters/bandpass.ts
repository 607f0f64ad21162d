import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { designBandpass } from '../../dsp/design.js';
import { bandOptions, DESIGN_NOTE, iirFilter, iirLatency, ratesAbove } from './iir.js';

/** Keeps the band between two frequencies. */
export const bandpass = defineTransform({
  type: 'bandpass',
  summary: 'Keeps the band between two frequencies.',
  details: `${DESIGN_NOTE} The stop bands end at 2/3 of \`low\` and begin at 1.5 times \`high\`.`,
  options: z
    .strictObject({ low: hertz('Lower pass edge.'), high: hertz('Upper pass edge.'), ...bandOptions })
    .refine(({ low, high }) => low < high, { path: ['high'], error: 'It must be above low. Swap them.' }),
  example: { low: 30, high: 100 },
  latency: (options) =>
    iirLatency(options, (rate) => designBandpass(options.low, options.high, rate, options), ratesAbove(options.high)),
  create: (options) => iirFilter(options, (rate) => designBandpass(options.low, options.high, rate, options)),
});
