import { StrainflowError } from '../../core/errors.js';
import { tabulate, toFloat64 } from '../../dsp/arrays.js';
import { extremes, finiteValues, kurtosisOf, momentsOf, skewnessOf, sum } from '../../dsp/statistics.js';
import type { Figure } from '../figure.js';
import { defineResult, type NdArray, type Result, type Tree } from '../result.js';
import { Table } from '../table.js';
import { divideUnits, multiplyUnits, sameUnit } from '../../core/units.js';
import { checkedEdges, commonEdges, evenEdges, slotOf } from './bins.js';
import { covarianceAt, rebinned, slotsOf } from './contents.js';
import type { HistogramFlow, HistogramInit, HistogramOptions } from './types.js';
import { histogramFigure, histogramSummary } from './views.js';

const NO_FLOW: HistogramFlow = { value: 0, sumw2: 0 };

/** The total weight in each bin of a quantity, with its uncertainty. Every operation gives a new histogram. */
export class Histogram implements Result {
  static readonly format = 'histogram';
  static readonly version = 1;

  /** The sum of the weights in each bin, in `unit`. */
  readonly values: Float64Array;
  /** In `xunit`: one more than there are bins, rising. */
  readonly edges: Float64Array;
  /** Each bin's sum of squared weights, which is its variance. */
  readonly sumw2: Float64Array;
  /** `[bins, bins]`; undefined if the bins are independent. */
  readonly covariance?: Float64Array;
  /** What lies below the first edge. */
  readonly underflow: HistogramFlow;
  /** What lies above the last edge. */
  readonly overflow: HistogramFlow;
  /** What was counted, such as a channel. */
  readonly name: string;
  /** Of the values, which is that of the weights. */
  readonly unit: string;
  /** Of the edges, which is that of the data. */
  readonly xunit: string;

  constructor(values: ArrayLike<number>, init: HistogramInit) {
    this.values = toFloat64(values);
    this.edges = checkedEdges(init.edges);
    const bins = this.edges.length - 1;
    const covariance = init.covariance && toFloat64(init.covariance);
    const diagonal = covariance && tabulate(bins, (bin) => covariance[bin * (bins + 1)]);
    this.sumw2 = init.sumw2 ? toFloat64(init.sumw2) : (diagonal ?? this.values.map(Math.abs));
    this.covariance = covariance;
    ({ underflow: this.underflow = NO_FLOW, overflow: this.overflow = NO_FLOW } = init);
    ({ name: this.name = '', unit: this.unit = '', xunit: this.xunit = '' } = init);
    for (const [what, array, needed] of [
      ['values', this.values, bins],
      ['sumw2', this.sumw2, bins],
      ['covariance', covariance, bins * bins],
    ] as const) {
      if (!array || array.length === needed) continue;
      throw new StrainflowError(`With ${bins + 1} edges, ${what} needs ${needed} numbers, but has ${array.length}.`);
    }
    if (diagonal?.some((own, bin) => Math.abs(own - this.sumw2[bin]) > 1e-9 * Math.abs(own))) {
      throw new StrainflowError('The diagonal of the covariance differs from sumw2. Give only one of them.');
    }
  }

  /** Counts values, as `numpy.histogram` does. NaN is skipped. */
  static of(
    data: ArrayLike<number>,
    { bins = 100, range, log, weights, ...description }: HistogramOptions = {},
  ): Histogram {
    const spread = (): readonly [number, number] => {
      const values = finiteValues(toFloat64(data));
      const [least, greatest] = extremes(log ? values.filter((value) => value > 0) : values);
      if (least > greatest) throw new StrainflowError('There is no value to set the bins by. Give a range.');
      const margin = least === greatest ? Math.abs(least) / 2 || 0.5 : 0;
      return [least - margin, greatest + margin];
    };
    const edges = typeof bins === 'number' ? evenEdges(...(range ?? spread()), bins, log) : checkedEdges(bins);
    return new Histogram(new Float64Array(edges.length - 1), { ...description, edges }).fill(data, weights);
  }

