import { StrainflowError } from '../core/errors.js';
import { type Sampling, samplingOf, SeriesBuffer, widthOf } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import { Track } from '../core/stream/track.js';
import { type TimeLike, toGps } from '../core/time/gps.js';
import { type Offset, Ratio, type RatioLike } from '../core/time/ratio.js';
import { describeSpan, type Segment } from '../core/time/segments.js';
import { snapToSample } from '../core/time/snap.js';
import { tabulate } from '../dsp/arrays.js';
import { difference } from '../dsp/elementwise.js';
import { checkCount, padded, type Padding, samplesAt } from './samples.js';
import { sameUnit } from '../core/units.js';
import { Values } from './values.js';

/** A span without data, and why. */
export interface Gap extends Segment {
  /** Why there is no data. */
  readonly reason: string;
}

/** What a series is, apart from its samples. */
export interface SeriesInit extends Partial<Pick<Sampling, 'unit' | 'quantity' | 'complex'>> {
  /** Samples per second. */
  readonly rate: RatioLike;
  /** GPS time of the first sample. Default: 0. */
  readonly start?: TimeLike;
  /** The channel. */
  readonly name?: string;
  /** Reasons for the NaN in the data. */
  readonly gaps?: readonly Gap[];
}

/** How two series are joined. */
export interface AppendOptions {
  /** For a hole between the two: `error` (the default), `gap` (NaN, and listed), or a value to pad with. */
  readonly gap?: 'error' | 'gap' | number;
}

/** The most values that one series in memory holds: 4 GiB, or nine hours at 16384 Hz. */
export const MAX_VALUES = 2 ** 29;

function gapsOf(buffers: readonly SeriesBuffer[]): Gap[] {
  return buffers.flatMap(({ offset, end, gap }) => (gap ? { start: offset, end, reason: gap } : []));
}

/** A buffer as data and gaps. Runs of NaN take the reasons of the `known` gaps, which are in order of time. */
export function splitAtGaps(whole: SeriesBuffer, known: readonly Gap[]): SeriesBuffer[] {
  let next = 0;
  return whole.withoutNonFinite().flatMap((buffer) => {
    if (buffer.data) return buffer;
    const track = new Track(buffer);
    for (; next < known.length && known[next].start.isBelow(buffer.end); next++) {
      const { start, end, reason } = known[next];
      track.fill(buffer.indexAt(start), buffer.gap as string);
      track.fill(Math.min(buffer.indexAt(end), buffer.length), reason);
      if (buffer.end.isBelow(end)) break;
    }
    track.fill(buffer.length, buffer.gap as string);
    return track.buffers(0, buffer.length);
  });
}

/** Joins consecutive buffers into the arguments of a `Series` constructor. */
export function joinBuffers(buffers: readonly SeriesBuffer[]): [Float64Array, Sampling & SeriesInit] {
  if (buffers.length === 0) throw new StrainflowError('A series cannot be made from no buffers. Give at least one.');
  const track = new Track(buffers[0]);
  for (const buffer of buffers) track.append(buffer);
  if (track.end * widthOf(track.grid) > MAX_VALUES) {
    throw new StrainflowError(`A series in memory holds at most ${MAX_VALUES} values. Take less, or stream to a file.`);
  }
  const gaps = gapsOf(track.buffers(0, track.end));
  return [track.read(0, track.end), { ...samplingOf(track.grid), start: track.grid.offset, gaps }];
}

// Float32 and integers stay as they are for a scan, which widens them in its kernel.
const WIDENED_ON_USE = {
  enumerable: true,
  get(this: { whole: SeriesBuffer }): Float64Array | undefined {
    return this.whole.data;
  },
};

/** Evenly spaced samples in memory: what `TimeSeries` and `Spectrogram` share. Gaps read as NaN. */
export abstract class Series extends Values implements Sampling, Segment {
  /** Sample after sample. */
  declare readonly data: Float64Array;
  /** GPS time of the first sample. */
  readonly start: Offset;
  /** Samples per second. */
  readonly rate: Ratio;
  readonly name: string;
  readonly unit: string;
  readonly quantity?: string;
  /** True if the values are pairs: real part, then imaginary. */
  readonly complex: boolean;
  /** The number of samples in time. */
  readonly length: number;
  private readonly whole: SeriesBuffer;
  private readonly reasons: readonly Gap[];

