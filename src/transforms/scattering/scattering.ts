import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { searching, searchOptions } from '../causes/search.js';
import { FADE, LENGTH } from './arches.js';
import { concludeScattering } from './findings.js';
import { ArchWindows, MOST_WINDOWS, type Motion, type TargetArches } from './windows.js';

const options = z.strictObject(searchOptions);

/** Finds arches of scattered light in a target, and the optic whose motion draws them. */
export const scattering = defineTransform({
  type: 'scattering',
  summary: 'Finds arches of scattered light in a target, and the optic whose motion draws them.',
  details:
    'It looks from 8 to 200 Hz. Any channel that moves mostly below 1 Hz is tried as a position, or as a velocity if ' +
    `its unit is one, and need not be calibrated. The test uses the ${MOST_WINDOWS} windows of ${LENGTH} s that have the most arches.`,
  options,
  example: { target: 'X1:STRAIN' },
  ...searching<typeof options, TargetArches, Motion>({
    subject: 'Arches',
    length: LENGTH,
    hop: LENGTH - 2 * FADE,
    lastHop: 8,
    gather: () => new ArchWindows(),
    conclude: concludeScattering,
  }),
});
