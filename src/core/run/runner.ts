import { filter, ignoreElements, map, type Observable, type OperatorFunction, Subject, takeUntil } from 'rxjs';
import { loaded } from '../element/chain.js';
import { selectChannels } from '../element/channels.js';
import { Context, type ElementStatus, type Logger, type Shard, type Surroundings } from '../element/context.js';
import { createProcessor, operator } from '../element/define.js';
import type { Node, Processor, Sink, Source, Transform } from '../element/element.js';
import { Journal } from '../element/journal.js';
import { located, UsageError } from '../errors.js';
import { RunState } from '../state/run-state.js';
import { type Frame, isEmpty, withoutSearched } from '../stream/frame.js';
import { Joiner } from '../stream/join.js';
import { Strides } from '../stream/strides.js';
import { type Offset, Ratio } from '../time/ratio.js';
import { SegmentList } from '../time/segments.js';
import { Feed } from './feed.js';
import { keepFreedPages } from './freed-pages.js';
import { feeding, feedsOnlyScans, unwanted } from './graph.js';
import type { RunOptions } from './options.js';
import { describeRun, setOrigin } from './origin.js';
import { Outlet } from './outlet.js';
import { Outputs } from './outputs.js';
import { pace } from './pacer.js';
import type { Remote } from './remote.js';
import { isFedByRepeatable, repeated } from './repeat.js';
import { mendedAtEnd, metered } from './stages.js';
import { openReader, takesWhen, whenOf } from './when.js';

const ROLES = ['source', 'transform', 'sink'] as const;

function statusOf({ name, element: { declaration, role, options }, inputs }: Node, isLocal = true): ElementStatus {
  const latency = (): number => declaration.latency?.(options) ?? 0;
  const hasWhen = role === 'source' && takesWhen({ declaration, options });
  return { name, type: declaration.type, role, inputs, options, latency, isLocal, hasWhen, busy: 0 };
}

class Run implements Surroundings {
  readonly journal = new Journal();
  /** Of the whole pipeline, also those that run on other threads. */
  readonly elements: ElementStatus[];
  readonly outputDir: string;
  readonly logger?: Logger;
  readonly shard?: Shard;
  readonly signal: AbortSignal;
  readonly outputs: Outputs;
  live: boolean;
  private readonly stop = new AbortController();
  private readonly feeds = new Map<Feed, ElementStatus>();
  private readonly outlets: Outlet[] = [];
  private readonly subjects = new Map<string, Subject<Frame>>();

  /** For each transform: whether it has finished, and the signal that stops it when nothing wants its output. */
  private readonly ends = new Map<string, { state: { finished: boolean }; stop: Subject<void> }>();
  /** Those that have output yet to give. */
  private readonly remotes = new Map<string, Remote>();
  private readonly passes: Promise<unknown>[] = [];
  private readonly failures: unknown[] = [];
  private readonly state: RunState;
  private finishedCount = 0;

  constructor(
    private readonly nodes: readonly Node[],
    private readonly options: RunOptions,
  ) {
    ({ outputDir: this.outputDir = '.', logger: this.logger, shard: this.shard } = options);
    this.signal = options.signal ? AbortSignal.any([options.signal, this.stop.signal]) : this.stop.signal;
    const { checkpoints, whole = nodes } = options;
    this.live = options.live ?? false;
    const local = new Set(nodes.map(({ name }) => name));
    const inOrder = ROLES.flatMap((role) => whole.filter(({ element }) => element.role === role));
    this.elements = inOrder.map((node) => statusOf(node, local.has(node.name)));
    this.state = new RunState(nodes, checkpoints);
    this.outputs = new Outputs(whole, this.state.isRestored, checkpoints?.folder);
    this.state.keep('journal', { state: this.journal });
  }

