// The segment tables of a LIGO_LW document.
import { listNames, StrainflowError } from '../../core/errors.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { parseLigoLw, type Row, rowsIn } from '../support/ligolw.js';
import { chooseFlags, type StoredFlag } from './flags.js';

/** A row of a segment table, whose times are whole seconds and nanoseconds. */
export function segmentOf(row: Readonly<Record<string, string | number | undefined>>): Segment {
  const timeOf = (column: string): Offset => {
    const [whole, nanoseconds] = [row[column] ?? '', row[`${column}_ns`] || 0].map((cell) => Ratio.parse(`${cell}`));
    if (!whole || !nanoseconds) throw new StrainflowError(`A segment has no valid ${column}. Get the file again.`);
    return whole.plus(nanoseconds.over(1e9));
  };
  return { start: timeOf('start_time'), end: timeOf('end_time') };
}

function idsOf(definers: readonly Row[], flag: string | undefined): Set<string | undefined> {
  const nameOf = ({ ifos, name, version }: Row): string => [ifos, name, version].filter(Boolean).join(':');
  const chosen = chooseFlags(definers.map(nameOf), flag);
  return new Set(definers.filter((row) => chosen.has(nameOf(row))).map((row) => row.segment_def_id));
}

/** The table `segment` has a flag's active times, and `segment_summary` its known ones. */
export async function parseLigoLwSegments(text: string, flag: string | undefined): Promise<StoredFlag> {
  const tables = await parseLigoLw(text);
  const names = tables.map(({ name }) => name);
  if (!names.includes('segment')) {
    throw new StrainflowError(`The file has no segment table, only: ${listNames(names)}. Use another.`);
  }
  const ids = idsOf(rowsIn(tables, 'segment_definer'), flag);
  const segmentsIn = (table: string): Segment[] =>
    rowsIn(tables, table)
      .filter((row) => flag === undefined || ids.has(row.segment_def_id))
      .map(segmentOf);
  const known = names.includes('segment_summary') ? segmentsIn('segment_summary') : undefined;
  return { active: segmentsIn('segment'), known };
}
