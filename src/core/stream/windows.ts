// The window adapter. Windows are counted in samples along one channel, or in seconds across a whole stream.
import { concatenate } from '../../dsp/arrays.js';
import type { Stretch, StretchProcessor } from '../element/per-channel.js';
import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';
import { type Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import { Backlog } from './backlog.js';
import { type Frame, hasData } from './frame.js';
import { Track } from './track.js';

/** The most samples that one window of one channel may hold: 68 minutes at 16384 Hz. */
export const MAX_WINDOW = 2 ** 26;

/** Each window owns `stride`, and also sees `before` and `after` that. */
export interface WindowPlan<Length> {
  /** The length of what each window owns. For `blocks` it is in samples, as the margins are. */
  readonly stride: Length;
  /** The margin before that. Default: 0. */
  readonly before?: Length;
  /** The margin after it. Default: 0. */
  readonly after?: Length;
}

/** Seconds as a count of samples, rounded down as GWpy does. `what` names the option in errors. */
export function samplesIn(duration: Ratio, rate: Ratio, what: string, least = 1): number {
  const count = duration.times(rate).floor();
  if (count >= least && count <= MAX_WINDOW) return count;
  const [limit, remedy] = count < least ? [`at least ${least}`, 'longer'] : [`at most ${MAX_WINDOW}`, 'shorter'];
  throw new StrainflowError(
    `${what} of ${duration.toString()} s is ${count} samples at ${rate.toString()} Hz, but must be ${limit}. Make it ${remedy}.`,
  );
}

/** One window of a stretch. At the stretch's ends it is cut short. */
export interface Block {
  /** Its own samples with the margins. They must not be changed. */
  readonly samples: Float64Array;
  /** The same samples as they are held, which saves a copy. @internal */
  readonly parts: readonly Float64Array[];
  /** Its own samples are `start` up to `end` of those. */
  readonly start: number;
  /** Index of the sample after its own. */
  readonly end: number;
  /** Index of `samples[0]` in the stretch. */
  readonly position: number;
  /** True if the stretch begins part of the way through its stride. */
  readonly beginsLate: boolean;
  /** True if the stretch ends before the margin after the block does. */
  readonly atEnd: boolean;
}

/**
 * Cuts a stretch into windows, on a grid through the channel's first sample, and emits what `compute` makes of each.
 * It lags its input by at most `stride + after` samples.
 */
export function blocks(
  stretch: Stretch,
  { stride, before = 0, after = 0 }: WindowPlan<number>,
  compute: (block: Block) => Float64Array | undefined,
): StretchProcessor {
  if (before + stride + after > 2 * MAX_WINDOW) {
    throw new StrainflowError(
      `Its window would hold over ${2 * MAX_WINDOW} samples. Use shorter lengths, or resample.`,
    );
  }
  const lead = stretch.start.minus(stretch.origin).times(stretch.rate).modulo(stride).floor();
  const state = { track: Track.of(stretch), next: 0 - lead };
  const drain = (ended: boolean): Float64Array[] => {
    const { track } = state;
    const outputs: Float64Array[] = [];
    while (ended ? Math.max(state.next, 0) < track.end : state.next + stride + after <= track.end) {
      const position = Math.max(state.next - before, 0);
      const parts = track.views(position, Math.min(state.next + stride + after, track.end)) as Float64Array[];
      let samples: Float64Array | undefined;
      const output = compute({
        parts,
        get samples() {
          return (samples ??= concatenate(parts));
        },
        start: Math.max(state.next, 0) - position,
        end: Math.min(state.next + stride, track.end) - position,
        position,
        beginsLate: state.next < 0,
        atEnd: ended,
      });
      if (output) outputs.push(output);
      state.next += stride;
    }
    track.dropBefore(state.next - before);
    return outputs;
  };
  return {
    state,
    push(samples): Float64Array[] {
      state.track.push(samples);
      return drain(false);
    },
    finish: () => drain(true),
  };
}

/** Finds whole windows along a track. They start afresh with each unbroken stretch, as Welch's segments do. */
export class SegmentFinder {
  /** Where the next window may start. Earlier samples are no longer needed. */
  next = 0;
  /** Samples in the longest unbroken stretch so far. */
  longest = 0;
  private stretchStart = 0;
  private seen = 0;

  constructor(
    readonly length: number,
    readonly hop: number,
  ) {}

  /** The first indices of the windows that have become whole since the last call. */
  advance(track: Track): number[] {
    const starts: number[] = [];
    for (const { to, content } of track.between(this.seen, track.end)) {
      if (typeof content === 'string') this.next = this.stretchStart = to;
      for (; this.next + this.length <= to; this.next += this.hop) starts.push(this.next);
      this.longest = Math.max(this.longest, to - this.stretchStart);
    }
    this.seen = track.end;
    return starts;
  }
}
storable('SegmentFinder', SegmentFinder);

/** One stride of a stream. Its frame also holds the margins, with gaps where they reach past the stream's ends. */
export interface FrameWindow extends Segment {
  readonly frame: Frame;
}

/**
 * Cuts a stream into windows, on a grid from its start. The last may be short. `gaps` says which to pass over: those
 * that hold nothing but gaps in their own stride (`keep`), or all that hold any gap (`skip`).
 */
export class FrameWindows {
  private readonly backlog = new Backlog();
  private next: Offset | undefined;
  private end = Ratio.ZERO;

  constructor(
    private readonly plan: WindowPlan<Ratio>,
    private readonly gaps: 'keep' | 'skip' = 'keep',
  ) {}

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
      const isEmpty = !hasData(this.backlog.frame(start, end));
      // A gap may last for years: cross it in one step.
      const strides = isEmpty ? Math.max(1, this.firstDataFrom(end).minus(start).over(stride).floor()) : 1;
      this.next = start.plus(stride.times(strides));
      this.backlog.dropBefore(Ratio.min(this.next.minus(before), this.end));
      const hasGap = (): boolean => [...frame.channels.values()].some((buffers) => buffers.some(({ data }) => !data));
      if (!isEmpty && !(this.gaps === 'skip' && hasGap())) yield { start, end, frame };
    }
  }

  private firstDataFrom(time: Offset): Offset {
    const buffers = [...this.backlog.frame(time, this.end).channels.values()].flat();
    return buffers.reduce((first, { data, offset }) => (data?.length ? Ratio.min(first, offset) : first), this.end);
  }
}
storable('FrameWindows', FrameWindows);
