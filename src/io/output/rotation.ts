// Cutting a stream into files by GPS span, and keeping only the newest of them.
import { readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cropFrame, type Frame, type TimedRecord } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { appendTo } from '../../formats/support/content.js';
import { Table } from '../../series/table.js';

/** The whole multiple of `span` at or before `time`. */
function spanStart(time: Offset, span: Ratio): Offset {
  return time.minus(time.modulo(span));
}

/** The start of the span that holds the instant just before `time`. */
function spanBefore(time: Offset, span: Ratio): Offset {
  return time.modulo(span).equals(0) ? time.minus(span) : spanStart(time, span);
}

/** A record with the start of its span; or, for a table with a `time` column, one for each span that has rows. */
function placed(record: TimedRecord, span: Ratio): [Offset, TimedRecord][] {
  const { value } = record;
  const times = value instanceof Table ? value.columns.find(({ name }) => name === 'time')?.values : undefined;
  const rows = new Map<number, number[]>();
  for (const [row, time] of (times ?? []).entries()) {
    const index = Math.floor(Number(time) / span.toNumber());
    appendTo(rows, index, row);
  }
  if (rows.size === 0 || ![...rows.keys()].every(Number.isSafeInteger)) return [[spanBefore(record.end, span), record]];
  return [...rows].map(([index, kept]) => {
    const columns = (value as Table).columns.map((one) => ({ ...one, values: kept.map((row) => one.values[row]) }));
    return [span.times(index), { ...record, value: new Table(columns) }];
  });
}

function firstDataIn({ channels, end }: Frame): Offset {
  let first = end;
  for (const buffers of channels.values())
    first = Ratio.min(first, buffers.find(({ data }) => data?.length)?.offset ?? end);
  return first;
}

/** A frame cut at the multiples of `span`, each part with the start of its span. Whole spans of nothing are left out. */
export function* cutBySpan(frame: Frame, span: Ratio): Generator<[Offset, Frame]> {
  const last = spanBefore(frame.end, span);
  let waiting = frame.records.flatMap((record) => placed(record, span));
  for (let start = Ratio.min(spanStart(frame.start, span), last); ;) {
    const isLast = start.equals(last);
    const isDue = ([due]: [Offset, TimedRecord]): boolean => isLast || !start.isBelow(due);
    const records = waiting.filter(isDue).map(([, record]) => record);
    waiting = waiting.filter((one) => !isDue(one));
    yield [start, { ...cropFrame(frame, start, start.plus(span)), records }];
    if (isLast) return;
    const data = spanStart(firstDataIn(cropFrame(frame, start.plus(span), frame.end)), span);
    start = waiting.reduce((first, [due]) => Ratio.min(first, due), Ratio.min(data, last));
  }
}

/** The files `STEM-GPS-DURATION.EXTENSION` that stand for one path. */
export class RotatedFiles {
  private readonly stem: string;
  private readonly extension: string;

  constructor(private readonly path: string) {
    const [, stem, extension = ''] = /^(.+?)(\.[^.]*(?:\.gz)?)?$/s.exec(basename(path)) as RegExpExecArray;
    this.stem = stem;
    this.extension = extension;
  }

  pathOf({ start, end }: Segment): string {
    return join(dirname(this.path), `${this.stem}-${start.floor()}-${end.ceil() - start.floor()}${this.extension}`);
  }

  /** Removes the shorter file that a stopped run left for a span which is now written again. */
  removeShorter({ start, end }: Segment): void {
    for (const file of this.list()) {
      if (file.start === start.floor() && file.end < end.ceil()) rmSync(file.path, { recursive: true, force: true });
    }
  }

  /** Removes all but `count` of the files up to that of `newest`. Any that are later belong to another run. */
  keep(count: number, newest: Segment): void {
    const files = this.list().filter(({ start }) => start <= newest.start.ceil());
    for (const { path } of files.slice(0, -count)) rmSync(path, { recursive: true, force: true });
  }

  /** Oldest first. */
  private list(): { path: string; start: number; end: number }[] {
    const { stem, extension } = this;
    const files = readdirSync(dirname(this.path)).flatMap((name) => {
      if (!name.startsWith(`${stem}-`) || !name.endsWith(extension)) return [];
      const match = /^([-m]?[\d.]+)-([\d.]+)$/.exec(name.slice(stem.length + 1, name.length - extension.length));
      if (!match) return [];
      const start = Number(match[1].replace('m', '-'));
      return { path: join(dirname(this.path), name), start, end: start + Number(match[2]) };
    });
    return files.sort((a, b) => a.start - b.start || a.end - b.end);
  }
}
