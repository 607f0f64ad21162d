import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz } from '../../core/element/options.js';
import { searching, searchOptions } from '../causes/search.js';
import { concludeSidebands } from './findings.js';
import { LENGTH, MOST_LINES, type SidebandData, SidebandSums, type Sums } from './sums.js';

const options = z.strictObject({
  ...searchOptions,
  lines: z
    .array(hertz('A frequency.'))
    .min(1)
    .max(MOST_LINES)
    .optional()
    .describe('The lines to look around, each to within 0.2 Hz. Default: the strong ones, which it finds itself.'),
});

/** Finds the channel that modulates each strong line of a target. */
export const sidebands = defineTransform({
  type: 'sidebands',
  summary: 'Finds the channel that modulates each strong line of a target.',
  details:
    'It sees modulation of amplitude or phase from 0.1 to 6 Hz, which plain coherence cannot. A channel must match ' +
    'the sidebands on both sides of the line.',
  options,
  example: { target: 'X1:STRAIN' },
  ...searching<typeof options, SidebandData['target'], ReadonlyMap<number, Sums>>({
    subject: 'Sidebands',
    length: LENGTH,
    hop: LENGTH / 2,
    gather: ({ lines }, usual) => new SidebandSums(usual, lines),
    conclude: concludeSidebands,
  }),
});
