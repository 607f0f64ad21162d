import type { Transform } from '../../core/element/element.js';
import { StrainflowError } from '../../core/errors.js';
import { type TimeLike, toGps } from '../../core/time/gps.js';
import type { Offset, Ratio, RatioLike } from '../../core/time/ratio.js';
import { columnOf, toFloat64 } from '../../dsp/arrays.js';
import { pairsOf } from '../../dsp/elementwise.js';
import { applyToMany } from '../apply.js';
import { FrequencySeriesDict, TimeSeriesDict } from '../dict.js';
import type { Figure } from '../figure.js';
import { FrequencySeries } from '../frequency-series.js';
import { alignInTime } from '../matrix/align.js';
import { entriesOf, type Named } from '../named.js';
import { defineResult, type NdArray, type Result, type Tree } from '../result.js';
import { sameAxis } from '../samples.js';
import { TimeSeries } from '../time-series.js';
import { Values } from '../values.js';
import {
  conjugateAxis,
  cutAlong,
  selected,
  SPACE,
  type SpaceAxis,
  spaceAxis,
  type SpaceDirection,
  transformAlong,
} from './axes.js';
import { fieldFigure } from './figure.js';
import type { FieldInit, FieldSelection, SensorOptions } from './options.js';
import { gridOf, type SensorPositions } from './sensors.js';

/** One quantity against time and three space axes, or their Fourier counterparts. `data` is `[time, x, y, z]`. */
export class ScalarField extends Values implements Result {
  static readonly format = 'scalar_field';
  static readonly version = 1;

  /** `[time or frequency, x, y, z]`, z fastest. */
  readonly data: Float64Array;
  readonly name: string;
  readonly unit: string;
  readonly quantity?: string;
  readonly complex: boolean;
  /** GPS time of the first sample. */
  readonly start: Offset;
  /** Samples per second; undefined if the first axis is frequency. */
  readonly rate?: Ratio;
  /** In hertz; undefined if the first axis is time. */
  readonly frequencies?: Float64Array;
  /** x, y and z. */
  readonly space: readonly SpaceAxis[];
  /** The number of samples in time, or of bins. */
  readonly length: number;

  constructor(data: ArrayLike<number>, init: FieldInit) {
    super();
    this.data = toFloat64(data);
    ({ name: this.name = '', unit: this.unit = '', quantity: this.quantity, complex: this.complex = false } = init);
    this.start = toGps(init.start ?? 0);
    this.frequencies = init.frequencies && toFloat64(init.frequencies);
    if (!init.frequencies && init.rate === undefined)
      throw new StrainflowError('A field needs a rate, or frequencies.');
    this.rate = init.frequencies ? undefined : new TimeSeries([], { rate: init.rate as RatioLike }).rate;
    this.space = SPACE.map((name) => spaceAxis(init[name] ?? [0], name));
    this.length = this.data.length / this.width;
    const expected = this.frequencies?.length ?? this.length;
    if (!Number.isInteger(this.length) || this.length === 0 || this.length !== expected) {
      throw new StrainflowError(
        `${this.data.length} values do not fill a grid of ${this.shape.slice(1).join(' by ')} at each time or frequency.`,
      );
    }
  }

  /** From sensors that stand at every point of a grid, listed in any order. The grid's steps need not be even. */
  static fromSensors(
    sensors: Named<TimeSeries>,
    positions: SensorPositions,
    { align = 'intersection', fill, name = '' }: SensorOptions = {},
  ): ScalarField {
    const entries = entriesOf<TimeSeries>(sensors);
    if (entries.length === 0) throw new StrainflowError('A field cannot be made from no sensors. Give at least one.');
    const names = entries.map(([sensor]) => sensor);
    const { axes, order } = gridOf(names, positions);
    const series = order.map((sensor) => entries[sensor][1]);
    const field = fieldFromSeries(alignInTime(series, align), { ...axes, name });
    return fill === undefined ? field : field.with(field.data.map((value) => (Number.isNaN(value) ? fill : value)));
  }

