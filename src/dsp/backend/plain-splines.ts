import { concatenate } from '../arrays.js';

/** What cubic splines through two or more knots need, whatever their values there. */
export interface SplinePlan {
  /**
   * `KNOT` numbers for each knot. The slopes solve a tridiagonal system, which is factored here: two weights that give
   * its right side from the nearest two rises, its lower and upper entries and inverse pivot, and the step to the next.
   */
  readonly knots: Float64Array;
  /** For each point, the index of the knot before it and how far it lies towards the next. */
  readonly cells: Uint32Array;
  readonly fractions: Float64Array;
}

export const KNOT = 6;

/** `Backend.splines` in JavaScript. */
export function plainSplines(
  { knots, cells, fractions }: SplinePlan,
  parts: readonly Float64Array[],
  count: number,
): Float64Array {
  const values = concatenate(parts);
  const last = knots.length / KNOT - 1;
  const width = cells.length;
  const output = new Float64Array(count * width);
  const slopes = new Float64Array(last + 1);
  for (let line = 0; line < count; line++) {
    const value = (knot: number): number => values[Math.min(knot, last) * count + line];
    for (let knot = 0, slope = 0; knot <= last; knot++) {
      const from = Math.max(Math.min(knot - 1, last - 2), 0);
      const side =
        knots[KNOT * knot] * (value(from + 1) - value(from)) +
        knots[KNOT * knot + 1] * (value(from + 2) - value(from + 1));
      slopes[knot] = slope = side - knots[KNOT * knot + 2] * slope;
    }
    for (let knot = last, slope = 0; knot >= 0; knot--)
      slopes[knot] = slope = (slopes[knot] - knots[KNOT * knot + 3] * slope) * knots[KNOT * knot + 4];
    for (let point = 0; point < width; point++) {
      const cell = cells[point];
      const t = fractions[point];
      const rise = value(cell + 1) - value(cell);
      const step = knots[KNOT * cell + 5];
      const linear = slopes[cell] * step;
      const cubic = linear + slopes[cell + 1] * step - (rise + rise);
      output[line * width + point] = value(cell) + t * (linear + t * (rise - linear - cubic + t * cubic));
    }
  }
  return output;
}
