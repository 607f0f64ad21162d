// Limits on the records and channels that the `plot` and `report` sinks keep.
import type { Context } from '../../core/element/context.js';
import { storable } from '../../core/state/state.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { LatestRecords } from '../../series/gather.js';
import { Table } from '../../series/table.js';

export const MAX_EVENTS = 100_000;

function newestRows(record: TimedRecord): TimedRecord {
  if (!(record.value instanceof Table)) return record;
  const columns = record.value.columns.map((column) => ({ ...column, values: column.values.slice(-MAX_EVENTS) }));
  return { ...record, value: new Table(columns) };
}

/** Keeps the newest record of each kind and channel, and the newest `MAX_EVENTS` rows of each table. */
export class KeptRecords implements Iterable<TimedRecord> {
  private latest = new LatestRecords();
  private rowsSinceTrim = 0;

  add(records: readonly TimedRecord[], context: Context): void {
    this.latest.add(records);
    for (const { value } of records) if (value instanceof Table) this.rowsSinceTrim += value.length;
    if (this.rowsSinceTrim <= MAX_EVENTS) return;
    context.warn(`Only the newest ${MAX_EVENTS} rows of a table are shown. Use a write sink to keep them all.`);
    const kept = [...this];
    this.latest = new LatestRecords();
    this.rowsSinceTrim = 0;
    this.latest.add(kept);
  }

  [Symbol.iterator](): Iterator<TimedRecord> {
    return Array.from(this.latest, newestRows).values();
  }
}
storable('KeptRecords', KeptRecords);

/** The frame with only the first `limit` channels that appeared in the stream. `admitted` remembers them. */
export function firstChannels(frame: Frame, admitted: Set<string>, limit: number, context: Context): Frame {
  const admits = (name: string): boolean =>
    admitted.has(name) || (admitted.size < limit && admitted.add(name).size > 0);
  const channels = new Map([...frame.channels].filter(([name]) => admits(name)));
  const records = frame.records.filter(({ channel }) => channel === undefined || admits(channel));
  if (channels.size < frame.channels.size || records.length < frame.records.length) {
    context.warn(`Only the first ${limit} channels are drawn. Pick others with the option channels.`);
  }
  return { ...frame, channels, records };
}
