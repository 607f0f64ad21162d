import { cached } from '../../dsp/cache.js';
import { channelMatcher, checkSelection, noteRows } from '../element/channels.js';
import type { Context, ElementStatus } from '../element/context.js';
import type { Reader } from '../element/element.js';
import { located, messageOf, UsageError } from '../errors.js';
import { START_AFRESH } from '../state/run-state.js';
import { declareState, snapshot, type Stateful, stateOf } from '../state/state.js';
import { type Frame, rowChannelsOf, selectFrame } from '../stream/frame.js';
import { Tiler } from '../stream/tiler.js';
import type { Offset, Ratio } from '../time/ratio.js';
import { LiveGapCounter, SILENT } from './live-gaps.js';
import type { When } from './when.js';

type Arrival = { frame?: Frame } | { error: unknown };

/** An open source as the runner sees it: asked for one frame at a time, and never waited on blindly. */
export class Feed implements Stateful {
  readonly state: object;
  /** What the reader has answered and the runner has not yet taken. */
  arrival: Arrival | undefined;
  /** When the unanswered request was made, in milliseconds of `performance.now()`. */
  askedAt: number | undefined;
  private readonly own = {
    tiler: new Tiler(),
    ended: false,
    offered: new Set<string>(),
    /** Where the reader said that it would end, when it did. */
    plannedEnd: undefined as Offset | undefined,
  };
  private frames: AsyncIterator<Frame> | Iterator<Frame> | undefined;
  private readonly matches: (channel: string) => boolean;
  private readonly selected: (channel: string) => boolean;
  private readonly status: ElementStatus | undefined;
  private readonly gapCounter: LiveGapCounter | undefined;
  /** The reader's state when it was last asked. While it works on the answer, its own may run ahead. */
  private beforeAsking: object = {};

  constructor(
    readonly reader: Reader,
    readonly context: Context,
    private readonly patterns: readonly string[] | undefined,
    inShard: (channel: string) => boolean = () => true,
    private readonly takesLongFrames = false,
    private readonly when?: When,
  ) {
    this.matches = patterns ? channelMatcher(patterns) : (): boolean => true;
    this.selected = cached((channel: string) => this.matches(channel) && inShard(channel), Infinity);
    this.status = context.run.elements.find(({ name }) => name === context.name);
    this.gapCounter = reader.timeout === undefined ? undefined : new LiveGapCounter(context);
    this.state = Object.defineProperty(
      stateOf({ own: { state: this.own }, reader, lost: this.gapCounter ?? {}, ...(when && { when }) }),
      'reader',
      {
        get: () => this.delivered,
      },
    );
  }

  get position(): Offset | undefined {
    return this.own.tiler.position;
  }

  get ended(): boolean {
    return this.own.ended;
  }

  /** By reason. Undefined for recorded data. */
  get secondsLost(): ReadonlyMap<string, Ratio> | undefined {
    return this.gapCounter?.state.seconds;
  }

  /** Milliseconds until it counts as silent: negative once it does, infinite for recorded data. */
  get patience(): number {
    if (this.arrival || this.askedAt === undefined) return Infinity;
    return (this.reader.timeout ?? Infinity) * 1000 - (performance.now() - this.askedAt);
  }

  /** The reader's state, as far as its frames have been taken. */
  private get delivered(): object {
    return this.askedAt === undefined ? declareState(this.reader.state ?? {}) : this.beforeAsking;
  }

  /** Asks for the next frame, unless that is done already. */
  ask(onArrival: () => void): void {
    if (this.askedAt !== undefined) return;
    this.askedAt = performance.now();
    this.beforeAsking = snapshot(this.reader.state ?? {});
    const { active } = performance.eventLoopUtilization();
    const arrive = (arrival: Arrival): void => {
      // Until a reader falls silent the runner only waits for it, so the event loop's work is the reader's.
      const { status } = this;
      if (status && this.patience > 0) status.busy += (performance.eventLoopUtilization().active - active) / 1000;
      this.arrival = arrival;
      onArrival();
    };
    this.read().then(
      (frame) => arrive({ frame }),
      (error: unknown) => arrive({ error }),
    );
  }

