import { tabulate, uninitialised } from './arrays.js';
import { backend } from './backend/backend.js';
import { KNOT, type SplinePlan } from './backend/interface.js';

/** The row of the slopes' system at an end knot: two weights, then the lower, middle and upper entries. */
function endRow(outer: number, inner: number): number[] {
  const span = outer + inner;
  return [((outer + 2 * span) * inner) / (span * outer), outer ** 2 / (span * inner), 0, inner, span];
}

function rowOf(knots: Float64Array, row: number): number[] {
  const last = knots.length - 1;
  if (last === 1) return [1 / (knots[1] - knots[0]), 0, 0, 1, 0];
  const middle = Math.min(Math.max(row, 1), last - 1);
  const before = knots[middle] - knots[middle - 1];
  const after = knots[middle + 1] - knots[middle];
  if (last === 2) {
    const bend = (2 * knots[row] - knots[0] - knots[1]) / (before + after);
    return [(1 - bend) / before, bend / after, 0, 1, 0];
  }
  if (row === 0) return endRow(before, after);
  if (row < last) return [(3 * after) / before, (3 * before) / after, after, 2 * (before + after), before];
  const [outer, inner, , diagonal, beside] = endRow(after, before);
  return [inner, outer, beside, diagonal, 0];
}

function factored(knots: Float64Array): Float64Array {
  const last = knots.length - 1;
  const table = new Float64Array(KNOT * knots.length);
  for (let row = 0, to = 0; row <= last; row++, to += KNOT) {
    const entries = rowOf(knots, row);
    const lower = row === 0 ? 0 : entries[2] * table[to - KNOT + 4];
    table[to] = entries[0];
    table[to + 1] = entries[1];
    table[to + 2] = lower;
    table[to + 3] = entries[4];
    table[to + 4] = 1 / (entries[3] - (row === 0 ? 0 : lower * table[to - KNOT + 3]));
    table[to + 5] = row < last ? knots[row + 1] - knots[row] : 0;
  }
  return table;
}

/** Not-a-knot cubic splines through fixed knots, read off at fixed sorted points. Beyond the ends they extrapolate. */
export class Spline {
  private readonly cells: Uint32Array;
  /** Undefined if every point is a knot, so that there is nothing to solve. */
  private readonly plan: SplinePlan | undefined;

  constructor(knots: Float64Array, at: Float64Array) {
    const cells = (this.cells = new Uint32Array(at.length));
    const fractions = new Float64Array(at.length);
    let isOnKnots = true;
    for (let index = 0, cell = 0; knots.length > 1 && index < at.length; index++) {
      while (cell < knots.length - 2 && knots[cell + 1] <= at[index]) cell++;
      cells[index] = cell;
      fractions[index] = (at[index] - knots[cell]) / (knots[cell + 1] - knots[cell]);
      isOnKnots &&= at[index] === knots[cell];
    }
    this.plan = isOnKnots ? undefined : { knots: factored(knots), cells, fractions };
  }

  /** Evaluates the spline that has one of `values` at each knot. */
  through(values: Float64Array): Float64Array {
    const { plan, cells } = this;
    if (plan) return backend().splines(plan, [values], 1);
    const picked = uninitialised(cells.length);
    for (let at = 0; at < cells.length; at++) picked[at] = values[cells[at]];
    return picked;
  }

  /** Many splines, as `[spline, point]`. Each knot has a row, with one value for each spline. */
  across(rows: readonly Float64Array[]): Float64Array {
    const { plan, cells } = this;
    const count = rows[0].length;
    const width = cells.length;
    if (plan) return backend().splines(plan, rows, count);
    return tabulate(count * width, (at) => rows[cells[at % width]][Math.floor(at / width)]);
  }
}
