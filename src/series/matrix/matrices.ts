// The three classes of matrix.
import type { Kind, Transform } from '../../core/element/element.js';
import type { Workable } from '../../core/element/kinds.js';
import { StrainflowError } from '../../core/errors.js';
import type { TimeLike } from '../../core/time/gps.js';
import type { Offset, Ratio } from '../../core/time/ratio.js';
import { type AppliedToMatrix, applyToMany } from '../apply.js';
import { FrequencySeriesDict, SpectrogramDict, TimeSeriesDict } from '../dict.js';
import { FrequencySeries, type FrequencySeriesInit } from '../frequency-series.js';
import { lateBound } from '../late-bound.js';
import { entriesOf, type Named, renamed } from '../named.js';
import { defineResult, type Result, type Tree } from '../result.js';
import type { Padding } from '../samples.js';
import type { AppendOptions, SeriesInit } from '../series.js';
import { Spectrogram } from '../spectrogram.js';
import type { Table } from '../table.js';
import { TimeSeries } from '../time-series.js';
import type { Values } from '../values.js';
import { alignInFrequency, alignInTime, type Alignment, atSlowestRate } from './align.js';
import { type MatrixLabels, SeriesMatrix } from './matrix.js';
import { matrixParts, matrixTable, matrixTree, timeAxis, timeTree } from './trees.js';

declare module '../apply.js' {
  interface StreamValues {
    matrix: FrequencySeriesMatrix;
  }
}

/** How series are made into a matrix. */
export interface MatrixOptions extends MatrixLabels {
  /** Default: `intersection`. */
  readonly align?: Alignment;
}

/** Series as aligned rows: one column labelled by their names, unless `columns` asks for more. */
function arranged<One extends Values>(
  named: Named<One>,
  { align = 'intersection', rows, columns }: MatrixOptions,
  aligned: (series: One[], alignment: Alignment) => One[],
): [One[][], MatrixLabels] {
  if (align !== 'intersection' && align !== 'union') {
    throw new StrainflowError(`Series cannot be aligned by '${String(align)}'. Use 'intersection' or 'union'.`);
  }
  const entries = entriesOf(named);
  if (entries.length === 0) throw new StrainflowError('A matrix cannot be made from no series. Give at least one.');
  const labelled = entries.map(([name, one]) => renamed(one, name));
  const series = aligned(labelled, align);
  const width = columns?.length ?? (rows ? Math.ceil(series.length / rows.length) : 1);
  const elements = series.flatMap((_, index) => (index % width === 0 ? [series.slice(index, index + width)] : []));
  const names = entries.map(([name], index) => name || String(index));
  return [elements, { rows: rows ?? (width === 1 ? names : undefined), columns }];
}

/** The operations that every kind of element has along its axis. */
interface MatrixElement extends Values {
  /** With more points at each end. */
  pad(before: number, after?: number, padding?: Padding): this;
  /** Each point less the one before. */
  diff(order?: number): this;
  /** Moved along its axis. */
  shift(by: never): this;
  /** On another axis. */
  interpolate(axis: never): this;
  /** Followed by another along its axis. */
  append(other: never, options?: AppendOptions): this;
  /** At one point of its axis. */
  valueAt(point: never): unknown;
}

abstract class Matrix<One extends MatrixElement, Fed extends Kind> extends SeriesMatrix<One> {
  /**
   * Runs transforms on the elements together, as channels. Results that are series come as a matrix: of this shape if
   * each element has one, and otherwise as a column.
   */
  apply<const Stages extends readonly Transform[]>(
    ...stages: Stages & Workable<Stages, Fed>
  ): AppliedToMatrix<Stages, Fed> {
    const names = this.toList().map(({ name }) => name);
    const result = applyToMany(new Map(this.toList().map((one) => [one.name, one])), stages);
    const [skipped] = (result as { skipped?: Map<string, string> }).skipped ?? [];
    if (skipped) throw new StrainflowError(`element ${skipped[0]}: ${skipped[1]}`);
    const shaped = <Made>(dict: Map<string, Made>): [Named<Made>, MatrixLabels] =>
      dict.size === names.length && names.every((name) => dict.has(name))
        ? [names.map((name) => dict.get(name) as Made), this]
        : [dict, {}];
    let made = result;
    if (result instanceof TimeSeriesDict) made = TimeSeriesMatrix.from(...shaped(result));
    if (result instanceof FrequencySeriesDict) made = FrequencySeriesMatrix.from(...shaped(result));
    if (result instanceof SpectrogramDict) made = SpectrogramMatrix.from(...shaped(result));
    return made as AppliedToMatrix<Stages, Fed>;
  }