  static fromTree(tree: Tree): ScalarField {
    const { data, complex } = tree.values as NdArray;
    const axis = (name: SpaceDirection): SpaceAxis =>
      name in tree
        ? { domain: 'position', values: tree[name] as Float64Array }
        : { domain: 'wavenumber', values: tree[`k${name}`] as Float64Array, origin: tree[`${name}_origin`] as number };
    return new ScalarField(data, { ...(tree as FieldInit), complex, x: axis('x'), y: axis('y'), z: axis('z') });
  }

  /** `[time or frequency, x, y, z]`. */
  get shape(): number[] {
    return [this.length, ...this.space.map(({ values }) => values.length)];
  }

  /** A field like this one, with other values and whatever else `changes` says. */
  with(data: ArrayLike<number>, changes: FieldInit = {}): this {
    const [x, y, z] = this.space;
    return new ScalarField(data, { ...(this as FieldInit), x, y, z, ...changes }) as this;
  }

  /** The series at the grid point nearest a position: a spectrum, if the first axis is frequency. */
  at(x?: number, y?: number, z?: number): TimeSeries | FrequencySeries {
    const point = this.slice({ x, y, z });
    if (point.shape.slice(1).some((count) => count > 1))
      throw new StrainflowError('Give a position along every axis that has more than one point.');
    return point.seriesAt(0, this.name);
  }

  /** A part of the field: for each axis the nearest point to a value, or a half-open range. It keeps all four axes. */
  slice(selection: FieldSelection): this {
    const [first, changes] = this.selectFirstAxis(selection);
    const ranges = [first, ...SPACE.map((name, axis) => selected(this.space[axis].values, selection[name], name))];
    const shape = [...this.shape, this.complex ? 2 : 1];
    const data = ranges.reduce((kept, [from, to], axis) => {
      const cut = cutAlong(kept, shape, axis, [from, to]);
      shape[axis] = to - from;
      return cut;
    }, this.data);
    const [x, y, z] = this.space.map((axis, index) => ({ ...axis, values: axis.values.slice(...ranges[index + 1]) }));
    return this.with(data, { ...changes, x, y, z });
  }

  /** Runs transforms on the series at each point. With `fft()` and `ifft()`, that is the transform in time. */
  apply(...stages: readonly Transform[]): ScalarField {
    const names = Array.from({ length: this.width / (this.complex ? 2 : 1) }, (_, point) => `point ${point}`);
    const result = applyToMany(new Map(names.map((name, point) => [name, this.seriesAt(point, name)])), stages);
    const isDict = result instanceof TimeSeriesDict || result instanceof FrequencySeriesDict;
    if (!isDict || !names.every((name) => result.has(name))) {
      throw new StrainflowError(
        'The transforms must give one time series or spectrum at each point. Use at() to work on one point.',
      );
    }
    const [x, y, z] = this.space;
    const series = names.map((name) => result.get(name) as TimeSeries | FrequencySeries);
    return fieldFromSeries(series, { x, y, z, name: this.name });
  }

  /** The DFT along space axes, unscaled as NumPy's is. Default: all that hold two or more positions. */
  fftSpace(directions?: readonly SpaceDirection[]): this {
    return this.transformed('position', directions);
  }

  /** The reverse of `fftSpace`. It is complex: take `real()` of what was real. */
  ifftSpace(directions?: readonly SpaceDirection[]): this {
    return this.transformed('wavenumber', directions);
  }

  checkAxes(other: Values): void {
    if (!(other instanceof ScalarField))
      throw new StrainflowError(`A ScalarField and a ${other.constructor.name} have different axes.`);
    this.seriesAt(0, '').checkAxes(other.seriesAt(0, ''));
    this.space.forEach(({ domain, values }, axis) => {
      if (domain === other.space[axis].domain && sameAxis(values, other.space[axis].values)) return;
      const [own, given] = [this, other]
        .map(({ space }) => space[axis])
        .map((one) => `${one.values.length} ${one.domain}s from ${one.values[0]} to ${one.values.at(-1)}`);
      throw new StrainflowError(`The ${SPACE[axis]} axes differ: ${own}, and ${given}. Slice or transform both alike.`);
    });
  }

