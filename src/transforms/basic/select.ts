import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { exclude, without } from '../support/exclude.js';

/** Keeps the channels that `channels` names, less those that `exclude` does. */
export const select = defineTransform({
  type: 'select',
  summary: 'Keeps the channels that `channels` names, less those that `exclude` does.',
  options: z.strictObject({ exclude }),
  example: { channels: 'X1:*', exclude: '*-B' },
  accepts: ['any'],
  emits: 'same',
  separable: true,
  create: (options) => without(options.exclude),
});
