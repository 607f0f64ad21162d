import { z } from 'zod';
import { choice, gpsTime, hertz, textList } from '../../core/element/options.js';
import { ndsOptions } from '../nds/options.js';

/** Where channels are looked for. */
export const placeOptions = {
  via: choice(['frames', 'nds', 'gwosc'], 'Takes only this way. Default: the first that has the channels.').optional(),
  frametype: z.string().optional().describe('The type of the frame files. Default: found from the channels.'),
  host: ndsOptions.host,
  port: ndsOptions.port,
};

export const byNameOptions = {
  channels: textList('Names or globs. A detector alone, such as H1, is its open strain.'),
  start: gpsTime('Reads from this time.'),
  end: gpsTime('Reads up to this time.'),
  minRate: hertz('Leaves out the slower ones of the channels that a glob matches.').optional(),
  segments: ndsOptions.segments,
  flag: ndsOptions.flag,
  calibrate: z.boolean().optional().describe('Applies the slope and offset that come with raw counts.'),
  tape: ndsOptions.tape,
  ...placeOptions,
};

export type ByNameOptions = z.output<z.ZodObject<typeof byNameOptions>>;
