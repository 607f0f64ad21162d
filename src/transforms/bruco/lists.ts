// Which channels a scan takes.
import type { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import { converted } from '../../core/element/options.js';
import { withValues } from '../../core/element/parse-options.js';
import { StrainflowError } from '../../core/errors.js';
import { ChannelList } from '../../series/channels/list.js';
import { exclude } from '../support/exclude.js';

/** A channel list or, until `loadLists` has read them, the paths of its files. */
type Listed = ChannelList | readonly string[];

function listFile(description: string): z.ZodOptional<z.ZodType<Listed, Listed | string>> {
  const meta = { description, type: ['string', 'array'], items: { type: 'string' }, inputPath: true };
  return converted(meta, (value: Listed | string): Listed => {
    if (value instanceof ChannelList) return value;
    const paths = [value].flat();
    if (paths.length > 0 && paths.every((path) => typeof path === 'string' && path !== '')) return paths;
    throw new StrainflowError('It must be the path of a file, a list of paths or, in a program, a ChannelList.');
  }).optional();
}

export const listOptions = {
  exclude,
  channelList: listFile('Files that list the channels to scan, as text or INI. Those marked unsafe are left out.'),
  excludeList: listFile(
    "Files that list channels to leave out, by name or glob, with or without the detector's prefix.",
  ),
};

interface Lists {
  readonly target: string;
  readonly exclude?: readonly string[];
  readonly channelList?: Listed;
  readonly excludeList?: Listed;
}

export async function loadLists<Options extends Lists>(options: Options): Promise<Options> {
  const read = async (list: Listed | undefined): Promise<ChannelList | undefined> => {
    if (!list || list instanceof ChannelList) return list;
    const { readChannelList } = await import('../../formats/channel-list/read.js');
    return readChannelList(list, { ifo: /^([A-Z]\d):/.exec(options.target)?.[1] });
  };
  return withValues(options, {
    channelList: await read(options.channelList),
    excludeList: await read(options.excludeList),
  });
}

export function checkLoaded({ channelList, excludeList }: Lists): void {
  const unread = [channelList, excludeList].find((list) => list && !(list instanceof ChannelList));
  if (!unread) return;
  throw new StrainflowError(
    `Only a pipeline reads files. Here, pass await readChannelList(${JSON.stringify(unread)}).`,
  );
}

/** The tests of a channel's name, and the names that are asked for. Lists that are not yet read leave nothing out. */
export function selectionOf({ target, exclude = [], ...lists }: Lists): {
  isTaken: (name: string) => boolean;
  isBanned: (name: string) => boolean;
  listed: string[];
} {
  const [wanted, unwanted] = [lists.channelList, lists.excludeList].map((list) =>
    list instanceof ChannelList ? list : undefined,
  );
  const isListed = wanted?.matcher() ?? (() => true);
  const bans = [channelMatcher(exclude), unwanted?.matcher(), wanted?.sieve({ safe: false }).matcher()];
  const isBanned = (name: string): boolean => bans.some((ban) => ban?.(name));
  const prefix = /^[^:]*:/.exec(target)?.[0] ?? '';
  return {
    isBanned,
    isTaken: (name) => name === target || (isListed(name) && !isBanned(name)),
    listed: wanted?.names.filter((name) => !isBanned(name.includes(':') ? name : prefix + name)) ?? [],
  };
}
