import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';
import { type TimeLike, toGps } from './gps.js';
import { type Offset, Ratio } from './ratio.js';

/** A half-open span of time: `start` is in it, `end` is not. */
export interface Segment {
  /** GPS time at which it begins. */
  readonly start: Offset;
  /** The first GPS time after it. */
  readonly end: Offset;
}

/** A segment, or `[start, end]` in GPS seconds or dates. */
export type SegmentLike = Segment | readonly [TimeLike, TimeLike];

/** The reason for a gap at a time that the user's segments leave out. */
export const OUTSIDE = 'outside the segments';

export function describeSpan({ start, end }: Segment): string {
  return `GPS ${start.toString()} to ${end.toString()}`;
}

/** A set of times, held as sorted segments that neither touch nor overlap. */
export class SegmentList implements Iterable<Segment> {
  /** In order of time. */
  readonly segments: readonly Segment[];

  constructor(segments: Iterable<SegmentLike> = []) {
    const given = Array.from(segments, (item) =>
      'start' in item ? item : { start: toGps(item[0]), end: toGps(item[1]) },
    );
    const merged: Segment[] = [];
    for (const { start, end } of given.sort((a, b) => a.start.compare(b.start))) {
      if (end.isBelow(start)) {
        throw new StrainflowError(`The segment ${describeSpan({ start, end })} ends before it starts: swap its ends.`);
      }
      const last = merged.at(-1);
      if (last && !last.end.isBelow(start)) merged[merged.length - 1] = { ...last, end: Ratio.max(last.end, end) };
      else if (start.isBelow(end)) merged.push({ start, end });
    }
    this.segments = merged;
  }

  [Symbol.iterator](): Iterator<Segment> {
    return this.segments[Symbol.iterator]();
  }

  /** Seconds covered. */
  get duration(): Ratio {
    return this.segments.reduce((sum, { start, end }) => sum.plus(end.minus(start)), Ratio.ZERO);
  }

  /** From the first start to the last end; undefined when empty. */
  get extent(): Segment | undefined {
    const last = this.segments.at(-1);
    return last && { start: this.segments[0].start, end: last.end };
  }

  /** True if the time is in one of the segments. */
  contains(time: TimeLike): boolean {
    const gps = toGps(time);
    return this.segments.some(({ start, end }) => !gps.isBelow(start) && gps.isBelow(end));
  }

  /** The times in either list. */
  union(other: Iterable<SegmentLike>): SegmentList {
    return new SegmentList([...this, ...other]);
  }

  /** The times in this list that are not in `other`. */
  difference(other: Iterable<SegmentLike>): SegmentList {
    const cuts = new SegmentList(other).segments;
    const kept: Segment[] = [];
    let next = 0;
    for (const segment of this) {
      let start = segment.start;
      while (next < cuts.length && cuts[next].start.isBelow(segment.end)) {
        const cut = cuts[next];
        if (start.isBelow(cut.start)) kept.push({ start, end: cut.start });
        start = Ratio.max(start, cut.end);
        if (segment.end.isBelow(cut.end)) break;
        next++;
      }
      if (start.isBelow(segment.end)) kept.push({ start, end: segment.end });
    }
    return new SegmentList(kept);
  }

  /** The times in both lists. */
  intersection(other: Iterable<SegmentLike>): SegmentList {
    return this.difference(this.difference(other));
  }

  /** Widens each segment by so many seconds at each end. Negative values shrink it, perhaps to nothing. */
  pad(before: number | Ratio, after: number | Ratio = before): SegmentList {
    const padded = this.segments.map(({ start, end }) => ({ start: start.minus(before), end: end.plus(after) }));
    return new SegmentList(padded.filter(({ start, end }) => start.isBelow(end)));
  }
}
storable('SegmentList', SegmentList);
