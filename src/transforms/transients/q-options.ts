import { z } from 'zod';
import { hertz, interval } from '../../core/element/options.js';

/** The options of a Q tiling, without the band, whose default differs between uses. */
export const qTilingOptions = {
  qrange: interval(z.number().min(1).max(10_000), 'The lowest and highest Q.').prefault([4, 64]),
  mismatch: z.number().min(0.005).max(1).default(0.2).describe('The most energy lost between tiles, as a fraction.'),
};

export const frange = interval(
  hertz('An edge of the band.', { allow: 'zero' }),
  'The band. It is cut to what the rate allows; 0 is the lowest that the length allows.',
);

export const Q_QUANTITY = 'normalised energy';
