// Slow series of a whole run, in bounded memory.
import type { Stateful } from '../../core/state/state.js';
import { tabulate } from '../../dsp/arrays.js';

/** Rows of `width` sums, each after the count of windows in it. */
interface Sums {
  readonly width: number;
  readonly rows: Float64Array;
}

/** The means of one series, column after column. A column that it missed is NaN. */
export interface Means {
  readonly width: number;
  readonly values: Float64Array;
}

/**
 * Pools windows into columns, which all its series share. When there are `most` columns, they are joined in pairs. A
 * column counts windows and not time, so that a long gap costs no resolution.
 */
export class History implements Stateful {
  readonly state = { windows: 0, pooled: 1, sums: new Map<string, Sums>() };

  constructor(private readonly most: number) {}

  get columns(): number {
    return Math.ceil(this.state.windows / this.state.pooled);
  }

  /** Begins the next window. */
  advance(): void {
    const { state } = this;
    if (state.windows++ < this.most * state.pooled) return;
    state.pooled *= 2;
    for (const { width, rows } of state.sums.values()) {
      const step = width + 1;
      for (let at = 0; at < rows.length / 2; at++) {
        const from = at + step * Math.floor(at / step);
        rows[at] = rows[from] + rows[from + step];
      }
      rows.fill(0, rows.length / 2);
    }
  }

  /** Adds the present window's values to a series. */
  add(key: string, values: ArrayLike<number>): void {
    const { sums } = this.state;
    const width = values.length;
    if (!sums.has(key)) sums.set(key, { width, rows: new Float64Array(this.most * (width + 1)) });
    const { rows } = sums.get(key) as Sums;
    const first = (this.columns - 1) * (width + 1);
    rows[first]++;
    for (let at = 0; at < width; at++) rows[first + 1 + at] += values[at];
  }

  keys(): string[] {
    return [...this.state.sums.keys()];
  }

  means(key: string): Means {
    const { width, rows } = this.state.sums.get(key) ?? { width: 0, rows: new Float64Array(0) };
    const values = new Float64Array(this.columns * width);
    for (let column = 0; column < this.columns; column++) {
      const first = column * (width + 1);
      for (let at = 0; at < width; at++) values[column * width + at] = rows[first + 1 + at] / rows[first];
    }
    return { width, values };
  }
}

/** The means of each `factor` values in a row, without those that are NaN. */
export function pooled(values: Float64Array, factor: number): Float64Array {
  return tabulate(Math.ceil(values.length / factor), (column) => {
    const known = values.subarray(column * factor, (column + 1) * factor).filter(Number.isFinite);
    return known.reduce((total, value) => total + value, 0) / known.length;
  });
}
