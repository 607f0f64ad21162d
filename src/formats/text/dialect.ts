// How a text is set out: its separator and decimal mark, where its rows begin, and its headings.
import type Papa from 'papaparse';
import { StrainflowError } from '../../core/errors.js';
import type { OpenOptions } from '../format.js';
import { LIMITS, overLimit } from '../support/limits.js';
import { splitHeading } from '../support/tables/headings.js';
import type { SheetColumn } from '../support/tables/store.js';
import { type DecimalMark, isClock, isDate, numberIn, plainNumber } from './cells.js';

type CellKind = 'number' | 'date' | 'clock' | 'text';

export interface Dialect {
  /** The cells of each line of a text. A comment is one cell. */
  split(text: string): string[][];
  readonly mark: DecimalMark;
  /** Lines before the first row of data. */
  readonly skipped: number;
  /** Their cells. */
  readonly preamble: readonly (readonly string[])[];
  readonly sample: readonly (readonly string[])[];
  readonly columns: readonly (SheetColumn & { readonly kind: CellKind })[];
}

const SPACES = ' ';
// A separator that no text has, for a single column.
const NONE = '\x1f';
const COMMENT = /^\s*(#(?![,;\t]|N\/A)|%|\/\/)/;
const UNIT =
  /^([[(].*[\])]|sequence|strain|counts?|volts?|amps?|amperes?|watts?|sec(ond)?s?|deg(rees?|[CF])?|rad|dB\w*|%\w*|°?[CFK]|gps( s)?|utc|[kMmµμunp]?(s|V|A|W|Hz|m|g|Pa|T|N|bar|Ohm)([\s/^*].*|\d)?|(1|strain)\s?\/.*|-|)$/i;
const SAMPLE = 200;

export const isComment = (cells: readonly string[]): boolean =>
  cells.length === 0 || (cells.length === 1 && COMMENT.test(cells[0]));

function trimmed(cells: string[]): string[] {
  for (let at = 0; at < cells.length; at++) cells[at] = cells[at].trim();
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

function splitter(papa: typeof Papa, separator: string): Dialect['split'] {
  const unquoted = (word: string): string => (word.startsWith('"') ? word.slice(1, -1).replaceAll('""', '"') : word);
  const cellsOf = (line: string): string[] => {
    if (COMMENT.test(line)) return [line];
    if (separator !== SPACES) return trimmed(line.split(separator));
    const words = line.match(/"(?:[^"]|"")*"|(?<=\s)#.*|\S+/g) ?? [];
    return words.filter((word, at) => at === 0 || !word.startsWith('#')).map(unquoted);
  };
  return (text) => {
    if (separator === SPACES || !text.includes('"')) return text.split('\n').map(cellsOf);
    // Comments pass through as one quoted cell, whatever quotes they have.
    const guarded = text.replace(/"[^"]*"|^[ \t]*(?:#(?![,;\t]|N\/A)|%|\/\/).*$/gm, (part) =>
      part.startsWith('"') ? part : `"${part.replaceAll('"', '""')}"`,
    );
    const tight = guarded.replace(/"[^"]*"|([,;|]) +(?=")/g, (part, mark?: string) => mark ?? part);
    return papa.parse<string[]>(tight, { delimiter: separator, newline: '\n' }).data.map(trimmed);
  };
}

function kindOf(cell: string): CellKind | undefined {
  if (isDate(cell)) return 'date';
  if (plainNumber(cell, '.') ?? plainNumber(cell, ',')) return 'number';
  return isClock(cell) ? 'clock' : numberIn(cell, '.') === undefined ? 'text' : undefined;
}

