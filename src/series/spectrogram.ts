import type { Transform } from '../core/element/element.js';
import type { Workable } from '../core/element/kinds.js';
import { StrainflowError } from '../core/errors.js';
import { storable } from '../core/state/state.js';
import { type SeriesBuffer, widthOf } from '../core/stream/buffer.js';
import type { TimeLike } from '../core/time/gps.js';
import { columnOf, tabulate, toFloat64 } from '../dsp/arrays.js';
import { finiteValues, quantiles } from '../dsp/statistics.js';
import type { AppliedToOne } from './apply.js';
import { binsBetween, checkFrequencies, FrequencySeries } from './frequency-series.js';
import { lateBound } from './late-bound.js';
import { joinBuffers, Series, type SeriesInit } from './series.js';
import type { Values } from './values.js';

/** Spectra at even steps in time. `data` is `[time, frequency]`, row after row. */
export class Spectrogram extends Series {
  /** In hertz. */
  readonly frequencies: Float64Array;

  /** `rate` is rows per second. */
  constructor(data: ArrayLike<number>, init: SeriesInit & { readonly frequencies: ArrayLike<number> }) {
    const frequencies = toFloat64(init.frequencies);
    super(data, { ...init, frequencies });
    this.frequencies = frequencies;
  }

  /** Joins buffers that have a frequency axis. Gaps become rows of NaN. */
  static fromBuffers(buffers: readonly SeriesBuffer[], name?: string): Spectrogram {
    const [data, { frequencies, ...init }] = joinBuffers(buffers);
    if (!frequencies) throw new StrainflowError('The buffers have no frequency axis. Make a TimeSeries of them.');
    return new Spectrogram(data, { ...init, frequencies, name });
  }

  /** `[time, frequency]`. */
  get shape(): [number, number] {
    return [this.length, this.frequencies.length];
  }

  /** The spectrum in one row. */
  row(index: number): FrequencySeries {
    if (!(Number.isInteger(index) && index >= 0 && index < this.length)) {
      throw new StrainflowError(`There is no row ${index}: the rows count from 0 to ${this.length - 1}.`);
    }
    const { frequencies, name, unit, quantity, complex } = this;
    const data = this.data.subarray(index * widthOf(this), (index + 1) * widthOf(this));
    const epoch = this.start.plus(this.rate.inverse().times(index));
    return new FrequencySeries(data, { frequencies, name, unit, quantity, complex, epoch });
  }

  /** The spectrum in the last row at or before a GPS time. */
  valueAt(time: TimeLike): FrequencySeries {
    return this.row(this.lastIndexAt(time));
  }

  /** A percentile over time in each bin, skipping gaps: 50 is the median. */
  percentile(percent: number): FrequencySeries {
    if (this.complex) throw new StrainflowError('The values are complex. Take abs() first.');
    if (!(percent >= 0 && percent <= 100))
      throw new StrainflowError(`A percentile lies from 0 to 100, not at ${percent}.`);
    const bins = this.frequencies.length;
    const column = (bin: number): Float64Array => finiteValues(columnOf(this.data, bin, bins));
    return this.row(0).with(tabulate(bins, (bin) => quantiles(column(bin), [percent / 100])[0]));
  }

  /** A spectrum on the same frequencies is also accepted, and is applied to every row. */
  override checkAxes(other: Values): void {
    if (!(other instanceof FrequencySeries)) super.checkAxes(other);
    checkFrequencies(this.frequencies, (other as Spectrogram | FrequencySeries).frequencies);
  }

  /** The bins from `low` up to, but not including, `high`, in hertz. */
  cropFrequencies(low: number, high = Infinity): Spectrogram {
    const [from, to] = binsBetween(this.frequencies, low, high);
    const width = widthOf(this);
    const parts = this.complex ? 2 : 1;
    const data = new Float64Array(this.length * (to - from) * parts);
    for (let row = 0; row < this.length; row++) {
      data.set(this.data.subarray(row * width + from * parts, row * width + to * parts), row * (to - from) * parts);
    }
    return this.with(data, { frequencies: this.frequencies.slice(from, to) } as Partial<SeriesInit>);
  }

  /** Runs transforms that take spectrograms, one after another, and gives the result. */
  apply<const Stages extends readonly Transform[]>(
    ...stages: Stages & Workable<Stages, 'spectrogram'>
  ): AppliedToOne<Stages, 'spectrogram'> {
    return lateBound.applyToOne(this, stages) as AppliedToOne<Stages, 'spectrogram'>;
  }
}
storable('Spectrogram', Spectrogram);
