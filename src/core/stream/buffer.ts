import { allFinite, isSamples, toFloat64 } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';
import { type TimeLike, toGps } from '../time/gps.js';
import { type Offset, Ratio, type RatioLike } from '../time/ratio.js';
import { type Raw, samplesOf } from './deferred.js';

/** What the samples of a channel are. It stays the same for a whole stream. */
export interface Sampling {
  /** Samples per second. */
  readonly rate: Ratio;
  /** As astropy writes it, such as `m / s`. Empty for a pure number. */
  readonly unit: string;
  /** What is measured, where the unit does not say: `psd`, `whitened`, `normalised energy`. Figures label by it. */
  readonly quantity?: string;
  /** Values are pairs: real part, then imaginary. */
  readonly complex?: boolean;
  /** In hertz. When present, each sample is a row of a spectrogram. */
  readonly frequencies?: Float64Array;
}

/** The time of the first sample and the samples per second, with either the samples or a gap's reason and length. */
export type BufferInit = Partial<Omit<Sampling, 'rate'>> & { offset: TimeLike; rate: RatioLike } & (
    { data: ArrayLike<number> } | { gap: string; length: number }
  );

export function samplingOf({ rate, unit, quantity, complex, frequencies }: Sampling): Sampling {
  return { rate, unit, quantity, complex, frequencies };
}

/** Numbers per sample. */
export function widthOf({ frequencies, complex }: Pick<Sampling, 'frequencies' | 'complex'>): number {
  return (frequencies?.length ?? 1) * (complex ? 2 : 1);
}

/** Carries raw samples through the constructor, whose public type knows only arrays. */
class Uncopied implements ArrayLike<number> {
  readonly [index: number]: number;
  readonly length = 0;

  constructor(readonly raw: Raw) {}
}

interface Holder {
  held?: Raw;
}

const WIDENED_ON_USE = {
  enumerable: true,
  get(this: Required<Holder>): Float64Array {
    return (this.held = toFloat64(samplesOf(this.held)));
  },
};

/** `data` stays a field of the buffer's own, so that copying, comparing and saving it see float64 as ever. */
function holdRaw(buffer: SeriesBuffer, raw: Raw): void {
  Object.defineProperty(buffer, 'held', { value: raw, writable: true });
  Object.defineProperty(buffer, 'data', WIDENED_ON_USE);
}

// Samples that the back end checks at once, in the search for the next one that is not finite.
const LEAP = 1024;

/** Evenly spaced samples of one channel, or a gap with its reason. Nobody changes `data` once it is in a buffer. */
export class SeriesBuffer implements Sampling {
  /** Time of the first sample. */
  readonly offset: Offset;
  readonly rate: Ratio;
  readonly unit: string;
  readonly quantity?: string;
  readonly complex: boolean;
  readonly frequencies?: Float64Array;
  /** Samples in time. */
  readonly length: number;
  /** Sample after sample; undefined in a gap. */
  declare readonly data?: Float64Array;
  /** Why there is no data. */
  readonly gap?: string;

  constructor(init: BufferInit) {
    this.offset = toGps(init.offset);
    this.rate = Ratio.from(init.rate);
    this.unit = init.unit ?? '';
    this.quantity = init.quantity;
    this.complex = init.complex ?? false;
    this.frequencies = init.frequencies;
    if ('data' in init) {
      const { data } = init;
      if (data instanceof Uncopied) holdRaw(this, data.raw);
      // The copy leaves the caller free to use the array again, as widening it would.
      else if (isSamples(data) && !(data instanceof Float64Array)) holdRaw(this, data.slice());
      else this.data = toFloat64(data);
      this.length = (this.raw as Raw).length / widthOf(this);
    } else {
      this.data = undefined;
      this.gap = init.gap;
      this.length = init.length;
    }
    if (this.rate.numerator <= 0n) {
      throw new StrainflowError(`The sample rate is ${this.rate.toString()} Hz, but it must be positive.`);
    }
    if (!Number.isSafeInteger(this.length) || this.length < 0) {
      throw new StrainflowError(`A buffer cannot hold ${this.length} samples: each takes ${widthOf(this)} values.`);
    }
  }

  /** A buffer of samples in their file's own type, which it does not copy. @internal */
  static ofRaw(init: Sampling & { offset: Offset }, raw: Raw): SeriesBuffer {
    return new SeriesBuffer({
      ...samplingOf(init),
      offset: init.offset,
      data: raw instanceof Float64Array ? raw : new Uncopied(raw),
    });
  }

  /** The samples without widening or decoding them; undefined in a gap. @internal */
  get raw(): Raw | undefined {
    return (this as Holder).held ?? this.data;
  }

  /** `[time]`, or `[time, frequency]` for a spectrogram. */
  get shape(): number[] {
    return this.frequencies ? [this.length, this.frequencies.length] : [this.length];
  }

  /** Time of the sample after the last. */
  get end(): Offset {
    return this.timeAt(this.length);
  }

  /** GPS time of a sample, which may lie outside the buffer. */
  timeAt(index: number): Offset {
    const { offset, rate } = this;
    return index === 0 ? offset : offset.plus(Ratio.of(BigInt(index) * rate.denominator, rate.numerator));
  }

  /** Index of the first sample at or after `time`, on this buffer's grid. It may lie outside the buffer. */
  indexAt(time: Offset): number {
    return time.equals(this.offset) ? 0 : time.minus(this.offset).times(this.rate).ceil();
  }

  /** Samples `from` up to `to`, sharing this buffer's memory. */
  slice(from: number, to: number): SeriesBuffer {
    if (from === 0 && to === this.length) return this;
    const width = widthOf(this);
    return this.at(from, this.data?.subarray(from * width, to * width) ?? { gap: this.gap ?? '', length: to - from });
  }

  /** The samples whose times lie from `start` up to `end`. */
  crop(start: Offset, end: Offset): SeriesBuffer {
    const clamp = (index: number): number => Math.min(Math.max(index, 0), this.length);
    const from = clamp(this.indexAt(start));
    return this.slice(from, Math.max(from, clamp(this.indexAt(end))));
  }

  /** Another buffer of this channel, which starts at sample `index` of this one's grid. */
  at(index: number, content: Float64Array | { gap: string; length: number }): SeriesBuffer {
    const { rate, unit, quantity, complex, frequencies } = this;
    const offset = this.timeAt(index);
    return content instanceof Float64Array
      ? new SeriesBuffer({ offset, rate, unit, quantity, complex, frequencies, data: content })
      : new SeriesBuffer({ offset, rate, unit, quantity, complex, frequencies, ...content });
  }

  /** Law 3: the same samples, with each run of non-finite ones turned into a gap. @internal */
  withoutNonFinite(reason = 'non-finite samples'): SeriesBuffer[] {
    const { data } = this;
    if (!data || backend().allFinite(data)) return [this];
    const width = widthOf(this);
    const isFinite = (index: number): boolean =>
      width === 1 ? Number.isFinite(data[index]) : allFinite(data.subarray(index * width, (index + 1) * width));
    const parts: SeriesBuffer[] = [];
    for (let from = 0, to = 0; from < this.length; from = to) {
      const finite = isFinite(from);
      while (finite && to < this.length && backend().allFinite(data.subarray(to * width, (to + LEAP) * width)))
        to = Math.min(to + LEAP, this.length);
      while (to < this.length && isFinite(to) === finite) to++;
      parts.push(finite ? this.slice(from, to) : this.at(from, { gap: reason, length: to - from }));
    }
    return parts;
  }
}
storable('SeriesBuffer', SeriesBuffer);
