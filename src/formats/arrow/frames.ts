// Frames as Arrow: a record batch for each frame, and a row for each buffer. docs/formats.md has the schema.
import type { Data, DataType, RecordBatch, Schema, Vector } from 'apache-arrow';
import { listNames, located, messageOf, StrainflowError, within } from '../../core/errors.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { NO_DATA } from '../../core/stream/track.js';
import { toGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { snapRate, snapTime } from '../../core/time/snap.js';
import { concatenate } from '../../dsp/arrays.js';
import { appendTo, checkVersion } from '../support/content.js';
import { type Arrow, batchWriter, loadArrow, numbersOf } from './library.js';
import { type ByteSource, streamBatches } from './messages.js';

const VERSION = 1;
const VERSION_KEY = 'strainflow.frames';
const REQUIRED = ['channel', 'start', 'rate', 'data'];

export interface FrameEncoder {
  /** The next bytes of one stream: its schema if this is the first frame, then the frame. Records are left out. */
  push(frame: Frame): Uint8Array;
  /** The last bytes of that stream. */
  end(): Uint8Array;
  /** A whole stream of one frame. */
  message(frame: Frame): Uint8Array;
}

/** A bit for each row, set where it is not null. */
export function validity(length: number, isValid: (row: number) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(length / 64) * 8);
  for (let row = 0; row < length; row++) if (isValid(row)) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

function columnsOf(arrow: Arrow, frame: Frame): Record<string, Data> {
  const held = [...frame.channels].flatMap(([channel, buffers]) => buffers.map((buffer) => ({ channel, buffer })));
  // A frame without channels still tells how far the stream has come.
  const rows: { channel?: string; buffer?: SeriesBuffer }[] = held.length > 0 ? held : [{}];
  const plain = (type: DataType, cell: (row: (typeof rows)[number]) => unknown): Data => {
    const cells = rows.map((row) => cell(row) ?? null);
    return arrow.vectorFromArray(cells, type).data[0];
  };
  const lists = (cell: (buffer?: SeriesBuffer) => Float64Array | undefined): Data => {
    const cells = rows.map(({ buffer }) => cell(buffer));
    const valueOffsets = new Int32Array(rows.length + 1);
    for (const [row, values] of cells.entries()) valueOffsets[row + 1] = valueOffsets[row] + (values?.length ?? 0);
    const item = new arrow.Float64();
    const child = arrow.makeData({ type: item, data: concatenate(cells.filter((values) => values !== undefined)) });
    const nullBitmap = validity(rows.length, (row) => cells[row] !== undefined);
    const type = new arrow.List(new arrow.Field('item', item, true));
    return arrow.makeData({ type, length: rows.length, valueOffsets, nullBitmap, child });
  };
  const text = new arrow.Utf8();
  const start = frame.start.toString();
  const end = frame.end.toString();
  return {
    channel: plain(text, ({ channel }) => channel),
    start: plain(text, ({ buffer }) => (buffer?.offset.equals(frame.start) ? start : buffer?.offset.toString())),
    rate: plain(text, ({ buffer }) => buffer?.rate.toString()),
    data: lists((buffer) => buffer?.data),
    length: plain(new arrow.Int64(), ({ buffer }) => buffer && BigInt(buffer.length)),
    gap: plain(text, ({ buffer }) => buffer?.gap),
    unit: plain(text, ({ buffer }) => buffer?.unit),
    quantity: plain(text, ({ buffer }) => buffer?.quantity),
    complex: plain(new arrow.Bool(), ({ buffer }) => buffer?.complex),
    frequencies: lists((buffer) => buffer?.frequencies),
    frame_start: plain(text, () => start),
    frame_end: plain(text, () => end),
  };
}

export async function frameEncoder(): Promise<FrameEncoder> {
  const arrow = await loadArrow();
  const model = columnsOf(arrow, { start: Ratio.ZERO, end: Ratio.ZERO, channels: new Map(), records: [] });
  const fields = Object.entries(model).map(([name, { type }]) => new arrow.Field(name, type, true));
  const schema = new arrow.Schema(fields, new Map([[VERSION_KEY, String(VERSION)]]));
  const batchOf = (frame: Frame): Data[] => Object.values(columnsOf(arrow, frame));
  const stream = batchWriter(arrow, 'stream', schema);
  return {
    push: (frame) => stream.push(batchOf(frame)),
    end: () => stream.end(),
    message(frame) {
      const own = batchWriter(arrow, 'stream', schema);
      return Buffer.concat([own.push(batchOf(frame)), own.end()]);
    },
  };
}

export function holdsFrames({ fields }: Schema): boolean {
  return REQUIRED.every((name) => fields.some((field) => field.name === name));
}

/** Text is exact, and a float is snapped to the simplest time within its rounding. */
function timeOf(value: unknown, rate: Ratio): Offset {
  if (typeof value === 'number') return snapTime(value, rate);
  if (typeof value === 'string' || typeof value === 'bigint') return toGps(value);
  throw new StrainflowError('The start is missing. Give GPS seconds, as text or a number.');
}

function rateOf(value: unknown): Ratio {
  if (typeof value === 'number')
    return snapRate(1 / value, Math.fround(value) === value && !Number.isInteger(value) ? 1e-7 : undefined);
  if (typeof value === 'string' || typeof value === 'bigint') return Ratio.from(value);
  throw new StrainflowError('The rate is missing. Give samples per second, as text or a number.');
}

function listOf(value: unknown, column: string): Float64Array | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'object' && value !== null && 'nullCount' in value) return numbersOf(value as Vector);
  throw new StrainflowError(`The column ${column} is not a list of numbers. Make it a list of float64.`);
}