  async execute(): Promise<Journal> {
    const { nodes } = this;
    await this.attempt(async () => {
      await this.outputs.findInputs();
      const { whole, origin } = this.options;
      const opened = new Map<string, Node>();
      // Sinks open last, so that a bad input or option leaves no file behind.
      for (const { name } of nodes) this.subjects.set(name, new Subject());
      for (const role of ROLES) {
        for (const node of nodes) if (node.element.role === role) opened.set(node.name, await this.open(node));
      }
      this.state.endRestoring();
      const running = whole ?? nodes.map(({ name }) => opened.get(name) as Node);
      setOrigin(this.journal, origin ?? describeRun(running, this.outputs.namedInputs));
      // A monitor has time to spare, and should give memory back.
      if (!this.live) keepFreedPages();
      await this.flow();
    });
    // What the other branches hold is worth having even after a failure.
    for (const feed of this.feeds.keys()) this.outputOf(feed.context.name).complete();
    await this.drain(true);
    const outlets = this.outlets.toSorted((a, b) => Number(a.closesLast) - Number(b.closesLast));
    const others = this.elements.filter(({ role }) => role !== 'sink');
    const order = [...others, ...outlets.map(({ status }) => status)].map(({ name }) => name);
    for (const { writer, status, closesLast } of outlets) {
      if (closesLast) this.journal.sort(order);
      await this.attempt(() => writer.close?.(), status.name);
    }
    this.journal.sort(order);
    this.stop.abort();
    for (const feed of this.feeds.keys()) await this.attempt(() => feed.close(), feed.context.name);
    if (this.failures.length > 0) throw this.failures[0];
    return this.journal;
  }

  /** Gives the node with the options that it runs with, which a checkpoint may have set. */
  private async open(node: Node): Promise<Node> {
    const { name } = node;
    const status = this.elements.find((one) => one.name === name) ?? statusOf(node);
    const mayRepeat = node.element.role === 'transform' && node.element.declaration.repeat !== undefined && !this.live;
    const context = new Context(name, this, mayRepeat && isFedByRepeatable(...this.passOf(node)));
    const remote = this.options.remotes?.get(name);
    if (remote) return this.openRemote(remote, node, context).then(() => node);
    try {
      const element = this.state.configure(node.element, context);
      if (element.role === 'source') await this.openSource(element, context, status);
      else if (element.role === 'transform') await this.openTransform({ ...node, element }, context, status);
      else await this.openSink(element, context, status);
      return { ...node, element };
    } catch (error) {
      throw located(name, error);
    }
  }

  private async openSource(source: Source, context: Context, status: ElementStatus): Promise<void> {
    const when = whenOf(source);
    const reader = await openReader(source, when, context);
    const { wants, checkpoints, whole = this.nodes } = this.options;
    const inShard = (name: string): boolean => wants?.(name, status.name) ?? true;
    const takesLongFrames = !checkpoints && feedsOnlyScans(whole, status.name);
    const feed = new Feed(reader, context, source.options.channels, inShard, takesLongFrames, when);
    this.feeds.set(feed, status);
    this.state.keep(`source ${status.name}`, feed);
    // A restored source has come some way, and has lost what it has lost, before it gives another frame.
    status.position = feed.position;
    status.secondsLost = feed.secondsLost;
    this.live ||= reader.timeout !== undefined;
  }

  private async openRemote(remote: Remote, node: Node, context: Context): Promise<void> {
    const { name, element } = node;
    this.state.configure(element, context);
    await this.state.keep(`remote ${name}`, remote).open(context);
    this.remotes.set(name, remote);
    this.inputOf(node).subscribe({
      next: (frame) => remote.push(frame),
      complete: () => remote.end(),
      error: (error) => {
        this.remotes.delete(name);
        this.outputOf(name).error(error);
      },
    });
  }

  private async openTransform(
    node: Node & { element: Transform },
    context: Context,
    status: ElementStatus,
  ): Promise<void> {
    const { element } = node;
    const { onOutput } = this.options;
    const processor = this.state.keep(`transform ${status.name}`, createProcessor(await loaded(element)));
    const end = this.state.keep(`end ${status.name}`, { state: { finished: false }, stop: new Subject<void>() });
    this.ends.set(status.name, end);
    const output = this.outputOf(status.name);
    output.subscribe({ complete: () => (end.state.finished = true), error: (error) => this.fail(error) });
    if (onOutput)
      output.subscribe({
        next: (frame) => onOutput(node.name, frame),
        complete: () => onOutput(node.name),
        error: () => undefined,
      });
    const joins = this.nodes.filter(({ inputs }) => inputs.length > 1);
    const feedsJoin = feeding(this.nodes, joins).some(({ inputs }) => inputs.includes(status.name));
    // What had finished before a checkpoint must not finish twice.
    const toOperator = (stage: Processor): OperatorFunction<Frame, Frame> => operator(stage, context, feedsJoin);
    const mend = (frames: Frame[]): Promise<Frame[]> => this.repeat(frames, node, context);
    const timed = metered(processor, status);
    const running = element.declaration.repeat ? mendedAtEnd(timed, toOperator, mend) : toOperator(timed);
    const work = end.state.finished ? ignoreElements() : running;
    const input = this.inputOf(node).pipe(filter((frame) => feedsJoin || !isEmpty(frame)));
    input.pipe(work, takeUntil(end.stop)).subscribe(output);
  }

