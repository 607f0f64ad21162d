// Channels that a file holds as many blocks, each stamped with its own time by a clock that jitters.
import { StrainflowError } from '../../../core/errors.js';
import { SeriesBuffer } from '../../../core/stream/buffer.js';
import { toUtc } from '../../../core/time/gps.js';
import type { Offset, Ratio } from '../../../core/time/ratio.js';
import { firstWhere } from '../../../dsp/arrays.js';
import { cached } from '../../../dsp/cache.js';
import type { Content, OpenOptions } from '../../format.js';
import { appendTo } from '../content.js';
import { NotSeriesError, skipNonSeries } from './no-series.js';
import { ontoAnchor, warnOfShift } from './stamps.js';

interface StampedBlock {
  readonly start: Offset;
  readonly rate: Ratio;
  /** Samples: at least one. */
  readonly length: number;
  readonly unit?: string;
  decode(): Float64Array;
}

/** A block's place on its channel's grid: the index of its first sample, and of the first that no earlier one has. */
interface Placed {
  readonly block: StampedBlock;
  readonly origin: number;
  readonly from: number;
}

// Loggers that measure their rate give one that wanders by less than this.
const SAME_RATE = 1e-4;

/** Puts blocks on the grid of the first. One that starts within half a sample of the last one's end follows on. */
function place(blocks: StampedBlock[], name: string, path: string, options: OpenOptions): [SeriesBuffer, Placed[]] {
  const [{ start: stamp, rate, unit }] = blocks.sort((a, b) => a.start.compare(b.start));
  const start = ontoAnchor(stamp, rate, name, options);
  const where = `${name} in ${path}`;
  const placed: Placed[] = [];
  let end = 0;
  let lastShift = 0;
  let mostShift = 0;
  for (const block of blocks) {
    if (!block.rate.equals(rate) && Math.abs(block.rate.over(rate).toNumber() - 1) > SAME_RATE) {
      throw new NotSeriesError(
        `The sample rate of ${where} changes from ${rate.toString()} to ${block.rate.toString()} Hz at ` +
          `${toUtc(block.start)}. Split the file there.`,
      );
    }
    const stamped = block.start.minus(start).times(rate).toNumber();
    const followsOn = Math.abs(stamped - end - lastShift) <= 0.5 && Math.abs(stamped - end) < 1;
    const origin = followsOn ? end : Math.round(stamped);
    if (origin + block.length <= end) continue;
    placed.push({ block, origin, from: Math.max(origin, end) });
    end = origin + block.length;
    lastShift = stamped - origin;
    mostShift = Math.max(mostShift, Math.abs(lastShift));
  }
  warnOfShift(mostShift, where, options);
  return [new SeriesBuffer({ offset: start, rate, unit, gap: '', length: end }), placed];
}

/** Collects the blocks of a file, in any order. */
export class BlockIndex {
  private readonly blocks = new Map<string, StampedBlock[]>();

  add(channel: string, block: StampedBlock): void {
    appendTo(this.blocks, channel, block);
  }

  content(path: string, options: OpenOptions): Content {
    if (this.blocks.size === 0) throw new StrainflowError(`${path} holds no samples. Check that it is the right file.`);
    const of = cached((name: string) => place(this.blocks.get(name) ?? [], name, path, options), Infinity);
    const content: Content = {
      channels: [...this.blocks.keys()],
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