  /** The frame that has arrived, made to keep law 3; undefined at the end. */
  take(): Frame | undefined {
    const arrival = this.arrival as Arrival;
    this.arrival = this.askedAt = undefined;
    try {
      if ('error' in arrival) throw arrival.error;
      const { tiler } = this.own;
      const selected = arrival.frame && this.select(arrival.frame);
      const tiled = selected && (this.gapCounter?.tile(selected, tiler) ?? tiler.tile(selected));
      const frame = tiled && this.restrict(tiled);
      const isFinal = !frame || !Number.isFinite(this.reader.timeout);
      // A slip of the pen selects nothing, and need not wait for the end of the data.
      // That does not hold for tables, because later ones may bring the rows of other channels.
      const isBare = frame?.channels.size === 0 && !frame.records.some(rowChannelsOf);
      if (!frame || isBare) this.checkPatterns(isFinal);
      this.checkCondition(tiled, isFinal);
      return frame;
    } catch (error) {
      throw located(this.context.name, error);
    }
  }

  /** Says that it is silent, and moves it on to `end`. Undefined if it is there already, or there is no such time. */
  gapUntil(end: Offset | undefined): Frame | undefined {
    this.gapCounter?.fellSilent(this.reader.timeout ?? Infinity);
    if (!end || (this.position && !this.position.isBelow(end))) return undefined;
    const frame = this.own.tiler.gapUntil(end, SILENT);
    this.gapCounter?.count(SILENT, frame.end.minus(frame.start));
    const restricted = this.restrict(frame);
    this.when?.tell(false, this.context);
    return restricted;
  }

  /** Tells the reader that a checkpoint now holds its state. */
  async checkpointed(): Promise<void> {
    await this.reader.checkpointed?.(this.delivered);
  }

  end(): void {
    this.own.ended = true;
    this.own.plannedEnd = this.reader.span?.end;
  }

  /** A source that ended before the others has been flushed, and cannot take up data that has come since. */
  checkHasNotGrown(): void {
    const { plannedEnd } = this.own;
    if (!plannedEnd?.isBelow(this.reader.span?.end ?? plannedEnd)) return;
    const cause = `The source had ended at GPS ${plannedEnd.toString()}, and the checkpoint cannot take the data that has come since.`;
    throw new UsageError(`${this.context.name}: ${cause} ${START_AFRESH}`);
  }

  async close(): Promise<void> {
    const isWaiting = this.askedAt !== undefined && !this.arrival;
    // A generator that is waiting for data would make its `return` wait too.
    if (isWaiting) Promise.resolve(this.frames?.return?.()).catch(() => undefined);
    else await this.frames?.return?.();
    await this.reader.close?.();
  }

  private async read(): Promise<Frame | undefined> {
    if (!this.frames) {
      const { position: from, takesLongFrames } = this;
      const frames = this.reader.frames({
        from,
        takesLongFrames,
        wants: (channel, isOnRequest) => this.wants(channel, isOnRequest),
      });
      this.frames = Symbol.asyncIterator in frames ? frames[Symbol.asyncIterator]() : frames[Symbol.iterator]();
    }
    const next = await this.frames.next();
    return next.done ? undefined : next.value;
  }

  private select(frame: Frame): Frame {
    if (this.patterns) noteRows(frame.records, this.own.offered, this.context);
    // Shards share out channels, and not the rows of tables.
    return selectFrame(frame, (channel) => this.wants(channel), this.matches);
  }

  private wants(channel: string, isOnRequest?: boolean): boolean {
    this.own.offered.add(channel);
    return this.when?.needs(channel, isOnRequest) || this.selected(channel);
  }

  private restrict(frame: Frame): Frame {
    return this.when?.restrict(frame, this.selected, this.context) ?? frame;
  }

  /** Without a frame, the source has ended. */
  private checkCondition(frame: Frame | undefined, isFinal: boolean): void {
    const { when, context } = this;
    if (!when || context.run.signal.aborted) return;
    // A part that is cut in time may begin after its source has ended, or be stopped before that.
    const span = context.run.shard?.span;
    if (frame ? frame.channels.size > 0 : !span) when.checkChannels(this.own.offered, isFinal, context);
    when.tell(!frame || (span?.end !== undefined && !frame.end.isBelow(span.end)), context);
  }

  /** A live feed may yet bring the channels, so it only warns. */
  private checkPatterns(isFinal: boolean): void {
    const { offered } = this.own;
    if (!this.patterns || offered.size === 0) return;
    try {
      checkSelection(this.patterns, [...offered], this.context);
    } catch (error) {
      if (isFinal) throw error;
      this.context.warn(messageOf(error));
    }
  }
}
