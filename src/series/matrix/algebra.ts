// Linear algebra at each sample or bin of a grid of series.
import { StrainflowError } from '../../core/errors.js';
import { allFinite } from '../../dsp/arrays.js';
import { complexDeterminant, invertComplex } from '../../dsp/complex-matrix.js';
import { addProducts, pairsOf } from '../../dsp/elementwise.js';
import { conversionFactor, divideUnits, multiplyUnits, raiseUnit, unitFactor } from '../units.js';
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

/** Runs `compute` on the complex matrix at each point. It gives one pair for each of `units`, or undefined for NaN. */
function atEachPoint<One extends Values>(
  elements: readonly One[],
  units: readonly string[],
  compute: (matrix: Float64Array) => ArrayLike<number> | undefined,
): One[] {
  const [first] = elements;
  const complex = elements.some((one) => one.complex);
  const points = first.data.length / (first.complex ? 2 : 1);
  const parts = complex ? 2 : 1;
  const inputs = elements.map((one) => (complex ? pairsOf(one) : one.data));
  const outputs = units.map(() => new Float64Array(points * parts));
  const matrix = new Float64Array(2 * elements.length);
  for (let point = 0; point < points; point++) {
    for (let index = 0; index < inputs.length; index++) {
      for (let part = 0; part < parts; part++) matrix[2 * index + part] = inputs[index][point * parts + part];
    }
    const result = allFinite(matrix) ? compute(matrix) : undefined;
    outputs.forEach((output, index) => {
      for (let part = 0; part < parts; part++) output[point * parts + part] = result ? result[2 * index + part] : NaN;
    });
  }
  return outputs.map((data, index) => first.with(data, { unit: units[index], complex, quantity: undefined }));
}

/** The inverse, row after row. */
export function inverseOf<One extends Values>(given: Grid<One>): One[] {
  const grid = inFactoredUnits(given);
  const units = grid.flatMap((_, down) => grid.map((row) => raiseUnit(row[down].unit, -1)));
  const inverse = atEachPoint(grid.flat(), units, (matrix) => invertComplex(matrix, grid.length));
  if (inverse[0].data.some(Number.isFinite)) return inverse;
  throw new StrainflowError(
    'The matrix is singular, or has a gap, at every point. Leave out the rows and columns that are flat or repeat others.',
  );
}

export function determinantOf<One extends Values>(given: Grid<One>): One {
  const grid = inFactoredUnits(given);
  const unit = grid.reduce((product, row, index) => multiplyUnits(product, row[index].unit), '');
  return atEachPoint(grid.flat(), [unit], (matrix) => complexDeterminant(matrix, grid.length))[0];
}

/** The sum of the products of a row and a column. */
export function innerProduct<One extends Values>(row: readonly One[], column: readonly One[]): One {
  const complex = [...row, ...column].some((one) => one.complex);
  const valuesOf = (one: One): Float64Array => (complex ? pairsOf(one) : one.data);
  const units = row.map((one, at) => multiplyUnits(one.unit, column[at].unit));
  const sums = { data: new Float64Array(valuesOf(row[0]).length), complex };
  row[0].checkAxes(column[0]);
  row.forEach((one, at) =>
    addProducts(sums, valuesOf(one), valuesOf(column[at]), conversionFactor(units[at], units[0])),
  );
  return row[0].with(sums.data, { complex, unit: units[0], quantity: undefined });
}
