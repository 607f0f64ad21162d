// The headers of miniSEED 2 (SEED manual 2.4, chapter 8) and miniSEED 3 (FDSN specification).
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { type Cursor, type ReadAhead, startsWith } from '../support/bytes.js';
import { crc32c } from '../support/crc32c.js';
import { nameOf } from '../support/recordings/seed-codes.js';
import { fromOrdinal, isPlausible, rateOf } from '../support/recordings/stamps.js';

export const HEADER_2 = 48;
export const HEADER_3 = 40;
/** Where the checksum lies in a header of version 3. */
export const CRC_AT = 28;

export const ENCODINGS = {
  text: 0,
  int16: 1,
  int32: 3,
  float32: 4,
  float64: 5,
  steim1: 10,
  steim2: 11,
  geoscope3: 13,
  geoscope4: 14,
  cdsn: 16,
  sro: 30,
  dwwssn: 32,
  opaque: 100,
};

/** The least size of a record of version 2, and so of the blank ones that pad a file. */
export const MIN_RECORD = 128;
const MAX_UNSTATED_RECORD = 2 ** 16;

const CORRECTION_APPLIED = 2;

export interface RecordHeader {
  readonly name: string;
  readonly unit?: string;
  readonly start: Offset;
  /** Undefined in a record that holds no series. */
  readonly rate: Ratio | undefined;
  /** Samples. */
  readonly length: number;
  /** Undefined in a record from before SEED 2.3, which has no blockette 1000. */
  readonly encoding: number | undefined;
  /** Of the samples. */
  readonly littleEndian: boolean;
  /** In bytes from the start of the record: where the samples begin, and where it ends. */
  readonly payload: number;
  readonly size: number;
}

/** The CRC-32C of a record, taking the place of the checksum itself as zeros. */
export function recordChecksum(record: Uint8Array): number {
  const zeros = new Uint8Array(record.subarray(CRC_AT, CRC_AT + 4).length);
  return crc32c(record.subarray(0, CRC_AT), zeros, record.subarray(CRC_AT + 4));
}

function isDate(year: number, day: number): boolean {
  return year >= 1900 && year <= 2100 && day >= 1 && day <= 366;
}

export function startsVersion2(bytes: Buffer): boolean {
  if (bytes.length < HEADER_2 || !/^[\d \0]{6}[DRQM][ \0]/.test(bytes.toString('latin1', 0, 8))) return false;
  const isBigEndianDate = isDate(bytes.readUInt16BE(20), bytes.readUInt16BE(22));
  return isBigEndianDate || isDate(bytes.readUInt16LE(20), bytes.readUInt16LE(22));
}

export function startsVersion3(bytes: Buffer): boolean {
  return startsWith(bytes, 'MS\x03');
}

function readSecond(header: Cursor): Offset {
  const time = fromOrdinal([header.uint16(), header.uint16(), header.uint8(), header.uint8(), header.uint8()]);
  if (!time) throw header.damaged('the time of a record is not on the calendar');
  return time;
}

/** A negative number stands for its inverse. */
function factor(value: number): Ratio {
  return value < 0 ? Ratio.of(1, -value) : Ratio.of(value);
}

function checkedRate(header: Cursor, value: number): Ratio | undefined {
  if (value === 0) return undefined;
  if (!isPlausible(Math.abs(value))) throw header.damaged(`the sample rate is ${value}`);
  return value < 0 ? rateOf(-value).inverse() : rateOf(value);
}

/** The size of a record that does not state it: the power of two after which another begins, or the file ends. */
function sizeToNext(reader: ReadAhead, position: number): number {
  for (let size = MIN_RECORD; size <= MAX_UNSTATED_RECORD; size *= 2) {
    if (position + size + HEADER_2 > reader.file.size) return size;
    const { data } = reader.cursor(position + size, HEADER_2);
    if (startsVersion2(data) || /^\d{6}[VAST ][ *]/.test(data.toString('latin1', 0, 8))) return size;
  }
  throw reader.file.damaged(position, 'a record there has neither a length nor a successor');
}

