// Version 8 frames: each channel a processed time series, with a table of contents and every checksum.
import { deflateSync } from 'node:zlib';
import { StrainflowError } from '../../core/errors.js';
import { type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import { gpsToUnix } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import type { Content, SampleType, SaveOptions } from '../format.js';
import { bytesOf, writeParts } from '../support/bytes.js';
import { gridOf, spanOf, valuesIn } from '../support/content.js';
import { checksum, extendCrc, finishCrc } from './checksum.js';
import { GZIP, LITTLE_ENDIAN, RAW } from './compression.js';
import * as dictionary from './dictionary.js';
import { TIME_SERIES } from './fields.js';
import { FILE_HEADER, SIGNATURE } from './structures.js';
import { COMPLEX_16, COMPLEX_8, REAL_4, REAL_8 } from './vectors.js';

const { END_OF_FILE, END_OF_FRAME, FRAME, PROCESSED, SE, SH, TOC, VECTOR, encodeStructure } = dictionary;

// A reader expands whole vectors, so these bound its memory: for one channel, and for all of them.
const MAX_VECTOR_VALUES = 2 ** 20;
const MAX_FRAME_VALUES = 2 ** 24;
// With very many channels a frame holds this many values for each, or the time would go into their headers.
const CHANNEL_VALUES = 2 ** 11;

// The least power of two that is a whole number of nanoseconds.
const MIN_FRAME = Ratio.of(1, 512);

function fileHeader(): Buffer {
  const header = Buffer.alloc(FILE_HEADER);
  header.write(SIGNATURE);
  header.set([8, 0, 2, 4, 8, 4, 8], 5);
  header.writeUInt16LE(0x1234, 12);
  header.writeUInt32LE(0x12345678, 14);
  header.writeBigUInt64LE(0x0123456789abcdefn, 18);
  header.writeFloatLE(Math.PI, 26);
  header.writeDoubleLE(Math.PI, 30);
  header[39] = 1;
  return header;
}

/** Encodes structures, and tracks what the table of contents and the end of the file need. */
export class StructureWriter {
  position = 0;
  readonly described = new Set<dictionary.Layout>();
  private remainder = 0;
  private readonly instances = new Map<dictionary.Layout, number>();

  begin(): Buffer {
    return this.count(fileHeader());
  }

  /** The dictionary's entry for a structure, unless it has been given. */
  *describe(layout: dictionary.Layout): Generator<Buffer> {
    if (this.described.has(layout)) return;
    this.described.add(layout);
    yield this.encode(SH, { name: layout.name, class: layout.classId });
    for (const [name, type] of layout.fields) yield this.encode(SE, { name, class: type });
  }

  *put(layout: dictionary.Layout, values: dictionary.Values): Generator<Buffer> {
    yield* this.describe(layout);
    yield this.encode(layout, values);
    if (layout === END_OF_FRAME) this.instances.clear();
  }

  /** `toc` is the position of the table of contents. */
  *end(frames: number, toc?: number): Generator<Buffer> {
    yield* this.describe(END_OF_FILE);
    const nBytes = this.position + encodeStructure(END_OF_FILE, 0, {}).length;
    const seekTOC = nBytes - (toc ?? nBytes);
    const chkSumFrHeader = checksum(fileHeader());
    const bytes = encodeStructure(END_OF_FILE, 0, { nFrames: frames, nBytes, seekTOC, chkSumFrHeader });
    this.count(bytes.subarray(0, -4));
    bytes.writeUInt32LE(finishCrc(this.remainder, this.position), bytes.length - 4);
    yield bytes;
  }

  private encode(layout: dictionary.Layout, values: dictionary.Values): Buffer {
    const instance = this.instances.get(layout) ?? 0;
    this.instances.set(layout, instance + 1);
    return this.count(encodeStructure(layout, instance, values));
  }

  private count(bytes: Buffer): Buffer {
    this.position += bytes.length;
    this.remainder = extendCrc(this.remainder, bytes);
    return bytes;
  }
}

/** The longest duration that the memory bounds allow, if possible a whole number of every channel's samples. */
function frameDuration(grids: readonly SeriesBuffer[], whole: Ratio): Ratio {
  const perSecond = grids.map((grid) => grid.rate.toNumber() * widthOf(grid));
  const longest = Math.min(
    MAX_VECTOR_VALUES / perSecond.reduce((most, values) => Math.max(most, values)),
    Math.max(MAX_FRAME_VALUES, CHANNEL_VALUES * grids.length) / perSecond.reduce((sum, values) => sum + values),
  );
  let duration = Ratio.of(1);
  for (const { rate } of grids) {
    const common = duration.times(rate.times(duration).denominator);
    if (common.toNumber() <= longest) duration = common;
  }
  while (duration.isBelow(whole) && 2 * duration.toNumber() <= longest) duration = duration.times(2);
  while (duration.toNumber() > longest && MIN_FRAME.isBelow(duration)) duration = duration.over(2);
  return duration;
}

/** The starts of the frames. Those in which no channel has data are left out, but for the first and the last. */
function* frameStarts(content: Content, span: Segment, duration: Ratio): Generator<Offset> {
  const withData = content.channels.flatMap((name) => {
    const info = content.describe(name);
    const grid = gridOf(info);
    const gaps = (content.gaps?.(name) ?? []).map(([from, to]) => [grid.timeAt(from), grid.timeAt(to)] as const);
    return [...new SegmentList([info]).difference(gaps)];
  });
  const origin = span.start.minus(span.start.modulo('1e-9'));
  const indexAt = (time: Offset): Ratio => time.minus(origin).over(duration);
  const count = indexAt(span.end).ceil();
  const runs = withData.map(({ start, end }) => [indexAt(start).floor(), indexAt(end).ceil()] as const);
  for (const { start, end } of new SegmentList([[0, 1], ...runs, [count - 1, count]])) {
    for (let index = start.floor(); index < end.floor(); index++) yield origin.plus(duration.times(index));
  }
}

function stampOf(time: Offset): { GTimeS: number; GTimeN: number } {
  return { GTimeS: time.floor(), GTimeN: time.modulo(1).times(1e9).floor() };
}

/** TAI − UTC, in seconds. */
function leapSeconds(time: Offset): number {
  return time.minus(gpsToUnix(time)).plus(gpsToUnix(Ratio.ZERO)).round() + 19;
}

function vectorOf(name: string, grid: SeriesBuffer, values: Float64Array | Float32Array): dictionary.Values {
  const [real, complex] = values instanceof Float32Array ? [REAL_4, COMPLEX_8] : [REAL_8, COMPLEX_16];
  const raw = bytesOf(values);
  // Noise gains nothing from a higher level.
  const packed = deflateSync(raw, { level: 1 });
  const data = packed.length < raw.length ? packed : raw;
  const nData = values.length / widthOf(grid);
  return {
    name,
    compress: LITTLE_ENDIAN + (data === packed ? GZIP : RAW),
    type: grid.complex ? complex : real,
    nBytes: data.length,
    data,
    nData,
    nDim: 1,
    nx: [nData],
    dx: [grid.rate.inverse().toNumber()],
    startX: [0],
    unitX: ['s'],
    unitY: grid.unit,
  };
}

function* encodeFrames(content: Content, span: Segment, dtype?: SampleType): Generator<Buffer> {
  const channels = content.channels.map((name) => ({ name, grid: gridOf(content.describe(name)), at: [] as number[] }));
  const grids = channels.map(({ grid }) => grid);
  const duration = frameDuration(grids, span.end.minus(span.start));
  const writer = new StructureWriter();
  const frames: { GTimeS: number; GTimeN: number; dt: number; frame: number; position: number }[] = [];
  yield writer.begin();

  for (const start of frameStarts(content, span, duration)) {
    const end = Ratio.min(start.plus(duration), span.end);
    const header = { ...stampOf(start), dt: end.minus(start).toNumber(), frame: frames.length };
    const present = channels.flatMap((channel) => {
      channel.at.push(0);
      const part = channel.grid.crop(start, end);
      return part.length > 0 ? { ...channel, part } : [];
    });
    const processed = (instance: number): dictionary.Values[string] =>
      instance < present.length ? { classId: PROCESSED.classId, instance } : undefined;

    yield* writer.describe(FRAME);
    frames.push({ ...header, position: writer.position });
    yield* writer.put(FRAME, { ...header, name: 'strainflow', ULeapS: leapSeconds(start), procData: processed(0) });
    for (const [instance, { name, at, part }] of present.entries()) {
      yield* writer.describe(PROCESSED);
      at[header.frame] = writer.position;
      yield* writer.put(PROCESSED, {
        name,
        type: TIME_SERIES,
        data: { classId: VECTOR.classId, instance },
        next: processed(instance + 1),
        timeOffset: part.offset.minus(start).toNumber(),
        tRange: part.end.minus(part.offset).toNumber(),
      });
      const values = valuesIn(content, name, part.offset, part.end);
      yield* writer.put(VECTOR, vectorOf(name, part, dtype === 'float32' ? new Float32Array(values) : values));
    }
    yield* writer.put(END_OF_FRAME, header);
  }

  yield* writer.describe(TOC);
  const toc = writer.position;
  const zeros = frames.map(() => 0);
  const layouts = [...writer.described, END_OF_FILE];
  const column = (key: keyof (typeof frames)[0]): number[] => frames.map((frame) => frame[key]);
  channels.sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  yield* writer.put(TOC, {
    ULeapS: leapSeconds(span.start),
    nFrame: frames.length,
    frame: column('frame'),
    positionH: column('position'),
    GTimeS: column('GTimeS'),
    GTimeN: column('GTimeN'),
    dt: column('dt'),
    dataQuality: zeros,
    runs: zeros,
    nFirstADC: zeros,
    nFirstSer: zeros,
    nFirstTable: zeros,
    nFirstMsg: zeros,
    nSH: layouts.length,
    SHid: layouts.map(({ classId }) => classId),
    SHname: layouts.map(({ name }) => name),
    nProc: channels.length,
    nameProc: channels.map(({ name }) => name),
    positionProc: channels.flatMap(({ at }) => at),
  });
  yield* writer.end(frames.length, toc);
}

export function saveFrames(target: string, content: Content, { dtype }: SaveOptions): void {
  const span = spanOf(content);
  if (!span) throw new StrainflowError('There are no samples to put in frames. Check the channels and the span.');
  if (span.start.isBelow(0) || !span.end.isBelow(2 ** 32)) {
    throw new StrainflowError(
      `The data cover ${describeSpan(span)}, but frames hold GPS times from 0 to 2^32. Use HDF5, or another start.`,
    );
  }
  writeParts(target, encodeFrames(content, span, dtype));
}