function commonest<Item>(items: readonly Item[]): Item | undefined {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function columnKind(rows: readonly string[][], column: number): CellKind {
  return commonest(rows.flatMap((cells) => kindOf(cells[column] ?? '') ?? [])) ?? 'number';
}

const rowsOf = (lines: readonly string[][]): string[][] => lines.filter((cells) => !isComment(cells));

/** Lines such as `1,5` are one number or two. */
function isOneColumn(rows: readonly string[][], path: string): boolean {
  const pairs = rows.filter((cells) => /^[+-]?\d+(,\d+(e[+-]?\d+)?)?$/i.test(cells.join(',')));
  const others = rows.filter((cells) => !pairs.includes(cells));
  if (pairs.length <= others.length || (others.at(-1)?.length ?? 0) > 1) return false;
  if (others.length > 0 || pairs.some(([whole, part]) => whole === '-0' || part === undefined || /^0\d|e/i.test(part)))
    return true;
  if (pairs.every(([whole], at) => at === 0 || Number(whole) > Number(pairs[at - 1][0]))) return false;
  throw new StrainflowError(
    `${path}: '${pairs[0].join(',')}' may be two numbers, or one with a decimal comma. Put a line of headings above the rows.`,
  );
}

/** The separator that leaves the fewest cells that are no number or date. */
function separatorOf(papa: typeof Papa, text: string, path: string): string {
  const [, declared] = /^"?sep=(.)"?\n/i.exec(text) ?? [];
  if (declared) return declared;
  const scored = ['\t', ';', '|', ',', SPACES].flatMap((separator) => {
    const all = rowsOf(splitter(papa, separator)(text));
    const rows = all.slice(-Math.min(SAMPLE / 4, Math.ceil(all.length / 2)));
    const isSplit = rows.filter((cells) => cells.length > 1).length * 2 > rows.length;
    if (!isSplit || (separator === ',' && isOneColumn(all.slice(0, SAMPLE), path))) return [];
    const cells = rows.flat();
    // `1,5 2,5` is two numbers, though at its commas it has three parts that look like numbers.
    const isLoose = (cell: string): boolean =>
      kindOf(cell) === 'text' || (separator === ',' && /^\d+\s+[+-]?\d+$/.test(cell));
    return { separator, loose: cells.filter(isLoose).length / cells.length };
  });
  const marked = scored.find(({ separator }) => separator !== SPACES);
  const spaced = scored.find(({ separator }) => separator === SPACES);
  const isSpacedBetter = marked && spaced && spaced.loose < 0.2 && marked.loose > spaced.loose + 0.2;
  return (isSpacedBetter ? spaced : (marked ?? spaced))?.separator ?? NONE;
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
  const split = splitter(papa, separator);
  const lines = split(head);
  const rows = rowsOf(lines);
  // Headings and titles are at the top, so the end shows what the rows are like.
  const tail = rows.slice(rows.length > 1 ? Math.max(rows.length - SAMPLE, Math.floor(rows.length / 2)) : 0);
  const usual = commonest(tail.map(({ length }) => length)) ?? 0;
  const kinds = Array.from({ length: usual }, (_, at) => columnKind(tail, at));
  const isData = (cells: readonly string[]): boolean =>
    !isComment(cells) &&
    cells.length >= Math.min(usual, 2) &&
    (kinds[0] === 'text' || kindOf(cells[0]) === kinds[0] || (usual === 1 && kindOf(cells[0]) === undefined)) &&
    kinds.filter((kind, at) => kind !== 'text' && kindOf(cells[at] ?? '') === 'text').length * 2 <=
      (kinds[0] === 'text' ? 0 : usual);
  const isAllText = kinds.every((kind) => kind === 'text');
  const skipped = isAllText
    ? lines.indexOf(rows.find(({ length }) => length === usual) ?? []) + 1
    : lines.findIndex(isData);
  if (skipped < 0 || rows.length === 0)
    throw new StrainflowError(`${path} has no rows of numbers. Check the path, or export it again.`);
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
  return { split, mark: markOf(numbers, separator, path, options), skipped, preamble, sample, columns };
}

/** Takes away the apostrophe that keeps a spreadsheet from running text as a formula. */
export function unescaped(cell: string): string {
  return cell.replace(/^'(?='*[=+\-@\t\r])/, '');
}
