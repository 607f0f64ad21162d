import { storable } from '../../core/state/state.js';
import { paddedWidth } from '../../dsp/backend/array-loops.js';
import { backend } from '../../dsp/backend/backend.js';

// A batch has this many values, so that it stays in the cache, but enough rows to repay copying the sums.
const BATCH = { values: 4096, leastRows: 128 };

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
    if (this.count === 0) this.pivot.set(columns.map((column) => column[0]));
    this.count += columns[0].length;
    if (this.size <= 2 && !this.higher) this.addPair(columns[0], columns[this.size - 1]);
    else this.addMany(columns);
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

  /** With one column, both arguments are that one. Each sum grows one term at a time, so chunking never shows. */
  private addPair(xs: Float64Array, ys: Float64Array): void {
    const { pivot, sums, products } = this;
    const last = this.size - 1;
    let sumX = sums[0];
    let sumY = sums[last];
    let xx = products[0];
    let xy = products[last];
    let yy = products[3 * last];
    for (let at = 0; at < xs.length; at++) {
      const x = xs[at] - pivot[0];
      const y = ys[at] - pivot[last];
      sumX += x;
      sumY += y;
      xx += x * x;
      xy += x * y;
      yy += y * y;
    }
    sums.set([sumX, sumY].slice(0, this.size));
    products.set([xx, xy, 0, yy].slice(0, products.length));
  }

  /** The kernel takes only some widths, so it works on padded copies of the sums. */
  private addMany(columns: readonly Float64Array[]): void {
    const { length } = columns[0];
    const { products, higher, size } = this;
    const width = paddedWidth(size);
    const rows = Math.min(Math.max(Math.floor(BATCH.values / width), BATCH.leastRows), length);
    const table = new Float64Array(rows * width);
    const kept = higher ? [products, higher.fourths, higher.cubes] : [products];
    const padded = kept.map((matrix) => {
      const wider = new Float64Array(width * width);
      for (let row = 0; row < size; row++) wider.set(matrix.subarray(row * size, (row + 1) * size), row * width);
      return wider;
    });
    for (let from = 0; from < length; from += rows) {
      const offsets = table.subarray(0, (length - from) * width);
      this.putOffsets(columns, from, offsets, width);
      backend().addOuterProducts(offsets, offsets, padded[0], { columns: width, upper: true });
      if (!higher) continue;
      const squares = backend().combine('multiply', offsets, offsets);
      backend().addOuterProducts(squares, squares, padded[1], { columns: width, upper: true });
      backend().addOuterProducts(squares, offsets, padded[2], { columns: width });
    }
    kept.forEach((matrix, which) => {
      for (let row = 0; row < size; row++) {
        const first = matrix === higher?.cubes ? 0 : row;
        matrix.set(padded[which].subarray(row * width + first, row * width + size), row * size + first);
      }
    });
  }

  /** Fills a table with the rows `from` one on, less the pivot, and adds them to the sums. */
  private putOffsets(columns: readonly Float64Array[], from: number, table: Float64Array, width: number): void {
    // Two columns at a time, since each sum waits for its last addition. An odd one at the end is its own partner.
    for (let left = 0; left < columns.length; left += 2) {
      const right = Math.min(left + 1, columns.length - 1);
      const a = columns[left];
      const b = columns[right];
      const centreA = this.pivot[left];
      const centreB = this.pivot[right];
      let sumA = this.sums[left];
      let sumB = this.sums[right];
      for (let at = from, row = 0; row < table.length; at++, row += width) {
        sumA += table[row + left] = a[at] - centreA;
        sumB += table[row + right] = b[at] - centreB;
      }
      this.sums[left] = sumA;
      this.sums[right] = sumB;
    }
  }
}
storable('Covariance', Covariance);