  /** A partition goes over its own channels again. What merges partitions goes over all, with the elements that it stands for. */
  private passOf<Own extends Node>(node: Own): [node: Own, nodes: readonly Node[]] {
    const { shard, whole = this.nodes } = this.options;
    if (shard || whole === this.nodes) return [node, this.nodes];
    return [(whole.find(({ name }) => name === node.name) ?? node) as Own, whole];
  }

  /** The last frames of an accumulator, after any further passes. `drain` waits for them. */
  private repeat(frames: Frame[], node: Node & { element: Transform }, context: Context): Promise<Frame[]> {
    const { shard, wants } = this.options;
    const [original, nodes] = this.passOf(node);
    const run = (pass: readonly Node[], options: RunOptions): Promise<Journal> =>
      runNodes(pass, { ...(shard && { shard, wants }), ...options });
    const last = frames.at(-1);
    const record = last?.records.at(-1);
    const mended =
      last && record
        ? repeated(record, original, nodes, context, run).then((one) =>
            frames.with(-1, { ...last, records: last.records.with(-1, one) }),
          )
        : Promise.resolve(frames);
    this.passes.push(mended);
    return mended;
  }

  private async openSink({ declaration, options }: Sink, context: Context, status: ElementStatus): Promise<void> {
    const writer = await declaration.open(options, context);
    // A sink whose state is refused is not closed, as that would write an empty result over its files.
    this.state.keep(`sink ${status.name}`, writer);
    const outlet = new Outlet(writer, status, declaration.closesLast ?? false);
    this.outlets.push(outlet);
    const onError = (error: unknown): void => {
      this.outputs.starved.add(status.name);
      this.fail(error);
    };
    const shown = (input: string): Observable<Frame> => this.outputOf(input).pipe(map(withoutSearched));
    if (declaration.unaligned) {
      for (const input of new Set([...status.inputs, ...(writer.taps ?? [])]))
        outlet.listen(shown(input), onError, input);
      return;
    }
    const selection = options.channels && this.state.keep(`selection ${status.name}`, selectChannels(options.channels));
    const input = this.inputOf(status, shown);
    outlet.listen(selection ? input.pipe(operator(selection, context)) : input, onError);
  }

  private inputOf(
    { name, inputs }: Pick<Node, 'name' | 'inputs'>,
    streamOf = (input: string): Observable<Frame> => this.outputOf(input),
  ): Observable<Frame> {
    const streams = inputs.map(streamOf);
    return streams.length === 1 ? streams[0] : this.state.keep(`join ${name}`, new Joiner(inputs)).connect(streams);
  }

  private outputOf(name: string): Subject<Frame> {
    return this.subjects.get(name) as Subject<Frame>;
  }

