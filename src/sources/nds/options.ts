import { z } from 'zod';
import { converted, gpsTime, seconds, textList } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { readOptions } from '../../io/files/options.js';
import { isNdsPattern } from '../../io/nds/names.js';
import { parseAddresses } from '../../io/nds/server.js';

function hostList(text: string): string {
  if (typeof text !== 'string') throw new StrainflowError('Write host or host:port, with commas between several.');
  parseAddresses(text);
  return text;
}

export const ndsOptions = {
  host: converted(
    {
      description: 'The NDS server, as `host` or `host:port`, or several with commas between. Default: $NDSSERVER.',
      type: 'string',
    },
    hostList,
  ).optional(),
  port: z
    .int()
    .min(1)
    .max(65535)
    .optional()
    .describe('For a host that names none. Default: 31200. NDS1 is usually on 8088.'),
  channels: textList('Names or globs. A trend is named as `H1:A.mean,m-trend` or `H1:A.max,s-trend`.').refine(
    (patterns) => patterns.every(isNdsPattern),
    'A name has no spaces, quotes or semicolons, and a comma only before a kind such as m-trend.',
  ),
  start: gpsTime('Reads from this time. Default: now.').optional(),
  end: gpsTime('Reads up to this time. Without it, the source is live.').optional(),
  segments: readOptions.segments,
  flag: readOptions.flag,
  stride: seconds(
    'Seconds that are asked for at a time, which bounds the memory. Default: 1 if live, or else about 4 million samples. ' +
      'Under 1, live data comes in sixteenths of a second.',
  )
    .refine((stride) => !stride.isBelow('1/16') && stride.isBelow(1e7), 'It must be from 1/16 s up to 1e7 s.')
    .optional(),
  tape: z.boolean().default(false).describe('Waits for data that is on tape, which may take hours.'),
  calibrate: z.boolean().optional().describe('Applies the slope and offset that the server gives for raw counts.'),
  retries: z
    .int()
    .min(0)
    .max(20)
    .default(5)
    .describe('How often in a row a lost connection is made again. A live source never gives up.'),
  timeout: seconds('A connection is lost once the server is silent for this long.')
    .refine((value) => !value.isBelow('0.001'), 'The timeout must be at least 1 ms.')
    .prefault(30),
};

export type NdsOptions = z.output<z.ZodObject<typeof ndsOptions>>;
