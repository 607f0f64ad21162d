// Triggers in a LIGO_LW document, as Omicron, excess-power searches and matched filters write them.
import { located, StrainflowError, within } from '../../core/errors.js';
import type { Segment } from '../../core/time/segments.js';
import { type Column, Table } from '../../series/table.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { segmentOf } from '../segments/ligolw.js';
import { checkTableSize } from '../support/limits.js';
import { type LigoLwColumn, type LigoLwTable, parseLigoLw, rowsIn } from '../support/ligolw.js';
import { headText, wholeText } from '../text/source.js';
import { isTriggerTable, triggersContent } from './columns.js';

const TRIGGER_TABLE = /<Table\s[^<>]{0,200}sngl_(burst|inspiral)/i;
const CHANNEL_PARAMETER = /^(--channel(-name)?|(omicron_)?DATA[_ /]CHANNELS?)$/i;

function numberIn(cell: string, column: string): number {
  if (cell === '' || /^[+-]?nan$/i.test(cell)) return NaN;
  const value = Number(cell.replace(/inf$/i, 'Infinity'));
  if (!Number.isNaN(value)) return value;
  throw new StrainflowError(`The column '${column}' holds '${cell.slice(0, 40)}', not a number. Get the file again.`);
}

function tableOf(stored: LigoLwTable): Table {
  const columnOf = ({ name, isNumeric, cells }: LigoLwColumn): Column => ({
    name,
    values: isNumeric ? Float64Array.from(cells, (cell) => numberIn(cell, name)) : cells,
  });
  const table = new Table(stored.columns().map(columnOf));
  checkTableSize(`The table '${stored.name}'`, table.length, table.columns.length);
  if (isTriggerTable(table)) return table;
  throw new StrainflowError(
    `The table '${stored.name}' lacks a peak_time, end_time or snr. Write it with those columns.`,
  );
}

/** The channel that the program was run on, if it was only one. */
function channelOf(tables: readonly LigoLwTable[]): string | undefined {
  const values = rowsIn(tables, 'process_params').flatMap(({ param = '', value }) =>
    CHANNEL_PARAMETER.test(param) && value ? value.replace('=', ':') : [],
  );
  if (new Set(values).size !== 1) return undefined;
  const [{ ifos = '' } = {}] = rowsIn(tables, 'process');
  return /^[A-Z]\d$/.test(ifos) && !values[0].includes(':') ? `${ifos}:${values[0]}` : values[0];
}

/** From the search's summary, or else from a segment table that has only one flag. */
function analysedIn(tables: readonly LigoLwTable[]): Segment[] | undefined {
  const searched = rowsIn(tables, 'search_summary')
    .filter((row) => Number(row.out_end_time) > 0)
    .map((row) => Object.fromEntries(Object.entries(row).map(([name, cell]) => [name.replace(/^out_/, ''), cell])));
  const segments = rowsIn(tables, 'segment');
  const isOneFlag = new Set(segments.map((row) => row.segment_def_id)).size === 1;
  return searched.length > 0 ? searched.map(segmentOf) : isOneFlag ? segments.map(segmentOf) : undefined;
}

async function open(path: string, options: OpenOptions): Promise<Content> {
  const tables = await parseLigoLw(wholeText(path)).catch((error: unknown) => {
    throw located(path, error);
  });
  return within(path, () => {
    const stored = tables.filter(({ name }) => /^sngl_(burst|inspiral)$/.test(name));
    if (stored.length === 0)
      throw new StrainflowError('The file has no sngl_burst or sngl_inspiral table. Use another.');
    // Some files define both tables, and fill one.
    const [first, ...rest] = stored.map(tableOf).sort((a, b) => b.length - a.length);
    const about = { channel: channelOf(tables), analysed: analysedIn(tables) };
    const sources = [first, ...rest.filter(({ length }) => length > 0)].map((table) => ({ table, ...about }));
    return triggersContent(path, sources, options);
  });
}

export const ligoLwTriggers: Format = {
  name: 'ligolw',
  title: 'LIGO_LW triggers',
  extensions: [],
  detect(head, path) {
    const text = headText(head);
    // Segment files begin alike, and the table may come after many others.
    return /^\s*<[^]*LIGO_LW/.test(text) && (TRIGGER_TABLE.test(text) || TRIGGER_TABLE.test(wholeText(path)));
  },
  open,
};
