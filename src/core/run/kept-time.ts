// How much time a source's `when` has kept. Partitions each count their own, and the merge adds it up.
import type { Context } from '../element/context.js';
import { rounded } from '../text.js';
import { Ratio } from '../time/ratio.js';

/** The least and the greatest value of a channel. */
export type Extremes = readonly [least: number, greatest: number];

export interface KeptTime {
  readonly condition: string;
  /** Seconds in all, those in which the condition is true, and those in which it is not known. */
  readonly total: Ratio;
  readonly kept: Ratio;
  readonly unknown: Ratio;
  /** By the condition's channel. They are followed only until some time is kept. */
  readonly extremes: ReadonlyMap<string, Extremes>;
  /** True once all the time has been counted. */
  readonly isWhole: boolean;
}

const KEPT = 'Kept ';

const secondsText = (time: Ratio): string => `${rounded(time.toNumber(), 9)} s`;

export function widened(known: Extremes | undefined, [least, greatest]: Extremes): Extremes {
  return known ? [Math.min(known[0], least), Math.max(known[1], greatest)] : [least, greatest];
}

/** Of two parts that are cut in time. */
export function addKeptTimes(a: KeptTime, b: KeptTime): KeptTime {
  const extremes = new Map(a.extremes);
  for (const [name, own] of b.extremes) extremes.set(name, widened(extremes.get(name), own));
  return {
    condition: a.condition,
    total: a.total.plus(b.total),
    kept: a.kept.plus(b.kept),
    unknown: a.unknown.plus(b.unknown),
    extremes,
    isWhole: a.isWhole && b.isWhole,
  };
}

function neverTrue({ condition, total, unknown, extremes }: KeptTime): string {
  const cause = `The condition ${condition} is never true in the ${secondsText(total)} of data, so nothing is left.`;
  if (unknown.equals(total))
    return `${cause} It is never known, as its channels have no data or it has no value. Check the times.`;
  const values = Array.from(extremes, ([name, [least, greatest]]) =>
    least === greatest
      ? `${name} is ${rounded(least, 9)}`
      : `${name} is from ${rounded(least, 6)} to ${rounded(greatest, 6)}`,
  );
  return `${cause} ${values.slice(0, 4).join(', and ')}. Change the condition, or the times.`;
}

/** Puts the line for the summary after the source's others. If all is counted and nothing kept, that is an error. */
export function tellKeptTime(time: KeptTime, context: Context): void {
  const { condition, total, kept, unknown, isWhole } = time;
  if (total.equals(0)) return;
  const share = `${secondsText(kept)} of ${secondsText(total)} (${rounded(100 * kept.over(total).toNumber())}%)`;
  const doubt = unknown.equals(0) ? '' : ` For ${secondsText(unknown)} that is not known.`;
  const others = context.run.journal.findings.get(context.name)?.filter((line) => !line.startsWith(KEPT)) ?? [];
  context.found([...others, `${KEPT}${share}, when ${condition}.${doubt}`]);
  if (isWhole && kept.equals(0)) context.lacksData(neverTrue(time));
}
