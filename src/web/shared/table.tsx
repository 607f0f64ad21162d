// A table that sorts by value, is searched, and downloads whole. Only one page of its rows is in the document.
import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { downloadCsv } from './csv.js';
import { figure, matcher } from './text.js';

type Value = number | string | null | undefined;

export interface TableColumn<Row> {
  /** With the unit. */
  readonly title: string;
  /** What is sorted, searched and downloaded. */
  readonly value: (row: Row) => Value;
  /** Default: the value, and of a number five digits. */
  readonly show?: (row: Row) => ComponentChildren;
  /** Lets its text run over several lines, as names and numbers never do. */
  readonly wraps?: boolean;
}

interface Order {
  readonly column: number;
  readonly isRising: boolean;
}

export interface TableProps<Row> {
  /** Of the CSV file, and for a screen reader. */
  readonly name: string;
  readonly columns: readonly TableColumn<Row>[];
  /** In the order in which they are first shown. */
  readonly rows: readonly Row[];
  readonly pageLength?: number;
  /** Default: only if there is more than one page. */
  readonly hasSearch?: boolean;
  readonly classOf?: (row: Row) => string | undefined;
  /** Makes each row a button. */
  readonly onChoose?: (row: Row) => void;
}

const collator = new Intl.Collator('en', { numeric: true });
const isEmpty = (value: Value): boolean => value === null || value === undefined || value === '' || Number.isNaN(value);

/** Empty cells go last either way. */
function sorted<Row>(rows: readonly Row[], { value }: TableColumn<Row>, isRising: boolean): Row[] {
  const compare = (a: Value, b: Value): number =>
    typeof a === 'number' && typeof b === 'number'
      ? Number(a > b) - Number(a < b)
      : collator.compare(String(a), String(b));
  return rows
    .map((row) => ({ row, key: value(row) }))
    .sort((a, b) => Number(isEmpty(a.key)) - Number(isEmpty(b.key)) || (isRising ? 1 : -1) * compare(a.key, b.key))
    .map(({ row }) => row);
}

function shown<Row>({ value, show }: TableColumn<Row>, row: Row): ComponentChildren {
  if (show) return show(row);
  const cell = value(row);
  return typeof cell === 'number' && !isEmpty(cell) ? figure(cell, 5) : isEmpty(cell) ? '' : cell;
}

export function DataTable<Row>(props: TableProps<Row>): JSX.Element {
  const { name, columns, rows, pageLength = 20, hasSearch = rows.length > pageLength, classOf, onChoose } = props;
  const [order, setOrder] = useState<Order>();
  const [query, setQuery] = useState('');
  const [wanted, setPage] = useState(0);
  const kept = useMemo(() => {
    const matches = matcher(query);
    const found = query ? rows.filter((row) => matches(columns.map(({ value }) => value(row) ?? '').join(' '))) : rows;
    return order && columns[order.column] ? sorted(found, columns[order.column], order.isRising) : found;
  }, [rows, columns, query, order]);
  const pages = Math.max(Math.ceil(kept.length / pageLength), 1);
  const page = Math.min(wanted, pages - 1);
  const visible = kept.slice(page * pageLength, (page + 1) * pageLength);
  const isNumber = columns.map(({ value }) => visible.some((row) => typeof value(row) === 'number'));
  const classes = columns.map(({ wraps }, at) => (isNumber[at] ? 'number' : wraps ? 'wraps' : undefined));

  const sortBy = (column: number): void => {
    setOrder({ column, isRising: order?.column === column ? !order.isRising : !isNumber[column] });
    setPage(0);
  };
  const search = (text: string): void => {
    setQuery(text);
    setPage(0);
  };
  const download = (): void =>
    downloadCsv(
      name,
      columns.map(({ title }) => title),
      kept.map((row) => columns.map(({ value }) => (isEmpty(value(row)) ? '' : value(row)))),
    );
  return (
    <div class="data-table" role="group" aria-label={name}>
      <div class="controls">
        {(hasSearch || query) && (
          <input
            type="search"
            placeholder="Search"
            aria-label={`Search ${name}`}
            value={query}
            onInput={({ currentTarget }) => search(currentTarget.value)}
          />
        )}
        {(pages > 1 || query) && (
          <span class="note" role="status">
            {kept.length === 0
              ? 'No row matches'
              : `${page * pageLength + 1} to ${page * pageLength + visible.length} of ${kept.length}`}
          </span>
        )}
        {pages > 1 && (
          <>
            <button aria-label="Previous rows" disabled={page === 0} onClick={() => setPage(page - 1)}>
              ‹
            </button>
            <button aria-label="Next rows" disabled={page === pages - 1} onClick={() => setPage(page + 1)}>
              ›
            </button>
          </>
        )}
        <button class="download" onClick={download}>
          CSV
        </button>
      </div>
      <div class="scrolls">
        <table>
          <thead>
            <tr>
              {columns.map(({ title }, at) => (
                <th
                  scope="col"
                  class={classes[at]}
                  aria-sort={order?.column !== at ? undefined : order.isRising ? 'ascending' : 'descending'}
                >
                  <button onClick={() => sortBy(at)}>{title}</button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {visible.map((row) => (
              <tr class={classOf?.(row)} onClick={onChoose && ((): void => onChoose(row))}>
                {columns.map((column, at) => (
                  <td class={classes[at]} data-title={column.title}>
                    {onChoose && at === 0 ? <button>{shown(column, row)}</button> : shown(column, row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}
