// The options that the `file` source and `read` share.
import { z } from 'zod';
import { choice, converted, gpsTime, sampleRate, textList } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { whenOption } from '../../core/expression/options.js';
import { formatNamed } from '../../formats/registry.js';
import { segmentsOption } from '../segments/read.js';

export function formatOption(description: string): z.ZodType<string, string> {
  return converted({ description, type: 'string' }, (name: string) => formatNamed(String(name)).name);
}

function gapPolicy(value: 'gap' | 'error' | number): 'gap' | 'error' | number {
  const word = String(value).trim().toLowerCase();
  if (word === 'gap' || word === 'error') return word;
  if (word !== '' && Number.isFinite(Number(word))) return Number(word);
  throw new StrainflowError(`It must be gap, error or a number to pad with, not '${value}'.`);
}

export const readOptions = {
  channels: textList('Names or globs of the channels to read. Default: all, except quality masks.').optional(),
  start: gpsTime('Reads from this time.').optional(),
  end: gpsTime('Reads up to this time.').optional(),
  segments: segmentsOption('Reads only these times.').optional(),
  flag: z.string().optional().describe('Which flag of the segment file to take, if it has several.'),
  when: whenOption,
  gap: converted(
    {
      description: 'For times that no file covers: `gap`, `error`, or a value to pad with.',
      type: ['string', 'number'],
    },
    gapPolicy,
  ).prefault('gap'),
  unreadable: choice(
    ['error', 'gap'],
    'For a listed file that is missing or damaged. A gap comes with a warning.',
  ).prefault('error'),
  format: formatOption('The format, such as `gwf` or `csv`. Default: detected from the content.').optional(),
  rate: sampleRate('Samples per second, for a file that does not say.').optional(),
  epoch: gpsTime(
    'The time of the first sample of a file that does not say, or time 0 of one whose times are relative.',
  ).optional(),
  timeZone: z
    .string()
    .optional()
    .describe('The zone of dates in a file that names none, such as `Europe/Zurich`, `JST` or `+09:00`.'),
  axis: choice(
    ['gps', 'unix', 'seconds', 'index', 'frequency', 'none', 'spreadsheet', 'datenum', 'mjd', 'jd'],
    'What the first column of a text file is. `none` makes it data, and the last four count days. Default: told from its heading and values.',
  ).optional(),
  pairs: choice(
    ['re-im', 'mag-deg', 'mag-rad', 'db-deg', 'db-rad', 'none'],
    'What each two columns of a transfer function are. `none` keeps them apart. Default: told from their headings.',
  ).optional(),
  dateOrder: choice(['dmy', 'mdy'], 'Whether a date such as 01/02/2024 has its day or its month first.').optional(),
  calibrate: z.boolean().optional().describe('Applies the slope and bias that a file gives for raw counts.'),
};

export type ReadSettings = z.output<z.ZodObject<typeof readOptions>>;

export function isInOrder({ start, end }: Pick<ReadSettings, 'start' | 'end'>): boolean {
  return !start || !end || start.isBelow(end);
}

export const OUT_OF_ORDER = { message: 'It must come after start.', path: ['end'] };
