/**
 * The eigenvalues of a symmetric matrix that has no negative ones, from the greatest down, each with its unit vector.
 * Jacobi's rotations keep the digits of the small ones even if the rows differ in scale as strain and counts do, which
 * the QL method of `ml-matrix` does not.
 */
export function symmetricEigen(matrix: readonly ArrayLike<number>[]): { value: number; vector: Float64Array }[] {
  const size = matrix.length;
  const rows = matrix.map((row) => Float64Array.from(row));
  const vectors = rows.map((_, at) => new Float64Array(size).fill(1, at, at + 1));
  for (let sweep = 0, isDiagonal = false; !isDiagonal && sweep < 60; sweep++) {
    isDiagonal = true;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const a = rows[p][p];
        const b = rows[q][q];
        const between = rows[p][q];
        if (!(Math.abs(between) > Number.EPSILON * Math.sqrt(Math.abs(a)) * Math.sqrt(Math.abs(b)))) continue;
        isDiagonal = false;
        const cotangent = (b - a) / (2 * between);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(cotangent, 1));
        const cosine = 1 / Math.hypot(tangent, 1);
        rotate(rows[p], rows[q], cosine, tangent * cosine);
        rotate(vectors[p], vectors[q], cosine, tangent * cosine);
        rows[p][p] = a - tangent * between;
        rows[q][q] = b + tangent * between;
        rows[p][q] = 0;
        rows[q][p] = 0;
        for (let at = 0; at < size; at++) {
          rows[at][p] = rows[p][at];
          rows[at][q] = rows[q][at];
        }
      }
    }
  }
  return vectors.map((vector, at) => ({ value: Math.max(rows[at][at], 0), vector })).sort((a, b) => b.value - a.value);
}

function rotate(a: Float64Array, b: Float64Array, cosine: number, sine: number): void {
  for (let at = 0; at < a.length; at++) {
    const first = a[at];
    a[at] = cosine * first - sine * b[at];
    b[at] = sine * first + cosine * b[at];
  }
}
