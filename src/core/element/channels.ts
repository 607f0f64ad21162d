// Choosing channels by name or glob.
import picomatch from 'picomatch';
import { StrainflowError, suggest } from '../errors.js';
import { type Frame, rowChannelsOf, selectFrame, type TimedRecord } from '../stream/frame.js';
import type { Context } from './context.js';
import type { Processor } from './element.js';

export const NOT_IN_DATA = 'not in the data';

export function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

/** Tests names against names and globs (`*`, `?`, `[AB]`, `{A,B}`). A pattern always matches its own text. */
export function channelMatcher(patterns: readonly string[]): (name: string) => boolean {
  const known = new Map<string, boolean>(patterns.map((pattern) => [pattern, true]));
  // A channel name is no path: its slashes and dots are hidden, so that `*` runs across them and matches `..`.
  const flat = (text: string): string => text.replaceAll('/', '\u2215').replace(/^\./, '\u2024');
  const globs = patterns.filter(isGlob).map((glob) => picomatch(flat(glob), { dot: true, noextglob: true }));
  return (name) => {
    let matches = known.get(name);
    if (matches === undefined) known.set(name, (matches = globs.some((glob) => glob(flat(name)))));
    return matches;
  };
}

// Among the names that were seen, this marks those known only from a table's rows.
const ROW = '\0';

/** Notes the channels of a table's rows in `seen`. Warns of a record that `channels` cannot narrow. */
export function noteRows(records: readonly TimedRecord[], seen: Set<string>, context: Context): void {
  for (const record of records) {
    const channels = rowChannelsOf(record);
    for (const channel of channels ?? []) seen.add(ROW + channel);
    if (channels || record.channel !== undefined) continue;
    const what = record.kind === 'table' ? "a table without a 'channel' column" : `a result of the kind ${record.kind}`;
    context.warn(`The option channels has no effect on ${what}, which is passed on whole.`);
  }
}

/**
 * Fails if no pattern matches one of the names `seen`; otherwise lists the patterns that match none, and goes on. Tables
 * alone give only a warning, because a channel may well have no events.
 */
export function checkSelection(patterns: readonly string[], seen: readonly string[], context: Context): void {
  const names = [...new Set(seen.map((name) => name.replace(ROW, '')))];
  const present = new Set(names);
  const missing = patterns.filter((one) => !present.has(one) && !(isGlob(one) && names.some(channelMatcher([one]))));
  // A join calls a second input's table `@input`, which is no channel.
  if (seen.every((name) => name.startsWith(ROW) || name.startsWith('@')) && seen.some((name) => name.startsWith(ROW))) {
    for (const pattern of missing) context.warn(`No row is of the channel '${pattern}'. ${suggest(pattern, names)}`);
    return;
  }
  // A shard sees only its own channels. The merge lists what none of them saw.
  if (missing.length === patterns.length && !context.run.shard) {
    throw new StrainflowError(`No channel matches '${patterns[0]}'. ${suggest(patterns[0], names)}`);
  }
  for (const pattern of missing) context.skip(pattern, NOT_IN_DATA);
}

/** What the `channels` option does: an element sees only the channels that it names. */
export function selectChannels(patterns: readonly string[]): Processor {
  const matches = channelMatcher(patterns);
  const state = { checked: false, seen: new Set<string>() };
  const check = (context: Context): void => {
    if (!state.checked && state.seen.size > 0) checkSelection(patterns, [...state.seen], context);
    state.checked ||= state.seen.size > 0;
  };
  return {
    state,
    suffixes: [''],
    push(frame, context): Frame[] {
      if (!state.checked) {
        const { seen } = state;
        for (const name of frame.channels.keys()) seen.add(name);
        for (const { channel } of frame.records) if (channel !== undefined) seen.add(channel);
        noteRows(frame.records, seen, context);
        // Recorded data shows all its channels at once, so a slip of the pen need not wait for the end.
        if (!context.run.live && frame.channels.size > 0) check(context);
        else if (!frame.records.some(rowChannelsOf)) {
          const names = [...seen].filter((name) => !name.startsWith(ROW) && !name.startsWith('@'));
          if (names.length > 0 && !names.some(matches))
            context.warn(`No channel matches '${patterns[0]}' so far. ${suggest(patterns[0], names)}`);
        }
      }
      return [selectFrame(frame, matches)];
    },
    finish(context): Frame[] {
      check(context);
      return [];
    },
  };
}
