import type { Transform } from '../core/element/element.js';
import type { Workable } from '../core/element/kinds.js';
import { StrainflowError } from '../core/errors.js';
import { storable } from '../core/state/state.js';
import { type TimeLike, toGps } from '../core/time/gps.js';
import { type Offset, Ratio, type RatioLike } from '../core/time/ratio.js';
import { concatenate, tabulate, toFloat64 } from '../dsp/arrays.js';
import { difference, pairsOf } from '../dsp/elementwise.js';
import { type Margins, marginsOf } from '../dsp/margins.js';
import type { AppliedToOne } from './apply.js';
import { lateBound } from './late-bound.js';
import { checkCount, evenStep, firstFrom, padded, type Padding, positionOn, sameAxis, samplesAt } from './samples.js';
import type { AppendOptions } from './series.js';
import { sameUnit } from '../core/units.js';
import { type Scalar, scalarAt, Values, type ValuesMetadata } from './values.js';

/** What a spectrum is, apart from its values and frequencies. */
export interface SpectrumMetadata extends ValuesMetadata {
  /** GPS time at which its data began. */
  readonly epoch?: TimeLike;
  /** The number of FFT segments averaged. */
  readonly averages?: number;
}

/** The axis is every frequency, or a step `df` from `f0` (default 0), in hertz. */
export type FrequencySeriesInit = SpectrumMetadata &
  ({ readonly frequencies: ArrayLike<number> } | { readonly df: RatioLike; readonly f0?: number });

/** Each bin's frequency, rounded once, so that bin 51 of a 0.1 Hz grid is 5.1. */
export function frequencyGrid(count: number, df: RatioLike, f0 = 0): Float64Array {
  const { numerator, denominator } = Ratio.from(df);
  const top = Number(numerator);
  const bottom = Number(denominator);
  const frequencies = new Float64Array(count);
  for (let bin = 0; bin < count; bin++) frequencies[bin] = f0 + (bin * top) / bottom;
  return frequencies;
}

/** The bins from `low` up to, but not including, `high`. An edge within rounding of a bin is at that bin. */
export function binsBetween(frequencies: Float64Array, low: number, high: number): [from: number, to: number] {
  const from = firstFrom(frequencies, low);
  const to = firstFrom(frequencies, high);
  if (from < to) return [from, to];
  const covered = `${frequencies[0]} to ${frequencies.at(-1)} Hz`;
  throw new StrainflowError(`No bin lies from ${low} up to ${high} Hz: the bins cover ${covered}. Widen the band.`);
}

export function checkFrequencies(a: Float64Array, b: Float64Array): void {
  if (sameAxis(a, b)) return;
  const [one, other] = [a, b].map((axis) => `${axis.length} bins from ${axis[0]} to ${axis.at(-1)} Hz`);
  throw new StrainflowError(`The frequencies differ: ${one}, and ${other}. Crop or interpolate one of them.`);
}

// Spectra that are made from one another share their axis, which needs checking only once.
const risingAxes = new WeakSet<Float64Array>();

function checkRising(frequencies: Float64Array): void {
  if (risingAxes.has(frequencies)) return;
  for (let bin = 1; bin < frequencies.length; bin++) {
    if (frequencies[bin] > frequencies[bin - 1]) continue;
    throw new StrainflowError(`The frequencies do not rise at ${frequencies[bin]} Hz. Sort them, and drop repeats.`);
  }
  risingAxes.add(frequencies);
}

/** Real or complex values against frequency. */
export class FrequencySeries extends Values {
  /** Bin after bin. */
  readonly data: Float64Array;
  /** In hertz, rising, and not always in even steps. */
  readonly frequencies: Float64Array;
  readonly name: string;
  readonly unit: string;
  /** What is measured, where the unit does not say: `psd`, `asd`, `csd`, `coherence`, `transfer function`. */
  readonly quantity?: string;
  /** True if the values are pairs: real part, then imaginary. */
  readonly complex: boolean;
  /** GPS time at which its data began. */
  readonly epoch?: Offset;
  /** The number of FFT segments averaged. */
  readonly averages?: number;

  constructor(data: ArrayLike<number>, init: FrequencySeriesInit) {
    super();
    this.data = toFloat64(data);
    this.complex = init.complex ?? false;
    const bins = this.data.length / (this.complex ? 2 : 1);
    this.frequencies = 'frequencies' in init ? toFloat64(init.frequencies) : frequencyGrid(bins, init.df, init.f0);
    this.name = init.name ?? '';
    this.unit = init.unit ?? '';
    this.quantity = init.quantity;
    this.epoch = init.epoch === undefined ? undefined : toGps(init.epoch);
    this.averages = init.averages;
    if (this.frequencies.length !== bins) {
      throw new StrainflowError(`There are ${bins} values for ${this.length} frequencies. Give one for each.`);
    }
    checkRising(this.frequencies);
  }

  /** The number of bins. */
  get length(): number {
    return this.frequencies.length;
  }

  /** The step between bins in hertz; undefined if they are uneven. */
  get df(): number | undefined {
    return evenStep(this.frequencies);
  }

  /** A series like this one, with other values and whatever else `changes` says. */
  with(data: ArrayLike<number>, changes: SpectrumMetadata & { frequencies?: ArrayLike<number> } = {}): this {
    return new FrequencySeries(data, { ...(this as FrequencySeries), ...changes }) as this;
  }

