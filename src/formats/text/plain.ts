// Tells a table from prose, settings, bulletins and binary data, in which some rows and columns can always be found.
import { StrainflowError } from '../../core/errors.js';
import type { OpenOptions } from '../format.js';
import { foreignExtension } from '../support/foreign.js';
import { isComment, kindOf } from './cells.js';
import type { Dialect } from './dialect.js';

// The share of rows that may be unlike the rest, such as repeated headings and remarks.
const ODD = 0.1;
// Titles, headings and units. Only a table that is longer than the text around it may have more.
const TITLES = 4;

export function notTable(path: string, why: string, remedy: string): StrainflowError {
  const foreign = foreignExtension(path);
  return new StrainflowError(
    `${path} ${foreign ?? `is not a table, nor in another format that strainflow reads: ${why}. ${remedy}`}`,
  );
}

/** Refuses a text that turns into binary data after its header. */
export function checkText(path: string, text: string): void {
  // eslint-disable-next-line no-control-regex
  const controls = /[\x01-\x08\x0e-\x19\x1c-\x1e]/g;
  for (let count = 0; controls.test(text); count++) {
    if (count === 8) throw notTable(path, 'it holds binary data', 'Export it as CSV with the software that made it.');
  }
}

/** Why the lines are not plainly a table, as a clause; undefined if they are one. */
export function whyNoTable(
  { columns, sample, preamble }: Dialect,
  isSpaced: boolean,
  path: string,
): string | undefined {
  const numeric = columns.flatMap(({ kind }, at) => (kind !== 'text' && sample.some((cells) => cells[at]) ? at : []));
  const numbers = numeric.filter((at) => columns[at].kind !== 'date' && columns[at].kind !== 'clock').length;
  const isHeaded = columns.some(({ name }) => name !== '');
  const isLabelled = columns[0].kind === 'text';
  const isText = (cell = ''): boolean => kindOf(cell) === 'text';
  const isOdd = (cells: readonly string[]): boolean => {
    if (numeric.filter((at) => isText(cells[at])).length * 2 > numeric.length) return true;
    if (!isLabelled && isText(cells[numeric[0]]) && numeric.length > 0) return true;
    if (!isSpaced) return cells.length > columns.length || (numbers === 0 && cells.length < columns.length - 1);
    // Spaces cannot mark an empty cell, so each row has all its cells. Only a remark at its end may vary.
    const needed = isLabelled ? columns.length : numeric.at(-1)! + 1;
    return (
      cells.length < needed ||
      columns.some(
        ({ kind }, at) => kind === 'text' && at < needed && !isText(cells[at]) && kindOf(cells[at]) !== undefined,
      )
    );
  };
  if (numbers === 0 && (isSpaced || (columns.length === 1 && !/\.[ct]sv(\.gz)?$/i.test(path))))
    return 'it has no column of numbers';
  if (numbers === 0 && sample.length > 0 && columns.some(({ name }) => /\s\s|(\S+\s){8}/.test(name)))
    return 'it has neither numbers nor headings';
  if (isLabelled && numbers < 2 && !isHeaded) return 'its lines are labels, with no headings above them';
  const isSetting = ([label, sign]: readonly string[]): boolean =>
    /[:=]$|\s=\s/.test(label) || sign === '=' || sign === ':';
  if (isLabelled && sample.filter(isSetting).length * 2 > sample.length) return 'its lines are settings';
  const rows = sample.slice(0, sample.findLastIndex((cells) => !isOdd(cells)) + 1);
  const odd = rows.filter(isOdd).length;
  if (odd > Math.max(ODD * rows.length, isLabelled ? 0 : 2) || rows.length * 2 < sample.length)
    return 'its lines are not alike';
  const around = preamble.filter((cells) => cells.length > 0 && !isComment(cells)).length + sample.length - rows.length;
  const most = isLabelled ? TITLES : Math.max(TITLES, rows.length);
  return around > most ? `${around} lines of other text stand around ${rows.length} that could be rows` : undefined;
}

/** Tests whether the last line of a file, which has no line break, stops short of what all the rows `above` it have. */
export function isCutRow(cells: readonly string[], above: readonly (readonly string[])[]): boolean {
  const rows = above.slice(-50);
  if (rows.length < 2) return false;
  if (rows.every(({ length }) => length > cells.length)) return true;
  const last = cells.at(-1) ?? '';
  const others = rows.map((row) => row[cells.length - 1] ?? '');
  if (!others.every((cell) => kindOf(cell) === 'number') || !/^[+-]?[\d.,]*(e[+-]?\d*)?$/i.test(last)) return false;
  if (kindOf(last) !== 'number') return true;
  // A few rows may be alike by chance.
  if (rows.length < 8) return false;
  const digits = (cell: string, pattern: RegExp): number => pattern.exec(cell)?.[0].length ?? 0;
  const isShorter = (pattern: RegExp): boolean =>
    others.every((cell) => digits(cell, pattern) === digits(others[0], pattern)) &&
    digits(last, pattern) < digits(others[0], pattern);
  return isShorter(/e.*/i) || (!/e/i.test(last) && digits(others[0], /[.,]\d*/) > 2 && isShorter(/[.,]\d*/));
}

/** It is never an error, since a last line may only seem to be cut. */
export function reportCutLine(path: string, line: number, { onCut, warn }: OpenOptions): void {
  (onCut ?? warn)?.(`${path} is cut short within line ${line}, which is left out.`);
}
