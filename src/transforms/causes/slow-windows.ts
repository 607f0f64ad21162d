// What the searches for slow witnesses share: windows of the target at its own rate, beside every other channel at 16 Hz.
import { namedChannel } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { Strides } from '../../core/stream/strides.js';
import { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { reusedMemory } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';

/** In hertz. */
export const CELL_RATE = 16;
/** Seconds. Windows begin and end on a grid of this step from the stream's start. */
export const STRIDE = 4;
const CELLS = STRIDE * CELL_RATE;

export interface WindowLengths {
  /** Seconds, each a multiple of `STRIDE`. */
  readonly length: number;
  readonly hop: number;
  /** The least hop to a window that ends with its stretch. Default: `hop`. */
  readonly lastHop?: number;
}

/** One channel in a window. */
export interface SlowChannel {
  readonly rate: number;
  readonly unit: string;
  /** Its mean in each cell, which is NaN in a gap. The next window overwrites them. */
  readonly cells: Float64Array;
  /** Its RMS about those means, in the window's last stride. 0 if no cell has two samples. */
  readonly ripple: number;
}

/** A span in which the target has no gap. */
export interface SlowWindow {
  /** Seconds from the start of the stream. */
  readonly start: number;
  /** The seconds at its end that were in no earlier window. */
  readonly fresh: number;
  readonly rate: number;
  readonly target: Float64Array;
  readonly channels: ReadonlyMap<string, SlowChannel>;
}

const strideMemory = reusedMemory();

class Reduced implements SlowChannel, Stateful {
  readonly state;
  readonly rate: number;
  readonly unit: string;
  ripple = 0;

  constructor(first: SeriesBuffer, length: number) {
    this.state = { track: new Track(first), cells: new Float64Array(length * CELL_RATE).fill(NaN) };
    this.rate = first.rate.toNumber();
    this.unit = first.unit;
  }

  get cells(): Float64Array {
    return this.state.cells;
  }

  /** Moves on by the stride from `start` up to `end`. */
  advance(start: Offset, end: Offset): void {
    const { track, cells } = this.state;
    const from = track.indexAt(start);
    const to = track.indexAt(end);
    const newest = cells.copyWithin(0, CELLS).subarray(-CELLS);
    if (to - from < CELLS) {
      // A slower channel holds each value until its next sample.
      const held = track.read(from - 1, to);
      const lead = track.timeAt(from).minus(start).toNumber();
      for (let cell = 0; cell < CELLS; cell++)
        newest[cell] = held[Math.floor(((cell + 0.5) / CELL_RATE - lead) * this.rate) + 1];
      return;
    }
    this.ripple = backend().cellMeans(track.read(from, to, strideMemory), newest);
  }
}

export class SlowWindows implements Stateful {
  readonly state;
  private readonly channels: ChannelMap<Reduced>;
  private readonly own = {
    state: {
      origin: undefined as Offset | undefined,
      target: undefined as Track | undefined,
      /** Counted in strides: the next to take, the first of the present stretch, and the end of the last window. */
      next: 0,
      stretch: 0,
      last: 0,
    },
  };

  constructor(
    private readonly name: string,
    private readonly lengths: WindowLengths,
  ) {
    this.channels = new ChannelMap((first) => new Reduced(first, lengths.length), { reference: name });
    this.state = stateOf({ own: this.own, channels: this.channels });
  }

  /** An empty buffer of the target, once that has come. */
  get sampling(): SeriesBuffer | undefined {
    return this.own.state.target?.grid;
  }

  /** Takes a frame, and shows `use` each window that it completes. */
  add(frame: Frame, context: Context, use: (window: SlowWindow) => void): void {
    const { state } = this.own;
    const origin = (state.origin ??= frame.start);
    const others = this.channels.admit(frame, context);
    for (const buffer of namedChannel(frame, this.name, context) ?? [])
      (state.target ??= new Track(buffer, buffer.indexAt(origin))).append(buffer);
    for (const [name, buffers] of others.channels) this.channels.get(name).state.track.appendAll(buffers);
    const { target } = state;
    const strides = new Strides(origin, Ratio.of(STRIDE));
    const due = strides.indexOf(frame.end);
    if (!target || due <= state.next) return;
    const reached = strides.startOf(due);
    while (state.next < due) {
      const [start, end] = [state.next, state.next + 1].map((stride) => strides.startOf(stride));
      const pieces = target.held(target.indexAt(start), target.indexAt(end));
      if (pieces.some(({ content }) => typeof content === 'string')) {
        this.endStretch(use);
        // A gap may last for years, and is crossed in one step.
        const rest = target.held(target.indexAt(end), target.indexAt(reached));
        const data = rest.find(({ content }) => typeof content !== 'string');
        state.stretch = state.next = data ? Math.max(strides.indexOf(target.timeAt(data.from)), state.next + 1) : due;
        continue;
      }
      for (const [, channel] of this.channels) channel.advance(start, end);
      state.next++;
      this.show(this.lengths.hop, use);
    }
    target.dropBefore(target.indexAt(reached.minus(this.lengths.length)) - 1);
    for (const [, { state: own }] of this.channels) own.track.dropBefore(own.track.indexAt(reached) - 1);
  }

  /** Shows the window that ends with the present stretch, if the search takes one. */
  endStretch(use: (window: SlowWindow) => void): void {
    this.show(this.lengths.lastHop ?? this.lengths.hop, use);
  }

  /** Shows the newest window if it is whole, and lies at least `hop` after the last. */
  private show(hop: number, use: (window: SlowWindow) => void): void {
    const { state } = this.own;
    const { target, origin } = state;
    const { length } = this.lengths;
    const end = state.next * STRIDE;
    const fresh = state.last > state.stretch ? end - state.last * STRIDE : length;
    if (!target || !origin || end - length < state.stretch * STRIDE || fresh < hop) return;
    state.last = state.next;
    const { rate } = target.grid;
    const to = target.indexAt(origin.plus(end));
    // A target that is slower than the windows gives its last sample.
    const samples = target.read(to - Math.max(rate.times(length).floor(), 1), to);
    use({ start: end - length, fresh, rate: rate.toNumber(), target: samples, channels: new Map(this.channels) });
  }
}
