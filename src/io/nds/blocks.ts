// A stream of data, which both versions send as blocks of samples with descriptions of the channels among them.
import { Ratio } from '../../core/time/ratio.js';
import { checkLimit, LIMITS } from '../../formats/support/limits.js';
import type { Connection } from './connection.js';
import type { Block, Calibration, Listed, Part } from './protocol.js';
import type { SampleType } from './sample-types.js';

/** How one channel lies in the blocks. */
export interface Layout extends Calibration {
  readonly rate: Ratio;
  /** Undefined if the blocks leave the channel out. */
  readonly type: SampleType | undefined;
  /** Why its samples do not count. */
  readonly gap?: string;
}

export interface StreamRules {
  readonly channels: readonly Listed[];
  /** Set if blocks span a sixteenth of a second, which their headers do not say. */
  readonly isFast: boolean;
  /** Reads a description, and gives the ways in which the channels may lie, the likeliest first. */
  describe(body: Buffer): (readonly Layout[])[];
}

const DESCRIPTION = 0xffffffff;
// The length of a block counts four of the header's five words.
const COUNTED_HEADER = 16;
// Bytes that a description may take for each channel.
const MAX_DESCRIPTION = 1024;
const FAST_BLOCK = Ratio.of(1, 16);

/** Each channel's bytes in a block of this length. NaN if that is no whole number of samples. */
function sizesOf(layouts: readonly Layout[], duration: Ratio): number[] {
  const counts = new Map<Ratio, number>();
  return layouts.map(({ rate, type }) => {
    if (!counts.has(rate)) counts.set(rate, duration.times(rate).isInteger ? duration.times(rate).toNumber() : NaN);
    return type ? (counts.get(rate) as number) * type.width : 0;
  });
}

/** Reads what follows the status of a request for data. It ends at a block that has no time and no body. */
export async function* blocksFrom(connection: Connection, rules: StreamRules): AsyncGenerator<Block> {
  const { channels, isFast } = rules;
  // The writer's name, and whether the data is stored.
  await connection.hex(8);
  await connection.uint32();
  let ways: (readonly Layout[])[] = [];
  for (;;) {
    const header = await connection.bytes(20);
    const [length, seconds, gps, nanoseconds] = [0, 4, 8, 12].map((at) => header.readUInt32BE(at));
    const size = length - COUNTED_HEADER;
    if (size < 0) throw connection.malformed(`a block of ${length} bytes`);
    if (seconds === DESCRIPTION) {
      if (size > MAX_DESCRIPTION * channels.length) throw connection.malformed(`a description of ${size} bytes`);
      ways = rules.describe(await connection.bytes(size));
      continue;
    }
    const lacksAll = seconds > 0 && ways.at(0)?.every(({ type }) => !type);
    if (size === 0 && !lacksAll) return;
    if (ways.length === 0) throw connection.malformed('samples before their description');
    if (nanoseconds >= 1e9) throw connection.malformed(`a time with ${nanoseconds} nanoseconds`);
    const duration = isFast ? FAST_BLOCK : Ratio.of(seconds);
    const layouts = ways.find((way) => sizesOf(way, duration).reduce((a, b) => a + b, 0) === size);
    if (!layouts) throw connection.malformed(`${size} bytes that are not ${duration.toString()} s of these channels`);
    checkLimit('The server sends a block of', size, LIMITS.chunk, 'Shorten stride, or take fewer channels.');
    const parts = new Map<Listed, Part>();
    for (const [index, bytes] of sizesOf(layouts, duration).entries()) {
      const { type, gap, ...about } = layouts[index];
      const samples = type?.decode(await connection.bytes(bytes));
      const content = gap ?? samples ?? 'the server left it out';
      parts.set(channels[index], { ...about, complex: type?.name === 'complex_8', content });
    }
    const start = Ratio.of(gps).plus(Ratio.of(nanoseconds, 1e9));
    yield { start, end: start.plus(duration), parts };
  }
}

/** The blocks of a request for stored data, which must follow each other and lie within it. */
export async function* inOrder(
  blocks: AsyncIterable<Block>,
  { start, end }: Pick<Block, 'start' | 'end'>,
  connection: Connection,
): AsyncGenerator<Block> {
  let at = start;
  for await (const block of blocks) {
    if (block.start.isBelow(at) || end.isBelow(block.end))
      throw connection.malformed(`data of GPS ${block.start.toString()} when GPS ${at.toString()} was due`);
    yield block;
    at = block.end;
    if (at.equals(end)) return;
  }
}
