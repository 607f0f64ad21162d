// The contract between the framework and its elements.
import type { OperatorFunction } from 'rxjs';
import type { z } from 'zod';
import type { Stateful } from '../state/state.js';
import type { Sampling } from '../stream/buffer.js';
import type { Frame, TimedRecord } from '../stream/frame.js';
import type { Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import type { Context } from './context.js';
import type { LeadIn } from './lead-in.js';

/** A running transform. Frames that it returns must follow on from each other. */
export interface Processor extends Stateful {
  /** Takes the next frame, and gives those that are ready. */
  push(frame: Frame, context: Context): Frame[];
  /** The stream has ended: gives whatever is still held. */
  finish(context: Context): Frame[];
  /** True once it wants no more input, which ends its stream early. */
  isDone?(): boolean;
  /**
   * Present if it treats each channel on its own, so that shards can run it. A channel's outputs are named by adding
   * these to its name. The adapters set it. @internal
   */
  suffixes?: readonly string[];
  /** What it needs to begin in mid-stream, for the channels that it has met. Undefined if it cannot. @internal */
  leadIn?(): LeadIn | undefined;
  /** Present in an accumulator. The adapters set it. @internal */
  readonly merging?: Merging;
}

/** What is left to do with an accumulator's results when it runs in partitions. */
export interface Merging {
  /** Joins one channel's results for spans that follow each other. */
  joinSpans?(values: readonly unknown[]): unknown;
  /** Does with the results of all channels what a partition cannot do with its own. */
  conclude?(records: TimedRecord[], context: Context): TimedRecord[];
}

/** What the runner asks of an open source. */
export interface ReadRequest {
  /** Where a restored run goes on. Earlier samples are dropped, so a reader need not be exact. */
  readonly from?: Offset;
  /**
   * False for channels that nobody will look at, which a reader need not decode. `isOnRequest` tells of one that the
   * reader offers only because `channels` names it, such as a quality mask.
   */
  readonly wants: (channel: string, isOnRequest?: boolean) => boolean;
  /** The length of the frames of a run that reads every channel, so that its partitions are cut alike. @internal */
  readonly frameDuration?: Ratio;
  /** Set if nothing is lost by frames that are far longer than usual, which cost less. @internal */
  readonly takesLongFrames?: boolean;
}

/** What recorded data holds, which is known before a sample is read. */
export interface Outline {
  readonly span: Segment;
  /** In the order in which frames list them. */
  readonly channels: ReadonlyMap<string, Sampling>;
  readonly frameDuration: Ratio;
  /** True if the samples need no decoding, so that reading them costs next to nothing. */
  readonly isPlain?: boolean;
  /** How much earlier than its own span a part that is cut in time must begin to read. @internal */
  readonly leadIn?: Ratio;
}

/** An open source. Its frames may have holes, lack channels and hold NaN: the runner makes those gaps. */
export interface Reader extends Partial<Stateful> {
  /** The times that it will cover, if known, for showing progress. */
  readonly span?: Segment;
  /** For a live feed: the seconds of silence after which its time moves on as a gap. */
  readonly timeout?: number;
  /** For planning partitions. Undefined if it has no series, or no end. @internal */
  outline?(request: ReadRequest): Outline | undefined | Promise<Outline | undefined>;
  /** A live reader must return soon after the run's signal aborts. */
  frames(request: ReadRequest): AsyncIterable<Frame> | Iterable<Frame>;
  /** A checkpoint now holds everything that it has delivered. `saved` is its state as of then. */
  checkpointed?(saved: object): void | Promise<void>;
  /** Called on every way out, also after a failure. */
  close?(): void | Promise<void>;
}

/** An open sink. The runner waits for each call before it makes the next. */
export interface Writer extends Partial<Stateful> {
  /** `input` names the element that the frame came from, if the sink is `unaligned`. */
  write(frame: Frame, input?: string): void | Promise<void>;
  /** Elements of this thread whose frames an `unaligned` sink takes too, though they are not its inputs. @internal */
  readonly taps?: readonly string[];
  /** Makes what was written so far survive a crash. Called before `state` is saved. */
  sync?(): void | Promise<void>;
  /** Called on every way out, also after a failure. */
  close?(): void | Promise<void>;
}

/**
 * What a stream carries: `timeseries`, `complex` (time series), `spectrogram`, or the kind of its records, such as
 * `spectrum`. `any` is for what is known only once it runs.
 */
export type Kind = string;

interface Declaration<Schema extends z.ZodObject> {
  /** Its name in a spec. */
  readonly type: string;
  /** One sentence, for lists of elements. */
  readonly summary: string;
  /** What else a user must know, for the reference page. */
  readonly details?: string;
  /** The schema of its options, such as `z.strictObject({ limit: z.number() })`. */
  readonly options: Schema;
  /** Valid options, shown in the reference. The law tests run transforms with them. */
  readonly example: NoInfer<z.input<Schema>> & { channels?: string | readonly string[] };
  /**
   * The most seconds by which its output lags its input. Default: none. Infinite if it waits for the end, and NaN if it
   * depends on the input, as on its rate.
   */
  latency?(options: Options<Schema>): number;
}

/** The parsed options, with the one that every element has. */
export type Options<Schema extends z.ZodObject> = z.output<Schema> & { channels?: string[] };

/** What `defineSource` takes. */
export interface SourceDeclaration<Schema extends z.ZodObject = z.ZodObject> extends Declaration<Schema> {
  /** Default: `timeseries`. */
  readonly emits?: Kind;
  /** Set if it emits only its share of the records when `context.run.shard` is set. @internal */
  readonly splitsWork?: boolean;
  /** Set if opening it again gives the same data, unless it is paced. @internal */
  readonly isRepeatable?: boolean;
  /** The files that it will read, which no sink may then replace. @internal */
  files?(options: Options<Schema>): Promise<string[]>;
  /** Called once for each run. */
  open(options: Options<Schema>, context: Context): Reader | Promise<Reader>;
}

/** How an accumulator's work is split into shards, whose results merge into that of one run. */
export interface Sharding<Parsed> {
  /**
   * Every shard reads the `target`, and each other channel that is taken goes to one shard. Without this, the sources
   * must split their own work.
   */
  channels?(options: Parsed): { readonly target: string; readonly isTaken: (channel: string) => boolean };
  /** Joins the values that the shards give for one span. `final` is true at the end of the stream. */
  merge(parts: readonly unknown[], context: Context, final: boolean): unknown;
}

/** Another pass of a transform over the same data. */
export interface Repeat<Parsed> {
  readonly options: Parsed;
  /** The only channels that it needs. Without them it does the whole work again. */
  readonly channels?: readonly string[];
}

/** What `defineTransform` takes. */
export interface TransformDeclaration<
  Schema extends z.ZodObject = z.ZodObject,
  Emits extends Kind = Kind,
> extends Declaration<Schema> {
  /** Default: `timeseries` alone. */
  readonly accepts?: readonly Kind[];
  /** Default: `timeseries`. `same` is whatever came in. */
  readonly emits?: Emits;
  /** Set if its job is to put samples where there were none, which law 3 otherwise forbids. */
  readonly fillsGaps?: boolean;
  /**
   * Whether it treats each channel, or each record, on its own and keeps its name, so that shards can run it. Default:
   * true if it is made with `perChannel` or `perRecord`. Set it to false if channels share anything through a closure.
   */
  readonly separable?: boolean;
  /** Set if it uses the records of searched times, or keeps them true as it changes their tables. @internal */
  readonly knowsSearched?: boolean;
  /** About how many nanoseconds it takes for each sample, if far from 10. It decides whether workers pay. @internal */
  readonly cost?: number;
  /** @internal */
  readonly sharding?: Sharding<Options<Schema>>;
  /**
   * On recorded data, an accumulator may ask for another pass to mend or sharpen its last result, `value`. The result of
   * that pass takes its place, and may ask again. @internal
   */
  repeat?(value: unknown, options: Options<Schema>, context: Context): Repeat<Options<Schema>> | undefined;
  /** By option: where the others leave it without effect, as in `on a mean`. Giving it then brings a warning. @internal */
  unused?(options: Options<Schema>): { readonly [Key in keyof Schema['shape']]?: string | false };
  /** Reads the files that the options name, before a pipeline runs, and gives the options with their content. */
  load?(options: Options<Schema>): Promise<Options<Schema>>;
  /** Called once for each run, subscription or `apply`. */
  create(options: Options<Schema>): Processor;
}

/** What `defineSink` takes. */
export interface SinkDeclaration<Schema extends z.ZodObject = z.ZodObject> extends Declaration<Schema> {
  /** Default: `any`. */
  readonly accepts?: readonly Kind[];
  /** Set if it reports on the other sinks' files, so that it is closed after them. */
  readonly closesLast?: boolean;
  /** Set if it takes each input's frames as they come, so that none waits for the slowest. It applies `channels` itself. */
  readonly unaligned?: boolean;
  /** Called once for each run. */
  open(options: Options<Schema>, context: Context): Writer | Promise<Writer>;
}

/** A declaration with its options set. */
interface Configured<Role extends string, Declared> {
  /** What it does in a pipeline. */
  readonly role: Role;
  /** What it was defined with. */
  readonly declaration: Declared;
  /** Checked, and with their defaults. */
  readonly options: Options<z.ZodObject>;
}

/** An element that starts a stream. */
export type Source = Configured<'source', SourceDeclaration>;
/** An element that ends a stream. */
export type Sink = Configured<'sink', SinkDeclaration>;

/**
 * An RxJS operator on frames, which a pipeline and `apply` can also run. The kinds that it takes and the rows of its
 * tables serve only to check and type a chain, and never keep one transform from standing in for another.
 */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export interface Transform<Emits extends Kind = Kind, Accepts extends Kind = Kind, Row = unknown>
  extends OperatorFunction<Frame, Frame>, Configured<'transform', TransformDeclaration<z.ZodObject, Emits>> {}

/** A source, transform or sink, with its options set. */
export type Element = Source | Transform | Sink;

/** An element in its place in a pipeline. */
export interface Node {
  readonly name: string;
  readonly element: Element;
  readonly inputs: readonly string[];
}

/** An element's options as a user gives them. */
export type GivenOptions<Schema extends z.ZodObject> = (keyof Schema['shape'] extends never
  ? object
  : z.input<Schema>) & {
  /** Names or globs of the channels that the element sees. */
  channels?: string | readonly string[];
};

/** What a source takes besides its own options, unless one of those has this name. */
export type WhenOption<Schema extends z.ZodObject, Made extends Element> = [
  Made['role'],
  Extract<keyof Schema['shape'], 'when'>,
] extends ['source', never]
  ? {
      /** Keeps only the times at which this condition is true, such as `{H1:GRD-ISC_LOCK_STATE_N} == 600`. */
      when?: string;
    }
  : unknown;

/** Takes options and gives an element. */
export interface Factory<Schema extends z.ZodObject, Made extends Element> {
  (
    ...options: object extends GivenOptions<Schema>
      ? [options?: GivenOptions<Schema> & WhenOption<Schema, Made>]
      : [options: GivenOptions<Schema> & WhenOption<Schema, Made>]
  ): Made;
  /** What its elements do in a pipeline. */
  readonly role: Made['role'];
  /** What it was defined with. */
  readonly declaration: Made['declaration'];
}

/** A factory as a registry holds it. */
export interface AnyFactory {
  (options: never): Element;
  /** What its elements do in a pipeline. */
  readonly role: Element['role'];
  /** What it was defined with. */
  readonly declaration: Element['declaration'];
}
