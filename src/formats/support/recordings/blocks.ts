// Channels that a file holds as many blocks, each stamped with its own time.
import { StrainflowError } from '../../../core/errors.js';
import { toUtc } from '../../../core/time/gps.js';
import type { Ratio } from '../../../core/time/ratio.js';
import { firstWhere } from '../../../dsp/arrays.js';
import { cached } from '../../../dsp/cache.js';
import type { Content, OpenOptions } from '../../format.js';
import { appendTo } from '../content.js';
import { type NotSeriesError, skipNonSeries } from './no-series.js';
import { place, type StampedBlock } from './placing.js';

// Loggers that measure their rate give one that wanders by less than this.
const SAME_RATE = 1e-4;

const MAX_RATES = 100;

function isSameRate(a: Ratio, b: Ratio): boolean {
  return a.equals(b) || Math.abs(a.over(b).toNumber() - 1) <= SAME_RATE;
}

/** A series has one rate, so the blocks at each further rate make a channel of their own: `NAME#2` and so on. */
function byRate(name: string, blocks: StampedBlock[], path: string, options: OpenOptions): [string, StampedBlock[]][] {
  const groups: StampedBlock[][] = [];
  for (const block of blocks.sort((a, b) => a.start.compare(b.start))) {
    const group = groups.find(([first]) => isSameRate(block.rate, first.rate));
    if (group) group.push(block);
    else groups.push([block]);
    if (groups.length > MAX_RATES) {
      throw new StrainflowError(`${name} in ${path} has over ${MAX_RATES} sample rates. Split the file.`);
    }
  }
  return groups.map((group, at) => {
    if (at === 0) return [name, group];
    const [{ rate, start }] = group;
    const own = `${name}#${at + 1}`;
    if (options.wants?.(name) ?? true) {
      options.warn?.(
        `The sample rate of ${name} in ${path} changes from ${groups[0][0].rate.toString()} to ${rate.toString()} Hz ` +
          `at ${toUtc(start)}. The samples at that rate are the channel ${own}.`,
      );
    }
    return [own, group];
  });
}

/** Collects the blocks of a file, in any order. */
export class BlockIndex {
  private readonly blocks = new Map<string, StampedBlock[]>();
  private readonly refusals = new Map<string, NotSeriesError>();

  get isEmpty(): boolean {
    return this.blocks.size === 0;
  }

  add(channel: string, block: StampedBlock): void {
    appendTo(this.blocks, channel, block);
  }

  /** Lists a channel that is no series. Describing it throws `error`. */
  refuse(channel: string, error: NotSeriesError): void {
    this.blocks.set(channel, []);
    this.refusals.set(channel, error);
  }

  content(path: string, options: OpenOptions): Content {
    if (this.isEmpty) throw new StrainflowError(`${path} holds no samples. Check that it is the right file.`);
    const channels = new Map(
      [...this.blocks].flatMap(([name, blocks]): [string, StampedBlock[]][] =>
        this.refusals.has(name) ? [[name, blocks]] : byRate(name, blocks, path, options),
      ),
    );
    const of = cached((name: string) => {
      const refusal = this.refusals.get(name);
      if (refusal) throw refusal;
      return place(channels.get(name) ?? [], name, path, options);
    }, Infinity);
    const content: Content = {
      channels: [...channels.keys()],
      describe(name) {
        const [{ rate, unit, offset, end }] = of(name);
        return { rate, unit, start: offset, end };
      },
      read(name, { start, end }) {
        const [grid, placed] = of(name);
        const low = grid.indexAt(start);
        const high = grid.indexAt(end);
        const first = firstWhere(placed.length, (at) => placed[at].origin + placed[at].block.length > low);
        const after = firstWhere(placed.length, (at) => placed[at].from >= high);
        // In a hole, an empty buffer marks where the next block begins, so that the caller skips the hole at once.
        if (first === after && first < placed.length) return [grid.at(placed[first].from, new Float64Array(0))];
        return placed
          .slice(first, after)
          .map(({ block, origin, from }) => grid.at(from, block.decode().subarray(from - origin)));
      },
    };
    return skipNonSeries(content, options);
  }
}
