// The times for which states hold, and the gaps that unwanted ones make in other channels.
import { cached } from '../../dsp/cache.js';
import type { Segment } from '../time/segments.js';
import { type SeriesBuffer, widthOf } from './buffer.js';
import type { Raw } from './deferred.js';
import type { Frame } from './frame.js';
import { heldChannels, type Piece, RawChannel, RawChannels } from './raw-channels.js';
import { type SharedGrid, sharedGrid } from './shared-grid.js';

/** The 32 bits of a sample, be it stored signed or unsigned; NaN if it is no such number. */
export function wordOf(value: number): number {
  return Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32 ? value >>> 0 : NaN;
}

/** The time for which a state holds: up to the next sample after its last. */
export interface StateRun extends Segment {
  /** NaN in a gap. */
  readonly value: number;
}

/** The runs of samples that `read` gives the same value for. */
export function* stateRuns(buffers: readonly SeriesBuffer[], read: (value: number) => number): Generator<StateRun> {
  for (const buffer of buffers) {
    const { data, length } = buffer;
    for (let from = 0, to = 0; from < length; from = to) {
      const value = data ? read(data[from]) : NaN;
      if (!data) to = length;
      else
        do to++;
        while (to < length && (data[to] === data[to - 1] || Object.is(read(data[to]), value)));
      yield { start: buffer.timeAt(from), end: buffer.timeAt(to), value };
    }
  }
}

/** The reasons for a gap in a run whose value is 0, and in one whose value is NaN or that is missing. */
export interface GateReasons {
  readonly unwanted: string;
  readonly unknown: string;
}

/** The samples before index `to` are a gap, or are kept if there is none. */
interface Cut {
  readonly to: number;
  readonly gap?: string;
}

function cutsOn(grid: SharedGrid, runs: readonly StateRun[], { unwanted, unknown }: GateReasons): Cut[] {
  const cuts: Cut[] = [];
  const add = (to: number, gap?: string): void => {
    const last = cuts.at(-1);
    if (last && to <= last.to) return;
    if (last && last.gap === gap) cuts.pop();
    cuts.push({ to, gap });
  };
  for (const { start, end, value } of runs) {
    add(grid.placeOf(start).index, unknown);
    add(grid.placeOf(end).index, value === 1 ? undefined : value === 0 ? unwanted : unknown);
  }
  add(Infinity, unknown);
  return cuts;
}

function gatedChannel(channel: RawChannel, cuts: readonly Cut[]): RawChannel {
  const width = widthOf(channel.grid);
  const pieces: Piece<Raw>[] = [];
  let next = 0;
  for (const piece of channel.pieces) {
    const { content } = piece;
    if (typeof content === 'string') pieces.push(piece);
    for (let from = piece.from; from < piece.to && typeof content !== 'string';) {
      while (cuts[next].to <= from) next++;
      const to = Math.min(cuts[next].to, piece.to);
      const kept = (): Raw => content.subarray((from - piece.from) * width, (to - piece.from) * width);
      pieces.push({ from, to, content: cuts[next].gap ?? kept() });
      from = to;
    }
  }
  return channel.withPieces(pieces);
}

function asRaw(buffers: readonly SeriesBuffer[]): RawChannel {
  let end = 0;
  const pieces = buffers.map(({ length, data, gap }) => ({
    from: end,
    to: (end += length),
    content: data ?? (gap as string),
  }));
  return new RawChannel(buffers[0].at(0, new Float64Array(0)), 0, pieces);
}

/** Keeps the samples whose own times lie in a run of the value 1, and all of the channel `spared`. It decodes none. */
export function gatedFrame(frame: Frame, runs: readonly StateRun[], reasons: GateReasons, spared?: string): Frame {
  const cutsFor = cached((grid: SharedGrid) => cutsOn(grid, runs, reasons), Infinity);
  const channels = new RawChannels();
  for (const [name, held] of heldChannels(frame.channels)) {
    const channel = held instanceof RawChannel ? held : asRaw(held);
    channels.add(name, name === spared ? channel : gatedChannel(channel, cutsFor(sharedGrid(channel.grid))));
  }
  return { ...frame, channels: frame.channels instanceof RawChannels ? channels : new Map(channels) };
}
