// Cutting a stream into files by GPS span.
import { cropFrame, type Frame, type TimedRecord } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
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
