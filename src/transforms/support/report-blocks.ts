// What the reports of scans share.
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';

/** A number with few digits, which a table can still sort. */
export const short = (value: number, digits = 3): number => Number(value.toPrecision(digits));

/** Nothing, if the table has no rows. */
export function titled(heading: string, table: Table): ReportBlock[] {
  return table.length > 0 ? [{ heading }, { table }] : [];
}

export function leftOut(skipped: ReadonlyMap<string, string>): ReportBlock[] {
  const rows = Array.from(skipped, ([channel, reason]) => ({ channel, reason }));
  return titled('Channels left out', Table.fromRows({ channel: '', reason: '' }, rows));
}
