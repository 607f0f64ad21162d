// One partition of a split: its elements, run on its share of the channels or of the time.
import type { Shard, Surroundings } from '../core/element/context.js';
import { inSeries } from '../core/element/define.js';
import type { Node, Processor, Reader, ReadRequest, Transform } from '../core/element/element.js';
import type { Pause, RunOptions } from '../core/run/options.js';
import { ownSink } from '../core/run/own-sink.js';
import { runNodes } from '../core/run/runner.js';
import { cropFrame, filterChannels, type Frame, isEmpty, recordFrame } from '../core/stream/frame.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { isDueIn } from '../transforms/support/event-table.js';
import { ChannelShare } from './channel-share.js';
import type { Delivery, ElementReport, Report, Share } from './messages.js';
import { Output } from './output.js';
import { type Graph, nodesOf, splitsWork } from './plan.js';
import { sourceNode, withFrames } from './sources.js';

export class Partition {
  /** What the main thread has sent, which the next frame is taken from. */
  delivery: Delivery | undefined;
  /** No sample from this time on is read. */
  limit: Offset | undefined;
  private readonly channels: ChannelShare;
  private readonly outputs = new Map<string, Output>();
  private readonly faults = new Map<string, string>();
  private readonly stopper = new AbortController();
  private pause: Pause | undefined;
  /** Set once a part that is cut in time has given all that is its own. What its flush gives belongs to the next. */
  private isComplete = false;

  constructor(
    private readonly graph: Graph,
    private readonly share: Share,
  ) {
    this.channels = new ChannelShare(graph, share);
    for (const name of share.split.nodes) this.outputs.set(name, new Output(name, graph, share, this.channels));
  }

  get hasBegun(): boolean {
    return this.pause !== undefined;
  }

  /** It reads no more, and flushes. */
  stop(): void {
    this.stopper.abort();
  }

  /** Resolves after the flush. `onPause` is waited for before each frame, and before the flush. */
  async run(options: RunOptions, onPause: (pause: Pause) => void | Promise<void>): Promise<void> {
    const { graph, share, channels, outputs, stopper } = this;
    const { index, count, split, time } = share;
    const shard: Shard = { index, count, span: time?.span, faults: this.faults, untaken: channels.untaken };
    const hasData: Shard['hasData'] = ({ start, end }) =>
      this.delivery?.dataTimes?.some((one) => one.crop(start, end).length > 0);
    const nodes = nodesOf(graph, split).map((node) =>
      node.inputs.length === 0 ? this.source(node) : this.transform(node),
    );
    // These take nothing, but the checkpoints of the first release name them.
    const sinks = split.exports.map((name) => ({ name: `${name} shard`, element: ownSink('shard'), inputs: [name] }));
    await runNodes([...(split.inputs.length > 0 ? [this.inlet()] : []), ...nodes, ...sinks], {
      ...options,
      signal: AbortSignal.any([stopper.signal, options.signal ?? stopper.signal]),
      shard: { ...shard, hasData },
      live: share.live,
      whole: graph.nodes,
      wants: (channel, source) => channels.wants(channel, source),
      onOutput: (name, frame) => (this.isComplete ? undefined : outputs.get(name)?.add(frame)),
      onPause: async (pause) => {
        this.pause = pause;
        const end = time?.span.end;
        if (end && split.exports.every((name) => outputs.get(name)?.hasReached(end))) this.stop();
        await onPause(pause);
        this.isComplete ||= end !== undefined && stopper.signal.aborted;
      },
    });
  }

  /** What has happened since the last report. */
  report(): Report {
    const { run, position, isLast } = this.pause as Pause;
    const { skipped, warnings } = run.journal;
    const report = {
      index: this.share.index,
      position,
      isLast,
      elements: this.isComplete ? new Map() : this.elementsOf(run),
      skipped: this.isComplete ? [] : [...skipped],
      warnings: this.isComplete ? [] : [...warnings.values()],
    };
    skipped.clear();
    warnings.clear();
    this.faults.clear();
    return report;
  }

  private elementsOf(run: Surroundings): Map<string, ElementReport> {
    return new Map(
      Array.from(this.outputs, ([name, output]) => [name, { ...output.take(run), fault: this.faults.get(name) }]),
    );
  }

  private inlet(): Node {
    const next = (): IteratorResult<Frame> => {
      const { delivery, channels, share } = this;
      for (const channel of delivery?.foreign ?? []) channels.disown(channel, share.split.name);
      return delivery ? { value: delivery.frame } : { done: true, value: undefined };
    };
    return sourceNode(this.share.split.name, { frames: () => ({ [Symbol.iterator]: () => ({ next }) }) });
  }

  private source(node: Node): Node {
    return splitsWork(node) ? node : withFrames(node, (reader, request) => this.read(node.name, reader, request));
  }

  private async *read(source: string, reader: Reader, request: ReadRequest): AsyncGenerator<Frame> {
    const { time, frameDurations } = this.share;
    const start = time?.starts.get(source);
    const skipsTo = !request.from && time?.from && start?.isBelow(time.from) ? time.from : undefined;
    // The stream starts where that of one run does, so that the grids which count from there are the same.
    if (start && skipsTo) yield recordFrame({ start, end: Ratio.min(skipsTo, reader.span?.end ?? skipsTo) });
    const frameDuration = frameDurations?.get(source);
    for await (const frame of reader.frames({ ...request, from: skipsTo ?? request.from, frameDuration })) {
      const { limit } = this;
      // One partition alone passes on the records that a file holds beside its series.
      const records = frame.records.filter(({ channel = '' }) =>
        time ? isDueIn(frame.end, time.span) : this.channels.owns(channel),
      );
      yield { ...(limit?.isBelow(frame.end) ? cropFrame(frame, frame.start, limit) : frame), records };
    }
  }

  /** The same transform with the same state, which sees only its share. */
  private transform(node: Node): Node {
    const element = node.element as Transform;
    const create = (options: Transform['options']): Processor => {
      const processor = element.declaration.create(options);
      const { state } = processor;
      return { ...inSeries({ share: this.filterFor(node.name), processor }), state };
    };
    return { ...node, element: { ...element, declaration: { ...element.declaration, create } } as Transform };
  }

  private filterFor(name: string): Processor {
    const { time } = this.share;
    const overhang = time?.overhangs.get(name);
    const start = overhang && time?.span.start;
    const end = overhang && time?.span.end?.plus(overhang);
    let isDone = false;
    return {
      state: {},
      isDone: () => isDone,
      push: (frame): Frame[] => {
        const hidden = this.channels.hiddenFrom(name);
        const own = hidden.size > 0 ? filterChannels(frame, (channel) => !hidden.has(channel)) : frame;
        this.outputs.get(name)?.noteInput(own);
        if (!overhang) return [own];
        // An accumulator has no output to crop, so it takes only the windows that begin in its span.
        isDone = end !== undefined && !frame.end.isBelow(end);
        return [cropFrame(own, start ?? own.start, end ?? own.end)].filter((part) => !isEmpty(part));
      },
      finish: () => [],
    };
  }
}
