import { newZeros } from './arrays.js';
import { backend } from './backend/backend.js';
import { medianBias, type Method } from './welch.js';

/** How an average forgets old data: by a factor at each step, or entirely after a number of steps. */
export type Forgetting = { readonly decay: number } | { readonly steps: number };

/** The rows of one step of a sliding average. Other averages have a single bucket. */
interface Bucket {
  sum?: Float64Array;
  /** For a median: the rows that are not yet in `sum`. */
  rows: Float64Array[];
  /** The rows' weights added up, and their squares. */
  weight: number;
  squares: number;
}

const emptyBucket = (): Bucket => ({ rows: [], weight: 0, squares: 0 });

function narrowedBucket(bucket: Bucket, width: number): Bucket {
  return { ...bucket, sum: bucket.sum?.slice(0, width), rows: bucket.rows.map((row) => row.subarray(0, width)) };
}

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
  private spans = [emptyBucket()];

  constructor(
    readonly width: number,
    readonly method: Method = 'mean',
    readonly limit = Infinity,
  ) {}

  /** The total weight of the rows. */
  get weight(): number {
    return this.spans.reduce((all, { weight }) => all + weight, 0);
  }

  /** The effective number of rows: as many of equal weight would have the same variance. */
  get count(): number {
    return this.weight === 0 ? 0 : this.weight ** 2 / this.spans.reduce((all, { squares }) => all + squares, 0);
  }

  /** For a mean: the array that the caller adds `rows` more rows to. `zeros` makes it, the first time. */
  sumFor(rows: number, zeros = newZeros): Float64Array {
    return (this.countRows(rows).sum ??= zeros(this.width));
  }

  /** A median keeps `row`, so do not change it afterwards. */
  add(row: Float64Array): void {
    if (this.method === 'mean') return addTo(this.sumFor(1), row, 1);
    const bucket = this.countRows(1);
    if (bucket.rows.length >= this.limit) {
      this.foldMedian(bucket);
      this.isExact = false;
    }
    bucket.rows.push(row);
  }

  age(forgetting: Forgetting, steps: number): void {
    if ('steps' in forgetting) {
      const fresh = Array.from({ length: Math.min(steps, forgetting.steps) }, emptyBucket);
      this.spans = [...this.spans, ...fresh].slice(-forgetting.steps);
      return;
    }
    const bucket = this.spans[0];
    const factor = forgetting.decay ** steps;
    this.foldMedian(bucket);
    bucket.sum = bucket.sum?.map((value) => value * factor);
    bucket.weight *= factor;
    bucket.squares *= factor ** 2;
    // Below this the squares of the weights would soon underflow.
    if (bucket.weight < 1e-100) this.spans = [emptyBucket()];
  }

  value(scale = 1): Float64Array {
    const value = new Float64Array(this.width);
    const factor = scale / (this.weight || 1);
    for (const { sum } of this.spans) if (sum) addTo(value, sum, factor);
    const rows = this.spans.flatMap((bucket) => bucket.rows);
    if (rows.length > 0) addTo(value, backend().columnMedians(rows), (factor * rows.length) / medianBias(rows.length));
    return value;
  }

  /** For a mean: the sum of its rows by their present weights, which must not be changed. */
  total(): Float64Array {
    return this.spans.length === 1 ? this.sumFor(0) : this.value(this.weight);
  }

  /** A copy that later rows do not reach. It shares the older steps of a sliding average, so use it before the next `age`. */
  frozen(): Average {
    const copy = new Average(this.width, this.method, this.limit);
    copy.spans = this.spans.with(-1, narrowedBucket(this.spans.at(-1) as Bucket, this.width));
    return copy;
  }

  /** A copy that holds only the first `width` bins. */
  narrowed(width: number): Average {
    const copy = new Average(width, this.method, this.limit);
    copy.spans = this.spans.map((bucket) => narrowedBucket(bucket, width));
    return copy;
  }

  private countRows(rows: number): Bucket {
    const bucket = this.spans.at(-1) as Bucket;
    bucket.weight += rows;
    bucket.squares += rows;
    return bucket;
  }

  private foldMedian(bucket: Bucket): void {
    const rows = bucket.rows.splice(0);
    if (rows.length === 0) return;
    bucket.sum ??= new Float64Array(this.width);
    addTo(bucket.sum, backend().columnMedians(rows), rows.length / medianBias(rows.length));
  }
}
