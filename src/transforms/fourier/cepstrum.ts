import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { partOf } from '../../dsp/elementwise.js';
import { irfft, rfft } from '../../dsp/fft.js';
import { perRecord, recordLatency, recordOptions } from '../support/per-record.js';

/** The inverse transform of the logarithm of the spectrum, in which an echo is a peak at its delay. */
export const cepstrum = defineTransform({
  type: 'cepstrum',
  summary: 'The inverse transform of the logarithm of the spectrum, in which an echo is a peak at its delay.',
  details:
    "It takes the place of each record: a sample's time after the record's start is its quefrency. No window is applied.",
  options: z.strictObject({
    kind: choice(
      ['real', 'power', 'complex'],
      'Of |X|, of |X|², or of X with its phase, which is not unwrapped.',
    ).prefault('real'),
    floor: z
      .number()
      .min(0)
      .default(0)
      .describe('Added to |X| or |X|² before the logarithm, so that an empty bin does no harm.'),
    stride: recordOptions.stride,
  }),
  example: { stride: 4 },
  latency: recordLatency,
  create: ({ kind, floor, stride }) =>
    perRecord({ stride }, () => ({
      output: { unit: '', quantity: 'cepstrum' },
      nanReason: 'the spectrum has an empty bin: set floor',
      compute({ data, length }): Float64Array {
        const pairs = rfft(data);
        const sizes = partOf({ data: pairs, complex: true }, 'magnitude');
        const phases = kind === 'complex' ? partOf({ data: pairs, complex: true }, 'phase') : undefined;
        const isPower = kind === 'power';
        for (let bin = 0; bin < sizes.length; bin++) {
          pairs[2 * bin] = Math.log((isPower ? sizes[bin] ** 2 : sizes[bin]) + floor);
          pairs[2 * bin + 1] = phases ? phases[bin] : 0;
        }
        return irfft(pairs, length);
      },
    })),
});
