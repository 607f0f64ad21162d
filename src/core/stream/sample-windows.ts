// Windows that are counted in samples, along one channel. Those in seconds are in `strides.ts`.
import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';
import type { Ratio } from '../time/ratio.js';
import type { Track } from './track.js';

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

/**
 * Finds whole windows along a track. Each gap starts the grid afresh, with the first window at the gap's end. A window
 * is given once its last sample has come, so its stride's first sample waits for `stride + after` samples, and needs a
 * lead-in of `before`.
 */
export class SampleWindows {
  /** Samples in a window, with its margins. */
  readonly length: number;
  readonly stride: number;
  readonly before: number;
  /** The first sample of the next window's stride. */
  next: number;
  /** Samples in the longest unbroken stretch so far. */
  longest = 0;
  private stretchStart = 0;
  private seen = 0;

  /** `anchor` is the index at which the first stride begins. By default the first window begins with the track. */
  constructor({ stride, before = 0, after = 0 }: WindowPlan<number>, anchor = before) {
    this.length = before + stride + after;
    this.stride = stride;
    this.before = before;
    this.next = anchor;
  }

  /** Welch's FFT segments: `length` samples, every `hop`. */
  static overlapping({ length, hop }: { length: number; hop: number }): SampleWindows {
    return new SampleWindows({ stride: hop, after: length - hop });
  }

  /** The first sample that a window may still need. */
  get needed(): number {
    return this.next - this.before;
  }

  /** The first indices of the windows that have become whole since the last call. */
  advance(track: Track): number[] {
    const starts: number[] = [];
    for (const { to, content } of track.held(this.seen, track.end)) {
      if (typeof content === 'string') {
        this.stretchStart = to;
        this.next = to + this.before;
      }
      for (; this.needed + this.length <= to; this.next += this.stride) starts.push(this.needed);
      this.longest = Math.max(this.longest, to - this.stretchStart);
    }
    this.seen = track.end;
    return starts;
  }

  /** Once the track has ended: the first indices of the windows that reach past its end, but own some of it. */
  rest(track: Track): number[] {
    const starts: number[] = [];
    for (; Math.max(this.next, 0) < track.end; this.next += this.stride) starts.push(this.needed);
    return starts;
  }
}
storable('SampleWindows', SampleWindows);