  static fromTree(tree: Tree): Histogram {
    const flow = (side: string): HistogramFlow => ({
      value: tree[side] as number,
      sumw2: tree[`${side}_sumw2`] as number,
    });
    const { values, ...init } = tree as unknown as HistogramInit & { values: Float64Array };
    const covariance = (tree.covariance as NdArray | undefined)?.data;
    return new Histogram(values, { ...init, covariance, underflow: flow('underflow'), overflow: flow('overflow') });
  }

  /** The number of bins. */
  get length(): number {
    return this.values.length;
  }

  /** The middle of each bin, in `xunit`. */
  get centers(): Float64Array {
    return tabulate(this.length, (bin) => (this.edges[bin] + this.edges[bin + 1]) / 2);
  }

  /** The width of each bin, in `xunit`. */
  get widths(): Float64Array {
    return tabulate(this.length, (bin) => this.edges[bin + 1] - this.edges[bin]);
  }

  /** Each bin's standard deviation. */
  get errors(): Float64Array {
    return this.sumw2.map(Math.sqrt);
  }

  /** The histogram with more data counted. `weights` is one number for all, or one for each. NaN is skipped. */
  fill(data: ArrayLike<number>, weights: ArrayLike<number> | number = 1): Histogram {
    if (typeof weights !== 'number' && weights.length !== data.length) {
      throw new StrainflowError(`There are ${weights.length} weights for ${data.length} values. Give one for each.`);
    }
    const totals = new Float64Array(this.length + 2);
    const squares = new Float64Array(this.length + 2);
    for (let index = 0; index < data.length; index++) {
      const weight = typeof weights === 'number' ? weights : weights[index];
      if (Number.isNaN(data[index]) || Number.isNaN(weight)) continue;
      const slot = slotOf(this.edges, data[index]);
      totals[slot] += weight;
      squares[slot] += weight * weight;
    }
    return this.merge(fromSlots(totals, squares, { ...(this as Histogram), covariance: undefined }));
  }

  /** The histogram of both sets of data, which must be independent. */
  merge(other: Histogram): Histogram {
    if (!sameUnit(this.unit, other.unit) || !sameUnit(this.xunit, other.xunit)) {
      const [own, theirs] = [this, other].map(({ unit, xunit }) => `'${unit}' against '${xunit}'`);
      throw new StrainflowError(`The histograms differ in units: ${own}, and ${theirs}. Convert one of them.`);
    }
    const { length, edges } = this;
    if (other.length !== length || edges.some((edge, at) => edge !== other.edges[at])) {
      const hasFlow = [this, other].some(({ underflow, overflow }) => underflow.sumw2 + overflow.sumw2 > 0);
      const common = hasFlow ? undefined : commonEdges(edges, other.edges);
      if (common) return this.rebin(common).merge(other.rebin(common));
      throw new StrainflowError('The histograms have different edges. Make both with one range, or rebin one.');
    }
    const own = slotsOf(this);
    const theirs = slotsOf(other);
    const [totals, squares] = own.map((slots, part) => slots.map((value, slot) => value + theirs[part][slot]));
    const covariance =
      (this.covariance ?? other.covariance) &&
      tabulate(length * length, (at) => covarianceAt(this, at) + covarianceAt(other, at));
    return fromSlots(totals, squares, { ...(this as Histogram), covariance });
  }

  /** Every weight times `factor`, which is in `unit`. */
  scale(factor: number, unit = ''): Histogram {
    return this.weighted(() => factor, multiplyUnits(this.unit, unit));
  }

  /** Each value over its bin's width. With `normalize`, also over the total, which makes a probability density. */
  density({ normalize = false } = {}): Histogram {
    const { widths } = this;
    const total = normalize ? sum(this.values) : 1;
    // The underflow and overflow have no width, and so no density.
    return this.weighted(
      (slot) => 1 / (total * (widths[slot - 1] ?? Infinity)),
      divideUnits(normalize ? '' : this.unit, this.xunit),
    );
  }

  /** The histogram on other bins: a count of even ones, or every edge. Content is taken as uniform within a bin. */
  rebin(bins: number | ArrayLike<number>): Histogram {
    const low = this.edges[0];
    const high = this.edges[this.length];
    const edges = typeof bins === 'number' ? evenEdges(low, high, bins) : checkedEdges(bins);
    const { totals, squares, covariance } = rebinned(this, edges);
    return fromSlots(totals, squares, { ...(this as Histogram), edges, covariance });
  }

