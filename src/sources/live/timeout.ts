import { seconds } from '../../core/element/options.js';

export const timeout = seconds(
  'After this long without data, other sources stop waiting for it, and the time that they pass is its gap.',
)
  .refine((value) => !value.isBelow('0.001'), 'The timeout must be at least 1 ms.')
  .prefault(30);
