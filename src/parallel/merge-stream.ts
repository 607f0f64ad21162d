// Makes one element's stream from its streams in all partitions.
import type { Context } from '../core/element/context.js';
import type { Processor } from '../core/element/element.js';
import { type Stateful, stateOf } from '../core/state/state.js';
import { Backlog } from '../core/stream/backlog.js';
import { type Frame, isEmpty, recordFrame, type TimedRecord } from '../core/stream/frame.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import { groupBy } from '../series/group-by.js';
import { isEvents, joinEvents, joinResults, sortWindows } from './merge-records.js';
import type { Report } from './messages.js';
import { forgets, type Inspected, isAccumulator, SERIES_KINDS } from './plan.js';

/** What a merger must know of the partitions. */
export interface Partitioning {
  readonly count: number;
  readonly byTime: boolean;
  /** The place that each channel has in an element's output in one run. */
  ranksIn(element: string): ReadonlyMap<string, number>;
}

/** How far one partition has come. */
interface Progress {
  start?: Offset;
  end?: Offset;
  hasChannels: boolean;
  /** Its frames from its flush. They wait for those of the others, which may hold earlier records. */
  flushed?: readonly Frame[];
  /** An accumulator's latest results. They stand for as long as the partition has no more data. */
  results: TimedRecord[];
}

interface Waiting {
  readonly index: number;
  readonly record: TimedRecord;
  /** Set for what an accumulator gives at its end. */
  readonly isFinal: boolean;
}

/** Takes frames whose one record is a list of reports. A frame goes out once every partition has passed its end. */
export class StreamMerger implements Processor {
  readonly state: object;
  private readonly own;

  constructor(
    private readonly transform: Inspected,
    private readonly partitioning: Partitioning,
  ) {
    // Parts that are cut in time come one after another, as if from one partition.
    const length = partitioning.byTime ? 1 : partitioning.count;
    this.own = {
      partitions: Array.from({ length }, (): Progress => ({ hasChannels: false, results: [] })),
      backlog: new Backlog(),
      waiting: [] as Waiting[],
      position: undefined as Offset | undefined,
    };
    // What the element concludes from merged results may have a state, as the episodes of a scan do.
    const concluding: Partial<Stateful> = transform.processor.merging?.conclude ? transform.processor : {};
    this.state = stateOf({ own: { state: this.own }, concluding });
  }

  isDone(): boolean {
    return this.own.partitions.every(({ flushed }) => flushed);
  }

  push({ records }: Frame, context: Context): Frame[] {
    const { partitions } = this.own;
    const { byTime } = this.partitioning;
    const streams = partitions.map((): readonly Frame[] => []);
    for (const { index, elements } of records[0].value as Report[]) {
      const { frames = [], hasEnded = false } = elements.get(this.transform.name) ?? {};
      if (hasEnded && !byTime) partitions[index].flushed ??= frames;
      else streams[byTime ? 0 : index] = frames;
    }
    return this.take(streams, context);
  }

  finish(context: Context): Frame[] {
    const { own } = this;
    // A partition has failed, and a result without its channels would mislead.
    if (!this.isDone() && !this.partitioning.byTime) return [];
    const flushed = own.partitions.map((partition) => partition.flushed ?? []);
    const frames = this.take(flushed, context);
    // A partition without channels has no strides to cut its end short.
    const working = own.partitions.filter(({ hasChannels }) => hasChannels);
    const ends = (working.length > 0 ? working : own.partitions).flatMap(({ end }) => end ?? []);
    if (ends.length === 0) return frames;
    const end = ends.reduce((a, b) => Ratio.max(a, b), own.position ?? ends[0]);
    frames.push(this.emit(end, context));
    const last = { start: end, end };
    frames.push(recordFrame(last, this.join(own.waiting.splice(0), last, context)));
    return frames.filter((frame) => !isEmpty(frame));
  }