  /** The number of samples in time, or of bins. */
  get length(): number {
    return this.at(0).length;
  }

  /** Each element with more points at each end: zeros, another value, NaN for a gap, or `edge` for the nearest. */
  pad(before: number, after?: number, padding?: Padding): this {
    return this.map((one) => one.pad(before, after, padding));
  }

  /** Each point less the one before, `order` times over. */
  diff(order?: number): this {
    return this.map((one) => one.diff(order));
  }

  /** The same values, later by so many seconds or higher by so many hertz. */
  shift(by: Parameters<One['shift']>[0]): this {
    return this.map((one) => one.shift(by));
  }

  /** On another axis, by straight lines. */
  interpolate(axis: Parameters<One['interpolate']>[0]): this {
    return this.map((one) => one.interpolate(axis));
  }

  /** Each element followed by the one with its labels in `other`. */
  append(other: this, options?: AppendOptions): this {
    return this.map((one, row, column) => one.append(other.at(this.rows[row], this.columns[column]) as never, options));
  }

  /** Each element after the one with its labels in `other`. */
  prepend(other: this, options?: AppendOptions): this {
    return other.submatrix(this.rows, this.columns).append(this, options);
  }

  /** Each element's value at a GPS time or a frequency, as rows. */
  valueAt(point: Parameters<One['valueAt']>[0]): ReturnType<One['valueAt']>[][] {
    return this.each((one) => one.valueAt(point) as ReturnType<One['valueAt']>);
  }
}

abstract class MatrixInTime<One extends TimeSeries | Spectrogram, Fed extends Kind> extends Matrix<One, Fed> {
  /** GPS time of the first sample. */
  get start(): Offset {
    return this.at(0).start;
  }

  /** GPS time of the sample after the last. */
  get end(): Offset {
    return this.at(0).end;
  }

  /** Samples per second. */
  get rate(): Ratio {
    return this.at(0).rate;
  }

  /** The samples from `start` up to, but not including, `end`. */
  crop(start?: TimeLike, end?: TimeLike): this {
    return this.map((one) => one.crop(start, end) as One);
  }
}

/** Time series in labelled rows and columns, with one rate and span. */
export class TimeSeriesMatrix extends MatrixInTime<TimeSeries, 'timeseries'> implements Result {
  static readonly format = 'time_series_matrix';
  static readonly version = 1;

  /** From a dict or a list, row after row. By default it is one column, labelled by channel. Mixed rates are resampled to the slowest. */
  static from(series: Named<TimeSeries>, options: MatrixOptions = {}): TimeSeriesMatrix {
    return new TimeSeriesMatrix(...arranged(series, options, (all, align) => alignInTime(atSlowestRate(all), align)));
  }

  /** From `values[row][column][sample]`. */
  static fromArrays(
    values: readonly (readonly ArrayLike<number>[])[],
    init: SeriesInit & MatrixLabels,
  ): TimeSeriesMatrix {
    const elements = values.map((row) => row.map((data) => new TimeSeries(data, init)));
    return new TimeSeriesMatrix(elements, init);
  }

  static fromTree(tree: Tree): TimeSeriesMatrix {
    return new TimeSeriesMatrix(
      ...matrixParts(tree, (data, about) => new TimeSeries(data, { ...about, ...timeAxis(tree) })),
    );
  }

