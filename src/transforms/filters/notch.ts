import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { designNotch } from '../../dsp/design.js';
import { iirFilter, iirLatency, ratesAbove, zeroPhase } from './iir.js';

/** Removes one line. */
export const notch = defineTransform({
  type: 'notch',
  summary: 'Removes one line.',
  options: z.strictObject({
    frequency: hertz('Where the line is.'),
    q: z
      .number()
      .gt(0.5)
      .optional()
      .describe("The frequency over the −3 dB width. Default: GWpy's design, about 0.5 Hz wide."),
    zeroPhase: zeroPhase.default(true),
  }),
  example: { frequency: 60, q: 5 },
  latency: (options) =>
    iirLatency(options, (rate) => designNotch(options.frequency, rate, options.q), ratesAbove(options.frequency)),
  create: (options) => iirFilter(options, (rate) => designNotch(options.frequency, rate, options.q)),
});
