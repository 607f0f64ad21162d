// Numbers and dates as people and spreadsheets write them.
import type { OpenOptions } from '../format.js';
import { BLANK } from '../support/tables/store.js';
import { isComplex } from './complex.js';

export type DecimalMark = '.' | ',';
export type CellKind = 'number' | 'complex' | 'date' | 'clock' | 'text';

export const COMMENT = /^\s*(#(?![,;\t]|N\/A)|%|\/\/)/;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const ABSENT = /^([+-]?(nan|1\.#(ind|qnan)\d*)|n\/?a|#n\/a|null|none|-+|—|–|\?)$/i;
const GROUPED = { '.': /^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/, ',': /^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/ };
const DATE =
  /^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{8}[t_ ]\d\d(?!\d{5})|(\p{L}{3,9},? )?(\d\d?\w{0,2}[ -]\p{L}{3,9}\.?|\p{L}{3,9}\.? \d\d?\w{0,2}),?[ -]\d{2,4})/iu;
const CLOCK = /^\d\d?:\d\d(:\d\d([.,]\d+)?)?(\s*[ap]m)?(z|\s*[+-]\d\d:?\d\d)?$/i;
const SLASHED = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4})/;

/** A number as JavaScript writes it; undefined if the cell is none. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (mark === '.' && PLAIN.test(cell)) return cell;
  if (cell.length > 400) return undefined;
  let text = cell
    .normalize('NFKC')
    .replace(/\s/g, ' ')
    .trim()
    .replace(/^['=]/, '')
    .replace(/[−–]/g, '-')
    .replace(/(?<=\d)d(?=[+-]\d)/i, 'e');
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '');
  if (mark === ',') text = text.replace(',', '.');
  return PLAIN.test(text) ? text : undefined;
}

/** `BLANK` for an empty cell, NaN for one that says that it has no value, undefined for any other text. */
export function numberIn(cell: string, mark: DecimalMark): number | undefined {
  if (cell === '') return BLANK;
  const text = plainNumber(cell, mark);
  if (text !== undefined) return Number(text);
  if (/^[+-]?inf(inity)?$/i.test(cell)) return cell.startsWith('-') ? -Infinity : Infinity;
  return ABSENT.test(cell) ? NaN : undefined;
}

export function isDate(cell: string): boolean {
  return cell.length <= 100 && DATE.test(cell) && !/^\d{1,3}(\.\d{3})+(,\d*)?$/.test(cell);
}

export function isClock(cell: string): boolean {
  return CLOCK.test(cell);
}

/** Undefined for a cell that is empty, or says that it has no value. */
export function kindOf(cell: string): CellKind | undefined {
  if (isComplex(cell)) return 'complex';
  if (isDate(cell)) return 'date';
  if (plainNumber(cell, '.') ?? plainNumber(cell, ',')) return 'number';
  return isClock(cell) ? 'clock' : numberIn(cell, '.') === undefined ? 'text' : undefined;
}

export const isComment = (cells: readonly string[]): boolean =>
  cells.length === 0 || (cells.length === 1 && COMMENT.test(cells[0]));

/** A date such as 01/02/2024 with its year first, if its order is known. */
export function inOrder(date: string, order: OpenOptions['dateOrder']): string {
  return order ? date.replace(SLASHED, order === 'dmy' ? '$3-$2-$1' : '$3-$1-$2') : date;
}

/** Day first or month first, if some of these dates show it. */
export function dateOrderOf(cells: readonly string[]): OpenOptions['dateOrder'] {
  const pairs = cells.map((cell) => SLASHED.exec(cell)?.slice(1).map(Number) ?? []);
  return pairs.some(([first]) => first > 12) ? 'dmy' : pairs.some(([, second]) => second > 12) ? 'mdy' : undefined;
}

export function hasZone(date: string): boolean {
  return /:\d\d([.,]\d+)?\s*([ap]m\s*)?(z|utc|[a-z]{1,3}t|[+-]\d\d(:?\d\d)?)\b/i.test(date);
}
