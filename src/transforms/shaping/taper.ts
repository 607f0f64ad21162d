import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { choice, seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { localMaxima } from '../../dsp/signals/peaks.js';
import { perRecord } from '../support/per-record.js';

type Side = 'both' | 'left' | 'right';

/** The weight of each sample of a record of `total`. Ramps of unequal lengths are both cut from the longer, as in GWpy 4. */
function ramps(side: Side, [rising, falling]: readonly number[], total: number): (index: number) => number {
  const left = side === 'right' ? 0 : rising;
  const right = side === 'left' ? 0 : falling;
  const ramp = (at: number, length: number): number =>
    at < length ? 0.5 - 0.5 * Math.cos((2 * Math.PI * at) / (2 * Math.max(left, right) - 1)) : 1;
  return (index) => ramp(index, left) * ramp(total - 1 - index, right);
}

/** From each end to its second turning point. */
function naturalLengths(samples: Float64Array): number[] {
  const { length } = samples;
  const turns = [localMaxima(samples), localMaxima(samples, -1)];
  const left = Math.max(...turns.map((found) => found[0] ?? length));
  const right = length - Math.min(...turns.map((found) => found.at(-1) ?? 0));
  return [left, right].map((count) => Math.min(count, length >> 1));
}

/** Brings the ends of each unbroken stretch smoothly to zero. */
export const taper = defineTransform({
  type: 'taper',
  summary: 'Brings the ends of each unbroken stretch smoothly to zero.',
  details: "GWpy 4's half Hann ramp. Without `duration` it needs the whole record.",
  options: z.strictObject({
    duration: seconds('Length of each ramp. Default: up to the second turning point of the data.').optional(),
    side: choice(['both', 'left', 'right'], 'Which ends.').prefault('both'),
  }),
  example: { duration: 0.5 },
  latency: ({ duration }) => 2 * (duration?.toNumber() ?? Infinity),
  create: ({ duration, side }) =>
    duration
      ? perChannel((stretch) => {
          const length = samplesIn(duration, stretch.rate, 'duration');
          return blocks(stretch, { stride: length, after: length }, ({ samples, end, position, atEnd }) => {
            const weight = ramps(side, [length, length], atEnd ? position + samples.length : Infinity);
            return samples.subarray(0, end).map((value, at) => value * weight(position + at));
          });
        })
      : perRecord({}, () => ({
          compute({ data }): Float64Array {
            const weight = ramps(side, naturalLengths(data), data.length);
            return data.map((value, at) => value * weight(at));
          },
        })),
});
