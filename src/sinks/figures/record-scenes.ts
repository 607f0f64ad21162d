// When records are drawn, and which of them together.
import type { Context } from '../../core/element/context.js';
import { storable } from '../../core/state/state.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { Table } from '../../series/table.js';
import type { FigureContent as Scene } from './figure-files.js';
import { KeptRecords } from './kept.js';

const isEvents = ({ value }: TimedRecord): boolean => value instanceof Table;

/** Records of one kind are drawn together. */
function scenesOf(records: readonly TimedRecord[]): Scene[] {
  return [...new Set(records.map(({ kind }) => kind))].map((kind) => {
    const items = records.filter((record) => record.kind === kind);
    const start = items.map(({ start }) => start).reduce((a, b) => Ratio.min(a, b));
    return { items, kind, span: { start, end: items.map(({ end }) => end).reduce((a, b) => Ratio.max(a, b)) } };
  });
}

/**
 * Without a stride every result is drawn, and the rows of tables at the end. With one, each stride draws its newest
 * results and its rows.
 */
export class RecordScenes {
  private results = new Map<string, TimedRecord>();
  private events = new KeptRecords();
  private due: Offset | undefined;

  constructor(private readonly stride?: Ratio) {}

  push(frame: Frame, context: Context): Scene[] {
    const { stride } = this;
    const scenes: Scene[] = [];
    this.due ??= stride && frame.start.plus(stride);
    for (const record of frame.records) {
      const key = `${record.kind} ${record.channel ?? ''}`;
      if (this.due?.isBelow(record.end)) scenes.push(...this.endStride(record.end));
      // Joined streams may bring their results in different frames, so a result waits until its successor comes.
      else if (!stride && this.results.has(key)) scenes.push(...this.takeResults());
      if (isEvents(record)) this.events.add([record], context);
      else this.results.set(key, record);
    }
    if (!context.run.live) return scenes;
    if (!stride) return [...scenes, ...this.takeResults()];
    return this.due?.isBelow(frame.end) ? [...scenes, ...this.endStride(frame.end)] : scenes;
  }

  finish(): Scene[] {
    const events = [...this.events];
    this.events = new KeptRecords();
    return [...this.takeResults(), ...scenesOf(events)];
  }

  private takeResults(): Scene[] {
    const results = [...this.results.values()];
    this.results = new Map();
    return scenesOf(results);
  }

  private endStride(now: Offset): Scene[] {
    const due = this.due as Offset;
    const stride = this.stride as Ratio;
    this.due = due.plus(stride.times(now.minus(due).over(stride).ceil()));
    return this.finish();
  }
}
storable('RecordScenes', RecordScenes);
