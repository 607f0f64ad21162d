import { StrainflowError, within } from '../errors.js';
import { Parts, type Stateful, stateOf } from '../state/state.js';
import { Backlog } from '../stream/backlog.js';
import { type Sampling, samplingOf, SeriesBuffer } from '../stream/buffer.js';
import { type Frame, isEmpty, type TimedRecord } from '../stream/frame.js';
import { NO_DATA, Track } from '../stream/track.js';
import { type Offset, Ratio } from '../time/ratio.js';
import type { Takes } from './admit.js';
import { ChannelMap } from './channel-map.js';
import type { Context } from './context.js';
import type { Processor } from './element.js';
import { type LeadIn, leadInOf, longestLeadIn, NO_LEAD_IN, withLeadIn } from './lead-in.js';

/** An unbroken run of one channel's samples. */
export interface Stretch extends Sampling {
  /** The channel's name. */
  readonly channel: string;
  /** Time of its first sample. */
  readonly start: Offset;
  /** Time of the channel's first sample at or after the stream's start, be it data or gap. */
  readonly origin: Offset;
}

/**
 * Works on one stretch, and so never meets a gap. It emits consecutive samples, beginning with the first of its
 * output grid at or after the stretch's start. Whatever it leaves out at the end, or gives as NaN, becomes a gap.
 */
export interface StretchProcessor extends Stateful {
  /** How the output differs from the input. Its grid passes through `origin`, by default the channel's. */
  readonly output?: Partial<Sampling> & { origin?: Offset };
  /** Seconds of data that it needs to give anything. */
  readonly needs?: Ratio;
  /** Why an output sample may be NaN. */
  readonly nanReason?: string;
  /** Takes the next samples, which it must not change, and gives the output that is ready. */
  push(samples: Float64Array): Float64Array[];
  /** The stretch has ended: gives whatever is still held. */
  finish(): Float64Array[];
}

/** What `perChannel` lets through to the processor. */
export interface PerChannelOptions {
  /** Set if the processor also takes complex samples or spectrogram rows. */
  takes?: Takes;
  /** Lets `push` and `finish` give arrays that are only filled in by this, so that channels can be worked on together. @internal */
  fillOutputs?: () => void;
}

/** Where a stretch begins, in time and in its channel's output. */
interface StretchStart {
  readonly start: Offset;
  readonly firstOutput: number;
}

export const TOO_SHORT = 'unanalysed: the stretch is too short';

class PerChannel implements Processor {
  readonly suffixes = [''];
  readonly state: object;
  /** For each channel: empty buffers at the first samples of its input and its output. */
  private readonly channels: ChannelMap<{ input: SeriesBuffer; output: SeriesBuffer }>;
  private readonly own = {
    /** Of the channels whose newest sample is data. */
    stretches: new Parts((seed: StretchStart, name) => this.open(name, this.channels.get(name).input, seed.start)),
    output: new Backlog(),
    position: undefined as Offset | undefined,
    inputEnd: Ratio.ZERO,
    /** Records pass through, with the next frame that goes out. */
    records: [] as TimedRecord[],
    hasOutput: false,
    /** Of the longest stretch that was too short. */
    shortfall: undefined as { needs: Ratio; had: Ratio } | undefined,
  };
  private readonly fillOutputs: PerChannelOptions['fillOutputs'];
  /** What has been given in this frame, and is not yet filled in. */
  private readonly unfilled: [name: string, processor: StretchProcessor, outputs: Float64Array[]][] = [];

  constructor(
    private readonly create: Parameters<typeof perChannel>[0],
    { takes, fillOutputs }: PerChannelOptions,
  ) {
    this.fillOutputs = fillOutputs;
    this.channels = new ChannelMap((input, name) => ({ input, output: this.firstOutput(input, name) }), { takes });
    this.state = stateOf({ channels: this.channels, own: { state: this.own } });
  }

  leadIn(): LeadIn | undefined {
    return longestLeadIn(
      Array.from(this.channels, ([name, { input }]) => leadInOf(this.open(name, input, input.offset))),
    );
  }

  push(frame: Frame, context: Context): Frame[] {
    const { own } = this;
    this.channels.admit(frame, context);
    // An empty first frame announces a stream that begins later.
    const announces = !own.position && isEmpty(frame);
    own.position ??= frame.start;
    own.inputEnd = frame.end;
    own.records.push(...frame.records);
    for (const [name, { output }] of this.channels) {
      const buffers = frame.channels.get(name) ?? [];
      if (!own.output.tracks.has(name)) {
        own.output.tracks.set(name, new Track(output));
        // A channel that comes late may have its first sample some way into the frame.
        this.trackOf(name).fill(output.indexAt(buffers[0]?.offset ?? frame.start), NO_DATA);
      }
      within(`channel ${name}`, () => buffers.forEach((buffer) => this.feed(name, buffer, context)));
    }
    this.storeUnfilled(context);
    let end = frame.end;
    for (const track of own.output.tracks.values()) end = Ratio.min(end, track.timeAt(track.end));
    return announces ? [own.output.take(end, end)] : this.emit(end);
  }

