import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz, interval } from '../../core/element/options.js';
import type { Means } from '../causes/history.js';
import { searching, searchOptions } from '../causes/search.js';
import { TREND_WINDOWS } from '../slow/trends.js';
import { concludeLines } from './findings.js';
import { Lines, type TargetLines } from './lines.js';

const options = z.strictObject({
  ...searchOptions,
  frange: interval(hertz('An edge of the band.'), 'Where to look. It is cut to what the rate allows.').prefault([
    8, 2048,
  ]),
});

/** Finds and tracks a target's lines, and names the channel that each one's frequency follows. */
export const wanderingLines = defineTransform({
  type: 'wanderingLines',
  summary: "Finds and tracks a target's lines, and names the channel that each one's frequency follows.",
  details:
    'A line must be there for a third of the time, at about three times the ASD around it in bins of 0.25 Hz. It may ' +
    'wander by a small part of a bin, or by tens of hertz. The test is that of `slowCauses`.',
  options,
  example: { target: 'X1:STRAIN' },
  ...searching<typeof options, TargetLines, Means>({
    subject: 'Lines',
    ...TREND_WINDOWS,
    gather: ({ frange }) => new Lines(frange),
    conclude: concludeLines,
  }),
});
