// Results in the JSON that the sites' dashboards read from Kafka.
import { type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { isResult, saveResult } from '../../series/result.js';
import { type Cell, Table } from '../../series/table.js';
import { eventKind } from './event-kinds.js';

/** `name` is a channel, or the kind of an event or a result. */
export interface Named {
  readonly name: string;
  readonly json: string;
}

// Numbers in one message, which keeps it under the brokers' usual limit of 1 MB.
const VALUES = 16384;
const ROWS = 1000;

const text = (value: unknown): string =>
  JSON.stringify(value, (_, item: unknown) => (ArrayBuffer.isView(item) ? [...(item as Float64Array)] : item));

function* ofSamples(name: string, buffer: SeriesBuffer): Generator<Named> {
  const width = widthOf(buffer);
  const count = Math.ceil(VALUES / width);
  const step = buffer.rate.inverse().toNumber();
  for (let from = 0; buffer.data && from < buffer.length; from += count) {
    const { offset, length, data = new Float64Array(0) } = buffer.slice(from, Math.min(from + count, buffer.length));
    const first = offset.toNumber();
    const time = Array.from({ length }, (_, at) => first + at * step);
    yield {
      name,
      json: text({ time, data: width === 1 ? data : time.map((_, at) => data.subarray(at * width, (at + 1) * width)) }),
    };
  }
}

function decodedState({ value, active_bits, bit_meanings, value_meaning }: Record<string, Cell>): object {
  const [bits, meanings] = [active_bits, bit_meanings].map((list) => JSON.parse(String(list)) as unknown);
  return { value, active_bits: bits, bit_meanings: meanings, value_meaning: value_meaning || undefined };
}

function* ofRecord({ kind, channel, end, value }: TimedRecord): Generator<Named> {
  const timed = (name: string, datum: object): Named => ({
    name,
    json: text({ time: [end.toNumber()], data: [datum] }),
  });
  if (value instanceof Table) {
    const name = eventKind(value);
    const rows = value.rows();
    if (name !== 'states') {
      for (let from = 0; from < rows.length; from += ROWS) yield { name, json: text(rows.slice(from, from + ROWS)) };
    } else
      for (const row of rows)
        yield { name: String(row.channel), json: text({ time: [row.time], data: [decodedState(row)] }) };
  } else if (value instanceof FrequencySeries) {
    const { frequencies, data, unit, quantity = kind } = value;
    yield timed(`${channel ?? ''}.${quantity}`, { frequencies, values: data, unit });
  } else if (isResult(value)) yield timed(kind, saveResult(value));
}

/** Gaps send nothing. */
export function siteJson({ channels, records }: Frame): Named[] {
  return [
    ...[...channels].flatMap(([name, buffers]) => buffers.flatMap((buffer) => [...ofSamples(name, buffer)])),
    ...records.flatMap((record) => [...ofRecord(record)]),
  ];
}
