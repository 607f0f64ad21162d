import { StrainflowError, suggest } from '../core/errors.js';
import { evaluate } from '../core/expression/evaluate.js';
import { CONSTANTS } from '../core/expression/operations.js';
import { parseCondition } from '../core/expression/parse.js';
import { operandsOf } from '../core/expression/tree.js';
import { storable } from '../core/state/state.js';
import { type Offset, Ratio } from '../core/time/ratio.js';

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

const isChannelColumn = ({ name }: Column): boolean => name.toLowerCase() === 'channel';

/** Named columns of equal length. In a stream, each table holds the events of its own span. `Row` types its `rows`. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export class Table<Row = unknown> {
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

  /** The rows of several tables, one table after another. Where one lacks a column, its rows have NaN or ''. */
  static concatenate(tables: readonly Table[]): Table {
    const columns = new Map<string, Column>();
    for (const one of tables.flatMap((table) => table.columns)) if (!columns.has(one.name)) columns.set(one.name, one);
    const cellsOf = (table: Table, { name, values }: Column): Cell[] => {
      const own = table.columns.find((column) => column.name === name);
      return own ? [...own.values] : new Array<Cell>(table.length).fill(typeof values[0] === 'string' ? '' : NaN);
    };
    return new Table(
      Array.from(columns.values(), (one) => ({ ...one, values: tables.flatMap((table) => cellsOf(table, one)) })),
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

  /**
   * The rows for which a condition is true, such as `snr > 8 and channel == "H1:A"`. `warn` is told of units that may
   * differ. Default: Node's `process.emitWarning`.
   */
  filter(
    condition: string,
    { warn = (message): void => process.emitWarning(message) }: { readonly warn?: (message: string) => void } = {},
  ): this {
    const expression = parseCondition(condition, 'columns');
    const operands = new Map(this.columns.map((column) => [column.name, column]));
    // An empty file may give a table that has no columns at all.
    if (operands.size === 0) return this;
    for (const name of operandsOf(expression.tree)) if (!CONSTANTS.has(name)) this.column(name);
    if (this.length === 0) return this;
    const { values, isConstant } = evaluate(expression, { operands, warn });
    return this.where((row) => values[isConstant ? 0 : row] > 0) as this;
  }

  /** The channels that the rows are about; undefined without a `channel` column. @internal */
  rowChannels(): string[] | undefined {
    const values = this.columns.find(isChannelColumn)?.values;
    return values && [...new Set(Array.from(values as ArrayLike<Cell>, String))];
  }

  /** The rows whose `channel` passes the test. @internal */
  ofChannels(keeps: (channel: string) => boolean): Table {
    const values = this.columns.find(isChannelColumn)?.values;
    return values ? this.where((row) => keeps(String(values[row]))) : this;
  }

  /** The same rows, with other names in the `channel` column. @internal */
  withChannels(renamed: (channel: string) => string): Table {
    const change = (column: Column): Column => ({
      ...column,
      values: [...column.values].map((cell) => (typeof cell === 'string' ? renamed(cell) : cell)),
    });
    return new Table(this.columns.map((column) => (isChannelColumn(column) ? change(column) : column)));
  }

  /** The rows whose `time` passes the test; undefined without such a column of numbers. @internal */
  during(keeps: (time: Offset) => boolean): Table | undefined {
    const times = this.columns.find(({ name }) => name.toLowerCase() === 'time')?.values;
    if (!times || times.some((time) => typeof time === 'string' && !Ratio.parse(time))) return undefined;
    const isKnown = (time: Cell): boolean => typeof time === 'string' || Number.isFinite(time);
    return this.where((row) => isKnown(times[row]) && keeps(Ratio.from(times[row])));
  }

  /** One object for each row. */
  rows<Known>(this: Table<Known>): (Known & Record<string, Cell>)[];
  rows(): Record<string, Cell>[];
  // The type of a row comes through `this`, so that any table can still stand in for any other.
  rows(): Record<string, Cell>[] {
    return Array.from({ length: this.length }, (_, row) =>
      Object.fromEntries(this.columns.map(({ name, values }) => [name, values[row]])),
    );
  }

  private where(keeps: (row: number) => boolean): Table {
    const kept = Array.from({ length: this.length }, (_, row) => keeps(row));
    if (kept.every(Boolean)) return this;
    const isKept = (_: Cell, row: number): boolean => kept[row];
    return new Table(this.columns.map((column) => ({ ...column, values: column.values.filter(isKept) })));
  }
}
storable('Table', Table);
