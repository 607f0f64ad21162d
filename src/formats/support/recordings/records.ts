// Channels that a file holds as many records, each stamped with its own time by a clock that jitters.
import { StrainflowError } from '../../../core/errors.js';
import { SeriesBuffer } from '../../../core/stream/buffer.js';
import { toUtc } from '../../../core/time/gps.js';
import type { Offset, Ratio } from '../../../core/time/ratio.js';
import { firstWhere } from '../../../dsp/arrays.js';
import { cached } from '../../../dsp/cache.js';
import type { Content, OpenOptions } from '../../format.js';
import { NoSeries, withoutNoSeries } from './no-series.js';
import { ontoAnchor, warnOfShift } from './stamps.js';

export interface StampedRecord {
  readonly start: Offset;
  readonly rate: Ratio;
  /** Samples: at least one. */
  readonly length: number;
  readonly unit?: string;
  decode(): Float64Array;
}

/** A record's place on its channel's grid: the index of its first sample, and of the first that no earlier one has. */
interface Placed {
  readonly record: StampedRecord;
  readonly origin: number;
  readonly from: number;
}

// Loggers that measure their rate give one that wanders by less than this.
const SAME_RATE = 1e-4;

/** Puts records on the grid of the first. One that starts within half a sample of the last one's end follows on. */
function place(records: StampedRecord[], name: string, path: string, options: OpenOptions): [SeriesBuffer, Placed[]] {
  const [{ start: stamp, rate, unit }] = records.sort((a, b) => a.start.compare(b.start));
  const start = ontoAnchor(stamp, rate, name, options);
  const where = `${name} in ${path}`;
  const placed: Placed[] = [];
  let end = 0;
  let lastShift = 0;
  let mostShift = 0;
  for (const record of records) {
    if (!record.rate.equals(rate) && Math.abs(record.rate.over(rate).toNumber() - 1) > SAME_RATE) {
      throw new NoSeries(
        `The sample rate of ${where} changes from ${rate.toString()} to ${record.rate.toString()} Hz at ` +
          `${toUtc(record.start)}. Split the file there.`,
      );
    }
    const stamped = record.start.minus(start).times(rate).toNumber();
    const followsOn = Math.abs(stamped - end - lastShift) <= 0.5 && Math.abs(stamped - end) < 1;
    const origin = followsOn ? end : Math.round(stamped);
    if (origin + record.length <= end) continue;
    placed.push({ record, origin, from: Math.max(origin, end) });
    end = origin + record.length;
    lastShift = stamped - origin;
    mostShift = Math.max(mostShift, Math.abs(lastShift));
  }
  warnOfShift(mostShift, where, options);
  return [new SeriesBuffer({ offset: start, rate, unit, gap: '', length: end }), placed];
}

/** Collects the records of a file, in any order. */
export class RecordIndex {
  private readonly records = new Map<string, StampedRecord[]>();

  add(channel: string, record: StampedRecord): void {
    (this.records.get(channel) ?? this.records.set(channel, []).get(channel))?.push(record);
  }

  content(path: string, options: OpenOptions): Content {
    if (this.records.size === 0)
      throw new StrainflowError(`${path} holds no samples. Check that it is the right file.`);
    const of = cached((name: string) => place(this.records.get(name) ?? [], name, path, options), Infinity);
    const content: Content = {
      channels: [...this.records.keys()],
      describe(name) {
        const [{ rate, unit, offset, end }] = of(name);
        return { rate, unit, start: offset, end };
      },
      read(name, { start, end }) {
        const [grid, placed] = of(name);
        const low = grid.indexAt(start);
        const high = grid.indexAt(end);
        const first = firstWhere(placed.length, (at) => placed[at].origin + placed[at].record.length > low);
        const after = firstWhere(placed.length, (at) => placed[at].from >= high);
        // In a hole, where the next record begins, so that a long one is crossed in one step.
        if (first === after && first < placed.length) return [grid.at(placed[first].from, new Float64Array(0))];
        return placed
          .slice(first, after)
          .map(({ record, origin, from }) => grid.at(from, record.decode().subarray(from - origin)));
      },
    };
    return withoutNoSeries(content, options);
  }
}
