import { StrainflowError, suggest, within } from '../../core/errors.js';
import { renamed } from '../named.js';
import type { AngleOptions, Operand, Statistics, Values } from '../values.js';
import { determinantOf, innerProduct, inverseOf } from './algebra.js';

/** Names for the rows and columns. Default: their indices, from 0. */
export interface MatrixLabels {
  /** One for each row, all different. */
  readonly rows?: readonly string[];
  /** One for each column, all different. */
  readonly columns?: readonly string[];
}

/** A row or column, by label or index. */
export type MatrixKey = string | number;

function checkLabels(given: readonly string[] | undefined, count: number, what: string): readonly string[] {
  const labels = given ?? Array.from({ length: count }, (_, index) => String(index));
  if (labels.length !== count)
    throw new StrainflowError(`There are ${labels.length} labels for ${count} ${what}. Give one for each.`);
  if (new Set(labels).size === count) return labels;
  const repeated = labels.find((label, index) => labels.indexOf(label) < index);
  throw new StrainflowError(`Two ${what} are labelled '${repeated}'. Give each a label of its own.`);
}

function indexOf(key: MatrixKey, labels: readonly string[], what: string): number {
  const index = typeof key === 'number' ? key : labels.indexOf(key);
  if (labels[index] !== undefined) return index;
  const hint = typeof key === 'number' ? `They count from 0 to ${labels.length - 1}.` : suggest(key, labels);
  throw new StrainflowError(`There is no ${what} '${key}'. ${hint}`);
}

/** Pairs `own` with `wanted`: by label if both have the same labels, and otherwise by position. */
function matching(wanted: readonly string[], own: readonly string[]): readonly MatrixKey[] {
  return wanted.every((label) => own.includes(label)) ? wanted : own;
}

/** Rows and columns of series that share their axes. Each element has its own unit, and algebra is done at each point. */
export abstract class SeriesMatrix<One extends Values = Values> {
  /** Row after row. Unless their own names tell them apart, they are named after their labels. */
  readonly elements: readonly (readonly One[])[];
  /** The rows' labels. */
  readonly rows: readonly string[];
  /** The columns' labels. */
  readonly columns: readonly string[];

  constructor(elements: readonly (readonly One[])[], labels: MatrixLabels = {}) {
    if (!(elements[0]?.length > 0) || elements.some(({ length }) => length !== elements[0].length)) {
      throw new StrainflowError('A matrix is a list of rows, each with the same number of series, and at least one.');
    }
    const rows = (this.rows = checkLabels(labels.rows, elements.length, 'rows'));
    const columns = (this.columns = checkLabels(labels.columns, elements[0].length, 'columns'));
    const isNamed = new Set(['', ...elements.flat().map(({ name }) => name)]).size > rows.length * columns.length;
    this.elements = elements.map((row, down) =>
      row.map((one, across) => {
        const label = this.labelAt(down, across);
        within(`element ${label}`, () => {
          // A spectrogram accepts a spectrum but not the reverse, so both directions are checked.
          elements[0][0].checkAxes(one);
          one.checkAxes(elements[0][0]);
        });
        return isNamed ? one : renamed(one, label);
      }),
    );
  }

  /** `[rows, columns]`. */
  get shape(): [number, number] {
    return [this.rows.length, this.columns.length];
  }

  /** Each element's unit. */
  get units(): string[][] {
    return this.each(({ unit }) => unit);
  }

  /** One element, by labels or by indices from 0. */
  at(row: MatrixKey, column: MatrixKey = 0): One {
    return this.elements[indexOf(row, this.rows, 'row')][indexOf(column, this.columns, 'column')];
  }

  /** The elements, row after row. */
  toList(): One[] {
    return this.elements.flat();
  }

  /** Any measure of each element, such as `(series) => series.statistics().mean`, as rows. */
  each<Value>(measure: (series: One, row: number, column: number) => Value): Value[][] {
    return this.elements.map((row, down) => row.map((one, across) => measure(one, down, across)));
  }

  /** What `change` makes of each element, such as `(series) => series.abs()`, as a matrix with the same labels. */
  map(change: (series: One, row: number, column: number) => One): this {
    return this.with(this.each(change));
  }

  /** A matrix of this class with other elements, and by default these labels. */
  with(elements: readonly (readonly One[])[], { rows, columns }: MatrixLabels = this): this {
    const Made = this.constructor as new (elements: readonly (readonly One[])[], labels: MatrixLabels) => this;
    return new Made(elements, { rows, columns });
  }

  /** Element by element. An operand that is no matrix goes with every element. */
  add(operand: Operand | this): this {
    return this.paired(operand, (one, other) => one.add(other));
  }

  /** Element by element, as `add` is. */
  subtract(operand: Operand | this): this {
    return this.paired(operand, (one, other) => one.subtract(other));
  }

  /** Element by element: see `product` for the matrix product. */
  multiply(operand: Operand | this): this {
    return this.paired(operand, (one, other) => one.multiply(other));
  }

  /** Element by element, as `multiply` is. */
  divide(operand: Operand | this): this {
    return this.paired(operand, (one, other) => one.divide(other));
  }

