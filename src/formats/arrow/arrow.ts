// Arrow files. `.arrow` is one table with a column for each channel, as pandas and polars expect. `.arrows` is a
// stream of frames, as `stdin` and Kafka carry. Either is read whichever of the two it holds.
import { appendFileSync, createReadStream, writeFileSync } from 'node:fs';
import type { DataType, Field, RecordBatch, Schema, Vector } from 'apache-arrow';
import { StrainflowError } from '../../core/errors.js';
import { widthOf } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { type Content, EVERYTHING, type Format, type OpenOptions } from '../format.js';
import { openSpool, SPOOL_SIGNATURE, SpoolBlock } from '../spool/spool.js';
import { ByteFile, startsWith, writeParts } from '../support/bytes.js';
import { gridOf, powerOfTwoBelow, spanOf } from '../support/content.js';
import { withScratchFile } from '../support/scratch.js';
import { batchesOfRows, type Rows, rowsOf } from '../support/tables/rows.js';
import { BLANK } from '../support/tables/store.js';
import { BATCH, metadataOf, readTyped, textColumnsOf, type TypedBatch } from './columns.js';
import { frameEncoder, type FrameEncoder, frameOf, holdsFrames, inBatch, validity } from './frames.js';
import { type Arrow, batchWriter, loadArrow, numbersOf } from './library.js';
import { FILE_MAGIC, fileBatches, streamBatches } from './messages.js';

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

async function* typedBatches(batches: Batches): AsyncGenerator<TypedBatch> {
  for await (const batch of batches) {
    const vectorAt = (field: number): Vector => batch.getChildAt(field) as Vector;
    yield {
      length: batch.numRows,
      numbers: (field) => numbersOf(vectorAt(field), BLANK),
      texts: vectorAt,
      exact(field) {
        const vector = vectorAt(field);
        const [{ values, length }] = vector.data as readonly { values: unknown; length: number }[];
        return values instanceof BigInt64Array && vector.nullCount === 0
          ? values.subarray(0, length)
          : numbersOf(vector);
      },
    };
  }
}

async function readTable(schema: Schema, batches: Batches, path: string, options: OpenOptions): Promise<Content> {
  const { DataType } = await loadArrow();
  const fields = (schema.fields as Field<DataType>[]).map(({ name, type, metadata }) => ({
    name,
    unit: metadata.get('unit') ?? '',
    isNumber: DataType.isFloat(type) || DataType.isInt(type) || DataType.isBool(type),
    perSecond: DataType.isTimestamp(type) ? 1000 ** type.unit : undefined,
  }));
  return readTyped(
    { path, title: 'Arrow', fields, metadata: schema.metadata, batches: typedBatches(batches) },
    options,
  );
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

function* tableParts(arrow: Arrow, rows: Rows, content: Content): Generator<Uint8Array> {
  const isText = textColumnsOf(rows);
  const fields = rows.headings.map(({ name, unit }, at) => {
    const type = isText[at] ? new arrow.Utf8() : new arrow.Float64();
    return new arrow.Field(name, type, true, new Map(unit ? [['unit', unit]] : []));
  });
  const writer = batchWriter(arrow, 'file', new arrow.Schema(fields, metadataOf(rows, content)));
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
  save: async (target, content, options) =>
    writeParts(target, tableParts(await loadArrow(), rowsOf(content, options), content)),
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
