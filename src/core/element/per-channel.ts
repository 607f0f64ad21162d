import { located, StrainflowError } from '../errors.js';
import type { Stateful } from '../state/state.js';
import { Backlog } from '../stream/backlog.js';
import { type Sampling, samplingOf, SeriesBuffer } from '../stream/buffer.js';
import type { Frame, TimedRecord } from '../stream/frame.js';
import { Track } from '../stream/track.js';
import { type Offset, Ratio } from '../time/ratio.js';
import { admitChannels, type Takes } from './admit.js';
import type { Context } from './context.js';
import type { Processor } from './element.js';

/** An unbroken run of one channel's samples. */
export interface Stretch extends Sampling {
  /** The channel's name. */
  readonly channel: string;
  /** Time of its first sample. */
  readonly start: Offset;
  /** Time of the channel's first sample in the stream, be it data or gap. */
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
}

interface Lane {
  sampling: Sampling;
  origin: Offset;
  stretch?: { start: Offset; firstOutput: number; state: object };
}

export const TOO_SHORT = 'unanalysed: the stretch is too short';

class PerChannel implements Processor {
  readonly state = {
    lanes: new Map<string, Lane | undefined>(),
    output: new Backlog(),
    position: undefined as Offset | undefined,
    inputEnd: Ratio.ZERO,
    /** Records pass through, with the next frame that goes out. */
    records: [] as TimedRecord[],
    hasOutput: false,
    /** Of the longest stretch that was too short. */
    shortfall: undefined as { needs: Ratio; had: Ratio } | undefined,
  };
  private readonly running = new Map<string, StretchProcessor>();

  constructor(
    private readonly create: Parameters<typeof perChannel>[0],
    private readonly options: PerChannelOptions,
  ) {}

  push(frame: Frame, context: Context): Frame[] {
    const { state } = this;
    admitChannels(frame, state.lanes, context, (first, name) => this.admit(first, name), this.options.takes);
    state.position ??= frame.start;
    state.inputEnd = frame.end;
    state.records.push(...frame.records);
    let end = frame.end;
    for (const [name, lane] of state.lanes) {
      if (!lane) continue;
      const track = this.trackOf(name);
      try {
        for (const buffer of frame.channels.get(name) ?? [])
          if (buffer.length > 0) this.feed(name, lane, buffer, context);
      } catch (error) {
        throw located(`channel ${name}`, error);
      }
      end = Ratio.min(end, track.grid.timeAt(track.end));
    }
    return this.emit(end);
  }

  finish(context: Context): Frame[] {
    const { state } = this;
    let end = state.position ?? Ratio.ZERO;
    for (const [name, lane] of state.lanes) {
      if (!lane) continue;
      const track = this.trackOf(name);
      this.endStretch(name, lane, state.inputEnd, context);
      end = Ratio.max(end, track.grid.timeAt(track.end));
    }
    if (state.shortfall && !state.hasOutput) {
      const { needs, had } = state.shortfall;
      context.lacksData(
        `It needs ${needs.toString()} s of unbroken data, but the longest stretch has ${had.toString()} s. ` +
          'Give it more data, or shorter lengths.',
      );
    }
    return this.emit(Ratio.min(end, state.inputEnd));
  }

  private admit(first: SeriesBuffer, name: string): Lane {
    const lane = { sampling: samplingOf(first), origin: first.offset };
    const { origin = lane.origin, ...changes } = this.open(name, lane, lane.origin).output ?? {};
    const grid = new SeriesBuffer({ ...lane.sampling, ...changes, offset: origin, data: [] });
    this.state.output.tracks.set(name, new Track(grid, grid.indexAt(lane.origin)));
    return lane;
  }

  private open(channel: string, { sampling, origin }: Lane, start: Offset): StretchProcessor {
    const made = this.create({ ...sampling, channel, origin, start });
    if (!made.state) Object.assign(made, { state: {} });
    made.finish ??= () => [];
    return made as StretchProcessor;
  }

  private trackOf(name: string): Track {
    return this.state.output.tracks.get(name) as Track;
  }

  /** The processor of the lane's present stretch, made anew after a restore. */
  private processorOf(name: string, lane: Lane, start: Offset): StretchProcessor {
    let processor = this.running.get(name);
    if (!processor) {
      const { stretch = { start, firstOutput: this.trackOf(name).end, state: {} } } = lane;
      processor = this.open(name, lane, stretch.start);
      lane.stretch = { ...stretch, state: Object.assign(processor.state, stretch.state) };
      this.running.set(name, processor);
    }
    return processor;
  }

  private feed(name: string, lane: Lane, buffer: SeriesBuffer, context: Context): void {
    if (buffer.data) {
      const processor = this.processorOf(name, lane, buffer.offset);
      this.store(name, processor, processor.push(buffer.data), context);
    } else {
      const track = this.trackOf(name);
      this.endStretch(name, lane, buffer.offset, context);
      track.fill(track.grid.indexAt(buffer.end), buffer.gap as string);
    }
  }

  private store(name: string, { nanReason }: StretchProcessor, outputs: Float64Array[], context: Context): void {
    const track = this.trackOf(name);
    if (!Array.isArray(outputs) || typeof outputs[0] === 'number')
      throw new StrainflowError('Its push and finish must give a list of Float64Arrays, such as [output].');
    for (const samples of outputs) {
      this.state.hasOutput ||= samples.length > 0;
      for (const part of track.grid.at(track.end, samples).withoutNonFinite(nanReason)) {
        track.append(part);
        if (part.gap !== undefined) context.warn(`${name} has gaps: ${part.gap}.`);
      }
    }
  }

  private endStretch(name: string, lane: Lane, end: Offset, context: Context): void {
    if (!lane.stretch) return;
    const { start, firstOutput } = lane.stretch;
    const processor = this.processorOf(name, lane, start);
    const track = this.trackOf(name);
    this.store(name, processor, processor.finish(), context);
    const had = end.minus(start);
    if (track.end === firstOutput && processor.needs) {
      track.fill(track.grid.indexAt(end), TOO_SHORT);
      if (!this.state.shortfall || this.state.shortfall.had.isBelow(had)) {
        this.state.shortfall = { needs: processor.needs, had };
      }
    }
    lane.stretch = undefined;
    this.running.delete(name);
  }

  private emit(end: Offset): Frame[] {
    const { state } = this;
    const start = state.position;
    if (!start || !(start.isBelow(end) || state.records.length > 0)) return [];
    state.position = Ratio.max(start, end);
    return [state.output.take(start, state.position, state.records.splice(0))];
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
