// The segments of a TDMS file (NI, "TDMS File Format Internal Structure"). Each says only what changed since the last.
import { StrainflowError } from '../../core/errors.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { OpenOptions } from '../format.js';
import { type ByteFile, type Cursor, type NumberType, ReadAhead, sizeOf } from '../support/bytes.js';
import { type Column, samplesBefore } from '../support/recordings/columns.js';
import { readRecords, reportCut, warnOfNoLength } from '../support/recordings/cut.js';

export const SIGNATURE = 'TDSm';
const LEAD_IN = 28;

// Bits of a segment's table of contents.
const HAS_METADATA = 2;
const NEW_OBJECTS = 4;
const HAS_SAMPLES = 8;
const INTERLEAVED = 32;
const BIG_ENDIAN = 64;

// What may stand in place of the length of an object's index.
const NO_SAMPLES = 2 ** 32 - 1;
const SAME_INDEX = 0;
const DAQMX_ANALOG = 0x1269;
const DAQMX_DIGITAL = 0x126a;

const TEXT = 0x20;
const TIMESTAMP = 0x44;
const FIXED_POINT = 0x4f;
const NUMBERS: Readonly<Record<number, NumberType>> = {
  1: 'int8',
  2: 'int16',
  3: 'int32',
  4: 'int64',
  5: 'uint8',
  6: 'uint16',
  7: 'uint32',
  8: 'uint64',
  9: 'float32',
  10: 'float64',
  0x19: 'float32',
  0x1a: 'float64',
  0x21: 'uint8',
};
/** Bytes per value of the other types of fixed size: extended floats, times and complex numbers. */
const OTHER_SIZES: Readonly<Record<number, number>> = { 11: 16, 0x1b: 16, [TIMESTAMP]: 16, 0x8000c: 8, 0x10000d: 16 };
const DAQMX_NUMBERS = ['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'uint64', 'int64', 'float32', 'float64'];

/** A time is seconds since 1904, without leap seconds. */
export type Property = number | string | Offset;

/** What one chunk of a segment holds of a channel. */
interface Index {
  /** Undefined if the values are not real numbers. */
  readonly type?: NumberType;
  readonly count: number;
  readonly bytes: number;
  /** Where DAQmx put it: in which of its tables, whose rows have `widths` bytes, and where in a row. */
  readonly daqmx?: {
    readonly widths: Float64Array;
    readonly table: number;
    readonly offset: number;
    readonly bit?: number;
  };
}

/** The properties that time a channel. */
export interface Waveform {
  readonly step?: Property;
  readonly stamp?: Property;
  readonly delay?: Property;
}

/** Samples of a channel in one segment, as `count` in each of its chunks. */
export interface Stretch extends Column {
  /** The index in the channel of its first sample, and of the one after its last. */
  readonly from: number;
  readonly to: number;
  readonly count: number;
  readonly chunkBytes: number;
  /** For a digital line, which bit it is. */
  readonly bit?: number;
  /** As it was when the segment was written. */
  readonly waveform: Waveform;
}

/** The file, a group or a channel. */
export interface TdmsObject {
  readonly properties: Map<string, Property>;
  readonly stretches: Stretch[];
  index?: Index;
}

export function waveformOf(properties: ReadonlyMap<string, Property>): Waveform {
  const [step, stamp, delay] = ['wf_increment', 'wf_start_time', 'wf_start_offset'].map((key) => properties.get(key));
  return { step, stamp, delay };
}

function readText(cursor: Cursor): string {
  return cursor.text(cursor.uint32(), 'utf8');
}

function sizeOfCode(cursor: Cursor, code: number): number {
  const size = NUMBERS[code] ? sizeOf(NUMBERS[code]) : OTHER_SIZES[code];
  if (code === FIXED_POINT) {
    throw new StrainflowError(`${cursor.path} has fixed-point numbers, which are not supported. Log them as floats.`);
  }
  if (!size) throw cursor.damaged(`the data type ${code} is not known`);
  return size;
}

function readProperty(cursor: Cursor): Property {
  const code = cursor.uint32();
  if (code === TEXT) return readText(cursor);
  if (NUMBERS[code]) return cursor.numbers(1, NUMBERS[code])[0];
  if (code !== TIMESTAMP) return cursor.bytes(sizeOfCode(cursor, code)).toString('hex');
  const words = [cursor.bigInt64(), cursor.bigInt64()];
  const [seconds, fraction] = cursor.littleEndian ? words.reverse() : words;
  return Ratio.of((BigInt.asUintN(64, fraction) * 10n ** 9n + 2n ** 63n) >> 64n, 1e9).plus(seconds);
}

function readIndex(cursor: Cursor, kind: number): Index {
  const code = cursor.uint32();
  const dimensions = cursor.uint32();
  const count = cursor.uint64();
  if (dimensions !== 1) throw cursor.damaged(`a channel has ${dimensions} dimensions`);
  if (kind !== DAQMX_ANALOG && kind !== DAQMX_DIGITAL) {
    return { type: NUMBERS[code], count, bytes: code === TEXT ? cursor.uint64() : count * sizeOfCode(cursor, code) };
  }
  const scalers = cursor.uint32();
  const first = cursor.block(scalers * (kind === DAQMX_ANALOG ? 20 : 17));
  const type = DAQMX_NUMBERS.at(first.uint32()) as NumberType | undefined;
  const table = first.uint32();
  const place = first.uint32();
  const widths = cursor.numbers(cursor.uint32(), 'uint32');
  const offset = kind === DAQMX_ANALOG ? place : place >>> 3;
  const bit = kind === DAQMX_ANALOG ? undefined : place & 7;
  if (!(offset + (type ? sizeOf(type) : 0) <= widths[table])) throw cursor.damaged('a channel lies outside its rows');
  return { type: scalers === 1 ? type : undefined, count, bytes: 0, daqmx: { widths, table, offset, bit } };
}

/** Updates `objects`, and `listed`: those that segments now name, in order, and whether each has samples. */
function readMetadata(cursor: Cursor, objects: Map<string, TdmsObject>, listed: Map<TdmsObject, boolean>): void {
  for (let remaining = cursor.uint32(); remaining > 0; remaining--) {
    const path = readText(cursor);
    const kind = cursor.uint32();
    const object: TdmsObject = objects.get(path) ?? { properties: new Map(), stretches: [] };
    objects.set(path, object);
    if (kind !== NO_SAMPLES && kind !== SAME_INDEX) object.index = readIndex(cursor, kind);
    if (kind !== NO_SAMPLES && !object.index) throw cursor.damaged('a channel repeats a layout that it never had');
    listed.set(object, kind !== NO_SAMPLES);
    for (let count = cursor.uint32(); count > 0; count--) object.properties.set(readText(cursor), readProperty(cursor));
  }
}

/** Each channel's place in a chunk, the bytes of a chunk, and those of a row if a chunk is just one table. */
type ChunkLayout = [places: { offset: number; stride: number }[], chunkBytes: number, rowBytes?: number];

function layOut(indexes: readonly Index[], interleaved: boolean): ChunkLayout {
  const widths = indexes[0].daqmx?.widths;
  if (widths) {
    const rows = widths.map(() => 0);
    for (const { daqmx, count } of indexes) if (daqmx) rows[daqmx.table] = Math.max(rows[daqmx.table], count);
    let end = 0;
    const starts = widths.map((width, table) => (end += width * rows[table]) - width * rows[table]);
    const places = indexes.map(({ daqmx: { table = 0, offset = NaN } = {} }) => {
      return { offset: starts[table] + offset, stride: widths[table] };
    });
    return [places, end, widths.length === 1 ? widths[0] : undefined];
  }
  const total = indexes.reduce((sum, { bytes }) => sum + bytes, 0);
  const row = interleaved || indexes.length === 1 ? total / indexes[0].count : undefined;
  let end = 0;
  const places = indexes.map(({ bytes, count }) => {
    const share = interleaved ? bytes / count : bytes;
    return { offset: (end += share) - share, stride: row ?? bytes / count };
  });
  return [places, total, indexes.every(({ type }) => type) ? row : undefined];
}

/** Notes where the samples from `position` up to `end` are. Gives the bytes left over, or NaN if nothing fits. */
function addStretches(objects: readonly TdmsObject[], flags: number, position: number, end: number): number {
  const indexes = objects.map(({ index }) => index as Index);
  const [places, chunkBytes, row] = layOut(indexes, (flags & INTERLEAVED) !== 0);
  if (!places.every(({ offset, stride }, at) => !indexes[at].type || Number.isInteger(offset + stride))) return NaN;
  objects.forEach(({ stretches, properties }, at) => {
    const { type, count, daqmx } = indexes[at];
    if (!type) return;
    const { offset, stride } = places[at];
    const column = { type, littleEndian: !(flags & BIG_ENDIAN), position: position + offset, stride };
    const whole = Math.floor((end - position) / (row ?? chunkBytes));
    // A chunk that is cut short still has the samples that come first in it.
    const length = row ? whole : count * whole + Math.min(samplesBefore(end - whole * chunkBytes, column), count);
    if (!(length > 0)) return;
    const from = stretches.at(-1)?.to ?? 0;
    const chunks = row ? { count: length, chunkBytes: 0 } : { count, chunkBytes };
    stretches.push({
      ...column,
      ...chunks,
      from,
      to: from + length,
      bit: daqmx?.bit,
      waveform: waveformOf(properties),
    });
  });
  return (end - position) % (row ?? chunkBytes);
}

/** Every object, by its path. */
export function readSegments(file: ByteFile, options: OpenOptions): Map<string, TdmsObject> {
  const reader = new ReadAhead(file, 4096);
  const objects = new Map<string, TdmsObject>();
  const listed = new Map<TdmsObject, boolean>();
  readRecords(file, options, (position) => {
    const leadIn = reader.cursor(position, LEAD_IN);
    if (leadIn.text(4) !== SIGNATURE) throw file.damaged(position, 'no segment starts there');
    const flags = leadIn.uint32();
    leadIn.littleEndian = !(flags & BIG_ENDIAN);
    const start = position + LEAD_IN;
    const length = leadIn.skip(4).bigInt64();
    const metadata = leadIn.uint64();
    // The length is filled in last, so this is what a crash leaves.
    const isUnfinished = length === -1n;
    const missing = start + Number(length) - file.size;
    const isWhole = !isUnfinished && missing <= 0;
    const end = isWhole ? start + Number(length) : file.size;
    if (!isWhole) file.check(start, metadata);
    if (isUnfinished) warnOfNoLength(file.path, options);
    else if (!isWhole) reportCut(file, file.size, `its last segment lacks ${missing} of its ${length} bytes`, options);
    if (start + metadata > end) throw file.damaged(position, 'the metadata of a segment reach beyond its end');

    if (flags & HAS_METADATA) {
      if (flags & NEW_OBJECTS) listed.clear();
      readMetadata(reader.cursor(start, metadata, leadIn.littleEndian), objects, listed);
    }
    if (flags & HAS_SAMPLES && start + metadata < end) {
      const present = [...listed.keys()].filter((object) => listed.get(object) && object.index?.count);
      const rest = present.length > 0 ? addStretches(present, flags, start + metadata, end) : NaN;
      if (rest !== 0 && (isWhole || !(rest > 0))) {
        throw file.damaged(start + metadata, 'the samples of a segment do not fit its channels');
      }
    }
    return end;
  });
  return objects;
}