  toTree(): Tree {
    const { data, shape, complex, name, unit, quantity, frequencies } = this;
    const axes = this.space.map(({ domain, values, origin = 0 }, axis): Tree =>
      domain === 'position'
        ? { [SPACE[axis]]: values }
        : { [`k${SPACE[axis]}`]: values, [`${SPACE[axis]}_origin`]: origin },
    );
    const first: Tree = frequencies ? { frequencies } : { rate: String(this.rate) };
    return Object.assign(
      { values: { data, shape, complex }, name, unit, start: this.start.toString() },
      quantity && { quantity },
      first,
      ...axes,
    ) as Tree;
  }

  figures(): Figure[] {
    return [fieldFigure(this)];
  }

  /** The number of values at each time or frequency. */
  private get width(): number {
    return this.space.reduce((all, { values }) => all * values.length, this.complex ? 2 : 1);
  }

  private seriesAt(point: number, name: string): TimeSeries | FrequencySeries {
    const { unit, quantity, complex, start, rate, frequencies = [], width } = this;
    const parts = complex ? 2 : 1;
    const data = columnOf(this.data, point, width / parts, parts);
    const about = { name, unit, quantity, complex };
    return rate
      ? new TimeSeries(data, { ...about, start, rate })
      : new FrequencySeries(data, { ...about, epoch: start, frequencies });
  }

  /** The index range that a selection takes along time or frequency, and that axis after the cut. */
  private selectFirstAxis({ time, frequency }: FieldSelection): [[number, number], FieldInit] {
    const series = this.seriesAt(0, '');
    if ((series instanceof TimeSeries ? frequency : time) !== undefined) {
      throw new StrainflowError(
        `The first axis of this field is ${this.rate ? 'time' : 'frequency'}. Apply ${this.rate ? 'fft' : 'ifft'} first.`,
      );
    }
    if (series instanceof FrequencySeries) {
      const range = selected(series.frequencies, frequency, 'frequency');
      return [range, { frequencies: series.frequencies.slice(...range) }];
    }
    const step = series.rate.inverse();
    const around = (at: Offset): Offset[] => [at.minus(step.over(2)), at.plus(step.over(2))];
    const span = time === undefined ? [] : Array.isArray(time) ? (time as TimeLike[]) : around(toGps(time as TimeLike));
    const { start, length } = series.crop(span[0], span[1]);
    return [[series.lastIndexAt(start), series.lastIndexAt(start) + length], { start }];
  }

  private transformed(from: SpaceAxis['domain'], given?: readonly SpaceDirection[]): this {
    const fitting = SPACE.filter((_, axis) => this.space[axis].domain === from && (given || this.shape[axis + 1] > 1));
    const directions = new Set(given ?? fitting);
    if (directions.size === 0 || [...directions].some((name) => !fitting.includes(name))) {
      throw new StrainflowError(
        `The transform needs axes that hold ${from}s, and this field has: ${fitting.join(', ') || 'none'}.`,
      );
    }
    const pairs = this.complex ? this.data.slice() : pairsOf(this);
    return [...directions].reduce((field, name) => {
      const axis = SPACE.indexOf(name);
      const changes = { [name]: conjugateAxis(field.space[axis], name), complex: true };
      transformAlong(pairs, field.shape, axis + 1, from === 'wavenumber');
      return field.with(pairs, changes);
    }, this);
  }
}
defineResult(ScalarField);

/** The field whose points hold these series, z fastest. */
function fieldFromSeries(series: readonly (TimeSeries | FrequencySeries)[], init: FieldInit): ScalarField {
  const [first] = series;
  const complex = series.some((one) => one.complex);
  const parts = complex ? 2 : 1;
  const data = new Float64Array(first.length * series.length * parts);
  series.forEach((one, point) => {
    first.checkAxes(one);
    const values = complex ? pairsOf(one.toUnit(first.unit)) : one.toUnit(first.unit).data;
    values.forEach(
      (value, at) => (data[(Math.floor(at / parts) * series.length + point) * parts + (at % parts)] = value),
    );
  });
  const axis =
    first instanceof TimeSeries
      ? { start: first.start, rate: first.rate }
      : { start: first.epoch, frequencies: first.frequencies };
  return new ScalarField(data, { ...init, ...axis, unit: first.unit, quantity: first.quantity, complex });
}