export function frameOf(batch: RecordBatch): Frame | undefined {
  const { schema, numRows } = batch;
  if (!holdsFrames(schema)) {
    const names = listNames(schema.fields.map(({ name }) => name));
    throw new StrainflowError(
      `Frames need the columns ${REQUIRED.join(', ')}, but the batch has ${names}. See docs/formats.md.`,
    );
  }
  checkVersion('The batch', 'Arrow frames', schema.metadata.get(VERSION_KEY), VERSION);
  const columns = new Map(schema.fields.map(({ name }, at) => [name, batch.getChildAt(at)]));
  const cell = (name: string, row: number): unknown => columns.get(name)?.get(row) ?? undefined;
  const text = (name: string, row: number): string | undefined =>
    typeof cell(name, row) === 'string' ? (cell(name, row) as string) : undefined;
  const channels = new Map<string, SeriesBuffer[]>();
  for (let row = 0; row < numRows; row++) {
    const channel = text('channel', row);
    if (channel === undefined) continue;
    within(`channel ${channel}`, () => {
      const rate = rateOf(cell('rate', row));
      const data = listOf(cell('data', row), 'data');
      const buffer = new SeriesBuffer({
        offset: timeOf(cell('start', row), rate),
        rate,
        unit: text('unit', row),
        quantity: text('quantity', row),
        complex: cell('complex', row) === true,
        frequencies: listOf(cell('frequencies', row), 'frequencies'),
        ...(data ? { data } : { gap: text('gap', row) ?? NO_DATA, length: Number(cell('length', row) ?? 0) }),
      });
      appendTo(channels, channel, buffer);
    });
  }
  const [start, end] = ['frame_start', 'frame_end'].map((name) => (numRows > 0 ? cell(name, 0) : undefined));
  if (start !== undefined && end !== undefined)
    return { start: timeOf(start, Ratio.of(1)), end: timeOf(end, Ratio.of(1)), channels, records: [] };
  const buffers = [...channels.values()].flat().filter(({ length }) => length > 0);
  if (buffers.length === 0) return undefined;
  // The frame ends once it holds every sample, and does not wait for a slow channel's next one.
  const last = buffers.map((buffer) => buffer.timeAt(buffer.length - 1)).reduce((a, b) => Ratio.max(a, b));
  return {
    start: buffers.map(({ offset }) => offset).reduce((a, b) => Ratio.min(a, b)),
    end: buffers.flatMap(({ end }) => (last.isBelow(end) ? end : [])).reduce((a, b) => Ratio.min(a, b)),
    channels,
    records: [],
  };
}

/** Adds `where` to an error. The library's own errors mean that the batch is damaged. */
export function inBatch(where: string, error: unknown): Error {
  if (error instanceof StrainflowError) return located(where, error);
  return located(where, new StrainflowError(`The batch is damaged: ${messageOf(error)}. Write it again.`));
}

/** The frames of one or more Arrow IPC streams. Errors begin with `where`. */
export async function* decodeFrames(bytes: ByteSource, where: string): AsyncGenerator<Frame> {
  let count = 0;
  for await (const batch of streamBatches(bytes, where)) {
    let frame: Frame | undefined;
    try {
      count++;
      frame = frameOf(batch);
    } catch (error) {
      throw inBatch(`${where}, batch ${count}`, error);
    }
    if (frame) yield frame;
  }
}
