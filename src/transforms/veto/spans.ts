import { firstWhere } from '../../dsp/arrays.js';
import { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';

export type Span = readonly [start: number, end: number];

/** Sorted spans that do not touch. Unlike a `SegmentList` it is in floats, as the times of triggers are. */
export class Spans {
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** The seconds covered before each span, and last by them all. */
  private readonly covered = [0];

  constructor(spans: Iterable<Span> = []) {
    for (const [start, end] of [...spans].sort((a, b) => a[0] - b[0])) this.add(start, end);
  }

  static of(segments: Iterable<Segment>): Spans {
    return new Spans(Array.from(segments, ({ start, end }) => [start.toNumber(), end.toNumber()]));
  }

  /** A window centred on each of the rising times. */
  static around(times: Float64Array, window: number): Spans {
    const spans = new Spans();
    for (const time of times) spans.add(time - window / 2, time + window / 2);
    return spans;
  }

  get length(): number {
    return this.starts.length;
  }

  get duration(): number {
    return this.covered[this.length];
  }

  *[Symbol.iterator](): Iterator<Span> {
    for (let at = 0; at < this.length; at++) yield [this.starts[at], this.ends[at]];
  }

  /** The index of the first span that ends after `time`. */
  indexAt(time: number): number {
    return firstWhere(this.length, (at) => this.ends[at] > time);
  }

  /** Whether the time is in a span, whose end is not. */
  contains(time: number): boolean {
    return this.starts[this.indexAt(time)] <= time;
  }

  /** Whether a span, with its end, shares a time with another. */
  touches(from: number, to = from): boolean {
    return this.starts[firstWhere(this.length, (at) => this.ends[at] >= from)] <= to;
  }

  /** The seconds covered between two times. */
  between(from: number, to: number): number {
    return this.coveredBy(to) - this.coveredBy(from);
  }

  difference(other: Spans): Spans {
    const kept: Span[] = [];
    for (const [first, end] of this) {
      let start = first;
      for (let at = other.indexAt(start); other.starts[at] < end; at++) {
        kept.push([start, other.starts[at]]);
        start = other.ends[at];
      }
      kept.push([start, end]);
    }
    return new Spans(kept);
  }

  intersection(other: Spans): Spans {
    return this.difference(this.difference(other));
  }

  toSegments(): SegmentList {
    return new SegmentList(Array.from(this, ([start, end]) => ({ start: Ratio.from(start), end: Ratio.from(end) })));
  }

  /** The span begins no earlier than the last. */
  private add(start: number, end: number): void {
    const { starts, ends, covered } = this;
    if (!(start < end)) return;
    if (ends.length === 0 || start > ends[ends.length - 1]) ends[starts.push(start) - 1] = end;
    const last = ends.length - 1;
    ends[last] = Math.max(ends[last], end);
    covered[last + 1] = covered[last] + (ends[last] - starts[last]);
  }

  private coveredBy(time: number): number {
    const at = this.indexAt(time);
    return this.covered[at] + (this.starts[at] < time ? time - this.starts[at] : 0);
  }
}
