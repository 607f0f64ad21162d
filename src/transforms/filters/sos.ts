import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { iirFilter, zeroPhase } from './iir.js';

const section = z
  .array(z.number())
  .length(6, 'A section is six numbers: b0, b1, b2, a0, a1, a2.')
  .refine((row) => row[3] !== 0, 'Its a0, the fourth number, must not be zero.');

/** Runs any recursive filter, given as second-order sections. */
export const sos = defineTransform({
  type: 'sos',
  summary: 'Runs any recursive filter, given as second-order sections.',
  details: 'With `zeroPhase` it lags by four times as long as it takes to ring down to 1e-10.',
  options: z.strictObject({
    sections: z
      .array(section)
      .min(1)
      .max(128)
      .describe("Rows of b0, b1, b2, a0, a1, a2, as SciPy's designs give them."),
    zeroPhase: zeroPhase.default(true),
  }),
  example: { sections: [[0.2, 0.4, 0.2, 1, -0.4, 0.2]] },
  latency: ({ zeroPhase }) => (zeroPhase ? NaN : 0),
  create: (options) =>
    iirFilter(options, () =>
      Float64Array.from(
        options.sections.flatMap(([b0, b1, b2, a0, a1, a2]) => [b0, b1, b2, a1, a2].map((value) => value / a0)),
      ),
    ),
});
