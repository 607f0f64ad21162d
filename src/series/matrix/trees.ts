// Matrices as the trees and tables that files hold.
import { Ratio } from '../../core/time/ratio.js';
import { concatenate } from '../../dsp/arrays.js';
import { pairsOf } from '../../dsp/elementwise.js';
import type { NdArray, Tree } from '../result.js';
import type { Series, SeriesInit } from '../series.js';
import { type Column, Table } from '../table.js';
import type { Values } from '../values.js';
import type { MatrixLabels, SeriesMatrix } from './matrix.js';

/** `values` is `[row, column, ...axes]`. `names`, `units` and `quantities` go row after row. */
export function matrixTree(matrix: SeriesMatrix, axes: readonly number[]): Tree {
  const list = matrix.toList();
  const complex = list.some((one) => one.complex);
  const data = concatenate(list.map((one) => (complex ? pairsOf(one) : one.data)));
  return {
    values: { data, shape: [...matrix.shape, ...axes], complex },
    rows: matrix.rows,
    columns: matrix.columns,
    names: list.map(({ name }) => name),
    units: list.map(({ unit }) => unit),
    quantities: list.map(({ quantity }) => quantity ?? ''),
  };
}

/** The reverse of `matrixTree`. */
export function matrixParts<One extends Values>(
  tree: Tree,
  make: (data: Float64Array, about: Pick<SeriesInit, 'name' | 'unit' | 'quantity' | 'complex'>) => One,
): [One[][], MatrixLabels] {
  const { rows, columns, names, units, quantities } = tree as Record<string, readonly string[]>;
  const { data, complex } = tree.values as NdArray;
  const size = data.length / names.length;
  const element = (index: number): One =>
    make(Float64Array.from(data.subarray(index * size, (index + 1) * size)), {
      name: names[index],
      unit: units[index],
      quantity: quantities[index] || undefined,
      complex,
    });
  return [rows.map((_, row) => columns.map((_, column) => element(row * columns.length + column))), { rows, columns }];
}

/** The axis, then a column for each element, or two if it is complex. */
export function matrixTable(matrix: SeriesMatrix, axis: Column): Table {
  const columns = matrix.toList().flatMap((one): Column[] => {
    const { name, unit } = one;
    if (!one.complex) return [{ name, unit, values: one.data }];
    return (['real', 'imaginary'] as const).map((part) => ({
      name: `${name} (${part})`,
      unit,
      values: one[part]().data,
    }));
  });
  return new Table([axis, ...columns]);
}

/** The time axis as text, which keeps it exact. */
export function timeTree({ start, rate }: Pick<Series, 'start' | 'rate'>): Tree {
  return { start: start.toString(), rate: rate.toString() };
}

export function timeAxis({ start, rate }: Tree): Pick<Series, 'start' | 'rate'> {
  return { start: Ratio.from(start as string), rate: Ratio.from(rate as string) };
}
