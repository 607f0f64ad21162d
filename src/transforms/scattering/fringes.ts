import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { perChannel } from '../../core/element/per-channel.js';
import { tabulate } from '../../dsp/arrays.js';
import { unitFactor } from '../../core/units.js';

/** Of the detectors' lasers, in micrometres. */
export const WAVELENGTH = 1.064;

// Samples in each fit, and in each block of output.
const POINTS = 5;
const BLOCK = 16;

/** The slope at `index` of the parabola through the five samples nearest to it: Savitzky and Golay's derivative. */
function slopeAt(samples: Float64Array, index: number): number {
  const centre = Math.min(Math.max(index, 2), samples.length - 3);
  const [a, b, c, d, e] = samples.subarray(centre - 2, centre + 3);
  const slope = (2 * (e - a) + d - b) / 10;
  return index === centre ? slope : slope + ((index - centre) * (2 * (a - c + e - c) - (b - c + d - c))) / 7;
}

/** The frequency of the fringes that a moving surface makes with the light that it scatters. */
export const fringes = defineTransform({
  type: 'fringes',
  summary: 'The frequency of the fringes that a moving surface makes with the light that it scatters.',
  details:
    'It is `harmonic` · 2|v| / λ, with v from a Savitzky–Golay derivative of five points. A channel whose unit is no ' +
    'length is taken to be in micrometres.',
  options: z.strictObject({
    harmonic: z.int().min(1).max(100).default(1).describe('How many times the light goes to the surface and back.'),
    wavelength: z.number().positive().default(WAVELENGTH).describe('In micrometres.'),
  }),
  example: { harmonic: 2 },
  latency: () => NaN,
  create: ({ harmonic, wavelength }) =>
    perChannel((stretch) => {
      const factor = (2 * harmonic * stretch.rate.toNumber() * (unitFactor(stretch.unit, 'um') ?? 1)) / wavelength;
      const processor = blocks(stretch, { stride: BLOCK, before: POINTS, after: POINTS }, ({ samples, start, end }) =>
        samples.length < POINTS
          ? undefined
          : tabulate(end - start, (at) => factor * Math.abs(slopeAt(samples, start + at))),
      );
      return { ...processor, output: { unit: 'Hz' } };
    }),
});
