// How a text is set out: its separator and decimal mark, where its rows begin, and its headings.
import type Papa from 'papaparse';
import type { OpenOptions } from '../format.js';
import { LIMITS, overLimit } from '../support/limits.js';
import { splitHeading } from '../support/tables/headings.js';
import type { SheetColumn } from '../support/tables/store.js';
import { type CellKind, type DecimalMark, isComment, kindOf, plainNumber } from './cells.js';
import { withComplexSplit } from './complex.js';
import { notTable, whyNoTable } from './plain.js';
import { rowsOf, SAMPLE, separatorOf, SPACES, splitter } from './separator.js';
import { sideSettingsOf } from './side-settings.js';

export interface Dialect {
  /** The cells of each line of a text. A comment is one cell. */
  split(text: string): string[][];
  readonly mark: DecimalMark;
  /** Lines before the first row of data. */
  readonly skipped: number;
  /** Their cells. */
  readonly preamble: readonly (readonly string[])[];
  /** Labels and values that stand beside the rows. */
  readonly settings: readonly (readonly string[])[];
  readonly sample: readonly (readonly string[])[];
  readonly columns: readonly (SheetColumn & { readonly kind: CellKind })[];
}

const UNIT =
  /^([[(].*[\])]|sequence|strain|counts?|volts?|amps?|amperes?|watts?|sec(ond)?s?|deg(rees?|[CF])?|rad|dB\w*|%\w*|°?[CFK]|gps( s)?|utc|[kMmµμunp]?(s|V|A|W|Hz|m|g|Pa|T|N|bar|Ohm)([\s/^*].*|\d)?|(1|strain)\s?\/.*|-|)$/i;

