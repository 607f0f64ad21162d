import { rounded } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import { quantiles } from '../../dsp/statistics.js';
import type { Figure, Mark } from '../../series/figure.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    rangeSummary: RangeSummary;
  }
}

interface Fields {
  /** The channel's name. */
  readonly name: string;
  /** Such as `inspiral range`. */
  readonly quantity: string;
  /** Of the values. */
  readonly unit: string;
  /** The exact GPS time at which the data begins. */
  readonly start: string;
  /** Seconds from there to its end. */
  readonly duration: number;
  /** Seconds that each value stands for. */
  readonly stride: number;
  /** The strides that have a value. */
  readonly count: number;
  /** The least of all their values. */
  readonly least: number;
  /** The greatest of all their values. */
  readonly greatest: number;
  /** One of every so many values is kept: 1, unless the run is very long. */
  readonly step: number;
  /** The values that are kept. */
  readonly values: Float64Array;
  /** When the stride of each begins, in seconds from `start`. */
  readonly times: Float64Array;
}

// With more values than this, dots would hide the line.
const MAX_DOTS = 300;

/** A range against time, with its median, its spread and the time that it covers. */
export class RangeSummary extends withFields<Fields>() implements Result {
  static readonly format = 'range_summary';
  static readonly version = 1;

  static fromTree(tree: Tree): RangeSummary {
    return new RangeSummary(fieldsOf<Fields>(tree, ['median', 'percentile_10', 'percentile_90']));
  }

  /** The 10th, 50th and 90th percentile. */
  percentiles(): number[] {
    return quantiles(this.values, [0.1, 0.5, 0.9]);
  }

  toTree(): Tree {
    const [low, median, high] = this.percentiles();
    return { ...treeOf({ ...(this as Fields) }), median, percentile_10: low, percentile_90: high };
  }

  table(): Table {
    const start = Ratio.from(this.start).toNumber();
    return new Table([
      { name: 'time', unit: 's', values: this.times.map((time) => start + time) },
      { name: this.quantity, unit: this.unit, values: this.values },
    ]);
  }

  summary(): string[] {
    const { name, quantity, unit, count, stride, duration, step } = this;
    const [low, median, high] = this.percentiles();
    const inUnit = (value: number): string => `${rounded(value, 4)} ${unit}`.trim();
    const span = (from: number, to: number): string => `${rounded(from, 4)} to ${inUnit(to)}`;
    const covered = `${rounded(Math.min(count * stride, duration), 9)} of the ${rounded(duration, 9)} s from GPS ${this.start}`;
    if (count === 1) return [`${name}: the ${quantity} is ${inUnit(median)}, in one stride that covers ${covered}.`];
    return [
      `${name}: the median ${quantity} is ${inUnit(median)}, in ${count} strides that cover ${covered}.`,
      `Its 10th to 90th percentile is ${span(low, high)}, and its extremes are ${span(this.least, this.greatest)}.` +
        (step > 1 ? ` The median and percentiles are of one stride in ${step}.` : ''),
    ];
  }

  figures(): Figure[] {
    const { values, times, stride, step, quantity } = this;
    const [low, median, high] = this.percentiles();
    const middles = times.map((time) => time + stride / 2);
    // The line breaks at each gap.
    const isAfterGap = (at: number): boolean => times[at] - times[at - 1] > 1.5 * step * stride;
    const broken = (all: Float64Array): number[] => [...all].flatMap((one, at) => (isAfterGap(at) ? [NaN, one] : one));
    const isDot = (at: number): boolean =>
      values.length <= MAX_DOTS || ((at === 0 || isAfterGap(at)) && (at === values.length - 1 || isAfterGap(at + 1)));
    const limits = [0, this.duration] as const;
    const marks: Mark[] = [
      { type: 'span', axis: 'y', from: low, to: high, color: 'gray', opacity: 0.15, label: '10th to 90th percentile' },
      { type: 'line', x: limits, y: [median, median], color: 'black', dashed: true, label: 'Median' },
      {
        type: 'line',
        x: broken(middles).map((time, at, all) => (Number.isNaN(time) ? all[at + 1] : time)),
        y: broken(values),
        color: 0,
      },
      { type: 'points', x: middles, y: values.map((value, at) => (isDot(at) ? value : NaN)), color: 0 },
    ];
    const y = { label: quantity.charAt(0).toUpperCase() + quantity.slice(1), unit: this.unit };
    return [
      {
        name: 'range',
        title: this.name,
        panels: [{ x: { label: 'Time', epoch: Ratio.from(this.start), limits }, y, marks }],
      },
    ];
  }
}
defineResult(RangeSummary);