  /** The content from `low` to `high`, by default that of all the bins, with its standard deviation. */
  integral(low = this.edges[0], high = this.edges[this.length]): { value: number; error: number } {
    const { values, errors } = this.rebin([Math.max(low, -Number.MAX_VALUE), Math.min(high, Number.MAX_VALUE)]);
    return { value: values[0], error: errors[0] };
  }

  /** The moments of the bins' centres, weighted by the values, and the outer edges of the bins that hold anything. */
  statistics(): Record<'mean' | 'variance' | 'std' | 'skewness' | 'kurtosis' | 'min' | 'max', number> {
    const moments = momentsOf(this.centers, this.values);
    const variance = moments.m2 / moments.count;
    const last = this.values.findLastIndex((value) => value !== 0);
    return {
      mean: moments.mean,
      variance,
      std: Math.sqrt(variance),
      skewness: skewnessOf(moments),
      kurtosis: kurtosisOf(moments),
      min: this.edges[this.values.findIndex((value) => value !== 0)] ?? NaN,
      max: last < 0 ? NaN : this.edges[last + 1],
    };
  }

  /** Where a `fraction` of the bins' content lies below, interpolated within a bin. NaN if they are empty. */
  quantile(fraction: number): number {
    if (!(fraction >= 0 && fraction <= 1)) throw new StrainflowError(`A quantile is from 0 to 1, not ${fraction}.`);
    const { values, edges } = this;
    if (values.some((value) => value < 0)) throw new StrainflowError('Bins with negative content have no quantiles.');
    const wanted = fraction * sum(values);
    for (let bin = 0, below = 0; bin < values.length; below += values[bin++]) {
      if (values[bin] === 0 || below + values[bin] < wanted) continue;
      return edges[bin] + ((wanted - below) / values[bin]) * (edges[bin + 1] - edges[bin]);
    }
    return NaN;
  }

  toTree(): Tree {
    const { values, edges, sumw2, covariance, underflow, overflow, name, unit, xunit, length } = this;
    return {
      values,
      edges,
      sumw2,
      name,
      unit,
      xunit,
      underflow: underflow.value,
      underflow_sumw2: underflow.sumw2,
      overflow: overflow.value,
      overflow_sumw2: overflow.sumw2,
      ...(covariance && { covariance: { data: covariance, shape: [length, length] } }),
    };
  }

  table(): Table {
    return new Table([
      { name: 'low', unit: this.xunit, values: this.edges.subarray(0, -1) },
      { name: 'high', unit: this.xunit, values: this.edges.subarray(1) },
      { name: 'value', unit: this.unit, values: this.values },
      { name: 'error', unit: this.unit, values: this.errors },
    ]);
  }

  figures(): Figure[] {
    return [histogramFigure(this)];
  }

  summary(): string[] {
    return [histogramSummary(this, this.statistics())];
  }

  /** Multiplies the weights in each slot by `factor(slot)`. */
  private weighted(factor: (slot: number) => number, unit: string): Histogram {
    const { length } = this;
    const [totals, squares] = slotsOf(this).map((slots, part) =>
      slots.map((one, at) => one * factor(at) ** (part + 1)),
    );
    const covariance = this.covariance?.map(
      (one, at) => one * factor(Math.floor(at / length) + 1) * factor((at % length) + 1),
    );
    return fromSlots(totals, squares, { ...(this as Histogram), covariance, unit });
  }
}
defineResult(Histogram);

/** From sums of weights and of their squares, each with the underflow first and the overflow last. */
export function fromSlots(totals: Float64Array, squares: Float64Array, init: HistogramInit): Histogram {
  const flow = (slot: number): HistogramFlow => ({ value: totals[slot], sumw2: squares[slot] });
  const sumw2 = squares.slice(1, -1);
  return new Histogram(totals.slice(1, -1), { ...init, sumw2, underflow: flow(0), overflow: flow(totals.length - 1) });
}
