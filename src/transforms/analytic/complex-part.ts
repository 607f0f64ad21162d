import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { eachUnused } from '../../core/element/unused.js';
import { COMPLEX_PARTS, type ComplexPart, partOf, unwrap } from '../../dsp/elementwise.js';
import type { AngleOptions } from '../../series/values.js';

export const phaseOptions = {
  unwrap: z.boolean().default(false).describe('Removes the jumps of a whole turn from a phase, afresh after each gap.'),
  degrees: z.boolean().default(false).describe('Gives a phase in degrees, and not radians.'),
};

export function partOfSamples({ part, ...options }: { part: ComplexPart } & AngleOptions): Processor {
  return perChannel(
    ({ complex = false }) => {
      const state = { last: NaN, turns: 0 };
      const phase = part === 'phase' ? { unit: options.degrees ? 'deg' : 'rad', quantity: 'phase' } : undefined;
      return {
        state,
        output: { complex: false, ...phase },
        push(data): Float64Array[] {
          const values = partOf({ data, complex }, part);
          const angles = phase && options.unwrap ? unwrap(values, state) : values;
          return [phase && options.degrees ? angles.map((angle) => (angle * 180) / Math.PI) : angles];
        },
      };
    },
    { takes: ['complex'] },
  );
}

/** One real number of each complex sample. */
export const complexPart = defineTransform({
  type: 'complexPart',
  summary: 'One real number of each complex sample.',
  options: z.strictObject({ part: choice(COMPLEX_PARTS, 'Which.'), ...phaseOptions }),
  example: { part: 'magnitude' },
  accepts: ['complex', 'timeseries'],
  unused: ({ part }) => (part === 'phase' ? {} : eachUnused(['degrees', 'unwrap'], 'unless part is phase')),
  create: partOfSamples,
});