export function readHeader2(reader: ReadAhead, position: number): RecordHeader {
  const header = reader.cursor(position, HEADER_2, false);
  header.littleEndian = !isDate(header.seek(20).uint16(), header.uint16());
  const station = header.seek(8).text(5);
  const location = header.text(2);
  const channel = header.text(3);
  const network = header.text(2);
  const second = readSecond(header);
  let microseconds = 100 * header.skip(1).uint16();
  const length = header.uint16();
  const nominal = factor(header.int16()).times(factor(header.int16() || 1));
  const activity = header.uint8();
  const correction = header.skip(3).int32();
  if (!(activity & CORRECTION_APPLIED)) microseconds += 100 * correction;
  const payload = header.uint16();

  let rate = nominal.numerator === 0n ? undefined : nominal;
  let format: Pick<RecordHeader, 'encoding' | 'littleEndian' | 'size'> | undefined;
  // Each blockette must lie after the one before, so that a damaged chain cannot loop.
  for (let at = header.uint16(), least = HEADER_2; at >= least && at < (format?.size ?? Infinity);) {
    const blockette = reader.cursor(position + at, 8, header.littleEndian);
    const type = blockette.uint16();
    least = at + 4;
    at = blockette.uint16();
    if (type === 100) rate = checkedRate(blockette, blockette.float32());
    if (type === 1001) microseconds += blockette.skip(1).int8();
    if (type !== 1000) continue;
    format = { encoding: blockette.uint8(), littleEndian: blockette.uint8() === 0, size: 2 ** blockette.uint8() };
  }
  format ??= { encoding: undefined, littleEndian: header.littleEndian, size: sizeToNext(reader, position) };
  if (format.size < 64 || (length > 0 && rate && !(payload >= HEADER_2 && payload < format.size))) {
    throw header.damaged(`a record of ${format.size} bytes has its samples at byte ${payload}`);
  }
  const start = second.plus(Ratio.of(microseconds, 1e6));
  return { ...format, name: nameOf([network, station, location, channel]), start, rate, length, payload };
}

/** The name and unit that we put among the extra headers. */
function ownHeaders(extra: string): { name?: string; unit?: string } {
  const [, name, unit] =
    /^\{"strainflow":\{"name":("(?:[^"\\]|\\.)*"),"unit":("(?:[^"\\]|\\.)*")\}\}$/.exec(extra) ?? [];
  return name === undefined ? {} : { name: JSON.parse(name) as string, unit: JSON.parse(unit) as string };
}

export function readHeader3(reader: ReadAhead, position: number): RecordHeader {
  const fixed = reader.cursor(position, HEADER_3).seek(CRC_AT);
  const crc = fixed.uint32();
  const idBytes = fixed.skip(1).uint8();
  const extraBytes = fixed.uint16();
  const payload = HEADER_3 + idBytes + extraBytes;
  const size = payload + fixed.uint32();
  const header = reader.cursor(position, size);
  if (recordChecksum(header.data) !== crc) throw header.damaged('the checksum of the record there does not match');

  const nanoseconds = header.seek(4).uint32();
  const start = readSecond(header).plus(Ratio.of(nanoseconds, 1e9));
  const encoding = header.uint8();
  const rate = checkedRate(header, header.float64());
  const length = header.uint32();
  const id = header.seek(HEADER_3).text(idBytes, 'utf8');
  const codes = id.startsWith('FDSN:') ? id.slice(5).split('_') : [];
  const channel = codes.slice(3).join(codes.slice(3).every((code) => code.length <= 1) ? '' : '_');
  const name = codes.length === 6 ? nameOf([...codes.slice(0, 3), channel]) : id;
  const littleEndian = encoding !== ENCODINGS.steim1 && encoding !== ENCODINGS.steim2;
  const own = ownHeaders(header.text(extraBytes, 'utf8'));
  return { name, start, rate, length, encoding, littleEndian, payload, size, ...own };
}
