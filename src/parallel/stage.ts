// A split as the main thread sees it: orders go to its partitions, and their reports come back as frames.
import type { Context } from '../core/element/context.js';
import { StrainflowError, UsageError } from '../core/errors.js';
import type { Remote } from '../core/run/remote.js';
import { stateOf } from '../core/state/state.js';
import { type Frame, recordFrame } from '../core/stream/frame.js';
import { Strides } from '../core/stream/strides.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { assignChannels } from './assign.js';
import { Distributor } from './distributor.js';
import { JournalMerger } from './merge-journal.js';
import type { Partitioning } from './merge-stream.js';
import type { Answer, Link, Order, Report } from './messages.js';
import { type Graph, nodesOf, type Split } from './plan.js';
import { Routes } from './routes.js';
import type { Extent } from './outlines.js';

// Orders that may be unanswered on recorded data, so that no thread waits for another. It bounds the memory.
const AHEAD = 3;
// A partition that has leapt over a hole may be years ahead. At a stop the others follow it for at most so many steps.
const FOLLOWED = 16;

export interface StageOptions {
  readonly count: number;
  /** One for each partition; or one for all, if they are cut in time. */
  readonly links: readonly Link[];
  readonly byTime?: boolean;
  /** For the split that reads the sources. */
  readonly extent?: Extent;
  readonly loads?: ReadonlyMap<string, number>;
  /** The load of each partition, over all splits. */
  readonly totals?: number[];
}

/** The partitions could not be opened, so nothing has been read or written yet. */
export class NotOpened extends StrainflowError {}

export function errorOf({ message, isUsage }: NonNullable<Answer['failure']>): Error {
  return new (isUsage ? UsageError : StrainflowError)(message);
}

export class Stage implements Remote, Partitioning {
  readonly state: object;
  readonly count: number;
  readonly byTime: boolean;
  private readonly own = {
    /** By channel, in the order in which they came. */
    owners: new Map<string, number>(),
    /** The state of each partition, as of the last `sync`. */
    saved: [] as (Uint8Array | undefined)[],
    isOver: false,
  };
  private readonly routes: Routes;
  private readonly journal: JournalMerger;
  private readonly distributor: Distributor | undefined;
  private readonly unanswered: Promise<Answer[]>[] = [];
  /** For each link. */
  private readonly positions: (Offset | undefined)[];
  private asked: Offset | undefined;
  private context!: Context;
  private isEnding = false;
  /** True while some steps have not been asked for. */
  private hasStepsLeft: boolean;
  /** A partition's error, which is thrown after the frames that came with it. */
  private failure: Error | undefined;
  private names = {
    count: -1,
    sources: new Map<string, readonly string[]>(),
    ranks: new Map<string, Map<string, number>>(),
  };

  constructor(
    graph: Graph,
    readonly split: Split,
    readonly options: StageOptions,
  ) {
    this.count = options.count;
    this.byTime = options.byTime ?? false;
    this.hasStepsLeft = options.extent !== undefined;
    this.routes = new Routes(graph, split);
    this.journal = new JournalMerger(nodesOf(graph, split), this);
    this.distributor = options.extent ? undefined : new Distributor(graph, split, options.totals ?? []);
    this.positions = options.links.map(() => undefined);
    this.state = stateOf({ own: { state: this.own }, journal: this.journal });
  }

  async open(context: Context): Promise<void> {
    const { split, count, own } = this;
    const { loads, totals, extent } = this.options;
    this.context = context;
    if (own.isOver) return;
    if (loads && totals) assignChannels(loads, own.owners, totals);
    const share = {
      split,
      count,
      owners: own.owners,
      frameDurations: extent?.frameDurations,
      live: context.run.live,
    };
    const answers = await this.ask((index) => ({ type: 'open', share: { ...share, index }, saved: own.saved[index] }));
    const failure = answers.find((answer) => answer.failure)?.failure;
    if (failure) throw own.saved.length > 0 ? errorOf(failure) : new NotOpened(failure.message);
    own.saved = [];
    this.unanswered.push(Promise.resolve(answers));
    // The partitions open their files and take a first step while the main thread opens the sinks.
    const start = extent?.span?.start;
    if (start) this.push(recordFrame({ start, end: start.plus(extent.step) }));
  }