  /** The bins from `low` up to, but not including, `high`, in hertz. */
  crop(low: number, high = Infinity): this {
    const [from, to] = binsBetween(this.frequencies, low, high);
    const parts = this.complex ? 2 : 1;
    const frequencies = this.frequencies.subarray(from, to);
    return this.with(this.data.subarray(from * parts, to * parts), { frequencies });
  }

  /** This spectrum followed by `other`, whose bins lie above. Only between bins of one even step can there be a hole. */
  append(other: this, { gap = 'error' }: AppendOptions = {}): this {
    if (!sameUnit(this.unit, other.unit))
      throw new StrainflowError(`The units differ: '${this.unit}' and '${other.unit}'. Convert one of the spectra.`);
    const { df } = this;
    const last = this.frequencies[this.length - 1];
    const [next] = other.frequencies;
    if (next <= last) throw new StrainflowError(`The spectra overlap from ${next} to ${last} Hz. Crop one first.`);
    const isOneGrid = df !== undefined && other.df !== undefined && Math.abs(other.df / df - 1) < 1e-6;
    const missing = isOneGrid ? Math.max(Math.round((next - last) / df) - 1, 0) : 0;
    if (missing > 0 && gap === 'error')
      throw new StrainflowError(
        `There is a hole from ${last} to ${next} Hz. Pass { gap: 'gap' }, or a value to pad it with.`,
      );
    const parts = [missing > 0 ? this.pad(0, missing, typeof gap === 'number' ? gap : NaN) : this, other];
    const complex = this.complex || other.complex;
    return this.with(concatenate(parts.map((one) => (complex ? pairsOf(one) : one.data))), {
      frequencies: concatenate(parts.map((one) => one.frequencies)),
      averages: this.averages === other.averages ? this.averages : undefined,
      complex,
    });
  }

  /** `other` followed by this spectrum. */
  prepend(other: this, options?: AppendOptions): this {
    return other.append(this, options);
  }

  /**
   * The unity-gain frequencies and margins of a loop whose open-loop response G this is, and which closes as
   * 1 / (1 + G). With positive `feedback` it closes as 1 / (1 − G), as does the ratio IN1 / IN2 of a measurement.
   */
  margins(feedback: 'negative' | 'positive' = 'negative'): Margins {
    if (!this.complex)
      throw new StrainflowError(`'${this.name}' has no phase, and so no margins. Give a complex transfer function.`);
    const loop = this.multiply(feedback === 'positive' ? -1 : 1);
    return marginsOf(this.frequencies, loop.abs().data, loop.angle().data);
  }

  /** The spectrum with more bins at each end: zeros, another value, NaN, or `edge` for the nearest bin. */
  pad(before: number, after = before, padding: Padding = 0): this {
    const { df, frequencies } = this;
    if (df === undefined)
      throw new StrainflowError('The bins are uneven, so the spectrum cannot be padded. Interpolate it first.');
    const data = padded(this, this.complex ? 2 : 1, [before, after], padding);
    const axis = tabulate(
      before + this.length + after,
      (bin) => frequencies[bin - before] ?? frequencies[0] + (bin - before) * df,
    );
    return this.with(data, { frequencies: axis });
  }

  /** The same values, higher by so many hertz. */
  shift(offset: number): this {
    return this.with(this.data, { frequencies: this.frequencies.map((frequency) => frequency + offset) });
  }

  /** Each value less the one below, `order` times over. It starts that many bins higher. */
  diff(order = 1): this {
    checkCount(order, 'The order', this.length - 1);
    const frequencies = this.frequencies.subarray(order);
    return this.with(difference(this.data, order, this.complex ? 2 : 1), { frequencies });
  }

  /** The spectrum at other frequencies, in hertz, by straight lines. Beyond its ends it is NaN. */
  interpolate(frequencies: ArrayLike<number>): this {
    const positions = toFloat64(frequencies).map((frequency) => positionOn(this.frequencies, frequency));
    return this.with(samplesAt(this.data, this.complex ? 2 : 1, positions), { frequencies });
  }

  /** The value in the bin nearest a frequency, in hertz. */
  valueAt(frequency: number): Scalar {
    const bin = Math.round(positionOn(this.frequencies, frequency));
    if (bin >= 0 && bin < this.length) return scalarAt(this, bin);
    const covered = `${this.frequencies[0]} to ${this.frequencies.at(-1)} Hz`;
    throw new StrainflowError(`${frequency} Hz is outside the spectrum, which covers ${covered}.`);
  }

  checkAxes(other: Values): void {
    if (!(other instanceof FrequencySeries)) {
      throw new StrainflowError(`A FrequencySeries and a ${other.constructor.name} have different axes.`);
    }
    checkFrequencies(this.frequencies, other.frequencies);
  }

  /** Runs transforms that take spectra, one after another, and gives the result. */
  apply<const Stages extends readonly Transform[]>(
    ...stages: Stages & Workable<Stages, 'spectrum'>
  ): AppliedToOne<Stages, 'spectrum'> {
    return lateBound.applyToOne(this, stages) as AppliedToOne<Stages, 'spectrum'>;
  }
}
storable('FrequencySeries', FrequencySeries);
