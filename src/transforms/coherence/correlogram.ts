import { rounded } from '../../core/text.js';
import type { Figure } from '../../series/figure.js';
import { defineResult, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    correlogram: Correlogram;
  }
}

/** The correlation of a channel with a reference, against lag. At a positive lag, the channel follows the reference. */
export class Correlogram implements Result {
  static readonly format = 'correlogram';
  static readonly version = 1;

  constructor(
    /** The channel. */
    readonly name: string,

    /** The channel that it is compared with, which may be itself. */
    readonly reference: string,
    /** In seconds. */
    readonly lags: Float64Array,

    /** The correlation at each lag. */
    readonly data: Float64Array,

    /** Of `data`. Empty for a coefficient. */
    readonly unit: string,
  ) {}

  static fromTree({ name, reference, lags, correlation, unit }: Tree): Correlogram {
    return new Correlogram(
      name as string,
      reference as string,
      lags as Float64Array,
      correlation as Float64Array,
      unit as string,
    );
  }

  /** Where it is largest in magnitude: the lag in seconds, and the value there. */
  get peak(): { lag: number; value: number } {
    const { data } = this;
    const index = data.reduce(
      (best, value, at) => (Math.abs(value) > (Math.abs(data[best]) || 0) ? at : best),
      data.length >> 1,
    );
    return { lag: this.lags[index], value: data[index] };
  }

  toTree(): Tree {
    const { name, reference, lags, data, unit } = this;
    return { name, reference, lags, correlation: data, unit };
  }

  table(): Table {
    return new Table([
      { name: 'lag', unit: 's', values: this.lags },
      { name: 'correlation', unit: this.unit, values: this.data },
    ]);
  }

  figures(): Figure[] {
    const axes = { x: { label: 'Lag', unit: 's' }, y: { label: 'Correlation', unit: this.unit } };
    const marks = [{ type: 'line', x: this.lags, y: this.data }] as const;
    return [{ name: 'correlation', title: `${this.name} with ${this.reference}`, panels: [{ ...axes, marks }] }];
  }

  summary(): string[] {
    const { lag, value } = this.peak;
    return [
      `${this.name} with ${this.reference}: the correlation peaks at ${rounded(value)}, at a lag of ${rounded(lag, 6)} s.`,
    ];
  }
}
defineResult(Correlogram);
