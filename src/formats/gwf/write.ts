// Version 8 frames: each channel a processed time series, with a table of contents and every checksum.
import { deflateSync } from 'node:zlib';
import { StrainflowError } from '../../core/errors.js';
import { widthOf } from '../../core/stream/buffer.js';
import { gpsToUnix } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import type { Content, SampleType, SaveOptions } from '../format.js';
import { bytesOf, writeParts } from '../support/bytes.js';
import { spanOf, valuesIn } from '../support/content.js';
import { checksum, extendCrc, finishCrc } from './checksum.js';
import { GZIP, LITTLE_ENDIAN, RAW } from './compression.js';
import * as dictionary from './dictionary.js';
import { PADDING, shiftOfQuantity, TIME_SERIES } from './fields.js';
import { type FramedChannel, type Part, partOf, planFrames } from './framing.js';
import { FILE_HEADER, SIGNATURE } from './structures.js';
import { COMPLEX_16, COMPLEX_8, REAL_4, REAL_8 } from './vectors.js';

const { END_OF_FILE, END_OF_FRAME, FRAME, PROCESSED, SE, SH, TOC, VECTOR, encodeStructure } = dictionary;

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

function stampOf(time: Offset): { GTimeS: number; GTimeN: number } {
  return { GTimeS: time.floor(), GTimeN: time.modulo(1).times(1e9).floor() };
}

/** TAI − UTC, in seconds. */
function leapSeconds(time: Offset): number {
  return time.minus(gpsToUnix(time)).plus(gpsToUnix(Ratio.ZERO)).round() + 19;
}

/** The fields of a vector that hold its samples. */
function packed(
  values: Float64Array,
  complex: boolean,
  dtype: SampleType | undefined,
  level: number,
): dictionary.Values {
  const isSingle = dtype === 'float32';
  const raw = bytesOf(isSingle ? new Float32Array(values) : values);
  const deflated = deflateSync(raw, { level });
  const data = deflated.length < raw.length ? deflated : raw;
  const nData = values.length / (complex ? 2 : 1);
  return {
    compress: LITTLE_ENDIAN + (data === deflated ? GZIP : RAW),
    type: complex ? (isSingle ? COMPLEX_8 : COMPLEX_16) : isSingle ? REAL_4 : REAL_8,
    nBytes: data.length,
    data,
    nData,
    nx: [nData],
  };
}

/** Gives the vector of a channel in a frame. */
function vectorMaker(content: Content, dtype?: SampleType): (channel: FramedChannel, part: Part) => dictionary.Values {
  // A long gap repeats a few vectors of NaN many times, so those are packed once, and tightly.
  const blanks = new Map<string, dictionary.Values>();
  const samplesOf = (
    { name, grid }: FramedChannel,
    { from, to, padding: [before, after] }: Part,
  ): dictionary.Values => {
    const width = widthOf(grid);
    const blank = (): Float64Array => new Float64Array((to - from) * width).fill(NaN);
    if (before + after === to - from) {
      const key = `${to - from} ${width}`;
      if (!blanks.has(key)) blanks.set(key, packed(blank(), grid.complex, dtype, 6));
      return blanks.get(key) as dictionary.Values;
    }
    const held = valuesIn(content, name, grid.timeAt(from + before), grid.timeAt(to - after));
    const values = before + after > 0 ? blank() : held;
    if (values !== held) values.set(held, before * width);
    // Noise gains nothing from a higher level.
    return packed(values, grid.complex, dtype, 1);
  };
  return (channel, part) => ({
    ...samplesOf(channel, part),
    name: channel.name,
    nDim: 1,
    dx: [channel.grid.rate.inverse().toNumber()],
    startX: [0],
    unitX: ['s'],
    unitY: channel.grid.unit,
  });
}

function* encodeFrames(content: Content, span: Segment, options: SaveOptions): Generator<Buffer> {
  const framing = planFrames(content, span, options);
  const channels = framing.channels.map((channel) => ({ ...channel, at: [] as number[] }));
  const vectorOf = vectorMaker(content, options.dtype);
  const processed = (instance: number): dictionary.Values[string] =>
    instance < channels.length ? { classId: PROCESSED.classId, instance } : undefined;
  const writer = new StructureWriter();
  const frames: { GTimeS: number; GTimeN: number; dt: number; frame: number; position: number }[] = [];
  yield writer.begin();

  for (const frame of framing.frames) {
    const { start, end } = frame;
    const header = { ...stampOf(start), dt: end.minus(start).toNumber(), frame: frames.length };
    yield* writer.describe(FRAME);
    frames.push({ ...header, position: writer.position });
    yield* writer.put(FRAME, { ...header, name: 'strainflow', ULeapS: leapSeconds(start), procData: processed(0) });
    for (const [instance, channel] of channels.entries()) {
      const { name, grid, at } = channel;
      const part = partOf(channel, framing, frame);
      const { from, to, padding } = part;
      const isPadded = padding[0] + padding[1] > 0;
      yield* writer.describe(PROCESSED);
      at.push(writer.position);
      yield* writer.put(PROCESSED, {
        name,
        type: TIME_SERIES,
        data: { classId: VECTOR.classId, instance },
        next: processed(instance + 1),
        timeOffset: grid.timeAt(from).minus(start).toNumber(),
        tRange: Ratio.of(to - from)
          .over(grid.rate)
          .toNumber(),
        fShift: shiftOfQuantity(grid.quantity),
        ...(isPadded && { nAuxParam: PADDING.length, auxParam: padding, auxParamNames: PADDING }),
      });
      yield* writer.put(VECTOR, vectorOf(channel, part));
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

export function saveFrames(target: string, content: Content, options: SaveOptions): void {
  const span = spanOf(content);
  if (!span) throw new StrainflowError('There are no samples to put in frames. Check the channels and the span.');
  if (span.start.isBelow(0) || !span.end.isBelow(2 ** 32)) {
    throw new StrainflowError(
      `The data cover ${describeSpan(span)}, but frames hold GPS times from 0 to 2^32. Use HDF5, or another start.`,
    );
  }
  writeParts(target, encodeFrames(content, span, options));
}
