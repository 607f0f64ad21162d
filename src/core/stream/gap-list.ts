// The gaps of one channel over a whole run, in bounded memory. It does not show how the stream was cut.
import { Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';

const MAX_LISTED = 100;

type Gap = Segment & { readonly reason: string };

export interface GapList {
  /** The first gaps, in order of time. */
  readonly listed: readonly Gap[];
  /** The seconds in all later ones. */
  readonly unlisted: Ratio;
}

export const NO_GAPS: GapList = { listed: [], unlisted: Ratio.ZERO };

/** The list with a gap that follows its own. */
export function withGap(list: GapList, { start, end, reason }: Gap): GapList {
  const { listed, unlisted } = list;
  if (!start.isBelow(end)) return list;
  const last = listed.at(-1);
  if (last?.end.equals(start) && last.reason === reason) return { listed: listed.with(-1, { ...last, end }), unlisted };
  if (listed.length < MAX_LISTED) return { listed: [...listed, { start, end, reason }], unlisted };
  return { listed, unlisted: unlisted.plus(end.minus(start)) };
}

/** Joins the channels' gaps in spans that follow each other. */
export function joinGaps(parts: readonly ReadonlyMap<string, GapList>[]): Map<string, GapList> {
  const joined = new Map<string, GapList>();
  for (const [channel, later] of parts.flatMap((part) => [...part])) {
    const { listed, unlisted } = later.listed.reduce(withGap, joined.get(channel) ?? NO_GAPS);
    joined.set(channel, { listed, unlisted: unlisted.plus(later.unlisted) });
  }
  return joined;
}
