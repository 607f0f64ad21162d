// Results in the JSON that the sites' dashboards read from Kafka.
import { type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { isResult, saveResult } from '../../series/result.js';
import { type Cell, Table } from '../../series/table.js';
import { eventKind } from './event-kinds.js';
import { inParts, inRanges } from './site-json-parts.js';

/** `name` is a channel, or the kind of an event or a result. */
export interface JsonMessage {
  readonly name: string;
  readonly json: string;
}

// The most values and rows in one message, however much room it has.
const MAX_VALUES = 16384;
const MAX_ROWS = 1000;

const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, item: unknown) => (ArrayBuffer.isView(item) ? [...(item as Float64Array)] : item));

const named = (name: string, texts: readonly string[]): JsonMessage[] => texts.map((json) => ({ name, json }));

function* sampleMessages(name: string, buffer: SeriesBuffer, room: number): Generator<JsonMessage> {
  const width = widthOf(buffer);
  const count = Math.ceil(MAX_VALUES / width);
  const step = buffer.rate.inverse().toNumber();
  for (let from = 0; buffer.data && from < buffer.length; from += count) {
    const { offset, length, data = new Float64Array(0) } = buffer.slice(from, Math.min(from + count, buffer.length));
    const first = offset.toNumber();
    const time = Array.from({ length }, (_, at) => first + at * step);
    const values = width === 1 ? data : time.map((_, at) => data.subarray(at * width, (at + 1) * width));
    const encode = (low: number, high: number): string =>
      toJson({ time: time.slice(low, high), data: values.slice(low, high) });
    yield* named(
      name,
      inRanges(length, encode, room).map(({ json }) => json),
    );
  }
}

function decodedState({ value, active_bits, bit_meanings, value_meaning }: Record<string, Cell>): object {
  const [bits, meanings] = [active_bits, bit_meanings].map((list) => JSON.parse(String(list)) as unknown);
  return { value, active_bits: bits, bit_meanings: meanings, value_meaning: value_meaning || undefined };
}

const timed = (time: Cell, datum: object, more?: object): string => toJson({ time: [time], data: [datum], ...more });

function* tableMessages(table: Table, room: number): Generator<JsonMessage> {
  const name = eventKind(table);
  const rows = table.rows();
  if (name === 'states') {
    for (const row of rows) yield { name: String(row.channel), json: timed(row.time, decodedState(row)) };
    return;
  }
  for (let at = 0; at < rows.length; at += MAX_ROWS) {
    const encode = (low: number, high: number): string => toJson(rows.slice(at + low, at + high));
    yield* named(
      name,
      inRanges(Math.min(rows.length - at, MAX_ROWS), encode, room).map(({ json }) => json),
    );
  }
}

/** The whole spectrum if it fits. Otherwise each band is a spectrum of its own, with its number among the `bands`. */
function spectrumTexts({ frequencies, data, unit, complex }: FrequencySeries, time: number, room: number): string[] {
  const width = complex ? 2 : 1;
  const bins = frequencies.length;
  const encode = (low: number, high: number, more?: object): string => {
    const values = data.subarray(low * width, high * width);
    return timed(time, { frequencies: frequencies.subarray(low, high), values, unit }, more);
  };
  const whole = encode(0, bins);
  if (Buffer.byteLength(whole) <= room) return [whole];
  // The bands are not yet counted, so room is kept for the longest numbers that they could get.
  const bands = inRanges(bins, (low, high) => encode(low, high, { band: bins, bands: bins }), room);
  return bands.map(({ from, to }, band) => encode(from, to, { band, bands: bands.length }));
}

function* recordMessages({ kind, channel, end, value }: TimedRecord, room: number): Generator<JsonMessage> {
  if (value instanceof Table) yield* tableMessages(value, room);
  else if (value instanceof FrequencySeries) {
    yield* named(`${channel ?? ''}.${value.quantity ?? kind}`, spectrumTexts(value, end.toNumber(), room));
  } else if (isResult(value)) {
    // A scan's curves of every channel would swamp the topic.
    yield { name: kind, json: timed(end.toNumber(), { ...saveResult(value), coherence_curves: undefined }) };
  }
}

/** The messages for a frame's samples and records, each of at most `room` bytes. Gaps send nothing. */
export function siteJson({ channels, records }: Frame, room: number): JsonMessage[] {
  return [
    ...[...channels].flatMap(([name, buffers]) => buffers.flatMap((buffer) => [...sampleMessages(name, buffer, room)])),
    ...records.flatMap((record) => [...recordMessages(record, room)]),
  ].flatMap(({ name, json }) => named(name, inParts(json, room)));
}
