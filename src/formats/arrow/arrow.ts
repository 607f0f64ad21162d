// Arrow files. `.arrow` is one table with a column for each channel, as pandas and polars expect. `.arrows` is a
// stream of frames, as `stdin` and Kafka carry. Either is read whichever of the two it holds.
import { appendFileSync, createReadStream, writeFileSync } from 'node:fs';
import type { Field, RecordBatch, Schema, Vector } from 'apache-arrow';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { widthOf } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { unixToGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import { type Content, EVERYTHING, type Format, type OpenOptions } from '../format.js';
import { openSpool, SPOOL_SIGNATURE, SpoolBlock } from '../spool/spool.js';
import { ByteFile, startsWith, writeParts } from '../support/bytes.js';
import { checkVersion, gridOf, powerOfTwoBelow, spanOf, textColumn } from '../support/content.js';
import { checkTableSize } from '../support/limits.js';
import { withScratchFile } from '../support/scratch.js';
import { interpret } from '../support/tables/interpret.js';
import { batchesOfRows, type Rows, rowsOf } from '../support/tables/rows.js';
import { BLANK, ColumnStore, type Sheet } from '../support/tables/store.js';
import { frameEncoder, type FrameEncoder, frameOf, holdsFrames, inBatch, validity } from './frames.js';
import { type Arrow, batchWriter, loadArrow, numbersOf } from './library.js';
import { FILE_MAGIC, fileBatches, streamBatches } from './messages.js';

// Values in a batch: 8 MiB.
const BATCH = 2 ** 20;
const VERSION = 1;
const VERSION_KEY = 'strainflow.table';
const CLOCK_KEY = 'strainflow.clock';

type Batches = AsyncIterable<RecordBatch>;

/** Copies batches of frames to a temporary spool, which can then be read by channel. */
function readFrames(batches: Batches, path: string): Promise<Content> {
  return withScratchFile(async (scratch) => {
    writeFileSync(scratch, SPOOL_SIGNATURE);
    let block = new SpoolBlock();
    const flush = (): void => {
      appendFileSync(scratch, Buffer.concat(block.encode()));
      block = new SpoolBlock();
    };
    let position: Ratio | undefined;
    for await (const batch of batches) {
      try {
        const frame = frameOf(batch);
        if (frame && position && frame.start.isBelow(position))
          throw new StrainflowError('The frames go back in time. Sort them.');
        if (frame) block.add(frame);
        position = frame?.end ?? position;
      } catch (error) {
        throw inBatch(path, error);
      }
      if (block.size > 8 * BATCH) flush();
    }
    flush();
    return openSpool(scratch);
  });
}

/** The exact times that our own files keep, unless rows have been taken out since. */
function statedIn({ metadata }: Schema, length: number): Sheet['stated'] {
  const [start, rate, rows] = (metadata.get(CLOCK_KEY) ?? '').split(' ').map((word) => Ratio.parse(word));
  return rate && rate.numerator > 0n && rows?.equals(length) ? { start, rate } : {};
}

async function readTable(schema: Schema, batches: Batches, path: string, options: OpenOptions): Promise<Content> {
  checkVersion(path, 'Arrow table', schema.metadata.get(VERSION_KEY), VERSION);
  const { DataType } = await loadArrow();
  const isNumber = ({ type }: Field): boolean =>
    DataType.isFloat(type) || DataType.isInt(type) || DataType.isBool(type);
  // pandas puts its index last.
  const timed = schema.fields.findIndex(({ type }) => DataType.isTimestamp(type));
  const order = [...schema.fields.keys()].sort((a, b) => Number(b === timed) - Number(a === timed));
  const fields = order.map((at) => schema.fields[at]);
  const hasAxis = fields.length > 1 && (timed >= 0 || isNumber(fields[0]));
  const columns = fields.map((field, at) => ({
    name: field.name,
    unit: field.metadata.get('unit') ?? '',
    texts: isNumber(field) || (at === 0 && timed >= 0) ? undefined : ([] as string[]),
  }));
  const perSecond = timed < 0 ? 1 : 1000 ** (fields[0].type as { unit: number }).unit;
  let first: number | bigint | undefined;
  // Integers are subtracted before they become floats, which would round nanoseconds since 1970.
  const offsets = (vector: Vector): Float64Array => {
    const [{ values, length }] = vector.data as readonly { values: unknown; length: number }[];
    const times =
      values instanceof BigInt64Array && vector.nullCount === 0 ? values.subarray(0, length) : numbersOf(vector);
    const origin = (first ??= times[0]);
    const since = (time: number | bigint): number =>
      typeof time === 'bigint' && typeof origin === 'bigint' ? Number(time - origin) : Number(time) - Number(origin);
    return Float64Array.from(times as ArrayLike<number | bigint>, (time) => since(time) / perSecond);
  };
  const store = new ColumnStore();
  const textColumns = columns.filter(({ texts }) => texts).length;
  try {
    for await (const batch of batches) {
      if (batch.numRows === 0) continue;
      if (textColumns > 0) checkTableSize(path, store.length + batch.numRows, textColumns);
      const vectors = order.map((at) => batch.getChildAt(at) as Vector);
      const cells = vectors.map((vector, at) => {
        const { texts } = columns[at];
        for (const cell of texts ? (vector as Iterable<string | null>) : []) texts?.push(String(cell ?? ''));
        return texts ? new Float64Array(batch.numRows) : numbersOf(vector, BLANK);
      });
      if (cells.some(({ length }) => length !== batch.numRows)) throw new Error('its columns differ in length');
      await store.append(hasAxis ? [...cells, offsets(vectors[0])] : cells);
    }
  } catch (cause) {
    store.close();
    if (cause instanceof StrainflowError) throw cause;
    throw new StrainflowError(`${path} is damaged after row ${store.length}: ${messageOf(cause)}. Write it again.`, {
      cause,
    });
  }
  const written = first !== undefined && Number.isFinite(Number(first)) ? Ratio.from(first).over(perSecond) : undefined;
  const kind = timed >= 0 ? ('gps' as const) : undefined;
  const axis = written && { origin: kind ? unixToGps(written) : written, column: columns.length, resolution: 0, kind };
  const stated = statedIn(schema, store.length);
  return interpret({ path, columns, store, axis, stated, placeOf: (row) => `row ${row + 1}` }, options);
}

async function openArrow(path: string, options: OpenOptions): Promise<Content> {
  const stream = ByteFile.head(path, 6).toString('latin1') === FILE_MAGIC ? undefined : createReadStream(path);
  const rest = stream ? streamBatches(stream, path) : fileBatches(path);
  try {
    const first = await rest.next();
    if (first.done) throw new StrainflowError(`${path} holds no rows. Write it again.`);
    async function* all(): AsyncGenerator<RecordBatch> {
      yield first.value;
      yield* rest;
    }
    const { schema } = first.value;
    return await (holdsFrames(schema) ? readFrames(all(), path) : readTable(schema, all(), path, options));
  } finally {
    await rest.return(undefined);
    stream?.destroy();
  }
}

function* tableParts(arrow: Arrow, rows: Rows): Generator<Uint8Array> {
  const { headings, length, clock } = rows;
  // Only a table has texts, and it is in memory already.
  const isText = clock ? [] : rows.slice(0, length).map((values) => textColumn({ values }) !== undefined);
  const fields = headings.map(({ name, unit }, at) => {
    const type = isText[at] ? new arrow.Utf8() : new arrow.Float64();
    return new arrow.Field(name, type, true, new Map(unit ? [['unit', unit]] : []));
  });
  const metadata = new Map([[VERSION_KEY, String(VERSION)]]);
  if (clock) metadata.set(CLOCK_KEY, `${clock.start.toString()} ${clock.rate.toString()} ${length}`);
  const writer = batchWriter(arrow, 'file', new arrow.Schema(fields, metadata));
  for (const [, columns] of batchesOfRows(rows, BATCH)) {
    const children = columns.map((cells, at) => {
      if (isText[at]) return arrow.vectorFromArray(Array.from(cells as string[], String), new arrow.Utf8()).data[0];
      const data = Float64Array.from(cells as Float64Array);
      const nullBitmap = data.includes(BLANK) ? validity(data.length, (row) => data[row] !== BLANK) : undefined;
      return arrow.makeData({ type: new arrow.Float64(), data, nullBitmap });
    });
    yield writer.push(children);
  }
  yield writer.end();
}

function* streamParts(encoder: FrameEncoder, content: Content): Generator<Uint8Array> {
  const grids = new Map(content.channels.map((name) => [name, gridOf(content.describe(name))]));
  const flow = [...grids.values()].reduce((sum, grid) => sum + grid.rate.toNumber() * widthOf(grid), 0);
  const step = powerOfTwoBelow(BATCH / 16 / flow);
  const span = spanOf(content)!;
  for (let start = span.start; start.isBelow(span.end); start = start.plus(step)) {
    const end = Ratio.min(start.plus(step), span.end);
    const channels: Frame['channels'] = new Map(
      [...grids].flatMap(([name, grid]) => {
        const part = grid.crop(start, end);
        return part.length > 0 ? [[name, content.read(name, { start: part.offset, end: part.end })]] : [];
      }),
    );
    yield encoder.push({ start, end, channels, records: [] });
  }
  yield encoder.end();
}

export const arrowFile: Format = {
  name: 'arrow',
  title: 'Arrow IPC',
  extensions: ['.arrow', '.feather', '.ipc'],
  detect: (head) => startsWith(head, FILE_MAGIC),
  open: openArrow,
  holds: EVERYTHING,
  save: async (target, content, options) => writeParts(target, tableParts(await loadArrow(), rowsOf(content, options))),
};

export const arrowStream: Format = {
  name: 'arrows',
  title: 'an Arrow IPC stream',
  extensions: ['.arrows'],
  // The mark of a message, then its length, which is a multiple of 8.
  detect: (head) => head.length >= 16 && head.readInt32LE() === -1 && head.readInt32LE(4) > 0 && head[4] % 8 === 0,
  open: openArrow,
  holds: ['timeseries', 'complex', 'spectrogram'],
  save: async (target, content) => writeParts(target, streamParts(await frameEncoder(), content)),
};
