// Records of plain numbers, in the narrowest type that loses nothing. Gaps are left out.
import { StrainflowError } from '../../core/errors.js';
import type { Offset, Ratio } from '../../core/time/ratio.js';
import type { Content, SaveOptions } from '../format.js';
import { encodeNumbers, sizeOf } from '../support/bytes.js';
import { steps } from '../support/content.js';
import { type Codes, codesFor, nameOf } from '../support/recordings/seed-codes.js';
import { type Ordinal, toOrdinal } from '../support/recordings/stamps.js';
import { type ExactType, type ChannelProfile, profileChannel } from '../support/recordings/profile.js';
import { CRC_AT, ENCODINGS, HEADER_2, HEADER_3, recordChecksum } from './records.js';

const RECORD_POWER = 12;
const RECORD = 2 ** RECORD_POWER;
/** After the header of version 2 and its two blockettes. */
const PAYLOAD = 64;

const MAX_FACTOR = 2 ** 15 - 1;
// Above this, a time to the microsecond no longer tells which sample it is.
const MAX_RATE_2 = 250_000;

interface Samples {
  readonly start: Offset;
  readonly type: ExactType;
  readonly values: Float64Array;
}

function* recordsOf(channel: ChannelProfile): Generator<Samples> {
  const type = channel.types.find((known) => known !== 'int16') as ExactType;
  const perRecord = (RECORD - PAYLOAD) / sizeOf(type);
  for (const stretch of channel.stretches) {
    for (const [first, end] of steps(...stretch, 256 * perRecord)) {
      const values = channel.values(first, end);
      for (const [from, to] of steps(0, values.length, perRecord)) {
        yield { start: channel.grid.timeAt(first + from), type, values: values.subarray(from, to) };
      }
    }
  }
}

/** The two 16-bit numbers whose product is the rate, where a negative one divides. */
function rateFactors(name: string, rate: Ratio): [number, number] {
  const top = Number(rate.numerator);
  const bottom = Number(rate.denominator);
  if (top <= MAX_FACTOR && bottom <= MAX_FACTOR) return top === 1 && bottom > 1 ? [-bottom, 1] : [top, -bottom];
  const whole = bottom === 1 ? top : bottom;
  const sign = bottom === 1 ? 1 : -1;
  if ((top === 1 || bottom === 1) && top <= MAX_RATE_2) {
    for (let part = Math.ceil(whole / MAX_FACTOR); part <= MAX_FACTOR; part++) {
      if (whole % part === 0) return [(sign * whole) / part, sign * part];
    }
  }
  throw new StrainflowError(
    `miniSEED 2 cannot hold the rate of ${name}, ${rate.toString()} Hz. Write miniSEED 3 (.mseed3), or resample.`,
  );
}

function putTime(record: Buffer, at: number, [year, day, ...clock]: Ordinal, order: 'LE' | 'BE'): void {
  record[`writeUInt16${order}`](year, at);
  record[`writeUInt16${order}`](day, at + 2);
  record.set(clock, at + 4);
}

function record2(sequence: number, codes: Codes, factors: readonly number[], { start, type, values }: Samples): Buffer {
  const record = Buffer.alloc(RECORD);
  const [network, station, location, channel] = codes;
  record.write(`${String(sequence % 1e6).padStart(6, '0')}D `);
  record.write(station.padEnd(5) + location.padEnd(2) + channel.padEnd(3) + network.padEnd(2), 8);
  const [second, microseconds] = toOrdinal(start, 1e6);
  putTime(record, 20, second, 'BE');
  const words = [Math.floor(microseconds / 100), values.length, ...factors];
  words.forEach((word, at) => record.writeInt16BE(word, 28 + 2 * at));
  record[39] = 2;
  [PAYLOAD, HEADER_2, 1000, HEADER_2 + 8].forEach((word, at) => record.writeUInt16BE(word, 44 + 2 * at));
  record.set([ENCODINGS[type], 1, RECORD_POWER], HEADER_2 + 4);
  record.writeUInt16BE(1001, HEADER_2 + 8);
  record[HEADER_2 + 13] = microseconds % 100;
  record.set(encodeNumbers(values, type, false), PAYLOAD);
  return record;
}

function record3(id: Buffer, extra: Buffer, rate: Ratio, { start, type, values }: Samples): Buffer {
  const payload = encodeNumbers(values, type);
  const record = Buffer.concat([Buffer.alloc(HEADER_3), id, extra, payload]);
  const [second, nanoseconds] = toOrdinal(start, 1e9);
  record.write('MS\x03');
  record.writeUInt32LE(nanoseconds, 4);
  putTime(record, 8, second, 'LE');
  record[15] = ENCODINGS[type];
  record.writeDoubleLE(rate.isBelow(1) ? -rate.inverse().toNumber() : rate.toNumber(), 16);
  record.writeUInt32LE(values.length, 24);
  record.set([1, id.length], 32);
  record.writeUInt16LE(extra.length, 34);
  record.writeUInt32LE(payload.length, 36);
  record.writeUInt32LE(recordChecksum(record), CRC_AT);
  return record;
}

function* channelsOf(
  content: Content,
  widths: number[],
  warn?: SaveOptions['warn'],
): Generator<[ChannelProfile, Codes]> {
  const codes = codesFor(content.channels, widths, warn);
  let hasData = false;
  for (const [at, name] of content.channels.entries()) {
    const channel = profileChannel(content, name);
    hasData ||= channel.stretches.length > 0;
    yield [channel, codes[at]];
  }
  if (!hasData) throw new StrainflowError('The data are all gaps, which miniSEED cannot hold. Check the span.');
}

export function* recordsOfVersion2(content: Content, warn: SaveOptions['warn']): Generator<Buffer> {
  let sequence = 0;
  for (const [channel, codes] of channelsOf(content, [2, 5, 2, 3], warn)) {
    const factors = rateFactors(channel.name, channel.grid.rate);
    for (const samples of recordsOf(channel)) yield record2(++sequence, codes, factors, samples);
  }
}

export function* recordsOfVersion3(content: Content): Generator<Buffer> {
  for (const [channel, codes] of channelsOf(content, [8, 8, 8, 3])) {
    const { name, grid } = channel;
    const letters = [0, 1, 2].map((at) => codes[3].charAt(at));
    const source = [...codes.slice(0, 3), ...letters].map((code) => code.replaceAll('_', '-'));
    const id = Buffer.from(`FDSN:${source.join('_')}`);
    const isPlain = name === nameOf(codes) && !name.includes('_') && grid.unit === '';
    const extra = Buffer.from(isPlain ? '' : JSON.stringify({ strainflow: { name, unit: grid.unit } }));
    for (const samples of recordsOf(channel)) yield record3(id, extra, grid.rate, samples);
  }
}
