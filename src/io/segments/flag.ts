// A flag's two lists, and what to tell the user of times that are in neither.
import { rounded } from '../../core/text.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { listNames } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';

/** A data-quality flag. It is on in `active`, off in the rest of `known`, and neither at any other time. */
export interface Flag {
  /** Its name in the database, or the path of its file. */
  readonly name: string;
  /** The times at which it is on. */
  readonly active: SegmentList;
  /** The times at which it is on or off. For a file that does not say, that is all time. */
  readonly known: SegmentList;
}

export const ALL_TIME: Segment = { start: Ratio.of(-1e15), end: Ratio.of(1e15) };

export function isFlag(value: unknown): value is Flag {
  const { active, known } = (value ?? {}) as Partial<Flag>;
  return active instanceof SegmentList && known instanceof SegmentList;
}

function describeStretch({ start, end }: Segment): string {
  if (start.equals(ALL_TIME.start)) return end.equals(ALL_TIME.end) ? 'all time' : `all before GPS ${end.toString()}`;
  return end.equals(ALL_TIME.end) ? `all from GPS ${start.toString()}` : describeSpan({ start, end });
}

/** A warning for each flag that is not known throughout the times that matter. `outcome` says what became of them. */
export function unknownTimeWarnings(flags: readonly Flag[], times: SegmentList, outcome: string): string[] {
  return flags.flatMap(({ name, known }) => {
    const unknown = times.difference(known);
    if (!unknown.extent) return [];
    const isEndless = unknown.extent.start.equals(ALL_TIME.start) || unknown.extent.end.equals(ALL_TIME.end);
    const amount = isEndless ? 'some times' : `${rounded(unknown.duration.toNumber(), 9)} s`;
    const stretches = listNames(unknown.segments.map(describeStretch), 3);
    return `${name} is not known, so neither on nor off, for ${amount}: ${stretches}. ${outcome}`;
  });
}
