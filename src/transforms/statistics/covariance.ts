import { storable } from '../../core/state/state.js';
import { tabulate } from '../../dsp/arrays.js';

// Rows that are worked on at once, so that they stay in the cache.
const BATCH = 512;

/** Adds to `sums[row, column]`, for the columns from `first` on, the products of `a` with each of `others`. */
function addProducts(sums: Float64Array, row: number, first: number, a: Float64Array, others: Float64Array[]): void {
  const start = row * others.length;
  let column = first;
  // Each sum grows one product at a time, so chunking never shows. Three at once keep the adder busy.
  for (; column + 2 < others.length; column += 3) {
    const b = others[column];
    const c = others[column + 1];
    const d = others[column + 2];
    let u = sums[start + column];
    let v = sums[start + column + 1];
    let w = sums[start + column + 2];
    for (let at = 0; at < a.length; at++) {
      u += a[at] * b[at];
      v += a[at] * c[at];
      w += a[at] * d[at];
    }
    sums[start + column] = u;
    sums[start + column + 1] = v;
    sums[start + column + 2] = w;
  }
  for (; column < others.length; column++) {
    const b = others[column];
    let u = sums[start + column];
    for (let at = 0; at < a.length; at++) u += a[at] * b[at];
    sums[start + column] = u;
  }
}

/** The means and covariances of some columns of values, from sums that grow as rows come in. */
export class Covariance {
  /** Rows. */
  count = 0;
  /** The first row. Sums are taken about it, so an offset costs no digits and a constant has no variance at all. */
  private readonly pivot: Float64Array;
  private readonly sums: Float64Array;
  private readonly products: Float64Array;
  /** Of a²b and of a²b². */
  private readonly higher?: { cubes: Float64Array; fourths: Float64Array };

  /** `forShrinkage` also keeps what `shrinkage` needs, at four times the cost. */
  constructor(
    readonly size: number,
    forShrinkage = false,
  ) {
    const square = (): Float64Array => new Float64Array(size * size);
    this.pivot = new Float64Array(size);
    this.sums = new Float64Array(size);
    this.products = square();
    this.higher = forShrinkage ? { cubes: square(), fourths: square() } : undefined;
  }

  add(columns: readonly Float64Array[]): void {
    const { length } = columns[0];
    const { pivot, sums, higher } = this;
    if (this.count === 0) pivot.set(columns.map((column) => column[0]));
    this.count += length;
    let batch: Float64Array[] = [];
    for (let from = 0; from < length; from += BATCH) {
      const rows = Math.min(BATCH, length - from);
      if (batch[0]?.length !== rows) batch = columns.map(() => new Float64Array(rows));
      batch.forEach((offsets, index) => {
        const column = columns[index];
        const centre = pivot[index];
        let total = sums[index];
        for (let at = 0; at < rows; at++) total += offsets[at] = column[from + at] - centre;
        sums[index] = total;
      });
      batch.forEach((offsets, index) => addProducts(this.products, index, index, offsets, batch));
      if (!higher) continue;
      const squares = batch.map((offsets) => tabulate(rows, (at) => offsets[at] * offsets[at]));
      squares.forEach((own, index) => {
        addProducts(higher.cubes, index, 0, own, batch);
        addProducts(higher.fourths, index, index, own, squares);
      });
    }
  }

  mean(column: number): number {
    return this.pivot[column] + this.sums[column] / this.count;
  }

  /** The sum of products about the means, over the count less `ddof`. */
  between(a: number, b: number, ddof = 0): number {
    const product = this.products[Math.min(a, b) * this.size + Math.max(a, b)];
    return (product - (this.sums[a] * this.sums[b]) / this.count) / (this.count - ddof);
  }

  isFlat(column: number): boolean {
    return !(this.between(column, column) > 0);
  }

  /** Pearson's r. */
  correlation(a: number, b: number): number {
    const value = this.between(a, b) / (Math.sqrt(this.between(a, a)) * Math.sqrt(this.between(b, b)));
    return a === b ? 1 : Math.min(Math.max(value, -1), 1);
  }

  /** Ledoit and Wolf's best weight of the identity in the correlation matrix of some columns. */
  shrinkage(columns: readonly number[]): number {
    const { cubes, fourths } = this.higher as NonNullable<typeof this.higher>;
    const { count, size } = this;
    let noise = 0;
    let signal = 0;
    for (const i of columns) {
      for (const j of columns) {
        const a = this.sums[i] / count;
        const b = this.sums[j] / count;
        const u = this.between(i, i);
        const v = this.between(j, j);
        const square = this.correlation(i, j) ** 2;
        const raw =
          fourths[Math.min(i, j) * size + Math.max(i, j)] - 2 * (b * cubes[i * size + j] + a * cubes[j * size + i]);
        const central = raw / count + b * b * u + a * a * v + a * b * (4 * this.between(i, j) + 3 * a * b);
        noise += (central / u / v - square) / count;
        if (i !== j) signal += square;
      }
    }
    return signal > 0 ? Math.min(Math.max(noise / signal, 0), 1) : 0;
  }
}
storable('Covariance', Covariance);
