// From the names and globs that a user gives to the channels that a server has.
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import type { Segment } from '../../core/time/segments.js';
import { checkLimit, LIMITS } from '../../formats/support/limits.js';
import { type ChannelType, splitType } from '../../series/channels/channel.js';
import { groupBy } from '../../series/group-by.js';
import type { Listed, Protocol } from './protocol.js';

export const TREND = /\.(min|max|mean|rms|n)$/;

// More names of one system than this are looked up with a single glob.
const LOOKED_UP_SINGLY = 8;

/** Spaces, quotes, braces and semicolons are the protocol's own punctuation. */
const isSendable = (name: string): boolean => /^[!-~]{1,255}$/.test(name) && !/["{};,\\]/.test(name);

/** A pattern as the server is asked for it. It knows only `*` and `?`, so it lists more than the pattern matches. */
function widestOf(pattern: string): string {
  return splitType(pattern)[0].replace(/\{[^{}]*\}|\[[^\]]*\]/g, '*');
}

export function isNdsPattern(pattern: string): boolean {
  return isSendable(widestOf(pattern));
}

/** The kinds that a pattern may mean, the preferred one first. Asking for a test point claims it, so no glob does. */
function kindsOf(pattern: string, isLive: boolean): ChannelType[] {
  const [name, kind] = splitType(pattern);
  if (kind) return [kind];
  if (isLive) return isGlob(name) ? ['online'] : ['online', 'test-pt'];
  return TREND.test(name) ? ['s-trend', 'm-trend'] : ['raw', 'reduced'];
}

export const systemOf = (name: string): string => /^[^-_*?]*/.exec(name)?.[0] ?? '';

function questionsFor(patterns: readonly string[]): string[] {
  return groupBy(new Set(patterns.map(widestOf)), systemOf).flatMap((names) =>
    names.length > LOOKED_UP_SINGLY ? `${systemOf(names[0])}*` : names,
  );
}

/**
 * The channels that the patterns mean, by their names in a stream, in order. A name keeps the kind that its pattern
 * gave, as in `X1:A.mean,m-trend`. Without a span they are the live ones.
 */
export async function selectChannels(
  server: Protocol,
  patterns: readonly string[],
  span: Segment | undefined,
): Promise<Map<string, Listed>> {
  const chosen = new Map<string, Listed>();
  for (const group of groupBy(patterns, (one) => `${splitType(one)[1]} ${kindsOf(one, !span).join()}`)) {
    const kinds = kindsOf(group[0], !span);
    const given = splitType(group[0])[1];
    const matches = channelMatcher(group);
    const isBetter = (a: Listed, b: Listed): boolean =>
      a.kind === b.kind ? b.rate.isBelow(a.rate) : kinds.indexOf(a.kind) < kinds.indexOf(b.kind);
    for await (const listed of server.list({ patterns: questionsFor(group), kinds, span })) {
      const name = given ? `${listed.name},${given}` : listed.name;
      if (!kinds.includes(listed.kind) || !matches(name) || !isSendable(listed.name)) continue;
      const known = chosen.get(name);
      if (!known || isBetter(listed, known)) chosen.set(name, listed);
      checkLimit('The globs match', chosen.size, { ...LIMITS.channels, subject: 'one source' }, 'Narrow them.');
    }
  }
  return new Map([...chosen].sort(([a], [b]) => (a < b ? -1 : 1)));
}
