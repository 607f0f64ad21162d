// Results in the JSON that the sites' dashboards read from Kafka.
import { type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { isResult, saveResult } from '../../series/result.js';
import { type Cell, Table } from '../../series/table.js';
import { eventKind } from './event-kinds.js';

/** `name` is a channel, or the kind of an event or a result. */
export interface JsonMessage {
  readonly name: string;
  readonly json: string;
}

// The most values and rows in one message, which keep it under the brokers' usual limit of 1 MB.
const MAX_VALUES = 16384;
const MAX_ROWS = 1000;

const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, item: unknown) => (ArrayBuffer.isView(item) ? [...(item as Float64Array)] : item));

function* sampleMessages(name: string, buffer: SeriesBuffer): Generator<JsonMessage> {
  const width = widthOf(buffer);
  const count = Math.ceil(MAX_VALUES / width);
  const step = buffer.rate.inverse().toNumber();
  for (let from = 0; buffer.data && from < buffer.length; from += count) {
    const { offset, length, data = new Float64Array(0) } = buffer.slice(from, Math.min(from + count, buffer.length));
    const first = offset.toNumber();
    const time = Array.from({ length }, (_, at) => first + at * step);
    const values = width === 1 ? data : time.map((_, at) => data.subarray(at * width, (at + 1) * width));
    yield { name, json: toJson({ time, data: values }) };
  }
}

function decodedState({ value, active_bits, bit_meanings, value_meaning }: Record<string, Cell>): object {
  const [bits, meanings] = [active_bits, bit_meanings].map((list) => JSON.parse(String(list)) as unknown);
  return { value, active_bits: bits, bit_meanings: meanings, value_meaning: value_meaning || undefined };
}

const timed = (name: string, time: Cell, datum: object): JsonMessage => ({
  name,
  json: toJson({ time: [time], data: [datum] }),
});

function* recordMessages({ kind, channel, end, value }: TimedRecord): Generator<JsonMessage> {
  if (value instanceof Table) {
    const name = eventKind(value);
    const rows = value.rows();
    if (name === 'states') for (const row of rows) yield timed(String(row.channel), row.time, decodedState(row));
    else for (let at = 0; at < rows.length; at += MAX_ROWS) yield { name, json: toJson(rows.slice(at, at + MAX_ROWS)) };
  } else if (value instanceof FrequencySeries) {
    const { frequencies, data, unit, quantity = kind } = value;
    yield timed(`${channel ?? ''}.${quantity}`, end.toNumber(), { frequencies, values: data, unit });
  } else if (isResult(value)) {
    // A scan's curves of every channel would be far too large for a message.
    yield timed(kind, end.toNumber(), { ...saveResult(value), coherence_curves: undefined });
  }
}

/** The messages for a frame's samples and records. Gaps send nothing. */
export function siteJson({ channels, records }: Frame): JsonMessage[] {
  return [
    ...[...channels].flatMap(([name, buffers]) => buffers.flatMap((buffer) => [...sampleMessages(name, buffer)])),
    ...records.flatMap((record) => [...recordMessages(record)]),
  ];
}