  constructor(data: ArrayLike<number>, init: SeriesInit & Pick<Sampling, 'frequencies'>) {
    super();
    const { rate, unit, quantity, complex, frequencies } = init;
    this.whole = new SeriesBuffer({ offset: init.start ?? 0, rate, unit, quantity, complex, frequencies, data });
    this.start = this.whole.offset;
    this.rate = this.whole.rate;
    this.unit = this.whole.unit;
    this.complex = this.whole.complex;
    this.length = this.whole.length;
    if (this.whole.raw instanceof Float64Array) this.data = this.whole.raw;
    else Object.defineProperty(this, 'data', WIDENED_ON_USE);
    this.quantity = quantity;
    this.name = init.name ?? '';
    this.reasons = init.gaps ?? [];
  }

  /** GPS time of the sample after the last. */
  get end(): Offset {
    return this.whole.end;
  }

  /** In seconds. */
  get duration(): Ratio {
    return this.end.minus(this.start);
  }

  /** Where there is no data. */
  get gaps(): Gap[] {
    return gapsOf(this.toBuffers());
  }

  /** Each sample's time as a float, in seconds after `epoch`. Give one near the data to keep every digit. */
  times(epoch: TimeLike = 0): Float64Array {
    const first = this.start.minus(toGps(epoch)).toNumber();
    const rate = this.rate.toNumber();
    return tabulate(this.length, (index) => first + index / rate);
  }

  /** The samples whose times lie from `start` up to, but not including, `end`. It shares this one's memory. */
  crop(start: TimeLike = this.start, end: TimeLike = this.end): this {
    const kept = this.whole.crop(this.timeMeant(start), this.timeMeant(end));
    if (kept.length === 0) {
      const asked = describeSpan({ start: toGps(start), end: toGps(end) });
      throw new StrainflowError(
        `No sample lies in ${asked}: the series covers ${describeSpan(this)}. Crop within that.`,
      );
    }
    return this.with(kept.data as Float64Array, { start: kept.offset });
  }

  /** This series followed by `other`, as a new one. */
  append(other: this, { gap = 'error' }: AppendOptions = {}): this {
    if (!sameUnit(this.unit, other.unit)) {
      throw new StrainflowError(`The units differ: '${this.unit}' and '${other.unit}'. Convert one of the series.`);
    }
    if (this.whole.frequencies?.some((frequency, bin) => frequency !== other.whole.frequencies?.[bin])) {
      throw new StrainflowError('The frequencies differ. Make both with the same options.');
    }
    const [data, { gaps }] = joinBuffers([...this.toBuffers(), ...other.toBuffers()]);
    const between = describeSpan({ start: Ratio.min(this.end, other.start), end: Ratio.max(this.end, other.start) });
    if (other.start.isBelow(this.end)) throw new StrainflowError(`The series overlap in ${between}. Crop one first.`);
    if (this.end.isBelow(other.start) && gap === 'error') {
      throw new StrainflowError(`There is a hole in ${between}. Pass { gap: 'gap' }, or a value to pad it with.`);
    }
    if (typeof gap === 'number') data.fill(gap, this.data.length, data.length - other.data.length);
    return this.with(data, { gaps });
  }

  /** `other` followed by this series, as a new one. */
  prepend(other: this, options?: AppendOptions): this {
    return other.append(this, options);
  }

  /** The series with more samples at each end: zeros, another value, NaN for a gap, or `edge` for the nearest sample. */
  pad(before: number, after = before, padding: Padding = 0): this {
    const data = padded(this, widthOf(this.whole), [before, after], padding);
    return this.with(data, { start: this.whole.timeAt(-before) });
  }

