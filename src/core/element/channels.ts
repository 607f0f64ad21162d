// Choosing channels by name or glob.
import picomatch from 'picomatch';
import { StrainflowError, suggest } from '../errors.js';
import { type Frame, selectFrame } from '../stream/frame.js';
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

/** Fails if no pattern matches one of `names`; otherwise lists the patterns that match none, and goes on. */
export function checkSelection(patterns: readonly string[], names: readonly string[], context: Context): void {
  const present = new Set(names);
  const missing = patterns.filter((one) => !present.has(one) && !(isGlob(one) && names.some(channelMatcher([one]))));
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
        for (const name of frame.channels.keys()) state.seen.add(name);
        for (const { channel } of frame.records) if (channel !== undefined) state.seen.add(channel);
        // Recorded data shows all its channels at once, so a slip of the pen need not wait for the end.
        if (!context.run.live && frame.channels.size > 0) check(context);
        else if (state.seen.size > 0 && ![...state.seen].some(matches)) {
          context.warn(`No channel matches '${patterns[0]}' so far. ${suggest(patterns[0], state.seen)}`);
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
