// Cholesky factors of positive definite matrices, which are held row after row.
import { backend } from './backend/backend.js';

// Matrices up to this size are factored directly, without halving.
const SMALL = 16;

export function transpose(matrix: Float64Array, rows: number): Float64Array {
  const columns = matrix.length / rows;
  const result = new Float64Array(matrix.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) result[column * rows + row] = matrix[row * columns + column];
  }
  return result;
}

function smallInverseFactor(matrix: Float64Array, size: number): Float64Array | undefined {
  const inverse = new Float64Array(size * size);
  const factorRow = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    let pivot = matrix[row * size + row];
    for (let column = 0; column < row; column++) {
      let sum = 0;
      for (let at = 0; at <= column; at++) sum += matrix[row * size + at] * inverse[column * size + at];
      factorRow[column] = sum;
      pivot -= sum * sum;
    }
    if (!(pivot > size * Number.EPSILON * matrix[row * size + row] && pivot > 0)) return undefined;
    const scale = (inverse[row * size + row] = 1 / Math.sqrt(pivot));
    for (let column = 0; column < row; column++) {
      let sum = 0;
      for (let at = column; at < row; at++) sum += factorRow[at] * inverse[at * size + column];
      inverse[row * size + column] = -scale * sum;
    }
  }
  return inverse;
}

/**
 * L⁻¹, for the lower triangular L with L·Lᵀ = `matrix`, of which only the lower triangle is read. Undefined if that
 * is not positive definite. It works by halves, so that nearly all the arithmetic is in matrix products.
 */
export function inverseFactor(matrix: Float64Array, size: number): Float64Array | undefined {
  if (size <= SMALL) return smallInverseFactor(matrix, size);
  const { product } = backend();
  const top = size >> 1;
  const bottom = size - (size >> 1);
  const block = (row: number, rows: number, column: number, columns: number): Float64Array => {
    const part = new Float64Array(rows * columns);
    for (let down = 0; down < rows; down++) {
      const from = (row + down) * size + column;
      for (let across = 0; across < columns; across++) part[down * columns + across] = matrix[from + across];
    }
    return part;
  };

  const first = inverseFactor(block(0, top, 0, top), top);
  if (!first) return undefined;
  const corner = product(block(top, bottom, 0, top), first, { depth: top, lowerB: true });
  const rest = block(top, bottom, top, bottom);
  const explained = product(corner, corner, { depth: top, lowerResult: true });
  for (let at = 0; at < rest.length; at++) rest[at] -= explained[at];
  const second = inverseFactor(rest, bottom);
  if (!second) return undefined;
  const carried = product(transpose(first, top), corner, { depth: top });
  const mixed = product(second, carried, { depth: bottom, lowerA: true });

  const inverse = new Float64Array(size * size);
  for (let row = 0; row < top; row++) {
    for (let column = 0; column <= row; column++) inverse[row * size + column] = first[row * top + column];
  }
  for (let row = 0; row < bottom; row++) {
    const to = (top + row) * size;
    for (let column = 0; column < top; column++) inverse[to + column] = -mixed[row * top + column];
    for (let column = 0; column <= row; column++) inverse[to + top + column] = second[row * bottom + column];
  }
  return inverse;
}

/** The inverse of a symmetric matrix. Undefined if it is not positive definite. */
export function invertPositive(matrix: Float64Array, size: number): Float64Array | undefined {
  const factor = inverseFactor(matrix, size);
  const upper = factor && transpose(factor, size);
  return upper && backend().product(upper, upper, { depth: size });
}

/**
 * Turns a Hermitian positive definite matrix into the L with L·Lᴴ equal to it. Both are lower triangles of complex
 * pairs, packed row after row.
 */
export function factorHermitian(packed: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    const own = row * (row + 1);
    for (let column = 0; column <= row; column++) {
      const other = column * (column + 1);
      const end = 2 * column;
      let real = packed[own + end];
      let imag = packed[own + end + 1];
      for (let at = 0; at < end; at += 2) {
        real -= packed[own + at] * packed[other + at] + packed[own + at + 1] * packed[other + at + 1];
        imag -= packed[own + at + 1] * packed[other + at] - packed[own + at] * packed[other + at + 1];
      }
      packed[own + end] = column === row ? Math.sqrt(real) : real / packed[other + end];
      packed[own + end + 1] = column === row ? 0 : imag / packed[other + end];
    }
  }
}