  /** The complex conjugate of each element, without transposing. */
  conjugate(): this {
    return this.map((one) => one.conjugate());
  }

  /** The magnitude of each element. */
  abs(): this {
    return this.map((one) => one.abs());
  }

  /** The real part of each element. */
  real(): this {
    return this.map((one) => one.real());
  }

  /** The imaginary part of each element. */
  imaginary(): this {
    return this.map((one) => one.imaginary());
  }

  /** The phase of each element, by default in radians from −π to π. */
  angle(options?: AngleOptions): this {
    return this.map((one) => one.angle(options));
  }

  /** Of each element, skipping gaps. */
  statistics(): Statistics[][] {
    return this.each((one) => one.statistics());
  }

  /** These rows and columns, in this order. */
  submatrix(rows: readonly MatrixKey[], columns: readonly MatrixKey[] = this.columns): this {
    const elements = rows.map((row) => columns.map((column) => this.at(row, column)));
    return this.with(elements, {
      rows: rows.map((row) => this.rows[indexOf(row, this.rows, 'row')]),
      columns: columns.map((column) => this.columns[indexOf(column, this.columns, 'column')]),
    });
  }

  /** The transpose, without conjugating. */
  transpose(): this {
    const own = this.each((one, down, across) => (one.name === this.labelAt(down, across) ? renamed(one, '') : one));
    const elements = this.columns.map((_, across) => own.map((row) => row[across]));
    return this.with(elements, { rows: this.columns, columns: this.rows });
  }

  /** The elements whose row and column have the same index. */
  diagonal(): One[] {
    return this.elements.slice(0, this.columns.length).map((row, index) => row[index]);
  }

  /** The sum of the diagonal, at each point. */
  trace(): One {
    const diagonal = this.square('trace').diagonal();
    const total = diagonal.reduce((sum, one) => sum.add(one));
    return renamed(total, 'trace');
  }

  /** The determinant at each point. It is 0 where the matrix is singular. */
  determinant(): One {
    return renamed(determinantOf(this.square('determinant').elements), 'determinant');
  }

  /** The inverse at each point, or NaN where the matrix is singular. Its row and column labels are swapped. */
  inverse(): this {
    const inverse = inverseOf(this.square('inverse').elements);
    const size = this.rows.length;
    const elements = this.rows.map((_, row) => inverse.slice(row * size, (row + 1) * size));
    return this.labelled(elements, { rows: this.columns, columns: this.rows });
  }

  /** The matrix product, with this one on the left. */
  product(other: this): this {
    if (this.columns.length !== other.rows.length) {
      throw new StrainflowError(
        `The left matrix has ${this.columns.length} columns, but the right one has ${other.rows.length} rows. Transpose one, or take a submatrix.`,
      );
    }
    const columns = other.submatrix(matching(this.columns, other.rows)).transpose().elements;
    const elements = this.elements.map((row) => columns.map((column) => innerProduct(row, column)));
    return this.labelled(elements, { rows: this.rows, columns: other.columns });
  }

  /**
   * The Schur complement A − B·D⁻¹·C, where A is these rows and columns and D the others. Of a CSD matrix, it is what
   * is left of these channels once all that is coherent with the others is taken out.
   */
  schur(rows: readonly MatrixKey[], columns: readonly MatrixKey[] = rows): this {
    const kept = this.submatrix(rows, columns);
    const otherRows = this.rows.filter((label) => !kept.rows.includes(label));
    const otherColumns = this.columns.filter((label) => !kept.columns.includes(label));
    if (otherRows.length + otherColumns.length === 0) return kept;
    const solved = this.submatrix(otherRows, otherColumns).inverse().product(this.submatrix(otherRows, columns));
    return kept.subtract(this.submatrix(rows, otherColumns).product(solved));
  }

  private labelAt(row: number, column: number): string {
    const { rows, columns } = this;
    return columns.length === 1 ? rows[row] : rows.length === 1 ? columns[column] : `${rows[row]}, ${columns[column]}`;
  }

  /** A matrix of newly computed elements, named after their labels because their old names would mislead. */
  private labelled(elements: readonly (readonly One[])[], labels: MatrixLabels): this {
    const nameless = elements.map((row) => row.map((one) => renamed(one, '')));
    return this.with(nameless, labels);
  }

  private square(result: string): this {
    if (this.rows.length === this.columns.length) return this;
    throw new StrainflowError(`A ${this.shape.join(' by ')} matrix has no ${result}. Take a square submatrix.`);
  }

  private paired(operand: Operand | this, combine: (one: One, other: Operand) => One): this {
    if (!(operand instanceof SeriesMatrix)) return this.map((one) => combine(one, operand));
    const [own, given] = [this, operand].map(({ shape }) => shape.join(' by '));
    if (own !== given)
      throw new StrainflowError(`The shapes differ: ${own}, and ${given}. Take a submatrix, or transpose one.`);
    const { elements } = operand.submatrix(matching(this.rows, operand.rows), matching(this.columns, operand.columns));
    return this.map((one, row, column) => combine(one, elements[row][column]));
  }
}
