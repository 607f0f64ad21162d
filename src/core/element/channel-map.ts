// What an element keeps for each channel, and why it leaves some channels out.
import { located, StrainflowError, within } from '../errors.js';
import { Parts, type Stateful } from '../state/state.js';
import type { SeriesBuffer } from '../stream/buffer.js';
import { filterChannels, type Frame } from '../stream/frame.js';
import { anyBufferOf, heldChannels } from '../stream/raw-channels.js';
import type { Offset } from '../time/ratio.js';
import { checkSampling, namedChannel, type Takes } from './admit.js';
import type { Context } from './context.js';

export interface ChannelMapOptions {
  /** Set if the element also takes complex samples or spectrogram rows. */
  readonly takes?: Takes;
  /** A channel that the others are compared with. It gets no part, and no channel gets one until it has come. */
  readonly reference?: string;
}

/**
 * Makes a channel's part, and throws a `StrainflowError` to refuse the channel. `first` and `reference` are empty
 * buffers at their channels' first samples in the stream. A restore calls it again with the same ones.
 */
export type OpenChannel<Part> = (first: SeriesBuffer, name: string, reference?: SeriesBuffer) => Part;

/** Law 2: a channel's grid counts from the stream's start, so it does not matter which frame first brings it. */
function firstSample(buffer: SeriesBuffer, start: Offset): SeriesBuffer {
  return buffer.at(buffer.indexAt(start), new Float64Array(0));
}

export class ChannelMap<Part extends object> implements Stateful {
  readonly state;

  constructor(
    open: OpenChannel<Part>,
    private readonly options: ChannelMapOptions = {},
  ) {
    this.state = {
      start: undefined as Offset | undefined,
      reference: undefined as SeriesBuffer | undefined,
      /** Why each channel without a part was refused. */
      refused: new Map<string, string>(),
      parts: new Parts<SeriesBuffer, Part>((first, name): Part => open(first, name, this.state.reference)),
    };
  }

  get size(): number {
    return this.state.parts.made.size;
  }

  /** The part of a channel that `admit` has let through. */
  get(name: string): Part {
    return this.state.parts.get(name) as Part;
  }

  /** In the order in which the channels came. */
  *[Symbol.iterator](): Generator<[name: string, part: Part]> {
    for (const [name, { part }] of this.state.parts.made) yield [name, part];
  }

  /**
   * Makes a part for each channel that is new, and gives the frame with only the channels that have one. Law 8: a
   * channel that is refused is skipped, and the run fails only if that leaves none.
   */
  admit(frame: Frame, context: Context): Frame {
    const { state, options } = this;
    const { parts, refused } = state;
    const start = (state.start ??= frame.start);
    if (options.reference !== undefined) {
      const [first] = namedChannel(frame, options.reference, context) ?? [];
      if (!first) return { ...frame, channels: new Map() };
      within(`channel ${options.reference}`, () => checkSampling(first, options.takes));
      state.reference ??= firstSample(first, start);
    }
    let refusal: Error | undefined;
    let isWhole = true;
    for (const [name, channel] of heldChannels(frame.channels)) {
      if (parts.made.has(name)) continue;
      const first = anyBufferOf(channel) as SeriesBuffer;
      try {
        if (!refused.has(name) && name !== options.reference) {
          checkSampling(first, options.takes);
          parts.add(name, firstSample(first, start));
          continue;
        }
      } catch (error) {
        if (!(error instanceof StrainflowError)) throw error;
        refusal ??= located(`channel ${name}`, error);
        refused.set(name, error.message);
        context.skip(name, error.message);
      }
      isWhole = false;
    }
    // A shard sees only some of the channels, and the others may be fine.
    if (refusal && this.size === 0) {
      if (!context.run.shard) throw refusal;
      context.run.shard.faults?.set(context.name, refusal.message);
    }
    return isWhole ? frame : filterChannels(frame, (name) => parts.made.has(name));
  }
}
