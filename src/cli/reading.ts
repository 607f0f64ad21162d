// The flags that say what to read from a file, and how. They are the options of the `file` source, or of `byName`.
import type { Command } from 'commander';
import type { ReadOptions } from '../io/read.js';
// A file may hold any kind of result, and each kind registers itself when its module is loaded.
import '../parallel/shard-file.js';
import '../spec/registry.js';
import { channelList } from './flags.js';

const KEYS = [
  'channels',
  'segments',
  'flag',
  'when',
  'format',
  'rate',
  'epoch',
  'timeZone',
  'dateOrder',
  'axis',
  'pairs',
  'calibrate',
  'via',
  'host',
  'frametype',
  'tape',
] as const;

export type ReadFlags = Pick<
  ReadOptions,
  Exclude<(typeof KEYS)[number] & keyof ReadOptions, 'channels' | 'segments'>
> & {
  channels?: string[];
  segments?: string;
};

export interface SpanFlags {
  start?: string;
  end?: string;
}

/** Splits the flags for reading from the command's others. */
export function splitFlags<Flags extends ReadFlags>(flags: Flags): [ReadFlags, Omit<Flags, keyof ReadFlags>] {
  const isForReading = ([key]: [string, unknown]): boolean => (KEYS as readonly string[]).includes(key);
  const entries = Object.entries(flags);
  const others = Object.fromEntries(entries.filter((entry) => !isForReading(entry)));
  return [Object.fromEntries(entries.filter(isForReading)), others as Omit<Flags, keyof ReadFlags>];
}

export function withSpanFlags(command: Command): Command {
  return command
    .option('--start <time>', 'from this GPS time, date or event, such as GW150914-16')
    .option('--end <time>', 'up to this GPS time, date or event');
}

/** Adds the flags for reading. Call it last, because the help lists them under a heading of their own. */
export function withReadFlags(command: Command): Command {
  return command
    .optionsGroup('Reading:')
    .option('-c, --channels <name>', 'a channel or glob to read; may be repeated', channelList)
    .option('--segments <file>', 'reads only the times in this segment file or DQSegDB flag')
    .option('--flag <name>', 'which flag of the segment file to take, if it has several')
    .option('--when <condition>', "keeps only the times at which this is true, such as '{H1:STATE} == 600'")
    .option('--format <name>', 'the format of the input (default: detected from its content)')
    .option('--rate <hertz>', 'samples per second, for a file that does not say')
    .option('--epoch <time>', 'GPS time or date at which a file starts, if it does not say')
    .option('--time-zone <zone>', 'the zone of dates in a file that names none, such as Europe/Zurich or +09:00')
    .option('--date-order <order>', 'dmy or mdy, for dates such as 01/02/2024')
    .option(
      '--axis <kind>',
      'what the first column of a text file is: gps, unix, seconds, index, frequency, none, or days: spreadsheet, datenum, mjd, jd',
    )
    .option('--pairs <form>', "a transfer function's two columns: re-im, mag-deg, mag-rad, db-deg, db-rad or none")
    .option('--calibrate', 'applies the slope and bias that a file gives for raw counts');
}
