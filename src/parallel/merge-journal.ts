// Makes of the partitions' reports the journal of one run, and raises the errors that none of them can see alone.
import { NOT_IN_DATA, selectChannels } from '../core/element/channels.js';
import { Context, type Surroundings } from '../core/element/context.js';
import type { Node, Processor } from '../core/element/element.js';
import type { EventCounts } from '../core/element/journal.js';
import { within } from '../core/errors.js';
import { addKeptTimes, type KeptTime, tellKeptTime } from '../core/run/kept-time.js';
import type { Stateful } from '../core/state/state.js';
import { Ratio } from '../core/time/ratio.js';
import { mergeCounts } from '../transforms/transients/searched.js';
import type { Partitioning } from './merge-stream.js';
import type { ElementReport, Report } from './messages.js';
import { namesIn } from './routes.js';

/** The latest that one partition has told of one element. */
interface Told {
  names?: readonly string[];
  counts?: EventCounts;
  findings?: readonly string[];
  fault?: string;
  isIdle?: boolean;
  keptTime?: KeptTime;
}

export class JournalMerger implements Stateful {
  readonly state = {
    /** By element, and then by partition. */
    told: new Map<string, Told[]>(),
    /** By element, channel and reason: the partitions that have skipped it, for what counts only if all do. */
    votes: new Map<string, Set<number>>(),
  };
  /** By element: its `channels` option, which is checked here against the names in all partitions. */
  private readonly selections = new Map<string, { readonly selection: Processor; nameCount: number }>();

  constructor(
    private readonly nodes: readonly Node[],
    private readonly partitioning: Pick<Partitioning, 'count' | 'byTime'>,
  ) {
    for (const { name, element, inputs } of nodes) {
      const { channels } = element.options;
      if (channels && inputs.length > 0)
        this.selections.set(name, { selection: selectChannels(channels), nameCount: 0 });
    }
  }

  /** `sources` has the channels that come into the split. */
  add(reports: readonly Report[], sources: ReadonlyMap<string, readonly string[]>, run: Surroundings): void {
    for (const { index, skipped, warnings, elements } of reports) {
      for (const [channel, { element, text }] of skipped) {
        if (this.isAgreed(index, element, channel, text)) new Context(element, run).skip(channel, text);
      }
      for (const { element, text } of warnings) new Context(element, run).warn(text);
      for (const [name, report] of elements) this.note(index, report, new Context(name, run));
    }
    for (const node of this.nodes) within(node.name, () => this.checkSelection(node, sources, run));
    // A condition that is never true is the cause of whatever the later elements lack, so it is told first.
    for (const [name, told] of this.state.told) within(name, () => this.tellKeptTime(told, new Context(name, run)));
    for (const [name, told] of this.state.told) within(name, () => this.checkFaults(told, new Context(name, run)));
  }

  finish(run: Surroundings): void {
    for (const [name, { selection }] of this.selections) within(name, () => selection.finish(new Context(name, run)));
  }

  /** What one partition lacks, another may have. */
  private isAgreed(index: number, element: string, channel: string, text: string): boolean {
    const { count, byTime } = this.partitioning;
    if (!byTime && text !== NOT_IN_DATA) return true;
    const key = JSON.stringify([element, channel, byTime ? '' : text]);
    const votes = this.state.votes.get(key) ?? new Set();
    this.state.votes.set(key, votes.add(index));
    return votes.size === count;
  }

  private note(index: number, report: ElementReport, context: Context): void {
    const { name, run } = context;
    const { count, byTime } = this.partitioning;
    const all = this.state.told.get(name) ?? Array.from({ length: count }, (): Told => ({}));
    const { names = all[index].names, counts = all[index].counts, findings = all[index].findings } = report;
    const { keptTime = all[index].keptTime, fault = all[index].fault, isIdle } = report;
    all[index] = { names, counts, findings, fault, isIdle, ...(keptTime && { keptTime }) };
    this.state.told.set(name, all);
    if (report.counts)
      mergeCounts(
        run.journal,
        name,
        all.flatMap((one) => one.counts ?? []),
        byTime,
      );
    if (report.findings) context.found([...new Set(all.flatMap((one) => one.findings ?? []))]);
    const status = run.elements.find((one) => one.name === name);
    if (!status) return;
    status.busy += report.busy;
    if (!report.isIdle) status.position = report.position ?? status.position;
  }

  private checkSelection(
    { name, inputs }: Node,
    sources: ReadonlyMap<string, readonly string[]>,
    run: Surroundings,
  ): void {
    const own = this.selections.get(name);
    const listsOf = (input: string): (readonly string[] | undefined)[] =>
      sources.has(input)
        ? [sources.get(input)]
        : (this.state.told.get(input)?.map(({ names }) => names) ?? [undefined]);
    const lists = inputs.flatMap(listsOf);
    const nameCount = lists.reduce((sum, list) => sum + (list?.length ?? NaN), 0);
    if (!own || !(nameCount > own.nameCount)) return;
    own.nameCount = nameCount;
    const names = namesIn(inputs, (input) => listsOf(input).flatMap((list) => list ?? []));
    const frame = { start: Ratio.ZERO, end: Ratio.ZERO, channels: new Map(names.map((one) => [one, []])), records: [] };
    own.selection.push(frame, new Context(name, run));
  }

  /** Partitions by channel all count the same times. */
  private tellKeptTime(told: readonly Told[], context: Context): void {
    const times = told.flatMap(({ keptTime }) => keptTime ?? []);
    if (times.length === 0) return;
    const time = times.reduce(
      this.partitioning.byTime ? addKeptTimes : (a, b): KeptTime => (a.total.isBelow(b.total) ? b : a),
    );
    tellKeptTime({ ...time, isWhole: times.length === told.length && times.every(({ isWhole }) => isWhole) }, context);
  }

  private checkFaults(told: readonly Told[], context: Context): void {
    if (!told.every(({ fault, isIdle }) => fault !== undefined || isIdle)) return;
    const working = told.filter(({ isIdle }) => !isIdle);
    const [{ fault }] = working.length > 0 ? working : told;
    if (fault !== undefined) context.lacksData(fault);
  }
}