  finish(context: Context): Frame[] {
    const { own } = this;
    let end = own.position ?? Ratio.ZERO;
    for (const [name, track] of own.output.tracks) {
      this.endStretch(name, own.inputEnd, context);
      end = Ratio.max(end, track.grid.timeAt(track.end));
    }
    if (own.shortfall && !own.hasOutput) {
      const { needs, had } = own.shortfall;
      context.lacksData(
        `The analysis needs ${needs.toString()} s of unbroken data, but the longest stretch has ${had.toString()} s. ` +
          'Give it more data, or shorter lengths.',
      );
    }
    return this.emit(Ratio.min(end, own.inputEnd));
  }

  private firstOutput(input: SeriesBuffer, name: string): SeriesBuffer {
    const { origin = input.offset, ...changes } = this.open(name, input, input.offset).output ?? {};
    const grid = new SeriesBuffer({ ...samplingOf(input), ...changes, offset: origin, data: [] });
    return grid.at(grid.indexAt(input.offset), new Float64Array(0));
  }

  private open(channel: string, input: SeriesBuffer, start: Offset): StretchProcessor {
    const made = this.create({ ...samplingOf(input), channel, origin: input.offset, start });
    if (!made.state) withLeadIn(Object.assign(made, { state: {} }), NO_LEAD_IN);
    made.finish ??= () => [];
    return made as StretchProcessor;
  }

  private trackOf(name: string): Track {
    return this.own.output.tracks.get(name) as Track;
  }

  private feed(name: string, buffer: SeriesBuffer, context: Context): void {
    if (buffer.length === 0) return;
    const { stretches } = this.own;
    const track = this.trackOf(name);
    if (buffer.data) {
      const processor = stretches.get(name) ?? stretches.add(name, { start: buffer.offset, firstOutput: track.end });
      const outputs = processor.push(buffer.data);
      if (this.fillOutputs) this.unfilled.push([name, processor, outputs]);
      else this.store(name, processor, outputs, context);
    } else {
      this.endStretch(name, buffer.offset, context);
      track.fill(track.grid.indexAt(buffer.end), buffer.gap as string);
    }
  }

  private storeUnfilled(context: Context): void {
    this.fillOutputs?.();
    for (const [name, processor, outputs] of this.unfilled.splice(0)) this.store(name, processor, outputs, context);
  }

  private store(name: string, { nanReason }: StretchProcessor, outputs: Float64Array[], context: Context): void {
    const track = this.trackOf(name);
    if (!Array.isArray(outputs) || typeof outputs[0] === 'number') {
      throw new StrainflowError('push and finish must give a list of Float64Arrays, such as [output].');
    }
    for (const samples of outputs) {
      this.own.hasOutput ||= samples.length > 0;
      for (const part of track.grid.at(track.end, samples).withoutNonFinite(nanReason)) {
        track.append(part);
        if (part.gap !== undefined) context.warn(`${name} has gaps: ${part.gap}.`);
      }
    }
  }

  private endStretch(name: string, end: Offset, context: Context): void {
    const { own } = this;
    const { seed, part: processor } = own.stretches.made.get(name) ?? {};
    if (!seed || !processor) return;
    const track = this.trackOf(name);
    this.unfilled.push([name, processor, processor.finish()]);
    this.storeUnfilled(context);
    const had = end.minus(seed.start);
    if (track.end === seed.firstOutput && processor.needs) {
      track.fill(track.grid.indexAt(end), TOO_SHORT);
      if (!own.shortfall || own.shortfall.had.isBelow(had)) own.shortfall = { needs: processor.needs, had };
    }
    own.stretches.made.delete(name);
  }

  private emit(end: Offset): Frame[] {
    const { own } = this;
    const start = own.position;
    if (!start || !(start.isBelow(end) || own.records.length > 0)) return [];
    own.position = Ratio.max(start, end);
    return [own.output.take(start, own.position, own.records.splice(0))];
  }
}

/**
 * Makes a transform of something that works on plain samples. `create` is called for each unbroken stretch of each
 * channel; times, gaps and the alignment of the outputs are handled here. What remembers nothing may leave out `state`
 * and `finish`.
 */
export function perChannel(
  create: (stretch: Stretch) => Pick<StretchProcessor, 'push'> & Partial<StretchProcessor>,
  options: PerChannelOptions = {},
): Processor {
  return new PerChannel(create, options);
}
