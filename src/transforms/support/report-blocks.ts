// What the reports of scans share.
import type { ReportBlock } from '../../series/result.js';
import type { Table } from '../../series/table.js';

/** A number with few digits, which a table can still sort. */
export const short = (value: number, digits = 3): number => Number(value.toPrecision(digits));

/** Nothing, if the table has no rows. */
export function titled(heading: string, table: Table): ReportBlock[] {
  return table.length > 0 ? [{ heading }, { table }] : [];
}