  private async flow(): Promise<void> {
    const feeds = [...this.feeds.keys()];
    const spans = feeds.flatMap(({ reader }) => reader.span ?? []);
    const span = spans.length === feeds.length ? new SegmentList(spans).extent : undefined;
    const every = this.options.checkpoints?.every;
    let due: Offset | undefined;
    // A restored run saves at once, so that a kill does not make it undo a second time what the earlier run flushed.
    let isDue = every !== undefined && this.outputs.isRestored;
    const idle = unwanted(this.nodes, (name) => this.hasFinished(name));
    for (const feed of feeds.filter(({ ended }) => ended)) {
      if (!idle.includes(feed.context.name)) feed.checkHasNotGrown();
      this.outputOf(feed.context.name).complete();
    }

    const { endTogether = [] } = this.options;
    const exhausted = new Set<Feed>();
    const isOver = (feed: Feed): boolean => feed.ended || exhausted.has(feed);

    await this.pause(false);
    for await (const { feed, frame, hasFallenSilent } of pace(feeds, this.signal, isOver)) {
      if (hasFallenSilent) {
        // The next data may be long in coming.
        if (every) await this.checkpoint();
        continue;
      }
      const output = this.outputOf(feed.context.name);
      if (frame) {
        (this.feeds.get(feed) as ElementStatus).position = frame.end;
        this.outputs.hasNewData ||= !isEmpty(frame);
        if (!isEmpty(frame)) output.next(frame);
      } else if (feeds.every((other) => other === feed || isOver(other))) break;
      else if (feeds.every(({ ended, context }) => ended || endTogether.includes(context.name))) exhausted.add(feed);
      else {
        feed.end();
        output.complete();
      }
      await this.drain();
      this.stopUnwanted();
      await this.pause(false);
      const positions = feeds.flatMap((one) => (isOver(one) ? [] : (one.position ?? [])));
      if (positions.length === 0) continue;
      const position = positions.reduce((a, b) => Ratio.min(a, b));
      this.options.onProgress?.(position, span);
      if (isDue || (due && !position.isBelow(due))) await this.checkpoint();
      isDue = false;
      if (every) due = new Strides(Ratio.ZERO, every).nextAfter(position);
    }
    // Partitions run a few steps behind, and a failure in those must not leave a result that passes for whole.
    await this.drain(true);
    this.outputs.ending ??= this.signal.aborted ? 'stopped' : 'whole';
    await this.pause(true);
    await this.checkpoint();
  }

  private async pause(isLast: boolean): Promise<void> {
    const { onPause } = this.options;
    if (!onPause || this.failures.length > 0) return;
    const positions = [...this.feeds.keys()].filter(({ ended }) => !ended).map(({ position }) => position);
    const position = positions.reduce((a, b) => a && b && Ratio.min(a, b), positions[0]);
    await onPause({ run: this, position, isLast, snapshot: () => this.state.snapshot() });
  }

  private hasFinished(name: string): boolean {
    return this.ends.get(name)?.state.finished ?? false;
  }

  /** Stops the elements that feed only finished ones. They are not flushed, as nothing would take what they hold. */
  private stopUnwanted(): void {
    const finished = [...this.ends.values()].filter(({ state }) => state.finished).length;
    if (finished === this.finishedCount) return;
    this.finishedCount = finished;
    for (const name of unwanted(this.nodes, (one) => this.hasFinished(one)).toReversed()) {
      this.ends.get(name)?.stop.next();
      for (const feed of this.feeds.keys()) if (feed.context.name === name) feed.end();
    }
  }

  private async checkpoint(): Promise<void> {
    const { checkpoints } = this.options;
    if (!checkpoints || this.failures.length > 0) return;
    await this.drain(true);
    for (const remote of this.remotes.values()) await this.attempt(() => remote.sync());
    for (const { writer, status } of this.outlets) await this.attempt(() => writer.sync?.(), status.name);
    if (this.failures.length > 0) return;
    await checkpoints.save(this.state.snapshot(this.options.layout));
    for (const feed of this.feeds.keys()) await feed.checkpointed();
  }

  /** Backpressure: nothing more is pulled until every sink has taken what it was sent. */
  private async drain(catchUp = this.live): Promise<void> {
    do {
      while (this.passes.length > 0) await Promise.allSettled(this.passes.splice(0));
      for (const outlet of this.outlets) await this.attempt(() => outlet.drain(), outlet.status.name);
    } while (this.remotes.size > 0 && (await this.receive(catchUp)));
  }

  /** Passes on one output of a remote transform. False if none is due. */
  private async receive(catchUp: boolean): Promise<boolean> {
    for (const [name, remote] of this.remotes) {
      const next = await remote.next(catchUp).catch((error: unknown) => (this.fail(error), []));
      if (!next) continue;
      if (next === 'end') {
        this.remotes.delete(name);
        this.outputOf(name).complete();
      } else for (const frame of next) this.outputOf(name).next(frame);
      return true;
    }
    return false;
  }

  private async attempt(step: () => void | Promise<void>, name?: string): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.fail(name === undefined ? error : located(name, error));
    }
  }

  fail(error: unknown): void {
    this.outputs.ending ??= this.options.signal?.aborted ? 'stopped' : 'failed';
    this.failures.push(error);
    this.stop.abort();
  }
}

/** Runs elements, which must each come after their inputs. */
export async function runNodes(nodes: readonly Node[], options: RunOptions): Promise<Journal> {
  if (nodes.length === 0) throw new UsageError('The pipeline is empty. Start it with a source.');
  return new Run(nodes, options).execute();
}