  /** The frames that stand for the sources on the main thread. They have no channels, and each asks for one step. */
  *steps(from: Offset | undefined, checkpointStride: Ratio | undefined): Generator<Frame> {
    const { span, step } = this.options.extent as Extent;
    for (let start = from ?? span?.start; span && start?.isBelow(span.end);) {
      const reached = this.positions.reduce((a, b) => a && b && Ratio.min(a, b)) ?? start;
      const due = checkpointStride && new Strides(Ratio.ZERO, checkpointStride).nextAfter(Ratio.max(start, reached));
      const end: Offset = Ratio.min(Ratio.max(start, reached).plus(step), Ratio.min(due ?? span.end, span.end));
      yield recordFrame({ start, end });
      start = end;
    }
    this.hasStepsLeft = false;
  }

  push(frame: Frame): void {
    const deliveries = this.distributor?.distribute(frame, this.own.owners);
    this.asked = frame.end;
    const answers = this.ask((index) =>
      deliveries ? { type: 'feed', ...deliveries[index] } : { type: 'read', until: frame.end },
    );
    // A failure is thrown when its turn comes.
    answers.catch(() => undefined);
    this.unanswered.push(answers);
  }

  end(): void {
    this.isEnding = true;
  }

  async next(catchUp: boolean): Promise<Frame[] | 'end' | undefined> {
    const { own, unanswered } = this;
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
    if (own.isOver) return 'end';
    if (unanswered.length > (catchUp || this.isEnding ? 0 : AHEAD))
      return this.take(await (unanswered.shift() as Promise<Answer[]>));
    if (!this.isEnding) return undefined;
    own.isOver = true;
    const order = this.lastOrder();
    const frames = this.take(await this.ask(() => order));
    this.journal.finish(this.context.run);
    return frames;
  }

  async sync(): Promise<void> {
    this.own.saved = (await this.ask(() => ({ type: 'save' }))).map(({ saved, failure }) => {
      if (failure) throw errorOf(failure);
      return saved;
    });
  }

  ranksIn(element: string): ReadonlyMap<string, number> {
    const { sources, ranks } = this.currentNames();
    if (!ranks.has(element)) {
      const given = this.byTime ? [] : (this.routes.namesFrom(sources).get(element)?.given ?? []);
      ranks.set(element, new Map(given.map((name, rank) => [name, rank])));
    }
    return ranks.get(element) as Map<string, number>;
  }

  private currentNames(): Stage['names'] {
    const { owners } = this.own;
    if (this.names.count === owners.size) return this.names;
    const sources = new Map(this.options.extent?.channels ?? [[this.split.name, [...owners.keys()]]]);
    return (this.names = { count: owners.size, sources, ranks: new Map() });
  }

  private ask(orderFor: (index: number) => Order): Promise<Answer[]> {
    return Promise.all(this.options.links.map((link, index) => link(orderFor(index))));
  }

  /** Partitions that stop early all go as far as the furthest has, so that their results cover one span. */
  private lastOrder(): Order {
    const step = this.options.extent?.step;
    const reached = this.positions.flatMap((position) => position ?? []);
    const furthest = reached.reduce((a, b) => Ratio.max(a, b), this.asked ?? reached[0]);
    const until = step && this.asked ? Ratio.min(furthest, this.asked.plus(step.times(FOLLOWED))) : furthest;
    return { type: 'finish', isStopped: this.hasStepsLeft || this.context.run.signal.aborted, until };
  }

  /** The reports in order of time. Those that began at the same time, as most do, share a frame. */
  private take(answers: readonly Answer[]): Frame[] {
    const { positions } = this;
    const failure = answers.find((answer) => answer.failure)?.failure;
    this.failure = failure && errorOf(failure);
    const queues = answers.map(({ reports }) => [...reports]);
    const frames: Frame[] = [];
    for (let open: number[]; (open = [...queues.keys()].filter((at) => queues[at].length > 0)).length > 0;) {
      const earliest = open.map((at) => positions[at]).reduce((a, b) => a && b && Ratio.min(a, b));
      const reports = open
        .filter((at) => (earliest ? positions[at]?.equals(earliest) : !positions[at]))
        .map((at) => {
          const report = queues[at].shift() as Report;
          positions[at] = report.position ?? positions[at];
          return report;
        });
      this.journal.add(reports, this.currentNames().sources, this.context.run);
      const span = { start: Ratio.ZERO, end: Ratio.ZERO };
      frames.push(recordFrame(span, [{ ...span, kind: 'reports', value: reports }]));
    }
    return frames;
  }
}