  /** Takes a frame of each partition at a time, so that the output is cut where that of one run is. */
  private take(streams: readonly (readonly Frame[])[], context: Context): Frame[] {
    const merged: Frame[] = [];
    for (let at = 0; streams.some(({ length }) => at < length); at++) {
      streams.forEach((frames, index) => at < frames.length && this.add(frames[at], index));
      const ends = this.own.partitions.map(({ end }) => end);
      const end = ends.reduce((a, b) => a && b && Ratio.min(a, b));
      if (end) merged.push(this.emit(end, context));
    }
    return merged.filter((frame) => !isEmpty(frame));
  }

  private add(frame: Frame, index: number): void {
    const { partitions, backlog, waiting } = this.own;
    const partition = partitions[index];
    partition.start ??= frame.start;
    partition.end = Ratio.max(frame.end, partition.end ?? frame.end);
    partition.hasChannels ||= frame.channels.size > 0;
    backlog.add(frame);
    const isFinal = isAccumulator(this.transform) && frame.start.equals(frame.end);
    for (const record of frame.records) waiting.push({ index, record, isFinal });
  }

  private emit(until: Offset, context: Context): Frame {
    const { own } = this;
    const start = own.position ?? own.partitions.flatMap((one) => one.start ?? []).reduce((a, b) => Ratio.min(a, b));
    const end = (own.position = Ratio.max(start, until));
    const due = own.waiting.filter((one) => this.isDue(one, end));
    own.waiting = own.waiting.filter((one) => !this.isDue(one, end));
    const { channels } = own.backlog.take(start, end);
    const ranks = this.partitioning.ranksIn(this.transform.name);
    const sorted = [...channels].sort(([a], [b]) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
    return { start, end, channels: new Map(sorted), records: this.join(due, { start, end }, context) };
  }

  /** True if the element only passes on the records of its input, and makes none but tables of events. */
  private get passesRecords(): boolean {
    const { emits = 'same' } = this.transform.declaration;
    return emits === 'same' || SERIES_KINDS.includes(emits);
  }

  private isDue({ record, isFinal }: Waiting, position: Offset): boolean {
    if (isEvents(record)) return record.events.due !== undefined && !position.isBelow(record.events.due);
    // An accumulator gives the result for a time with the data that follows it.
    if (isAccumulator(this.transform)) return !isFinal && record.end.isBelow(position);
    return this.passesRecords || !position.isBelow(record.end);
  }

  private join(due: readonly Waiting[], span: Segment, context: Context): TimedRecord[] {
    if (isAccumulator(this.transform)) {
      const sorted = due.toSorted(
        (a, b) => Number(a.isFinal) - Number(b.isFinal) || a.record.end.compare(b.record.end),
      );
      const sets = groupBy(sorted, ({ record, isFinal }) => (isFinal ? 'final' : record.end.toString()));
      return sets.flatMap((set) => this.resultsOf(set, context));
    }
    const records = due.map(({ record }) => record);
    const others = records.filter((record) => !isEvents(record));
    return [...(this.passesRecords ? others : sortWindows(others)), ...joinEvents(records.filter(isEvents), span)];
  }

  private resultsOf(set: readonly Waiting[], context: Context): TimedRecord[] {
    const { transform } = this;
    const [{ isFinal: final }] = set;
    const records = set.map(({ record }) => record);
    // One run gives every channel's result whenever any has had data. A partition does so only when its own have.
    for (const [index, partition] of final || forgets(transform) ? [] : this.own.partitions.entries()) {
      const fresh = set.filter((one) => one.index === index).map(({ record }) => record);
      if (fresh.length > 0) partition.results = fresh;
      else for (const record of partition.results) records.push(record);
    }
    const ranks = this.partitioning.ranksIn(transform.name);
    return joinResults(records, transform, { final, rankOf: (channel) => ranks.get(channel) ?? 0 }, context);
  }
}
