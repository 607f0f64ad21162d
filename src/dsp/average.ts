import { backend } from './backend/backend.js';
import { medianBias, type Method } from './welch.js';

/** How old data leaves an average at each step: by a factor, or all at once after so many steps. */
export type Forgetting = { readonly decay: number } | { readonly steps: number };

/** The rows of one step of a sliding average, or else of all time. */
interface Span {
  sum?: Float64Array;
  /** For a median: the rows that are not yet in `sum`. */
  rows: Float64Array[];
  /** The rows' weights added up, and their squares. */
  weight: number;
  squares: number;
}

const emptySpan = (): Span => ({ rows: [], weight: 0, squares: 0 });

function addTo(sum: Float64Array, values: Float64Array, factor: number): void {
  for (let bin = 0; bin < sum.length; bin++) sum[bin] += values[bin] * factor;
}

/**
 * The mean or median of periodograms, bin by bin, in bounded memory. A median is exact for `limit` rows; past that it
 * is the mean of the medians of such blocks.
 */
export class Average {
  /** False once a median has become an estimate. */
  isExact = true;
  private spans = [emptySpan()];

  constructor(
    readonly width: number,
    readonly method: Method = 'mean',
    readonly limit = Infinity,
  ) {}

  /** Rows in it, each counted by its present weight. */
  get weight(): number {
    return this.spans.reduce((all, { weight }) => all + weight, 0);
  }

  /** How many rows of equal weight would average as well. */
  get count(): number {
    return this.weight === 0 ? 0 : this.weight ** 2 / this.spans.reduce((all, { squares }) => all + squares, 0);
  }

  /** For a mean: the array that the caller adds `rows` more rows to. */
  sumFor(rows: number): Float64Array {
    return (this.counted(rows).sum ??= new Float64Array(this.width));
  }

  /** A median keeps `row`, so do not change it afterwards. */
  add(row: Float64Array): void {
    if (this.method === 'mean') return addTo(this.sumFor(1), row, 1);
    const span = this.counted(1);
    if (span.rows.length >= this.limit) {
      this.settle(span);
      this.isExact = false;
    }
    span.rows.push(row);
  }

  /** Moves on by so many steps. */
  age(forgetting: Forgetting, steps: number): void {
    if ('steps' in forgetting) {
      const fresh = Array.from({ length: Math.min(steps, forgetting.steps) }, emptySpan);
      this.spans = [...this.spans, ...fresh].slice(-forgetting.steps);
      return;
    }
    const span = this.spans[0];
    const factor = forgetting.decay ** steps;
    // Below this the squares of the weights would soon underflow.
    if (span.weight * factor < 1e-100) this.spans = [emptySpan()];
    else {
      this.settle(span);
      this.spans = [
        {
          sum: span.sum?.map((value) => value * factor),
          rows: [],
          weight: span.weight * factor,
          squares: span.squares * factor ** 2,
        },
      ];
    }
  }

  /** The average, times `scale`. */
  value(scale = 1): Float64Array {
    const value = new Float64Array(this.width);
    const factor = scale / (this.weight || 1);
    for (const { sum } of this.spans) if (sum) addTo(value, sum, factor);
    const rows = this.spans.flatMap((span) => span.rows);
    if (rows.length > 0) addTo(value, backend().columnMedians(rows), (factor * rows.length) / medianBias(rows.length));
    return value;
  }

  /** For a mean: the sum of its rows by their present weights, which must not be changed. */
  total(): Float64Array {
    return this.spans.length === 1 ? this.sumFor(0) : this.value(this.weight);
  }

  /** A copy that holds only the first `width` bins. */
  narrowed(width: number): Average {
    const copy = new Average(width, this.method, this.limit);
    copy.spans = this.spans.map((span) => ({
      ...span,
      sum: span.sum?.slice(0, width),
      rows: span.rows.map((row) => row.subarray(0, width)),
    }));
    return copy;
  }

  private counted(rows: number): Span {
    const span = this.spans.at(-1) as Span;
    span.weight += rows;
    span.squares += rows;
    return span;
  }

  private settle(span: Span): void {
    const rows = span.rows.splice(0);
    if (rows.length === 0) return;
    addTo(
      (span.sum ??= new Float64Array(this.width)),
      backend().columnMedians(rows),
      rows.length / medianBias(rows.length),
    );
  }
}
