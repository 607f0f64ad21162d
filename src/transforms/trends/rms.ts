import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';

/** Root mean square of each whole stride. */
export const rms = defineTransform({
  type: 'rms',
  summary: 'Root mean square of each whole stride.',
  details: 'The mean is not removed. Each value is stamped with the start of its stride.',
  options: z.strictObject({ stride: seconds('Time between values.').prefault(1) }),
  example: { stride: 1 },
  accepts: ['timeseries', 'complex'],
  latency: ({ stride }) => stride.toNumber(),
  create: (options) =>
    perChannel(
      (stretch) => {
        const stride = samplesIn(options.stride, stretch.rate, 'stride');
        const values = blocks(stretch, { stride }, ({ samples, start, end }) => {
          if (end - start < stride) return undefined;
          let sum = 0;
          for (let at = 0; at < samples.length; at++) sum += samples[at] * samples[at];
          return Float64Array.of(Math.sqrt(sum / stride));
        });
        const output = { rate: stretch.rate.over(stride), complex: false, quantity: 'rms' };
        return { ...values, output, needs: Ratio.of(stride).over(stretch.rate) };
      },
      { takes: ['complex'] },
    ),
});