  /** The elements by name. */
  toDict(): TimeSeriesDict {
    return new TimeSeriesDict(this.toList());
  }

  toTree(): Tree {
    return { ...matrixTree(this, [this.length]), ...timeTree(this) };
  }

  table(): Table {
    return matrixTable(this, { name: 'time', unit: 's', values: this.at(0).times() });
  }
}
defineResult(TimeSeriesMatrix);

/** Spectra in labelled rows and columns, with one frequency axis. */
export class FrequencySeriesMatrix extends Matrix<FrequencySeries, 'spectrum'> implements Result {
  static readonly format = 'frequency_series_matrix';
  static readonly version = 1;

  /** From a dict or a list, row after row. By default it is one column, labelled by channel. */
  static from(spectra: Named<FrequencySeries>, options: MatrixOptions = {}): FrequencySeriesMatrix {
    return new FrequencySeriesMatrix(...arranged(spectra, options, alignInFrequency));
  }

  /** From `values[row][column][bin]`. */
  static fromArrays(
    values: readonly (readonly ArrayLike<number>[])[],
    init: FrequencySeriesInit & MatrixLabels,
  ): FrequencySeriesMatrix {
    const elements = values.map((row) => row.map((data) => new FrequencySeries(data, init)));
    return new FrequencySeriesMatrix(elements, init);
  }

  static fromTree(tree: Tree): FrequencySeriesMatrix {
    const shared = tree as { frequencies: Float64Array; epoch?: string; averages?: number };
    return new FrequencySeriesMatrix(
      ...matrixParts(tree, (data, about) => new FrequencySeries(data, { ...shared, ...about })),
    );
  }

  /** In hertz. */
  get frequencies(): Float64Array {
    return this.at(0).frequencies;
  }

  /** The bins from `low` up to, but not including, `high`, in hertz. */
  crop(low: number, high?: number): this {
    return this.map((one) => one.crop(low, high));
  }

  /** The elements by name. */
  toDict(): FrequencySeriesDict {
    return new FrequencySeriesDict(this.toList());
  }

  toTree(): Tree {
    const { frequencies, epoch, averages } = this.at(0);
    return {
      ...matrixTree(this, [this.length]),
      frequencies,
      ...(epoch && { epoch: epoch.toString() }),
      ...(averages && { averages }),
    };
  }

  table(): Table {
    return matrixTable(this, { name: 'frequency', unit: 'Hz', values: this.frequencies });
  }
}
defineResult(FrequencySeriesMatrix);

/** Spectrograms in labelled rows and columns, with one time axis and one frequency axis. */
export class SpectrogramMatrix extends MatrixInTime<Spectrogram, 'spectrogram'> implements Result {
  static readonly format = 'spectrogram_matrix';
  static readonly version = 1;

  /** From a dict or a list, row after row. By default it is one column, labelled by channel. */
  static from(spectrograms: Named<Spectrogram>, options: MatrixOptions = {}): SpectrogramMatrix {
    return new SpectrogramMatrix(...arranged(spectrograms, options, alignInTime));
  }

  static fromTree(tree: Tree): SpectrogramMatrix {
    const axes = { ...timeAxis(tree), frequencies: tree.frequencies as Float64Array };
    return new SpectrogramMatrix(...matrixParts(tree, (data, about) => new Spectrogram(data, { ...about, ...axes })));
  }

  /** In hertz. */
  get frequencies(): Float64Array {
    return this.at(0).frequencies;
  }

  /** The elements by name. */
  toDict(): SpectrogramDict {
    return new SpectrogramDict(this.toList());
  }

  toTree(): Tree {
    const { frequencies } = this;
    return { ...matrixTree(this, [this.length, frequencies.length]), ...timeTree(this), frequencies };
  }
}
defineResult(SpectrogramMatrix);

lateBound.TimeSeriesMatrix = TimeSeriesMatrix;
lateBound.FrequencySeriesMatrix = FrequencySeriesMatrix;
lateBound.SpectrogramMatrix = SpectrogramMatrix;