  /** The same samples, later by so many seconds. */
  shift(delay: RatioLike): this {
    const gaps = this.reasons.map((gap) => ({ ...gap, start: gap.start.plus(delay), end: gap.end.plus(delay) }));
    return this.with(this.data, { start: this.start.plus(delay), gaps });
  }

  /** Each sample less the one before, `order` times over. It starts that many samples later. */
  diff(order = 1): this {
    checkCount(order, 'The order', this.length - 1);
    return this.with(difference(this.data, order, widthOf(this.whole)), { start: this.whole.timeAt(order) });
  }

  /**
   * The series on another grid, such as another series', by straight lines. It does not filter, as `resample` does.
   * Times beyond the ends or beside a gap are gaps. The default `length` reaches the last sample.
   */
  interpolate(grid: { readonly rate: RatioLike; readonly start?: TimeLike; readonly length?: number }): this {
    const { offset: start, rate } = new SeriesBuffer({ offset: grid.start ?? this.start, rate: grid.rate, data: [] });
    const last = this.whole.timeAt(this.length - 1);
    const length = grid.length ?? last.minus(start).times(rate).floor() + 1;
    checkCount(length, 'The number of samples', Math.floor(MAX_VALUES / widthOf(this.whole)));
    // Positions are integers over a common denominator, so that a time on both grids is found exactly.
    const first = start.minus(this.start).times(this.rate);
    const step = this.rate.over(rate);
    const unit = Number(first.denominator * step.denominator);
    const [from, by] = [first, step].map((value) => value.times(first.denominator * step.denominator).toNumber());
    const positions = new Float64Array(length);
    for (let index = 0; index < length; index++) positions[index] = (from + index * by) / unit;
    return this.with(samplesAt(this.data, widthOf(this.whole), positions), { start, rate });
  }

  checkAxes(other: Values): void {
    if (!(other instanceof Series) || other.constructor !== this.constructor) {
      throw new StrainflowError(`A ${this.constructor.name} and a ${other.constructor.name} have different axes.`);
    }
    if (!other.rate.equals(this.rate)) {
      throw new StrainflowError(
        `The sample rates differ: ${this.rate.toString()} and ${other.rate.toString()} Hz. Resample one.`,
      );
    }
    if (!other.start.equals(this.start) || other.length !== this.length) {
      const remedy = other.start.minus(this.start).times(this.rate).isInteger
        ? 'Crop both to one span'
        : 'They are misaligned: shift or interpolate one';
      throw new StrainflowError(`The times differ: ${describeSpan(this)}, and ${describeSpan(other)}. ${remedy}.`);
    }
  }

  /** The index of the last sample at or before a time in the series. @internal */
  lastIndexAt(time: TimeLike): number {
    const gps = this.timeMeant(time);
    const index = gps.minus(this.start).times(this.rate).floor();
    if (index >= 0 && index < this.length) return index;
    throw new StrainflowError(`GPS ${gps.toString()} is outside the series, which covers ${describeSpan(this)}.`);
  }

  /** A series like this one, with other values and whatever else `changes` says. */
  with(data: ArrayLike<number>, changes: Partial<SeriesInit> = {}): this {
    const Made = this.constructor as new (data: ArrayLike<number>, init: SeriesInit) => this;
    const { start, name, reasons: gaps } = this;
    return new Made(data, { ...samplingOf(this.whole), start, name, gaps, ...changes });
  }

  /** The data and gaps as a stream carries them. They share this series' memory. */
  toBuffers(): SeriesBuffer[];
  /** `keepNaN` saves a pass over the data for a source, whose NaN become gaps anyway. @internal */
  toBuffers(options: { keepNaN: boolean }): SeriesBuffer[];
  toBuffers({ keepNaN = false } = {}): SeriesBuffer[] {
    return keepNaN && this.reasons.length === 0 ? [this.whole] : splitAtGaps(this.whole, this.reasons);
  }

  /** The series as one frame. */
  toFrame(): Frame {
    return { start: this.start, end: this.end, channels: new Map([[this.name, this.toBuffers()]]), records: [] };
  }

  private timeMeant(time: TimeLike): Offset {
    return snapToSample(toGps(time), [this.whole]);
  }
}
