// The tables of a LIGO_LW document.
import { messageOf, StrainflowError } from '../../core/errors.js';
import { XML_OPTIONS, type XmlNode } from './xml.js';

type Node = XmlNode<'Name' | 'Type' | 'Delimiter', 'LIGO_LW' | 'Table' | 'Column' | 'Stream'>;

export type Row = Readonly<Record<string, string | undefined>>;

export interface LigoLwColumn {
  readonly name: string;
  readonly isNumeric: boolean;
  /** '' where a row has no value. */
  readonly cells: string[];
}

export interface LigoLwTable {
  readonly name: string;
  columns(): LigoLwColumn[];
}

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

function columnsOf(table: Node): LigoLwColumn[] {
  const columns = table.Column ?? [];
  const cells = cellsOf(table.Stream?.[0] ?? {});
  // Writers differ on whether a delimiter follows the last cell.
  if (cells.length % columns.length === 1 && cells.at(-1) === '') cells.pop();
  if (cells.length % columns.length !== 0) {
    throw new StrainflowError(`The last row of the table '${plainName(table)}' is cut short. Get the file again.`);
  }
  return columns.map((column, at) => ({
    name: plainName(column),
    isNumeric: /^(int|real|float|double|short|long)/.test(column.Type ?? ''),
    cells: Array.from({ length: cells.length / columns.length }, (_, row) => cells[row * columns.length + at]),
  }));
}

/** The rows of all the tables of that name. */
export function rowsIn(tables: readonly LigoLwTable[], name: string): Row[] {
  return tables.flatMap((table) => {
    const columns = table.name === name ? table.columns() : [];
    return (columns[0]?.cells ?? []).map((_, row) =>
      Object.fromEntries(columns.map((column) => [column.name, column.cells[row]])),
    );
  });
}

export async function parseLigoLw(text: string): Promise<LigoLwTable[]> {
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ...XML_OPTIONS,
    processEntities: false,
    isArray: (name) => ['LIGO_LW', 'Table', 'Column', 'Stream'].includes(name),
  });
  try {
    const tables = tablesIn(parser.parse(text.trimStart(), true) as Node);
    return tables.map((table) => ({ name: plainName(table), columns: () => columnsOf(table) }));
  } catch (error) {
    throw new StrainflowError(`The file is not valid XML: ${messageOf(error).slice(0, 200)}. Get the file again.`);
  }
}