function commonest<Item>(items: readonly Item[]): Item | undefined {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function columnKind(rows: readonly string[][], column: number): CellKind {
  return commonest(rows.flatMap((cells) => kindOf(cells[column] ?? '') ?? [])) ?? 'number';
}

function markOf(cells: readonly string[], separator: string, path: string, { warn }: OpenOptions): DecimalMark {
  const shows = (mark: DecimalMark, cell: string): boolean => {
    const other = mark === '.' ? ',' : '.';
    const own = plainNumber(cell, mark);
    const rival = plainNumber(cell, other);
    return cell.includes(mark) && own !== undefined && (rival === undefined || rival === own);
  };
  const [points, commas] = (['.', ','] as const).map((mark) => cells.filter((cell) => shows(mark, cell)).length);
  if (points + commas > 0) return commas > points ? ',' : '.';
  const doubtful = cells.find((cell) => cell.includes(',') && plainNumber(cell, ',') !== undefined);
  if (doubtful !== undefined && separator !== ';')
    warn?.(
      `${path}: the comma in '${doubtful}' is taken as a decimal mark. If it groups thousands, save the file without it.`,
    );
  return doubtful === undefined ? '.' : ',';
}

/** The headings in a line before the rows, if it has about one for each column. */
function headingsIn(
  line: readonly string[],
  width: number,
  separator: string,
  split: Dialect['split'],
): string[] | undefined {
  // GMT begins each segment of a line so.
  if (line[0] === '>') return undefined;
  const isBare = !isComment(line);
  const text = isBare ? undefined : line[0].replace(/^\s*(#+|%+|\/\/)\s*/, '');
  let cells = text === undefined ? [...line] : split(text)[0];
  if (separator === SPACES && cells.length > width) {
    const spaced = (text ?? line.join(' ')).trim();
    const words = spaced.split(/\s+(?![[(])(?![^[(]*[\])])/);
    cells = words.length === width ? words : spaced.split(/\s{2,}|\s*[,;\t|]\s*/);
  }
  if (width === 1) {
    const isHeading = cells.length === 1 && (isBare || /^\S+(\s*[[(].*[\])])?$/.test(cells[0]));
    return isHeading && !/[:=]\s/.test(cells[0]) ? cells : undefined;
  }
  const fits = isBare && separator !== SPACES ? cells.length >= width - 1 : cells.length === width;
  return cells.length > 1 && fits ? cells : undefined;
}

/** Refuses samples that were saved as one long row, since each would become a channel. */
function checkWidth(text: string, path: string): void {
  const { most } = LIMITS.channels;
  const cellsIn = (line: string): number => {
    let count = 1;
    for (const separators = /[\t;|,]/.test(line) ? /[\t;|,]/g : / +/g; count <= most && separators.test(line);) count++;
    return count;
  };
  if (!text.split('\n').some((line) => line.length > most && cellsIn(line) > most)) return;
  throw overLimit(`${path} has columns for`, Infinity, LIMITS.channels, 'Transpose it, so that each row is a sample.');
}

/** `text` is the start of a file. */
export function dialectOf(papa: typeof Papa, text: string, path: string, options: OpenOptions): Dialect {
  let stop = 0;
  for (let count = 0; count < 5 * SAMPLE && stop >= 0; count++) stop = text.indexOf('\n', stop + 1);
  const head = stop < 0 ? text : text.slice(0, stop);
  checkWidth(head, path);
  const separator = separatorOf(papa, head, path);
  const whole = splitter(papa, separator);
  const side = sideSettingsOf(rowsOf(whole(head)));
  const split: Dialect['split'] = side ? (part) => whole(part).map((cells) => side.samplesOf(cells)) : whole;
  const lines = split(head);
  const rows = rowsOf(lines);
  // Headings and titles are at the top, so the end shows what the rows are like.
  const tail = rows.slice(rows.length > 1 ? Math.max(rows.length - SAMPLE, Math.floor(rows.length / 2)) : 0);
  const usual = commonest(tail.map(({ length }) => length)) ?? 0;
  const kinds = Array.from({ length: usual }, (_, at) => columnKind(tail, at));
  // A complex column may begin with a real number.
  const isOfFirstKind = (cell: string): boolean =>
    kindOf(cell) === kinds[0] || (kinds[0] === 'complex' && kindOf(cell) === 'number');
  const isData = (cells: readonly string[]): boolean =>
    !isComment(cells) &&
    cells.length >= Math.min(usual, 2) &&
    (kinds[0] === 'text' || isOfFirstKind(cells[0]) || (usual === 1 && kindOf(cells[0]) === undefined)) &&
    kinds.filter((kind, at) => kind !== 'text' && kindOf(cells[at] ?? '') === 'text').length * 2 <=
      (kinds[0] === 'text' ? 0 : usual);
  const isAllText = kinds.every((kind) => kind === 'text');
  const skipped = isAllText
    ? lines.indexOf(rows.find(({ length }) => length === usual) ?? []) + 1
    : lines.findIndex(isData);
  if (skipped < 0 || rows.length === 0)
    throw notTable(path, 'it has no rows of numbers', 'Check the path, or export it as CSV.');
  const preamble = lines.slice(0, skipped);
  const sample = rowsOf(lines.slice(skipped));
  const widest = sample.slice(0, -1).reduce((most, { length }) => Math.max(most, length), usual);
  const above = preamble.filter(({ length }) => length > 0).slice(-3);
  const headings = above.map((line) => headingsIn(line, usual, separator, split));
  const [last, before] = headings.filter((cells) => cells !== undefined).reverse();
  const hasUnits =
    before !== undefined &&
    last.slice(0, usual).filter((cell) => UNIT.test(cell)).length * 2 > Math.min(usual, last.length);
  const [names = [], units = []] = hasUnits ? [before, last] : [last];
  const width = names.length > 0 && separator !== SPACES ? Math.max(names.length, usual) : widest;
  const columns = Array.from({ length: width }, (_, at) => {
    const { name, unit } = splitHeading(unescaped(names[at] ?? ''));
    const kind = kinds[at] ?? columnKind(sample, at);
    return { name, unit: units[at]?.replace(/^[[(](.*)[\])]$|^-$/, '$1') || unit, kind };
  });
  const numbers = sample.slice(0, SAMPLE).flatMap((cells) => cells.filter((_, at) => columns[at]?.kind === 'number'));
  const mark = markOf(numbers, separator, path, options);
  const dialect = { split, mark, skipped, preamble, settings: side?.settings ?? [], sample, columns };
  const why = options.axis === 'none' ? undefined : whyNoTable(dialect, separator === SPACES, path);
  if (why) throw notTable(path, why, 'Export it as CSV, or set axis to none to read it as a table all the same.');
  return withComplexSplit(dialect);
}

/** Takes away the apostrophe that keeps a spreadsheet from running text as a formula. */
export function unescaped(cell: string): string {
  return cell.replace(/^'(?='*[=+\-@\t\r])/, '');
}
