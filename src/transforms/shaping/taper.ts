import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { choice, seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { localMaxima } from '../../dsp/signals/peaks.js';
import { perRecord } from '../support/per-record.js';

type Side = 'both' | 'left' | 'right';

/**
 * Tapers the samples from `position` on, of a record of `total`. Ramps of unequal lengths are both cut from the longer,
 * as in GWpy 4.
 */
function tapered(
  samples: Float64Array,
  side: Side,
  [rising, falling]: readonly number[],
  position: number,
  total: number,
): Float64Array {
  const left = side === 'right' ? 0 : rising;
  const right = side === 'left' ? 0 : falling;
  if (position >= left && position + samples.length <= total - right) return samples;
  const ramp = (at: number): number => 0.5 - 0.5 * Math.cos((2 * Math.PI * at) / (2 * Math.max(left, right) - 1));
  const values = samples.slice();
  for (let at = 0; at < Math.min(left - position, values.length); at++) values[at] *= ramp(position + at);
  for (let at = Math.max(total - right - position, 0); at < values.length; at++)
    values[at] *= ramp(total - 1 - position - at);
  return values;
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
          return blocks(stretch, { stride: length, after: length }, ({ samples, end, position, atEnd }) =>
            tapered(
              samples.subarray(0, end),
              side,
              [length, length],
              position,
              atEnd ? position + samples.length : Infinity,
            ),
          );
        })
      : perRecord({}, () => ({ compute: ({ data }) => tapered(data, side, naturalLengths(data), 0, data.length) })),
});
