// Linear algebra on one small complex matrix, such as a bin of a CSD matrix. Matrices are pairs, row after row.

type Elimination = { solution?: Float64Array; determinant: [number, number] };

/** Powers of two for the rows and columns that bring the largest entry of each near 1, by Ruiz's iteration. */
function equilibrate(a: Float64Array, size: number): { rows: Float64Array; columns: Float64Array } {
  const rows = new Float64Array(size).fill(1);
  const columns = new Float64Array(size).fill(1);
  const largest = new Float64Array(2 * size);
  for (let round = 0, isDone = false; round < 20 && !isDone; round++) {
    largest.fill(0);
    for (let row = 0, at = 0; row < size; row++) {
      for (let column = 0; column < size; column++, at += 2) {
        const entry = (Math.abs(a[at]) + Math.abs(a[at + 1])) * rows[row] * columns[column];
        if (entry > largest[row]) largest[row] = entry;
        if (entry > largest[size + column]) largest[size + column] = entry;
      }
    }
    isDone = true;
    for (let index = 0; index < 2 * size; index++) {
      const entry = largest[index];
      if (entry === 0 || (entry > 0.25 && entry < 4)) continue;
      (index < size ? rows : columns)[index % size] *= 2 ** -Math.round(Math.log2(entry) / 2);
      isDone = false;
    }
  }
  return { rows, columns };
}

/** Gaussian elimination with pivoting. Channels differ in scale by 1e21 and more, so the matrix is balanced first. */
function eliminate(a: Float64Array, b: Float64Array, size: number): Elimination {
  const count = b.length / (2 * size);
  const width = size + count;
  const { rows, columns } = equilibrate(a, size);
  const m = new Float64Array(2 * size * width);
  for (let row = 0; row < size; row++) {
    for (let at = 0; at < 2 * size; at++)
      m[2 * row * width + at] = a[2 * row * size + at] * rows[row] * columns[at >> 1];
    for (let at = 0; at < 2 * count; at++) m[2 * (row * width + size) + at] = b[2 * row * count + at] * rows[row];
  }
  const sizeAt = (row: number, column: number): number =>
    Math.abs(m[2 * (row * width + column)]) + Math.abs(m[2 * (row * width + column) + 1]);
  /** Clears column `step` of `row` with the pivot's row, working from column `first` on. */
  const subtractRow = (row: number, step: number, first: number): void => {
    const re = m[2 * (row * width + step)];
    const im = m[2 * (row * width + step) + 1];
    for (let column = first; column < width; column++) {
      const to = 2 * (row * width + column);
      const from = 2 * (step * width + column);
      m[to] -= re * m[from] - im * m[from + 1];
      m[to + 1] -= re * m[from + 1] + im * m[from];
    }
  };
  let determinant: [number, number] = [1, 0];
  for (let step = 0; step < size; step++) {
    let best = step;
    for (let row = step + 1; row < size; row++) if (sizeAt(row, step) > sizeAt(best, step)) best = row;
    if (!(sizeAt(best, step) > 8 * size * Number.EPSILON)) {
      return { determinant: a.every(Number.isFinite) ? [0, 0] : [NaN, NaN] };
    }
    const start = 2 * step * width;
    const other = 2 * best * width;
    const re = m[other + 2 * step];
    const im = m[other + 2 * step + 1];
    const square = re * re + im * im;
    const scale = (best === step ? 1 : -1) / (rows[step] * columns[step]);
    const [real, imaginary] = determinant;
    determinant = [(real * re - imaginary * im) * scale, (real * im + imaginary * re) * scale];
    // The pivot's row moves up, divided by the pivot.
    for (let at = 2 * step; at < 2 * width; at += 2) {
      const x = m[other + at];
      const y = m[other + at + 1];
      m[other + at] = m[start + at];
      m[other + at + 1] = m[start + at + 1];
      m[start + at] = (x * re + y * im) / square;
      m[start + at + 1] = (y * re - x * im) / square;
    }
    for (let row = step + 1; row < size; row++) subtractRow(row, step, step + 1);
  }
  const solution = new Float64Array(b.length);
  for (let step = size - 1; step >= 0; step--) {
    for (let at = 0; at < 2 * count; at++)
      solution[2 * step * count + at] = m[2 * (step * width + size) + at] * columns[step];
    for (let row = 0; row < step; row++) subtractRow(row, step, size);
  }
  return { solution, determinant };
}

/** X in A·X = B, for A of `size` rows and B of any number of columns. Undefined if A is singular to rounding. */
export function solveComplex(a: Float64Array, b: Float64Array, size: number): Float64Array | undefined {
  return eliminate(a, b, size).solution;
}

/** Undefined if the matrix is singular to rounding. */
export function invertComplex(a: Float64Array, size: number): Float64Array | undefined {
  const identity = new Float64Array(a.length);
  for (let index = 0; index < size; index++) identity[2 * index * (size + 1)] = 1;
  return solveComplex(a, identity, size);
}

/** The real and imaginary parts. Zero if the matrix is singular to rounding. */
export function complexDeterminant(a: Float64Array, size: number): [number, number] {
  return eliminate(a, new Float64Array(0), size).determinant;
}
