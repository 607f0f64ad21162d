// Windows that are counted in seconds, across all channels. Those in samples are in `sample-windows.ts`.
import { storable } from '../state/state.js';
import { type Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import { Backlog } from './backlog.js';
import { type Frame, hasData } from './frame.js';
import { samplesIn, type WindowPlan } from './sample-windows.js';

/** A grid of equal spans of time. Stride 0 begins at `anchor`. */
export class Strides {
  constructor(
    readonly anchor: Offset,
    readonly length: Ratio,
  ) {}

  startOf(index: number): Offset {
    return this.anchor.plus(this.length.times(index));
  }

  /** The stride that holds `time`. */
  indexOf(time: Offset): number {
    return time.minus(this.anchor).over(this.length).floor();
  }

  /** The first stride that begins at or after `time`. */
  firstFrom(time: Offset): number {
    return time.minus(this.anchor).over(this.length).ceil();
  }

  /** The first edge between strides that comes after `time`. */
  nextAfter(time: Offset): Offset {
    return time.plus(this.length).minus(time.minus(this.anchor).modulo(this.length));
  }
}

/** One stride of a stream. Its frame also holds the margins, with gaps where they reach past the stream's ends. */
export interface FrameWindow extends Segment {
  readonly frame: Frame;
}

/**
 * Cuts a stream into windows, on a grid from its start. The last may be short, and those whose own stride is all gap
 * are passed over. A window is given once `after` has passed beyond its stride.
 */
export class FrameWindows {
  private readonly backlog = new Backlog();
  private next: Offset | undefined;
  private end = Ratio.ZERO;

  constructor(private readonly plan: WindowPlan<Ratio>) {}

  push(frame: Frame): Iterable<FrameWindow> {
    const { stride, before = Ratio.ZERO, after = Ratio.ZERO } = this.plan;
    for (const [name, [{ rate }]] of frame.channels) {
      if (!this.backlog.tracks.has(name)) samplesIn(stride.plus(before).plus(after), rate, 'A window', 0);
    }
    this.backlog.add(frame);
    this.next ??= frame.start;
    this.end = frame.end;
    return this.drain(false);
  }

  finish(): Iterable<FrameWindow> {
    return this.drain(true);
  }

  private *drain(ended: boolean): Generator<FrameWindow> {
    const { stride, before = Ratio.ZERO, after = Ratio.ZERO } = this.plan;
    while (this.next && (ended ? this.next.isBelow(this.end) : !this.end.isBelow(this.next.plus(stride).plus(after)))) {
      const start: Offset = this.next;
      const end = Ratio.min(start.plus(stride), this.end);
      const frame = this.backlog.frame(start.minus(before), end.plus(after));
      const isAllGap = !hasData(this.backlog.frame(start, end));
      // A gap may last for years: cross it in one step.
      const strides = new Strides(start, stride);
      this.next = strides.startOf(isAllGap ? Math.max(1, strides.indexOf(this.firstDataFrom(end))) : 1);
      this.backlog.dropBefore(Ratio.min(this.next.minus(before), this.end));
      if (!isAllGap) yield { start, end, frame };
    }
  }

  private firstDataFrom(time: Offset): Offset {
    const buffers = [...this.backlog.frame(time, this.end).channels.values()].flat();
    return buffers.reduce((first, { data, offset }) => (data?.length ? Ratio.min(first, offset) : first), this.end);
  }
}
storable('FrameWindows', FrameWindows);
