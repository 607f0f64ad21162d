// Linear algebra on small complex matrices, such as the bins of a CSD matrix. Matrices are pairs, row after row.

/**
 * Solves A·X = B by Gaussian elimination with pivoting, for one A after another, without allocating. Channels differ in
 * scale by 1e21 and more, so each A is balanced first.
 */
export class ComplexSolver {
  /** Of the latest A: the real and imaginary parts. It is zero if that is singular to rounding. */
  readonly determinant = new Float64Array(2);
  private readonly solution: Float64Array;
  /** The rows of A and B side by side, as they are reduced. */
  private readonly table: Float64Array;
  /** The factors that balance each row, and then each column. */
  private readonly scales: Float64Array;
  private readonly largest: Float64Array;
  /** Values in a row of the table. */
  private readonly pitch: number;

  /** `b` has `size` rows, and any number of columns. */
  constructor(
    private readonly size: number,
    private readonly b: Float64Array = new Float64Array(0),
  ) {
    this.solution = new Float64Array(b.length);
    this.table = new Float64Array(2 * size * size + b.length);
    this.scales = new Float64Array(2 * size);
    this.largest = new Float64Array(2 * size);
    this.pitch = (this.table.length / size) | 0;
  }

  /** A solver whose X is the inverse. */
  static inverting(size: number): ComplexSolver {
    const identity = new Float64Array(2 * size * size);
    for (let index = 0; index < size; index++) identity[2 * index * (size + 1)] = 1;
    return new ComplexSolver(size, identity);
  }

  /** X, which the next call overwrites. Undefined if A, which must be finite, is singular to rounding. */
  solve(a: Float64Array): Float64Array | undefined {
    const { size, b, table, scales, pitch, solution } = this;
    const width = pitch - 2 * size;
    this.balance(a);
    for (let row = 0; row < size; row++) {
      const scale = scales[row];
      for (let at = 0; at < 2 * size; at++)
        table[row * pitch + at] = a[2 * row * size + at] * scale * scales[size + (at >> 1)];
      for (let at = 0; at < width; at++) table[row * pitch + 2 * size + at] = b[row * width + at] * scale;
    }
    this.determinant[0] = 1;
    this.determinant[1] = 0;
    for (let step = 0; step < size; step++) {
      if (!this.takePivot(step)) return undefined;
      this.subtractFromRows(step + 1, size, step, step + 1);
    }
    for (let step = size - 1; step >= 0 && width > 0; step--) {
      for (let at = 0; at < width; at++)
        solution[step * width + at] = table[step * pitch + 2 * size + at] * scales[size + step];
      this.subtractFromRows(0, step, step, size);
    }
    return solution;
  }

  /** Finds powers of two for the rows and columns that bring the largest entry of each near 1, by Ruiz's iteration. */
  private balance(a: Float64Array): void {
    const { size, scales, largest } = this;
    for (let index = 0; index < 2 * size; index++) scales[index] = 1;
    for (let round = 0, isDone = false; round < 20 && !isDone; round++) {
      for (let index = 0; index < 2 * size; index++) largest[index] = 0;
      for (let row = 0, at = 0; row < size; row++) {
        for (let column = size; column < 2 * size; column++, at += 2) {
          const entry = (Math.abs(a[at]) + Math.abs(a[at + 1])) * scales[row] * scales[column];
          if (entry > largest[row]) largest[row] = entry;
          if (entry > largest[column]) largest[column] = entry;
        }
      }
      isDone = true;
      for (let index = 0; index < 2 * size; index++) {
        const entry = largest[index];
        if (entry === 0 || (entry > 0.25 && entry < 4)) continue;
        scales[index] *= inverseRoot(entry);
        isDone = false;
      }
    }
  }

  /** Moves up the row with the largest entry in column `step`, divided by that. False if they all vanish. */
  private takePivot(step: number): boolean {
    const { size, table, scales, pitch, determinant } = this;
    const start = step * pitch + 2 * step;
    let best = start;
    let most = 0;
    for (let at = start; at < table.length; at += pitch) {
      const entry = Math.abs(table[at]) + Math.abs(table[at + 1]);
      if (entry <= most) continue;
      best = at;
      most = entry;
    }
    if (!(most > 8 * size * Number.EPSILON)) {
      determinant.fill(0);
      return false;
    }
    const re = table[best];
    const im = table[best + 1];
    const inverse = 1 / (re * re + im * im);
    const scale = (best === start ? 1 : -1) / (scales[step] * scales[size + step]);
    const real = determinant[0];
    determinant[0] = (real * re - determinant[1] * im) * scale;
    determinant[1] = (real * im + determinant[1] * re) * scale;
    for (let at = 0; at < pitch - 2 * step; at += 2) {
      const x = table[best + at];
      const y = table[best + at + 1];
      table[best + at] = table[start + at];
      table[best + at + 1] = table[start + at + 1];
      table[start + at] = (x * re + y * im) * inverse;
      table[start + at + 1] = (y * re - x * im) * inverse;
    }
    return true;
  }

  /** Clears column `step` of the rows `from` up to `to` with the pivot's row, working from column `first` on. */
  private subtractFromRows(from: number, to: number, step: number, first: number): void {
    const { table, pitch } = this;
    for (let row = from * pitch; row < to * pitch; row += pitch) {
      const re = table[row + 2 * step];
      const im = table[row + 2 * step + 1];
      for (let at = 2 * first; at < pitch; at += 2) {
        const x = table[step * pitch + at];
        const y = table[step * pitch + at + 1];
        table[row + at] -= re * x - im * y;
        table[row + at + 1] -= re * y + im * x;
      }
    }
  }
}

const bits = new DataView(new ArrayBuffer(8));

/** A power of two near 1/√value, from the bits of its exponent, since `Math.log2` and `**` are slow. */
function inverseRoot(value: number): number {
  bits.setFloat64(0, value);
  const exponent = (bits.getUint32(0) >>> 20) - 1023;
  bits.setUint32(0, (1023 - ((exponent + 1) >> 1)) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}
