// How channels are cut into frames. GWpy reads a file only if its frames adjoin and every channel fills each of them.
import { type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { Content, SaveOptions } from '../format.js';
import { gridOf } from '../support/content.js';
import { spanFrom } from '../support/file-name.js';
import { LIMITS } from '../support/limits.js';
import type { Padding } from './fields.js';

// A reader expands whole vectors, so these bound its memory: for one channel, and for all of them.
const MAX_VECTOR_VALUES = 2 ** 20;
const MAX_FRAME_VALUES = 2 ** 24;
// With very many channels a frame holds this many values for each, or the time would go into their headers.
const CHANNEL_VALUES = 2 ** 11;

// The least power of two that is a whole number of nanoseconds.
const MIN_FRAME = Ratio.of(1, 512);

const NANOSECOND = Ratio.of(1, 1e9);

// LALFrame refuses a channel whose first sample comes over 1 µs after the start of the frame.
const LATEST_START = Ratio.of(1, 2_000_000);

export interface FramedChannel {
  readonly name: string;
  readonly grid: SeriesBuffer;
}

export interface Framing {
  readonly channels: readonly FramedChannel[];
  readonly frames: readonly Segment[];
  /** The frames that hold nothing but padding. */
  readonly empty: ReadonlySet<Segment>;
  /** The end of the data. The last frame may claim a few nanoseconds more. */
  readonly end: Offset;
}

/** A channel's vector in one frame: the indices `from` up to `to` of its grid, which may lie outside the channel. */
export interface Part {
  readonly from: number;
  readonly to: number;
  readonly padding: Padding;
}

/** The longest duration that the memory bounds allow, if possible a whole number of every channel's samples. */
function frameDuration(grids: readonly SeriesBuffer[], whole: Ratio): Ratio {
  const perSecond = grids.map((grid) => grid.rate.toNumber() * widthOf(grid));
  const longest = Math.min(
    MAX_VECTOR_VALUES / perSecond.reduce((most, values) => Math.max(most, values)),
    Math.max(MAX_FRAME_VALUES, CHANNEL_VALUES * grids.length) / perSecond.reduce((sum, values) => sum + values),
  );
  let duration = Ratio.of(1);
  for (const { rate } of grids) {
    const common = duration.times(rate.times(duration).denominator);
    if (common.toNumber() <= longest) duration = common;
  }
  while (duration.isBelow(whole) && 2 * duration.toNumber() <= longest) duration = duration.times(2);
  while (duration.toNumber() > longest && MIN_FRAME.isBelow(duration)) duration = duration.over(2);
  return duration;
}

/**
 * The last sample of a slow channel may last beyond the span in a file's name, where the next file begins. GWpy joins
 * no files that overlap, so the frames then end with the first channel that reaches the end of that span.
 */
function endOfFrames(grids: readonly SeriesBuffer[], span: Segment, path: string): Offset {
  const [, start, duration] = /-(\d+)-(\d+)\.\w+$/.exec(path) ?? [];
  const named = spanFrom(start, duration)?.end;
  if (!named || grids.some((grid) => grid.indexAt(named) < grid.length)) return span.end;
  return grids.reduce((first, { end }) => (end.isBelow(named) ? first : Ratio.min(first, end)), span.end);
}

/**
 * GWpy rounds the length of a file to nanoseconds, divides it by a channel's step in floating point, and rounds down.
 * This is the nearest length that loses no sample that way.
 */
function statedLength(grids: readonly SeriesBuffer[], length: Ratio): Ratio {
  const rounded = length.plus(length.times(-1).modulo(NANOSECOND));
  const isShort = ({ rate }: SeriesBuffer): boolean =>
    rounded.toNumber() / rate.inverse().toNumber() < length.times(rate).floor();
  if (!grids.some(isShort)) return rounded;
  // Beyond some weeks, a nanosecond is lost in rounding.
  return rounded.plus(NANOSECOND.times(Math.ceil(length.toNumber() / 1e6)));
}

export function planFrames(content: Content, span: Segment, { path, warn }: SaveOptions): Framing {
  const channels = content.channels.map((name) => {
    const info = content.describe(name);
    const grid = gridOf(info);
    const gaps = (content.gaps?.(name) ?? []).map(([from, to]) => [grid.timeAt(from), grid.timeAt(to)] as const);
    return { name, grid, stretches: [...new SegmentList([info]).difference(gaps)] };
  });
  // GWpy reads a channel from a list of files only if each of them has it, so an absent one is written as padding.
  const absent = [...(content.absent ?? [])].flatMap(([name, grid]) => (grid.frequencies ? [] : { name, grid }));
  const held = channels.map(({ grid }) => grid);
  const grids = [...held, ...absent.map(({ grid }) => grid)];
  const origin = span.start.minus(span.start.modulo(NANOSECOND));
  const end = endOfFrames(held, span, path);
  const duration = frameDuration(grids, end.minus(span.start));
  const indexAt = (time: Offset): Ratio => Ratio.min(time, end).minus(origin).over(duration);
  const count = indexAt(end).ceil();

  // A channel's first and last samples are written even if they are gaps, as they say where it begins and ends.
  const edges = held.flatMap((grid) => [
    { start: grid.offset, end: grid.timeAt(1) },
    { start: grid.timeAt(grid.length - 1), end: grid.end },
  ]);
  const runs = [...channels.flatMap(({ stretches }) => stretches), ...edges].map(
    (one) => [Math.max(indexAt(one.start).floor(), 0), Math.max(indexAt(one.end).ceil(), 0)] as const,
  );
  const needed = new SegmentList([[0, 1], ...runs, [count - 1, count]]);
  const flow = grids.reduce((sum, grid) => sum + grid.rate.toNumber() * widthOf(grid), 0);
  const emptyFrames = [...needed].reduce((left, run) => left - run.end.minus(run.start).toNumber(), count);
  const isSparse = emptyFrames * duration.toNumber() * flow > LIMITS.gaps.most;
  if (isSparse) {
    warn(
      `${path} has gaps that are too long to fill with NaN, so GWpy can read it only a stretch at a time. ` +
        'Check the times, or use rotate, which writes no file for a gap.',
    );
  }

  const statedEnd = origin.plus(statedLength(grids, end.minus(origin)));
  const frames: Segment[] = [];
  const empty = new Set<Segment>();
  for (const run of isSparse ? needed : new SegmentList([[0, count]])) {
    for (let index = run.start.floor(); index < run.end.floor(); index++) {
      const start = origin.plus(duration.times(index));
      const frame = { start, end: index === count - 1 ? statedEnd : start.plus(duration) };
      frames.push(frame);
      if (!needed.contains(index)) empty.add(frame);
    }
  }
  return { channels: [...channels, ...absent], frames, empty, end };
}

/** The sample with which a frame begins: the last that is not after its start. */
function firstIn(grid: SeriesBuffer, start: Offset): number {
  const index = grid.indexAt(start);
  return LATEST_START.isBelow(grid.timeAt(index).minus(start)) ? index - 1 : index;
}

export function partOf({ grid }: FramedChannel, { frames, empty, end }: Framing, frame: Segment): Part {
  const from = firstIn(grid, frame.start);
  const [{ start }] = frames;
  const to =
    frame === frames.at(-1)
      ? Math.max(grid.indexAt(end), grid.indexAt(start) + frame.end.minus(start).times(grid.rate).floor())
      : firstIn(grid, frame.end);
  const length = to - from;
  if (empty.has(frame)) return { from, to, padding: [length, 0] };
  const before = Math.min(Math.max(-from, 0), length);
  return { from, to, padding: [before, Math.min(Math.max(to - grid.length, 0), length - before)] };
}
