// WIN: a block for each second, and in it each channel's first sample and differences, big-endian.
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, type Cursor, ReadAhead } from '../support/bytes.js';
import { binaryOpener } from '../support/content.js';
import { BlockIndex } from '../support/recordings/blocks.js';
import { readRecords } from '../support/recordings/cut.js';
import { clockZone, fromDate } from '../support/recordings/stamps.js';

/** A block's length and time. */
const BLOCK_HEADER = 10;
const CHANNEL_HEADER = 4;

// The format dates from 1981, and gives two digits of the year.
const FIRST_YEAR = 81;

function timeOf(digits: Buffer, zone: string): Offset | undefined {
  const [year, month, day, hour, minute, second] = digits.toString('hex').match(/../g) ?? [];
  if (!/^\d{12}$/.test(digits.toString('hex'))) return undefined;
  return fromDate(`${Number(year) < FIRST_YEAR ? 20 : 19}${year}-${month}-${day} ${hour}:${minute}:${second} ${zone}`);
}

/** `width` is bytes per difference, where 0 means half a byte. */
function bytesOfSamples(width: number, count: number): number {
  return 4 + (width === 0 ? count >> 1 : width * (count - 1));
}

function decode({ data }: Cursor, width: number, count: number): Float64Array {
  const values = new Float64Array(count);
  values[0] = data.readInt32BE(0);
  for (let at = 0; at < count - 1; at++) {
    const step =
      width === 0 ? (data[4 + (at >> 1)] << (at & 1 ? 28 : 24)) >> 28 : data.readIntBE(4 + width * at, width);
    values[at + 1] = (values[at] + step) | 0;
  }
  return values;
}

function blockContent(file: ByteFile, options: OpenOptions): Content {
  const zone = clockZone(file.path, options);
  const reader = new ReadAhead(file, 2 ** 16);
  const index = new BlockIndex();
  readRecords(file, options, (position) => {
    const size = reader.cursor(position, 4, false).uint32();
    const block = reader.cursor(position, size, false);
    const start = timeOf(block.skip(4).bytes(6), zone);
    if (!start) throw file.damaged(position + 4, 'the time of a block is not on the calendar');
    while (block.remaining > 0) {
      const name = block.bytes(2).toString('hex');
      const packed = block.uint16();
      const width = packed >> 12;
      const length = packed & 0xfff;
      const at = block.position;
      if (width > 4 || length === 0) throw block.damaged(`a channel has ${length} samples of ${width} bytes`);
      const bytes = block.bytes(bytesOfSamples(width, length)).length;
      const samples = (): Float64Array => decode(file.cursor(at, bytes), width, length);
      index.add(name, { start, rate: Ratio.of(length), length, unit: 'ct', decode: samples });
    }
    return position + size;
  });
  return index.content(file.path, options);
}

export const win: Format = {
  name: 'win',
  title: 'WIN',
  extensions: ['.win'],
  // There is no signature: the first block must have a date, and room for its first channel.
  detect(head) {
    if (head.length < BLOCK_HEADER + CHANNEL_HEADER || head[0] !== 0 || !timeOf(head.subarray(4, 10), 'UTC'))
      return false;
    const width = head[12] >> 4;
    const count = head.readUInt16BE(12) & 0xfff;
    const needed = BLOCK_HEADER + CHANNEL_HEADER + bytesOfSamples(width, count);
    return width <= 4 && count > 0 && needed <= head.readUInt32BE(0);
  },
  open: binaryOpener(blockContent),
};
