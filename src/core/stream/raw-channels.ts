// The channels of a source's frame, with their samples as the source has them. Buffers of float64 are made only for the
// channels that somebody asks for, so a scan that takes the raw samples pays for no decoding, widening or checking here.
import { toFloat64 } from '../../dsp/arrays.js';
import { SeriesBuffer } from './buffer.js';
import { Deferred, type Raw, samplesOf } from './deferred.js';
import type { Frame } from './frame.js';
import { sharedGrid } from './shared-grid.js';

/** Samples `from` up to `to` of a channel: data, or the reason for their absence. */
export interface Piece<Data = Float64Array> {
  readonly from: number;
  readonly to: number;
  readonly content: Data | string;
}

/** One channel in one frame. Its samples may hold NaN. */
export class RawChannel {
  private made: readonly SeriesBuffer[] | undefined;

  constructor(
    /** An empty buffer at the sample from which the indices count. */
    readonly grid: SeriesBuffer,
    /** The index of the frame's first sample. */
    readonly from: number,
    /** They tile the frame. */
    readonly pieces: readonly Piece<Raw>[],
    /** Set if its buffers are to have gaps in place of samples that are not finite, as law 3 asks. */
    private readonly masksNonFinite = false,
  ) {}

  withPieces(pieces: readonly Piece<Raw>[]): RawChannel {
    return new RawChannel(this.grid, this.from, pieces, this.masksNonFinite);
  }

  get buffers(): readonly SeriesBuffer[] {
    if (this.made) return this.made;
    const { rate, unit, quantity, complex, frequencies } = this.grid;
    const { timeAt } = sharedGrid(this.grid);
    const pieces = this.pieces.length > 0 ? this.pieces : [{ from: this.from, to: this.from, content: NOTHING }];
    return (this.made = pieces.flatMap(({ from, to, content }) => {
      const offset = timeAt(from);
      const samples = typeof content === 'string' ? NOTHING : samplesOf(content);
      const gap = typeof content === 'string' ? content : content instanceof Deferred ? content.damage : undefined;
      if (gap !== undefined)
        return new SeriesBuffer({ offset, rate, unit, quantity, complex, frequencies, gap, length: to - from });
      const data = toFloat64(samples);
      const buffer = new SeriesBuffer({ offset, rate, unit, quantity, complex, frequencies, data });
      return this.masksNonFinite ? buffer.withoutNonFinite() : buffer;
    }));
  }
}

const NOTHING = new Float64Array(0);

type Buffers = readonly SeriesBuffer[];

/** A map like any other to those who read it. It holds `RawChannel`s, and gives their buffers. */
export class RawChannels extends Map<string, Buffers> {
  add(name: string, channel: RawChannel): void {
    super.set(name, channel as unknown as Buffers);
  }

  raw(name: string): RawChannel | undefined {
    return super.get(name) as unknown as RawChannel | undefined;
  }

  rawEntries(): Iterable<[string, RawChannel]> {
    return super.entries() as unknown as Iterable<[string, RawChannel]>;
  }

  override get(name: string): Buffers | undefined {
    return this.raw(name)?.buffers;
  }

  override *entries(): MapIterator<[string, Buffers]> {
    for (const [name, channel] of this.rawEntries()) yield [name, channel.buffers];
  }

  override *values(): MapIterator<Buffers> {
    for (const [, buffers] of this.entries()) yield buffers;
  }

  override [Symbol.iterator](): MapIterator<[string, Buffers]> {
    return this.entries();
  }

  override forEach(use: (buffers: Buffers, name: string, map: Map<string, Buffers>) => void, self?: unknown): void {
    for (const [name, buffers] of this.entries()) use.call(self, buffers, name, this);
  }
}

export type RawFrame = Frame & { readonly channels: RawChannels };

/** Each channel without decoding it: as its source has it if that is known, or else as buffers. */
export function heldChannels(channels: ReadonlyMap<string, Buffers>): Iterable<[string, RawChannel | Buffers]> {
  return channels instanceof RawChannels ? channels.rawEntries() : channels;
}

/** A buffer with the channel's sampling and on its grid. Undefined for a channel that comes with none. */
export function anyBufferOf(channel: RawChannel | Buffers): SeriesBuffer | undefined {
  return channel instanceof RawChannel ? channel.grid : channel[0];
}
