import { z } from 'zod';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice, seconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { declareState } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { MAX_WINDOW } from '../../core/stream/sample-windows.js';
import type { Piece } from '../../core/stream/raw-channels.js';
import { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { concatenate, mean, tabulate } from '../../dsp/arrays.js';
import { interpolatingSpline } from '../../dsp/bspline.js';
import { median } from '../../dsp/statistics.js';

const METHODS = ['linear', 'nearest', 'quadratic', 'cubic', 'ffill', 'bfill', 'mean', 'median', 'constant'] as const;
const DEGREES: Readonly<Record<string, number>> = { linear: 1, quadratic: 2, cubic: 3 };
/** Samples on each side that a spline passes through. Those further off would change it by less than rounding. */
const SPLINE_REACH = 32;
/** Without `maxGap`, the longest gap in seconds that is waited out. */
const LONGEST_WAIT = 3600;

const options = z
  .strictObject({
    method: choice(METHODS, '`ffill` repeats the sample before a gap, and `bfill` the one after.').optional(),
    value: z.number().optional().describe('What `constant` fills with. Default: 0.'),
    limit: z.int().min(1).optional().describe('Fills at most this many samples of each gap.'),
    maxGap: seconds(
      'Fills a gap only if the samples on its two sides are less than this apart, and so none at the ends of the data.',
    ).optional(),
  })
  .refine(({ method = 'constant', value }) => value === undefined || method === 'constant', {
    path: ['value'],
    error: 'Only the method `constant` takes it.',
  });

type Options = z.output<typeof options>;

const methodOf = ({ method, value }: Options): (typeof METHODS)[number] =>
  method ?? (value === undefined ? 'linear' : 'constant');
const needsAll = (options: Options): boolean => ['mean', 'median'].includes(methodOf(options));

/** Samples beside a gap, by index. */
interface Points {
  xs: number[];
  ys: number[];
}

/** How far one channel has come. */
interface Progress {
  /** The most samples in a gap that is filled. */
  readonly longest: number;
  before: Points;
  /** Index of the sample after the last that was data. */
  gapStart: number;
}

class Imputer implements Processor {
  readonly suffixes = [''];
  private readonly channels = new ChannelMap((first) => ({ first, state: this.open(first) }));
  readonly state = {
    channels: declareState(this.channels.state),
    input: new Backlog(),
    output: new Backlog(),
    span: undefined as Segment | undefined,
    records: [] as TimedRecord[],
  };
  private readonly method: (typeof METHODS)[number];

  constructor(private readonly options: Options) {
    this.method = methodOf(options);
  }

  push(frame: Frame, context: Context): Frame[] {
    const { state } = this;
    const admitted = this.channels.admit(frame, context);
    for (const [name, { first }] of this.channels) {
      if (!state.input.tracks.has(name)) state.input.tracks.set(name, new Track(first));
    }
    state.input.add(admitted);
    state.span = { start: state.span?.start ?? frame.start, end: frame.end };
    state.records.push(...frame.records);
    if (!needsAll(this.options)) return this.emit(false, context);
    if ([...state.input.tracks.values()].reduce((count, { end }) => count + end, 0) <= MAX_WINDOW) return [];
    throw new StrainflowError(
      `The ${this.method} needs the whole record, which may have ${MAX_WINDOW} samples. Take less, or another method.`,
    );
  }

  finish(context: Context): Frame[] {
    return this.emit(true, context);
  }

  private open({ rate }: SeriesBuffer): Progress {
    const { maxGap } = this.options;
    const longest = maxGap ? maxGap.times(rate).ceil() - 2 : Math.max(rate.times(LONGEST_WAIT).floor(), 1024);
    return { longest: Math.min(longest, MAX_WINDOW), before: { xs: [], ys: [] }, gapStart: 0 };
  }

  private emit(ended: boolean, context: Context): Frame[] {
    const { input, output, span, records } = this.state;
    if (!span) return [];
    let { end } = span;
    for (const [name, track] of input.tracks) {
      if (!output.tracks.has(name)) output.tracks.set(name, new Track(track.grid));
      const filled = output.tracks.get(name) as Track;
      this.advance(this.channels.get(name).state, track, filled, ended, (text) => context.warn(`${name} ${text}`));
      if (filled.end < track.end) end = Ratio.min(end, filled.grid.timeAt(filled.end));
    }
    this.state.span = { start: Ratio.max(span.start, end), end: span.end };
    return [output.take(span.start, this.state.span.start, records.splice(0))];
  }

  /** Copies `track` to `filled`, up to the first gap that must wait for more. */
  private advance(progress: Progress, track: Track, filled: Track, ended: boolean, warn: (text: string) => void): void {
    const pieces = track.between(filled.end, track.end);
    const reach = (DEGREES[this.method] ?? 1) > 1 ? SPLINE_REACH : 2;
    const level = this.level(pieces);
    for (let first = 0, next: number; first < pieces.length; first = next) {
      const { from, to, content } = pieces[first];
      next = first + 1;
      if (typeof content !== 'string') {
        const tail = content.subarray(-reach);
        const xs = [...progress.before.xs, ...Array.from(tail, (_, at) => to - tail.length + at)];
        progress.before = { xs: xs.slice(-reach), ys: [...progress.before.ys, ...tail].slice(-reach) };
        progress.gapStart = to;
        filled.push(content);
        continue;
      }
      while (typeof pieces[next]?.content === 'string') next++;
      const end = pieces[next - 1].to;
      const isBlind = !this.options.maxGap && (this.method === 'ffill' || this.method === 'constant');
      let fill: ((index: number) => number) | undefined;
      if (isBlind) fill = this.filler(progress.before, { xs: [], ys: [] }, level);
      else if (end - progress.gapStart > progress.longest) progress.before = { xs: [], ys: [] };
      else {
        const wanted = reach === 2 && progress.before.xs.length > 0 ? 1 : reach;
        const after = pointsFrom(pieces, next, wanted, progress.longest);
        if (after.isOpen && !ended) break;
        const isInside = progress.before.xs.length > 0 && after.xs.length > 0;
        if (isInside || !this.options.maxGap) fill = this.filler(progress.before, after, level);
      }
      if (!this.options.maxGap && end - progress.gapStart > progress.longest) {
        warn(`has a gap of over ${LONGEST_WAIT} s, which is not filled. Set maxGap to fill longer ones.`);
      }
      const limit = Math.min(this.options.limit ?? Infinity, progress.longest);
      const [start, stop] =
        this.method === 'bfill' ? [Math.max(from, end - limit), end] : [from, Math.min(end, progress.gapStart + limit)];
      const keepGap = (until: number): void => {
        for (const piece of pieces.slice(first, next)) filled.fill(Math.min(piece.to, until), piece.content as string);
      };
      keepGap(start);
      if (fill && start < stop) filled.push(tabulate(stop - start, (at) => fill(start + at)));
      keepGap(end);
    }
    track.dropBefore(filled.end);
  }

  /** What a method fills with if it looks at no neighbour. */
  private level(pieces: readonly Piece[]): number | undefined {
    if (this.method === 'constant') return this.options.value ?? 0;
    const data = needsAll(this.options)
      ? pieces.flatMap(({ content }) => (typeof content === 'string' ? [] : [content]))
      : [];
    return data.length > 0 ? (this.method === 'mean' ? mean : median)(concatenate(data)) : undefined;
  }

  private filler(before: Points, after: Points, level?: number): ((index: number) => number) | undefined {
    const { method } = this;
    const xs = before.xs.concat(after.xs);
    const ys = before.ys.concat(after.ys);
    const degree = Math.min(DEGREES[method] ?? 0, xs.length - 1);
    if (degree > 0) return interpolatingSpline(xs, ys, degree);
    const last = before.ys.at(-1);
    const next = after.ys.at(0);
    if (method === 'nearest' && last !== undefined && next !== undefined) {
      return (index) => (2 * index <= before.xs[before.xs.length - 1] + after.xs[0] ? last : next);
    }
    const value = level ?? (method === 'ffill' ? last : method === 'bfill' ? next : (last ?? next));
    return value === undefined ? undefined : () => value;
  }
}

/** Up to `wanted` samples from piece `first` on, stopping at a gap of over `longest`. Open if more might yet come. */
function pointsFrom(
  pieces: readonly Piece[],
  first: number,
  wanted: number,
  longest: number,
): Points & { isOpen: boolean } {
  const points: Points = { xs: [], ys: [] };
  for (let at = first, gapStart = 0; at < pieces.length; at++) {
    const { from, to, content } = pieces[at];
    if (typeof content !== 'string') {
      for (const [index, value] of content.subarray(0, wanted - points.xs.length).entries()) {
        points.xs.push(from + index);
        points.ys.push(value);
      }
      gapStart = to;
    }
    if (points.xs.length === wanted || to - gapStart > longest) return { ...points, isOpen: false };
  }
  return { ...points, isOpen: true };
}

/** Fills gaps with invented samples. */
export const impute = defineTransform({
  type: 'impute',
  summary: 'Fills gaps with invented samples.',
  details:
    'The default method is `linear`. It and the splines extrapolate at the ends of the data. The output waits for a gap to ' +
    'end: without `maxGap`, for up to an hour or 1024 samples. `mean` and `median` hold the whole record.',
  options,
  example: { method: 'linear', maxGap: 10 },
  fillsGaps: true,

  latency(options): number {
    if (needsAll(options)) return Infinity;
    return options.maxGap?.toNumber() ?? (['ffill', 'constant'].includes(methodOf(options)) ? 0 : LONGEST_WAIT);
  },
  create: (options) => new Imputer(options),
});
