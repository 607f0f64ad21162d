import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice, gpsTime, seconds } from '../../core/element/options.js';
import { perVariant } from '../support/parts.js';
import { reduceStrides, STRIDE_STATISTICS } from './strides.js';

const statistic = choice(STRIDE_STATISTICS, 'A statistic.');

/** Statistics of each stride: by default its minimum, mean and maximum. */
export const trend = defineTransform({
  type: 'trend',
  summary: 'Statistics of each stride: by default its minimum, mean and maximum.',
  details:
    "As in the sites' trend frames, they are named `CHANNEL.min`, `.mean` and so on. Each is stamped with the start of " +
    'its stride, which need not hold a whole number of samples. A stride with a gap in it is a gap.',
  options: z.strictObject({
    stride: seconds('Time that each value covers.').prefault(1),
    statistics: z
      .union([statistic, z.array(statistic).min(1)], {
        error: `It must be one of ${STRIDE_STATISTICS.join(', ')}, or a list of them.`,
      })
      .prefault(['min', 'mean', 'max'])
      .describe('Which to give. With one that is not in a list, the channels keep their names.'),
    epoch: gpsTime('A time at which a stride starts.').prefault(0),
  }),
  example: { stride: 2 },
  latency: ({ stride }) => stride.toNumber(),
  create: ({ stride, statistics, epoch }) =>
    perVariant(
      new Map(Array.isArray(statistics) ? statistics.map((name) => [`.${name}`, name]) : [['', statistics]]),
      (stretch, name) => reduceStrides(stretch, name, stride, epoch),
    ),
});
