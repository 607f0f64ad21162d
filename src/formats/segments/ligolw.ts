// The segment tables of a LIGO_LW document.
import { listNames, messageOf, StrainflowError } from '../../core/errors.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { XML_OPTIONS, type XmlNode } from '../support/xml.js';
import { chooseFlags, type StoredFlag } from './flags.js';

type Node = XmlNode<'Name' | 'Delimiter', 'LIGO_LW' | 'Table' | 'Column' | 'Stream'>;

type Row = Readonly<Record<string, string | undefined>>;

/** Old documents put the names of a table's parents before its own, and those of its table before a column's. */
function plainName({ Name = '' }: Node): string {
  return Name.toLowerCase()
    .replace(/:table$/, '')
    .replace(/.*:/, '');
}

function tablesIn({ Table = [], LIGO_LW = [] }: Node): Node[] {
  return [...Table, ...LIGO_LW.flatMap(tablesIn)];
}

/** A stream is one run of cells, in which line breaks mean nothing and quotes are escaped by a backslash. */
function cellsOf({ '#text': text = '', Delimiter = ',' }: Node): string[] {
  const cells = [''];
  for (const [token, quoted] of text.matchAll(/"((?:[^"\\]|\\.)*)"|[\w.+-]+|\S/gs)) {
    if (token === Delimiter) cells.push('');
    else cells[cells.length - 1] += quoted?.replace(/\\(.)/gs, '$1') ?? token;
  }
  return cells;
}

function rowsOf(table: Node): Row[] {
  const columns = (table.Column ?? []).map(plainName);
  const cells = cellsOf(table.Stream?.[0] ?? {});
  // Writers differ on whether a delimiter follows the last cell.
  if (cells.length % columns.length === 1 && cells.at(-1) === '') cells.pop();
  if (cells.length % columns.length !== 0) {
    throw new StrainflowError(`The last row of the table '${plainName(table)}' is cut short. Get the file again.`);
  }
  return Array.from({ length: cells.length / columns.length }, (_, row) =>
    Object.fromEntries(columns.map((name, at) => [name, cells[row * columns.length + at]])),
  );
}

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
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ...XML_OPTIONS,
    processEntities: false,
    isArray: (name) => ['LIGO_LW', 'Table', 'Column', 'Stream'].includes(name),
  });
  let tables: Node[];
  try {
    tables = tablesIn(parser.parse(text, true) as Node);
  } catch (error) {
    throw new StrainflowError(`The file is not valid XML: ${messageOf(error).slice(0, 200)}. Get the file again.`);
  }
  const named = (name: string): Node[] => tables.filter((table) => plainName(table) === name);
  if (named('segment').length === 0) {
    throw new StrainflowError(`The file has no segment table, only: ${listNames(tables.map(plainName))}. Use another.`);
  }
  const ids = idsOf(named('segment_definer').flatMap(rowsOf), flag);
  const segmentsIn = (table: string): Segment[] =>
    named(table)
      .flatMap(rowsOf)
      .filter((row) => flag === undefined || ids.has(row.segment_def_id))
      .map(segmentOf);
  const known = named('segment_summary').length > 0 ? segmentsIn('segment_summary') : undefined;
  return { active: segmentsIn('segment'), known };
}
