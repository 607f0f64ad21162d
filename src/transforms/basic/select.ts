import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { filterChannels, type Frame } from '../../core/stream/frame.js';
import { anyBufferOf, heldChannels } from '../../core/stream/raw-channels.js';
import { exclude, excluding } from '../support/exclude.js';

function fasterThan(frame: Frame, least: number): Frame {
  const slow = new Set<string>();
  for (const [name, channel] of heldChannels(frame.channels))
    if ((anyBufferOf(channel)?.rate.toNumber() ?? least) < least) slow.add(name);
  return slow.size > 0 ? filterChannels(frame, (name) => !slow.has(name)) : frame;
}

/** Keeps the channels that `channels` names, less those that `exclude` does. */
export const select = defineTransform({
  type: 'select',
  summary: 'Keeps the channels that `channels` names, less those that `exclude` does.',
  options: z.strictObject({
    exclude,
    minRate: hertz('Leaves out the channels that are sampled more slowly.').optional(),
  }),
  example: { channels: 'X1:*', exclude: '*-B' },
  accepts: ['any'],
  emits: 'same',
  knowsSearched: true,
  separable: true,
  create({ exclude: patterns, minRate }) {
    const without = excluding(patterns);
    return stateless((frame) => without(minRate ? fasterThan(frame, minRate) : frame));
  },
});
