import { type Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import type { SeriesBuffer } from './buffer.js';
import type { GapList } from './gap-list.js';
import { RawChannels } from './raw-channels.js';

/** A result that belongs to a span of time, such as a spectrum, a scan or a table of triggers. */
export interface TimedRecord<Value = unknown> extends Segment {
  /** The kind of stream that its element emits, such as `spectrum`. */
  readonly kind: string;
  /** Absent when the result is about the whole stream. */
  readonly channel?: string;
  /** The file that it is from, if other files of the run hold a result of the same name. @internal */
  readonly file?: string;
  /** Set if its file holds many results, and a picture shows this one only when it is named. @internal */
  readonly isMinor?: boolean;
  /** The gaps in each channel that it rests on, if they are known. @internal */
  readonly gaps?: ReadonlyMap<string, GapList>;
  /** The result itself. */
  readonly value: Value;
}

/**
 * One span of a stream. Each frame starts where the last one ended. A channel's buffers tile the samples whose times
 * lie in the span; a slow channel may have none, and then carries one empty buffer.
 */
export interface Frame extends Segment {
  /** Each channel's buffers, in order of time. */
  readonly channels: ReadonlyMap<string, readonly SeriesBuffer[]>;
  /** The results that fall due in this span. */
  readonly records: readonly TimedRecord[];
}

/** The kind of the records that tell which times were searched for events. Users' code never sees them. */
export const SEARCHED = 'searched';

const originals = new WeakMap<Frame, Frame>();

export function withoutSearched(frame: Frame): Frame {
  const records = frame.records.filter(({ kind }) => kind !== SEARCHED);
  if (records.length === frame.records.length) return frame;
  const shown = { ...frame, records };
  originals.set(shown, frame);
  return shown;
}

/** Undoes `withoutSearched` for a frame that was passed on as it was. Of any other, the times may no longer be true. */
export function withSearched(frame: Frame): Frame {
  return originals.get(frame) ?? frame;
}

/** A frame with no channels. Even without records it tells a join how far the stream has come. */
export function recordFrame({ start, end }: Segment, records: readonly TimedRecord[] = []): Frame {
  return { start, end, channels: new Map(), records };
}

/** True for a frame that has neither a length nor a record. */
export function isEmpty({ start, end, records }: Frame): boolean {
  return records.length === 0 && !start.isBelow(end);
}

export function hasData({ channels }: Frame): boolean {
  for (const buffers of channels.values()) if (buffers.some(({ data }) => data?.length)) return true;
  return false;
}

/** The same frame with each channel's buffers replaced. */
export function mapChannels(
  frame: Frame,
  change: (buffers: readonly SeriesBuffer[], name: string) => readonly SeriesBuffer[],
): Frame {
  const channels = new Map<string, readonly SeriesBuffer[]>();
  for (const [name, buffers] of frame.channels) channels.set(name, change(buffers, name));
  return { ...frame, channels };
}

/** The same frame with only some of its channels. Its records all stay. */
export function filterChannels(frame: Frame, keeps: (name: string) => boolean): Frame {
  if (!(frame.channels instanceof RawChannels))
    return { ...frame, channels: new Map([...frame.channels].filter(([name]) => keeps(name))) };
  const channels = new RawChannels();
  for (const [name, channel] of frame.channels.rawEntries()) if (keeps(name)) channels.add(name, channel);
  return { ...frame, channels };
}

/** What a stream needs to know of a `Table`, which belongs to a higher layer. */
interface Rows {
  readonly length: number;
  rowChannels(): string[] | undefined;
  ofChannels(keeps: (channel: string) => boolean): Rows;
}

/** The channels that a record's rows are about; undefined unless it is a table with a `channel` column. */
export function rowChannelsOf({ value }: Pick<TimedRecord, 'value'>): string[] | undefined {
  return (value as Partial<Rows> | undefined)?.rowChannels?.();
}

/**
 * The same frame with only some channels, and without the records and the rows of tables that are about the others. A
 * table that is picked by its own name stays whole.
 */
export function selectFrame(frame: Frame, keeps: (name: string) => boolean, keepsRow = keeps): Frame {
  const records = frame.records.flatMap((record) => {
    const isNamed = record.channel !== undefined;
    if (isNamed && keeps(record.channel)) return record;
    if (!rowChannelsOf(record)) return isNamed ? [] : record;
    const value = (record.value as Rows).ofChannels(keepsRow);
    return isNamed && value.length === 0 ? [] : { ...record, value };
  });
  return { ...([...frame.channels.keys()].every(keeps) ? frame : filterChannels(frame, keeps)), records };
}

/** The same frame without some channels, their records, and their rows in any table. */
export function excludeFromFrame(frame: Frame, drops: (name: string) => boolean): Frame {
  const keeps = (name: string): boolean => !drops(name);
  const records = frame.records
    .filter(({ channel }) => channel === undefined || keeps(channel))
    .map((record) => (rowChannelsOf(record) ? { ...record, value: (record.value as Rows).ofChannels(keeps) } : record));
  return { ...filterChannels(frame, keeps), records };
}

/** The samples of `frame` from `from` up to `to`, without its records. */
export function cropFrame(frame: Frame, from: Offset, to: Offset): Frame {
  const start = Ratio.max(frame.start, from);
  const end = Ratio.max(start, Ratio.min(frame.end, to));
  if (start.equals(frame.start) && end.equals(frame.end)) return { ...frame, records: [] };
  const { channels } = mapChannels(frame, (buffers) => {
    const kept = buffers.map((buffer) => buffer.crop(start, end)).filter(({ length }) => length > 0);
    return kept.length > 0 ? kept : [buffers[0].at(buffers[0].indexAt(start), new Float64Array(0))];
  });
  return { start, end, channels, records: [] };
}
