// A table in a report: its first rows as plain HTML, and all of them as data for the script.
import { rounded } from '../../core/text.js';
import type { Cell, Column, Table } from '../../series/table.js';
import { prettyUnit } from '../../series/unit-text.js';
import { type Html, markup } from './html.js';
import { viewOf } from './scripts.js';

const MAX_ROWS = 10_000;
const PAGE_LENGTH = 20;
// A column with a longer text than this may run over several lines.
const LONG = 60;

export interface PageColumn {
  readonly title: string;
  /** The significant digits that its numbers are shown with. */
  readonly digits: number;
  readonly wraps: boolean;
  /** JSON has no NaN, which is null here, nor infinity, which is a list of its sign. */
  readonly values: readonly (Cell | null | readonly [number])[];
}

export interface PageTable {
  readonly name: string;
  readonly pageLength: number;
  readonly columns: readonly PageColumn[];
}

function digitsOf({ name, unit = '' }: Column): number {
  return ['%', 'Mpc'].includes(unit) || /coherence|snr/i.test(name) ? 3 : 5;
}

function cellOf(cell: Cell, { title, digits, wraps }: PageColumn): Html {
  if (typeof cell === 'string') return markup`<td data-title="${title}"${wraps && markup` class="wraps"`}>${cell}</td>`;
  // A GPS time needs all its digits.
  const isTime = Math.abs(cell) >= 1e5 && Math.abs(cell) < 1e10;
  return markup`<td data-title="${title}" class="number">${isTime ? Number(cell.toFixed(4)) : !Number.isNaN(cell) && rounded(cell, digits)}</td>`;
}

function pageColumn(column: Column, count: number): PageColumn {
  const { name, unit } = column;
  const cells = Array.from<Cell>(column.values.slice(0, count));
  return {
    title: unit ? `${name} [${prettyUnit(unit)}]` : name,
    digits: digitsOf(column),
    wraps: cells.some((cell) => typeof cell === 'string' && cell.length > LONG && cell.includes(' ')),
    values: cells.map((cell) => (cell === Infinity || cell === -Infinity ? [Math.sign(cell)] : cell)),
  };
}

/** `name` is that of its CSV file. */
export function tableOf(table: Table, name: string, limit = MAX_ROWS): Html {
  const { length } = table;
  if (length === 0) return markup`<p class="note">The table has no rows.</p>`;
  const columns = table.columns.map((column) => pageColumn(column, limit));
  const heads = columns.map(
    ({ title, values }) =>
      markup`<th scope="col"${typeof values[0] !== 'string' && markup` class="number"`}>${title}</th>`,
  );
  const rows = Array.from(
    { length: Math.min(length, PAGE_LENGTH) },
    (_, row) => markup`<tr>${table.columns.map(({ values }, at) => cellOf(values[row], columns[at]))}</tr>\n`,
  );
  const more =
    length > PAGE_LENGTH && markup`<p class="note">Rows 1 to ${PAGE_LENGTH} of ${length}. More need scripts.</p>`;
  const plain = markup`<div class="data-table"><div class="scrolls"><table><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>${more}</div>`;
  const cut =
    length > limit &&
    markup`<p class="note">The first ${limit} of ${length} rows, also in the CSV file. Use a write sink to keep them all.</p>`;
  return markup`${viewOf('table', { name, pageLength: PAGE_LENGTH, columns } satisfies PageTable, plain)}${cut}`;
}
