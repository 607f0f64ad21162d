import type { JSX } from 'preact';
import type { PageColumn, PageTable } from '../../plot/report/tables.js';
import { DataTable, type TableColumn } from '../shared/table.js';
import { figure } from '../shared/text.js';

function columnOf({ title, digits, wraps, values }: PageColumn): TableColumn<number> {
  const value = (row: number): number | string | null => {
    const cell = values[row];
    return typeof cell === 'object' && cell ? cell[0] * Infinity : cell;
  };
  const show = (row: number): number | string | null => {
    const cell = value(row);
    if (typeof cell !== 'number') return cell;
    // A GPS time needs all its digits.
    return Math.abs(cell) >= 1e5 && Math.abs(cell) < 1e10 ? Number(cell.toFixed(4)) : figure(cell, digits);
  };
  return { title, wraps, value, show };
}

/** A row is its index in the columns. */
export function ReportTable({ name, pageLength, columns }: PageTable): JSX.Element {
  return (
    <DataTable
      name={name}
      pageLength={pageLength}
      columns={columns.map(columnOf)}
      rows={[...columns[0].values.keys()]}
    />
  );
}
