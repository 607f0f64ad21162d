// Products of real matrices, on both back ends. Matrices are held row after row.
import type { Heap } from './heap.js';

export interface ProductShape {
  /** The length of a row, in both matrices. */
  readonly depth: number;
  /** Set if the first matrix has only zeros above its diagonal. */
  readonly lowerA?: boolean;
  readonly lowerB?: boolean;
  /** Set if nothing above the result's diagonal is needed. What is left there has no meaning. */
  readonly lowerResult?: boolean;
}

/** A·Bᵀ: the dot product of each row of `a` with each row of `b`. */
export type Product = (a: Float64Array, b: Float64Array, shape: ProductShape) => Float64Array;

export const portableProduct: Product = (a, b, { depth, lowerA, lowerB, lowerResult }) => {
  const rows = a.length / depth;
  const columns = b.length / depth;
  const result = new Float64Array(rows * columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns && !(lowerResult && column > row); column++) {
      const end = Math.min(depth, lowerA ? row + 1 : depth, lowerB ? column + 1 : depth);
      let sum = 0;
      for (let at = 0; at < end; at++) sum += a[row * depth + at] * b[column * depth + at];
      result[row * columns + column] = sum;
    }
  }
  return result;
};

export function wasmProduct(kernel: (...values: number[]) => number, heap: Heap): Product {
  return (a, b, { depth, lowerA = false, lowerB = false, lowerResult = false }) => {
    const rows = a.length / depth;
    const columns = b.length / depth;
    heap.begin();
    const first = heap.put([a]);
    const second = a === b ? first : heap.put([b]);
    const result = heap.scratch(rows * columns);
    kernel(first, second, rows, columns, depth, Number(lowerA), Number(lowerB), Number(lowerResult), result);
    return heap.take(result, rows * columns);
  };
}
