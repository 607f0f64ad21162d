import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { perChannel } from '../../core/element/per-channel.js';

/** Multiplies by a factor and adds an offset, as a calibration does. */
export const gain = defineTransform({
  type: 'gain',
  summary: 'Multiplies by a factor and adds an offset, as a calibration does.',
  options: z.strictObject({
    factor: z.number().default(1).describe('What each value is multiplied by.'),
    offset: z.number().default(0).describe('What is then added; to the real part, if complex.'),
    unit: z.string().optional().describe('The unit of the result. Default: as it was.'),
  }),
  example: { factor: 4000, unit: 'm' },
  accepts: ['timeseries', 'complex', 'spectrogram'],
  emits: 'same',
  create: ({ factor, offset, unit }) =>
    perChannel(
      (stretch) => ({
        output: { unit: unit ?? stretch.unit },
        nanReason: 'the values overflow',
        push(samples): Float64Array[] {
          const output = new Float64Array(samples.length);
          const imaginary = stretch.complex ? 1 : 0;
          for (let at = 0; at < output.length; at++) output[at] = samples[at] * factor + (at & imaginary ? 0 : offset);
          return [output];
        },
      }),
      { takes: ['complex', 'spectrogram'] },
    ),
});
