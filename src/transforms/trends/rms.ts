import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { dot } from '../../dsp/statistics.js';
import { wholeStrides } from './strides.js';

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
        return wholeStrides(stretch, stride, { complex: false, quantity: 'rms' }, (samples) =>
          Float64Array.of(Math.sqrt(dot(samples, samples) / stride)),
        );
      },
      { takes: ['complex'] },
    ),
});
