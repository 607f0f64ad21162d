// The share of a target's power that several witnesses explain together, in one frequency bin.

// A witness adds nothing if the others leave less than this share of its power.
const REDUNDANT = 1e-10;

/** Adds conj(a)·b of every pair of complex `values` to the upper triangle of a square matrix. Both hold pairs. */
export function addOuterProduct(matrix: Float64Array, values: Float64Array): void {
  const size = values.length / 2;
  for (let row = 0; row < size; row++) {
    for (let column = row; column < size; column++) {
      const at = 2 * (row * size + column);
      matrix[at] += values[2 * row] * values[2 * column] + values[2 * row + 1] * values[2 * column + 1];
      matrix[at + 1] += values[2 * row] * values[2 * column + 1] - values[2 * row + 1] * values[2 * column];
    }
  }
}

/** From the sums of `addOuterProduct`, with the target last. Each witness in turn is taken out of all that follow it. */
export function multipleCoherenceOf(sums: Float64Array): number {
  const size = Math.sqrt(sums.length / 2);
  const at = (row: number, column: number): number => 2 * (row * size + column);
  const norms = Array.from({ length: size }, (_, row) => Math.sqrt(sums[at(row, row)]) || Infinity);
  const left = sums.map((value, index) => value / norms[Math.floor(index / 2 / size)] / norms[(index >> 1) % size]);
  const whole = left[at(size - 1, size - 1)];
  for (let pivot = 0; pivot < size - 1; pivot++) {
    const power = left[at(pivot, pivot)];
    for (let row = pivot + 1; power > REDUNDANT && row < size; row++) {
      const a = at(pivot, row);
      for (let column = row; column < size; column++) {
        const b = at(pivot, column);
        left[at(row, column)] -= (left[a] * left[b] + left[a + 1] * left[b + 1]) / power;
        left[at(row, column) + 1] -= (left[a] * left[b + 1] - left[a + 1] * left[b]) / power;
      }
    }
  }
  return Math.min(Math.max(whole - left[at(size - 1, size - 1)], 0), 1);
}
