import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { either, hertz } from '../../core/element/options.js';
import { concatenate } from '../../dsp/arrays.js';
import { designNotch } from '../../dsp/design.js';
import { iirFilter, iirLatency, ratesAbove, zeroPhase } from './iir.js';

const MAX_LINES = 256;

const options = z.strictObject({
  frequency: either(hertz(''), z.array(hertz('')).min(1).max(MAX_LINES).readonly(), Array.isArray).describe(
    'Where the line is, or a list of lines.',
  ),
  q: z
    .number()
    .gt(0.5)
    .optional()
    .describe("The frequency over the −3 dB width. Default: GWpy's design, about 0.5 Hz wide."),
  zeroPhase: zeroPhase.default(true),
});

function design({ frequency, q }: z.output<typeof options>): (rate: number) => Float64Array {
  return (rate) => concatenate([frequency].flat().map((line) => designNotch(line, rate, q)));
}

/** Removes one line, or several. */
export const notch = defineTransform({
  type: 'notch',
  summary: 'Removes one line, or several.',
  options,
  example: { frequency: 60, q: 5 },
  latency: (given) => iirLatency(given, design(given), ratesAbove(Math.max(...[given.frequency].flat()))),
  create: (given) => iirFilter(given, design(given)),
});
