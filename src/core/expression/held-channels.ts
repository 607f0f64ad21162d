// Channels of any rates side by side. Each sample holds from its own time until the next sample's.
import { checkSampling } from '../element/admit.js';
import { within } from '../errors.js';
import type { Stateful } from '../state/state.js';
import type { SeriesBuffer } from '../stream/buffer.js';
import type { Frame } from '../stream/frame.js';
import { stateRuns } from '../stream/states.js';
import { NO_DATA } from '../stream/track.js';
import { Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import type { Operand } from './evaluate.js';

/** A span in which no channel has the edge of a buffer. */
export interface HeldSpan extends Segment {
  /** By channel: the buffer that holds in the span. */
  readonly buffers: ReadonlyMap<string, SeriesBuffer>;
  /** The reason of the first channel that has a gap here. */
  readonly gap?: string;
}

/** True if every sample of `buffer` falls on one of `grid`. */
export function liesOn(buffer: SeriesBuffer, grid: SeriesBuffer): boolean {
  return grid.rate.over(buffer.rate).isInteger && buffer.offset.minus(grid.offset).times(grid.rate).isInteger;
}

/** The values that hold at samples `from` up to `to` of a grid that is no slower. The first also stands for earlier times. */
function heldValues(buffer: SeriesBuffer, grid: SeriesBuffer, from: number, to: number): Float64Array {
  const data = buffer.data as Float64Array;
  const place = grid.timeAt(from).minus(buffer.offset).times(buffer.rate);
  const first = Math.max(place.floor(), 0);
  if (buffer.rate.equals(grid.rate) && !place.isBelow(0)) return data.subarray(first, first + to - from);
  // Sample `at` ends at (end + at · step) / scale of the result, which whole numbers give exactly.
  const ratio = grid.rate.over(buffer.rate);
  const firstEnd = Ratio.of(1).minus(place).times(ratio);
  const scale = firstEnd.denominator * ratio.denominator;
  const end = firstEnd.numerator * ratio.denominator;
  const step = ratio.numerator * firstEnd.denominator;
  const values = new Float64Array(to - from);
  for (let at = first, done = 0; done < values.length; at++) {
    const until = Number((end + BigInt(at) * step + scale - 1n) / scale);
    values.fill(data[at], done, until);
    done = until;
  }
  return values;
}

/** The channels of a span that has no gap, at samples `from` up to `to` of the grid. */
export function operandsIn({ buffers }: HeldSpan, grid: SeriesBuffer, from: number, to: number): Map<string, Operand> {
  return new Map(
    Array.from(buffers, ([name, buffer]) => [name, { values: heldValues(buffer, grid, from, to), unit: buffer.unit }]),
  );
}

function* cutAtChanges(buffer: SeriesBuffer): Generator<SeriesBuffer> {
  for (const { start, end } of stateRuns([buffer], (value) => value)) yield buffer.crop(start, end);
}

export class HeldChannels implements Stateful {
  /** By channel: its last sample, which may hold far into later frames. It is empty until there is one. */
  readonly state = { last: new Map<string, SeriesBuffer>() };

  constructor(readonly names: readonly string[]) {}

  /** The first of the fastest channels. Undefined until all have come. */
  get grid(): SeriesBuffer | undefined {
    const { last } = this.state;
    if (last.size < this.names.length) return undefined;
    return this.names.map((name) => last.get(name) as SeriesBuffer).reduce((a, b) => (a.rate.isBelow(b.rate) ? b : a));
  }

  /** How long a sample may hold, and so how early a part that is cut in time must begin. */
  get leadIn(): Ratio {
    return [...this.state.last.values()].reduce((most, { rate }) => Ratio.max(most, rate.inverse()), Ratio.ZERO);
  }

  /** Takes the next frame, and gives the spans that tile it. With `cutsOffGrid`, a channel off the `grid` is constant in each. */
  spans({ channels, start, end }: Omit<Frame, 'records'>, cutsOffGrid = false): HeldSpan[] {
    const lists = this.names.map((name) => this.advance(name, channels.get(name) ?? []));
    const { grid } = this;
    const isCut = (buffer: SeriesBuffer): boolean => cutsOffGrid && grid !== undefined && !liesOn(buffer, grid);
    const queues = lists.map((list) => list.flatMap((one) => (isCut(one) ? [...cutAtChanges(one)] : one)).reverse());
    const spans: HeldSpan[] = [];
    for (let at = start; at.isBelow(end);) {
      const buffers = new Map<string, SeriesBuffer>();
      let until = end;
      let gap: string | undefined;
      for (const [index, queue] of queues.entries()) {
        while (queue.length > 0 && !at.isBelow(queue[queue.length - 1].end)) queue.pop();
        const next = queue.at(-1);
        const holds = next !== undefined && !at.isBelow(next.offset);
        if (next) until = Ratio.min(until, holds ? next.end : next.offset);
        if (holds) buffers.set(this.names[index], next);
        gap ??= holds ? next.gap : NO_DATA;
      }
      spans.push({ start: at, end: until, buffers, gap });
      at = until;
    }
    return spans;
  }

  /** A channel's buffers, after the sample that holds at their start. */
  private advance(name: string, buffers: readonly SeriesBuffer[]): SeriesBuffer[] {
    const { last } = this.state;
    const before = last.get(name);
    if (!before && buffers.length > 0) within(`channel ${name}`, () => checkSampling(buffers[0]));
    const all = [...(before ? [before] : []), ...buffers];
    const filled = all.filter(({ length }) => length > 0);
    const newest = filled.at(-1);
    // The copy lets go of the frame's samples.
    if (newest)
      last.set(name, newest.at(newest.length - 1, newest.data?.slice(-1) ?? { gap: newest.gap as string, length: 1 }));
    else if (all.length > 0) last.set(name, all[0]);
    return filled;
  }
}
