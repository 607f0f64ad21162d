// Linear algebra at each sample or bin of a grid of series.
import { StrainflowError } from '../../core/errors.js';
import { allFinite, uninitialised } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { ComplexSolver } from '../../dsp/complex-matrix.js';
import { pairsOf, sumOfProducts } from '../../dsp/elementwise.js';
import { conversionFactor, divideUnits, multiplyUnits, raiseUnit, unitFactor } from '../../core/units.js';
import type { Values } from '../values.js';

type Grid<One> = readonly (readonly One[])[];

/** Converts each element to the unit that its row and column imply, so that all terms of a determinant share a unit. */
function inFactoredUnits<One extends Values>(grid: Grid<One>): One[][] {
  const [top] = grid;
  return grid.map((row, down) =>
    row.map((one, across) => {
      if (down === 0 || across === 0) return one;
      const unit = multiplyUnits(row[0].unit, divideUnits(top[across].unit, top[0].unit));
      if (unitFactor(one.unit, unit) !== undefined) return one.toUnit(unit);
      throw new StrainflowError(
        `The units do not fit: row ${down}, column ${across} is in '${one.unit}', but its row and column imply '${unit}'. Correct the units.`,
      );
    }),
  );
}

// Points that are gathered at once, since going round all the elements for each one would defeat the cache.
const BATCH = 64;

function copyStrided(
  count: number,
  source: Float64Array,
  from: number,
  step: number,
  target: Float64Array,
  to: number,
  stride: number,
): void {
  for (let index = 0; index < count; index++) target[to + index * stride] = source[from + index * step];
}

/** Runs `compute` on the complex matrix at each point. It gives one pair for each of `units`, or undefined for NaN. */
function atEachPoint<One extends Values>(
  elements: readonly One[],
  units: readonly string[],
  compute: (matrix: Float64Array) => Float64Array | undefined,
): One[] {
  const [first] = elements;
  const complex = elements.some((one) => one.complex);
  const points = first.data.length / (first.complex ? 2 : 1);
  const parts = complex ? 2 : 1;
  const inputs = elements.map((one) => (complex ? pairsOf(one) : one.data));
  const outputs = units.map(() => uninitialised(points * parts));
  const table = new Float64Array(BATCH * 2 * inputs.length);
  const matrices = Array.from({ length: BATCH }, (_, at) =>
    table.subarray(2 * at * inputs.length, 2 * (at + 1) * inputs.length),
  );
  const results = new Float64Array(BATCH * 2 * outputs.length);
  for (let from = 0; from < points; from += BATCH) {
    const count = Math.min(BATCH, points - from);
    for (let part = 0; part < parts; part++)
      inputs.forEach((input, at) =>
        copyStrided(count, input, from * parts + part, parts, table, 2 * at + part, 2 * inputs.length),
      );
    const isClean = backend().allFinite(table);
    for (let point = 0, at = 0; point < count; point++, at += 2 * outputs.length) {
      const result = (isClean || allFinite(matrices[point])) && compute(matrices[point]);
      if (result) results.set(result, at);
      else results.fill(NaN, at, at + 2 * outputs.length);
    }
    for (let part = 0; part < parts; part++)
      outputs.forEach((output, at) =>
        copyStrided(count, results, 2 * at + part, 2 * outputs.length, output, from * parts + part, parts),
      );
  }
  return outputs.map((data, index) => first.with(data, { unit: units[index], complex, quantity: undefined }));
}

/** The inverse, row after row. */
export function inverseOf<One extends Values>(given: Grid<One>): One[] {
  const grid = inFactoredUnits(given);
  const units = grid.flatMap((_, down) => grid.map((row) => raiseUnit(row[down].unit, -1)));
  const solver = ComplexSolver.inverting(grid.length);
  const inverse = atEachPoint(grid.flat(), units, (matrix) => solver.solve(matrix));
  if (inverse[0].data.some(Number.isFinite)) return inverse;
  throw new StrainflowError(
    'The matrix is singular, or has a gap, at every point. Leave out the rows and columns that are flat or repeat others.',
  );
}

export function determinantOf<One extends Values>(given: Grid<One>): One {
  const grid = inFactoredUnits(given);
  const unit = grid.reduce((product, row, index) => multiplyUnits(product, row[index].unit), '');
  const solver = new ComplexSolver(grid.length);
  return atEachPoint(grid.flat(), [unit], (matrix) => {
    solver.solve(matrix);
    return solver.determinant;
  })[0];
}

/** The sum of the products of a row and a column. */
export function innerProduct<One extends Values>(row: readonly One[], column: readonly One[]): One {
  const complex = [...row, ...column].some((one) => one.complex);
  const valuesOf = (one: One): Float64Array => (complex ? pairsOf(one) : one.data);
  const units = row.map((one, at) => multiplyUnits(one.unit, column[at].unit));
  row[0].checkAxes(column[0]);
  const terms = row.map((one, at) => ({
    a: valuesOf(one),
    b: valuesOf(column[at]),
    scale: conversionFactor(units[at], units[0]),
  }));
  return row[0].with(sumOfProducts(terms, complex), { complex, unit: units[0], quantity: undefined });
}
