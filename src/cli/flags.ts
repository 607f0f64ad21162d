// Parsers of flags, and the flags that several commands share.
import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseHertz } from '../core/element/options.js';
import { OptionError } from '../core/element/parse-options.js';
import { messageOf, UsageError } from '../core/errors.js';
import { splitValues } from '../spec/values.js';

/** Parses a frequency in hertz. Commander reports the error as bad usage. */
export function hertz(text: string): number {
  try {
    return parseHertz(text).toNumber();
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

/** For a flag that may be given many times. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** For a flag that takes channels. It splits at commas before a detector's prefix, since a name may hold other commas. */
export function channelList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/,\s*(?=[A-Z]\d:)(?![^{]*\})/)];
}

export function number(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new InvalidArgumentError(`'${text}' is not a number.`);
  return Number(text);
}

export function pair(text: string): string[] {
  const parts = splitValues(text);
  if (parts.length !== 2) throw new InvalidArgumentError('Write two values with a comma between, such as 20,500.');
  return parts;
}

export function numberPair(text: string): number[] {
  return pair(text).map(number);
}

/** A flag's parser for a whole number from 1 up to `most`. */
export function countUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`The value must be a whole number from 1 to ${most}.`);
  };
}

export const MAX_SHARDS = 10_000;

export const OUT_FLAG = ['--out <dir>', 'the folder that output paths are relative to', 'output'] as const;

export const WHERE_FLAG = ['--where <condition>', "keeps only such rows of a table, as in 'snr > 8'"] as const;

export const WORKERS_FLAG = [
  '--workers <n>',
  'threads that share the work (default: one for each core, up to 8, if the data is recorded and large enough)',
  number,
] as const;

export function splitFlag(): Option {
  const description = "what workers or shards share out; only 'channel', the default, is always exact";
  return new Option('--split <by>', description).choices(['channel', 'time']);
}

/**
 * The action of a command whose flags become the options of elements. A bad option is reported as the flag that was
 * typed. `renamed` has the flags whose names are not those of their options.
 */
export function passingFlags<Flags>(
  action: (paths: string[], flags: Flags) => Promise<void>,
  renamed: Readonly<Record<string, string>> = {},
): (paths: string[], flags: Flags, command: Command) => Promise<void> {
  return async (paths, flags, command) => {
    const clock = paths.find((path) => /^\d\d?:\d\d[^/]*$/.test(path) && !existsSync(path));
    if (clock) throw new UsageError(`${clock} is no file. Put a date and its time in quotes: '2015-09-14 09:50:45'.`);
    await action(paths, flags).catch((error: unknown) => {
      if (!(error instanceof OptionError)) throw error;
      const lines = error.issues.map(({ path, message }) => {
        const key = String(path[0]);
        const flag = renamed[key] ?? command.options.find((option) => option.attributeName() === key)?.long;
        return flag ? message.replace(`'${path.join('.')}'`, flag) : message;
      });
      throw new UsageError(lines.join('\n'), { cause: error });
    });
  };
}
