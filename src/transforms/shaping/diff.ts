import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { perChannel } from '../../core/element/per-channel.js';
import { widthOf } from '../../core/stream/buffer.js';
import { concatenate } from '../../dsp/arrays.js';
import { difference } from '../../dsp/elementwise.js';

/** Each sample less the one before. */
export const diff = defineTransform({
  type: 'diff',
  summary: 'Each sample less the one before.',
  details: 'The first `order` samples of a stretch have too few before them, and become a gap.',
  options: z.strictObject({ order: z.int().min(1).max(64).default(1).describe('How many times over.') }),
  example: { order: 2 },
  accepts: ['timeseries', 'complex', 'spectrogram'],
  emits: 'same',
  create: ({ order }) =>
    perChannel(
      (stretch) => {
        const width = widthOf(stretch);
        const state = { earlier: new Float64Array(order * width).fill(NaN) };
        return {
          state,
          nanReason: 'no earlier sample to take away',
          push(samples): Float64Array[] {
            const all = concatenate([state.earlier, samples]);
            state.earlier = all.slice(-order * width);
            return [difference(all, order, width)];
          },
        };
      },
      { takes: ['complex', 'spectrogram'] },
    ),
});
