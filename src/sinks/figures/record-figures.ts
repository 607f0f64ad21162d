// Decides when records are drawn, and which of them share a figure.
import type { Context } from '../../core/element/context.js';
import { storable } from '../../core/state/state.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { Strides } from '../../core/stream/strides.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { SegmentList } from '../../core/time/segments.js';
import { groupBy } from '../../series/group-by.js';
import { Table } from '../../series/table.js';
import type { FigureContent } from './figure-files.js';
import { KeptRecords } from './kept.js';

/** Records of one kind are drawn together. */
function byKind(records: readonly TimedRecord[]): FigureContent[] {
  return groupBy(records, ({ kind }) => kind).map((items) => {
    const start = items.map(({ start }) => start).reduce((a, b) => Ratio.min(a, b));
    const end = items.map(({ end }) => end).reduce((a, b) => Ratio.max(a, b));
    const isScattered = new SegmentList(items).duration.isBelow(end.minus(start));
    return { items, kind: items[0].kind, span: { start, end }, isScattered };
  });
}

/**
 * Without a stride every result is drawn, and the rows of tables at the end. With one, each stride draws its newest
 * results and its rows.
 */
export class RecordFigures {
  private results = new Map<string, TimedRecord>();
  private events = new KeptRecords();
  private due: Offset | undefined;

  constructor(private readonly stride?: Ratio) {}

  push(frame: Frame, context: Context): FigureContent[] {
    const { stride } = this;
    const ready: FigureContent[] = [];
    this.due ??= stride && frame.start.plus(stride);
    for (const record of frame.records) {
      const key = `${record.kind} ${record.channel ?? ''}`;
      if (this.due?.isBelow(record.end)) ready.push(...this.endStride(record.end));
      // Joined streams may bring their results in different frames, so a result waits until its successor comes.
      else if (!stride && this.results.has(key)) ready.push(...this.takeResults());
      if (record.value instanceof Table) this.events.add([record], context);
      else this.results.set(key, record);
    }
    if (!context.run.live) return ready;
    if (!stride) return [...ready, ...this.takeResults()];
    return this.due?.isBelow(frame.end) ? [...ready, ...this.endStride(frame.end)] : ready;
  }

  finish(): FigureContent[] {
    const events = [...this.events];
    this.events = new KeptRecords();
    return [...this.takeResults(), ...byKind(events)];
  }

  private takeResults(): FigureContent[] {
    const results = [...this.results.values()];
    this.results = new Map();
    return byKind(results);
  }

  private endStride(now: Offset): FigureContent[] {
    const strides = new Strides(this.due as Offset, this.stride as Ratio);
    this.due = strides.startOf(strides.firstFrom(now));
    return this.finish();
  }
}
storable('RecordFigures', RecordFigures);
