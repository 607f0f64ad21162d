import { tabulate } from './arrays.js';

/**
 * The spline of degree 1, 2 or 3 through some points, with the knots of SciPy's `interp1d`. It extrapolates.
 * `xs` must rise, and be more than `degree` in number.
 */
export function interpolatingSpline(
  xs: readonly number[],
  ys: readonly number[],
  degree: number,
): (x: number) => number {
  const { length } = xs;
  const knots = tabulate(length + degree + 1, (at) => {
    if (at <= degree || at >= length) return at <= degree ? xs[0] : xs[length - 1];
    return (xs[at - ((degree + 1) >> 1)] + xs[at - (degree >> 1) - 1]) / 2;
  });
  const basis = new Float64Array(degree + 1);
  /** Fills `basis` by de Boor's recursion, and gives the index of its first function. */
  const evaluate = (x: number): number => {
    let span = degree;
    while (span < length - 1 && knots[span + 1] <= x) span++;
    basis.fill(0)[0] = 1;
    for (let order = 1; order <= degree; order++) {
      for (let at = order - 1; at >= 0; at--) {
        const left = knots[span + at + 1 - order];
        const right = knots[span + at + 1];
        const share = basis[at] / (right - left);
        basis[at + 1] += share * (x - left);
        basis[at] = share * (right - x);
      }
    }
    return span - degree;
  };
  const rows = xs.map((x) => {
    const row = new Float64Array(length);
    row.set(basis, evaluate(x));
    return row;
  });
  // The matrix is banded and totally positive, so it needs no pivots.
  const weights = [...ys];
  for (let top = 0; top < length; top++) {
    const end = Math.min(top + degree + 1, length);
    for (let row = top + 1; row < end; row++) {
      const factor = rows[row][top] / rows[top][top];
      for (let column = top; column < end; column++) rows[row][column] -= factor * rows[top][column];
      weights[row] -= factor * weights[top];
    }
  }
  for (let row = length - 1; row >= 0; row--) {
    for (let at = row + 1; at < Math.min(row + degree + 1, length); at++) weights[row] -= rows[row][at] * weights[at];
    weights[row] /= rows[row][row];
  }
  return (x) => {
    const first = evaluate(x);
    return basis.reduce((total, value, at) => total + value * weights[first + at], 0);
  };
}
