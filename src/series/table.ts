import { StrainflowError, suggest } from '../core/errors.js';
import { storable } from '../core/state/state.js';

/** One entry of a table. */
export type Cell = number | string;

/** Numbers or texts, one for each row. */
export interface Column {
  /** Its heading. */
  readonly name: string;
  /** Of its numbers. */
  readonly unit?: string;
  /** One for each row. */
  readonly values: Float64Array | readonly Cell[];
}

/** Named columns of equal length. In a stream, each table holds the events of its own span. */
export class Table {
  constructor(
    /** In order. */
    readonly columns: readonly Column[],
  ) {
    const odd = columns.find(({ values }) => values.length !== this.length);
    if (odd) {
      throw new StrainflowError(
        `The column '${odd.name}' has ${odd.values.length} rows, not ${this.length}. Make them equal.`,
      );
    }
  }

  /** From one object for each row. `units` gives the columns in order, each with its unit or ''. */
  static fromRows<Name extends string>(
    units: Readonly<Record<Name, string>>,
    rows: readonly Readonly<Record<NoInfer<Name>, Cell>>[],
  ): Table {
    const names = Object.keys(units) as Name[];
    return new Table(names.map((name) => ({ name, unit: units[name], values: rows.map((row) => row[name]) })));
  }

  /** The rows of tables with the same columns, one table after another. */
  static concatenate(tables: readonly Table[]): Table {
    const columns = tables[0]?.columns ?? [];
    return new Table(
      columns.map((one) => ({ ...one, values: tables.flatMap((table) => [...table.column(one.name)]) })),
    );
  }

  /** The number of rows. */
  get length(): number {
    return this.columns[0]?.values.length ?? 0;
  }

  /** The values of the column of that name. */
  column(name: string): Column['values'] {
    const found = this.columns.find((column) => column.name === name);
    if (found) return found.values;
    const names = this.columns.map((column) => column.name);
    throw new StrainflowError(`The table has no column '${name}'. ${suggest(name, names)}`);
  }

  /** One object for each row. */
  rows(): Record<string, Cell>[] {
    return Array.from({ length: this.length }, (_, row) =>
      Object.fromEntries(this.columns.map(({ name, values }) => [name, values[row]])),
    );
  }
}
storable('Table', Table);
