// Lets a command take channel names and times in place of files.
import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { Context } from '../core/element/context.js';
import type { Source } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { UsageError } from '../core/errors.js';
import { Ratio } from '../core/time/ratio.js';
import { findFiles } from '../io/files/find.js';
import { byName } from '../sources/by-name/by-name.js';
import { withoutEventName } from '../sources/by-name/times.js';
import { file } from '../sources/file.js';
import { warn } from './terminal.js';

const FOR_NAMES = ['via', 'host', 'frametype', 'tape'];
const FOR_FILES = ['format', 'rate', 'epoch', 'timeZone', 'dateOrder', 'axis', 'pairs', 'gap'];
const TIMES = ['start', 'end', 'gps'] as const;

type Flags = { channels?: string[] } & Partial<Record<(typeof TIMES)[number], string>>;

/** What the flags say of the data. They are options of the `file` source, or of `byName` if there are no paths. */
type DataFlags = { channels?: readonly string[]; start?: unknown; end?: unknown };

const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

async function isChannelName(argument: string): Promise<boolean> {
  if (!/^[A-Z]\d(:[^/]+)?$/.test(argument)) return false;
  const entries = await findFiles([argument]).catch(() => []);
  return !entries.some(({ path }) => existsSync(path));
}

/** Adds the flags that say where a name is looked for. */
export function withPlaceFlags(command: Command): Command {
  return command
    .optionsGroup('With channel names in place of files:')
    .addOption(
      new Option('--via <way>', 'looks only there, and not in each in turn').choices(['frames', 'nds', 'gwosc']),
    )
    .option('--host <host:port>', 'the NDS server (default: $NDSSERVER)')
    .option('--frametype <type>', 'the type of the frames (default: found from the channels)');
}

export function withFetchFlags(command: Command): Command {
  return withPlaceFlags(command).option('--tape', 'waits for data that is on tape, which may take hours');
}

/**
 * The action of a command, for which events' names have become times, and the channel names among the arguments have
 * joined `--channels`. The last `outputs` arguments are files to write.
 */
export function takingNames<Given extends object>(
  action: (paths: string[], flags: Given) => Promise<void>,
  outputs = 0,
): (paths: string[], flags: Given) => Promise<void> {
  return async (given, typed) => {
    const flags: Flags = { ...typed };
    const paths: string[] = [];
    for (const [index, argument] of given.entries()) {
      if (index < given.length - outputs && (await isChannelName(argument)))
        flags.channels = [...(flags.channels ?? []), argument];
      else paths.push(argument);
    }
    if (paths.length > outputs && paths.length < given.length)
      throw new UsageError(
        `${flags.channels?.at(-1)} is no file. To pick a channel of the files, put --channels before it.`,
      );
    const idle = (paths.length > outputs ? FOR_NAMES : FOR_FILES).find((key) => key in flags);
    if (idle)
      throw new UsageError(
        `${flagOf(idle)} is for ${FOR_FILES.includes(idle) ? 'files, and none is given' : 'channel names in place of files'}. Leave it out.`,
      );
    for (const key of TIMES) {
      const time = flags[key] && (await withoutEventName(flags[key], new Context(key)));
      if (time instanceof Ratio) flags[key] = time.toString();
    }
    await action(paths, flags as Given);
  };
}

/** The source of a command, as a spec has it. */
export function sourceSpec<Options extends DataFlags>(
  paths: readonly string[],
  options: Options,
): Options & { type: 'file' | 'byName' } {
  if (paths.length > 0) return { ...options, type: 'file', path: paths };
  if (!options.channels) throw new UsageError('Name files, or channels together with their times.');
  if (!options.start || !options.end)
    throw new UsageError(
      `There is no file ${options.channels[0]}. To get the channel from a server, give --start and --end.`,
    );
  return { ...options, type: 'byName' };
}

export function sourceOf<Options extends DataFlags>(paths: readonly string[], given: Options): Source {
  const { type, ...options } = sourceSpec(paths, given);
  return (type === 'file' ? file : byName)(options as never);
}

/** For a command that prints no summary: says on standard error where the data came from, and how much was kept. */
export function tellSource({ findings }: Journal): void {
  for (const source of ['byName', 'file']) findings.get(source)?.forEach(warn);
}
