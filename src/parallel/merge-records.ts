// The records of all partitions, in the order and the form in which one run gives them.
import type { Context } from '../core/element/context.js';
import type { TimedRecord } from '../core/stream/frame.js';
import { joinGaps } from '../core/stream/gap-list.js';
import { Ratio } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import { groupBy } from '../series/group-by.js';
import { isResult } from '../series/result.js';
import { Table } from '../series/table.js';
import type { EventRecord } from '../transforms/support/event-table.js';
import type { Inspected } from './plan.js';

const byText = (a = '', b = ''): number => Number(a > b) - Number(a < b);

export function isEvents(record: TimedRecord): record is EventRecord {
  return 'events' in record;
}

/** One table for each element that found events, with its rows by time and then by channel. */
export function joinEvents(records: readonly EventRecord[], { start, end }: Segment): TimedRecord[] {
  return groupBy(records, ({ events }) => events.element).map((group) => {
    const sorted = group.toSorted(
      ({ events: a }, { events: b }) => (a.due ?? end).compare(b.due ?? end) || byText(a.channel, b.channel),
    );
    const { kind, channel } = group[0];
    const value = Table.concatenate(sorted.map((record) => record.value));
    return { kind, start, end, ...(channel !== undefined && { channel }), value };
  });
}

/** The results of windows, by time and then by channel. */
export function sortWindows(records: readonly TimedRecord[]): TimedRecord[] {
  return records.toSorted((a, b) => a.end.compare(b.end) || byText(a.channel, b.channel));
}

/** An accumulator's results at one time, from those of each partition. `rankOf` gives a channel's place in one run. */
export function joinResults(
  records: readonly TimedRecord[],
  { declaration: { sharding }, processor: { merging } }: Inspected,
  { final, rankOf }: { final: boolean; rankOf: (channel: string) => number },
  context: Context,
): TimedRecord[] {
  if (records.length === 0) return [];
  const start = records.map((record) => record.start).reduce((a, b) => Ratio.min(a, b));
  const end = records.map((record) => record.end).reduce((a, b) => Ratio.max(a, b));
  const joined = groupBy(records, ({ channel = '' }) => channel).map((group) => {
    const values = group.map(({ value }) => value);
    const value =
      sharding?.merge(values, context, final) ?? (values.length > 1 ? merging?.joinSpans?.(values) : values[0]);
    const gaps = group.flatMap((record) => record.gaps ?? []);
    return { ...group[0], start, end, value, ...(gaps.length > 0 && { gaps: joinGaps(gaps) }) };
  });
  joined.sort((a, b) => rankOf(a.channel ?? '') - rankOf(b.channel ?? ''));
  const results = merging?.conclude?.(joined, context) ?? joined;
  if (sharding && isResult(results[0].value)) context.found(results[0].value.summary?.() ?? []);
  return results;
}
