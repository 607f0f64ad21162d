// Samples stored row after row, with a column for each channel.
import { StrainflowError } from '../../../core/errors.js';
import { Ratio } from '../../../core/time/ratio.js';
import type { ChannelInfo, Content, OpenOptions } from '../../format.js';
import { type ByteFile, decodeNumbers, type NumberType, sizeOf } from '../bytes.js';
import { readRange } from '../content.js';
import { checkLength } from './cut.js';

export interface Column {
  readonly type: NumberType;
  readonly littleEndian: boolean;
  /** Of its first sample in the file. */
  readonly position: number;
  /** Bytes from one sample to the next. */
  readonly stride: number;
  /** Bytes per sample, if fewer than the type has. They fill its high end. */
  readonly stored?: number;
}

/** Turns counts into units. */
export interface Scale {
  readonly slope: number;
  readonly bias?: number;
}

export interface ColumnChannel extends Column, Pick<ChannelInfo, 'start' | 'rate' | 'unit'> {
  readonly name: string;
  readonly length: number;
  readonly scale?: Scale;
}

// A wide table is read in parts, so that one channel of it takes little memory.
const MAX_READ = 2 ** 22;

/** Samples `from` up to `to`. */
export function readColumn(file: ByteFile, column: Column, from: number, to: number): Float64Array {
  const { type, littleEndian, position, stride, stored = sizeOf(type) } = column;
  const size = sizeOf(type);
  const rows = (first: number, count: number): Buffer =>
    file.bytes(position + first * stride, (count - 1) * stride + stored);
  if (stride === size && stored === size) return decodeNumbers(rows(from, to - from), type, littleEndian);

  const packed = new Uint8Array((to - from) * size);
  for (let first = from, into = littleEndian ? size - stored : 0; first < to;) {
    const count = Math.min(Math.ceil(MAX_READ / stride), to - first);
    const bytes = rows(first, count);
    for (let at = 0; at < bytes.length; at += stride, into += size) {
      for (let byte = 0; byte < stored; byte++) packed[into + byte] = bytes[at + byte];
    }
    first += count;
  }
  return decodeNumbers(packed, type, littleEndian);
}

export function scaled(values: Float64Array, scale?: Scale): Float64Array {
  if (!scale) return values;
  const { slope, bias = 0 } = scale;
  return values.map((value) => value * slope + bias);
}

/** How many samples of a column lie wholly before the byte `end`. */
export function samplesBefore(end: number, { type, position, stride, stored = sizeOf(type) }: Column): number {
  return Math.max(Math.floor((end - position - stored) / stride) + 1, 0);
}

/** The content of a file of columns, which are equally long. Closing it closes `file`. */
export function columnContent(
  file: ByteFile,
  all: readonly ColumnChannel[],
  options: OpenOptions,
  details?: Content['details'],
): Content {
  const [{ length: stated }] = all;
  if (stated === 0) throw new StrainflowError(`${file.path} holds no samples. Check that it is the right file.`);
  const length = all.reduce((least, column) => Math.min(least, samplesBefore(file.size, column)), stated);
  checkLength(file, file.size, length, stated, options);
  const channels = new Map<string, ColumnChannel>();
  for (const [at, one] of all.entries()) channels.set(channels.has(one.name) ? `${one.name}#${at + 1}` : one.name, one);
  const describe = (name: string): ChannelInfo => {
    const { start, rate, unit } = channels.get(name) as ColumnChannel;
    return { rate, unit, start, end: start.plus(Ratio.of(length).over(rate)) };
  };
  return {
    channels: [...channels.keys()],
    details,
    describe,
    read(name, span) {
      const channel = channels.get(name) as ColumnChannel;
      return readRange(describe(name), span, (from, to) => scaled(readColumn(file, channel, from, to), channel.scale));
    },
    close: () => file.close(),
  };
}
