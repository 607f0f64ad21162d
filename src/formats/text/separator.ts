// What separates the cells of a text, and how its lines are split there.
import type Papa from 'papaparse';
import { StrainflowError } from '../../core/errors.js';
import { COMMENT, isComment, kindOf } from './cells.js';
import { closeComplex } from './complex.js';
import type { Dialect } from './dialect.js';

export const SPACES = ' ';
// A separator that no text has, for a single column.
const NONE = '\x1f';
/** Rows that are looked at to tell what a text is like. */
export const SAMPLE = 200;

function trimmed(cells: string[]): string[] {
  for (let at = 0; at < cells.length; at++) cells[at] = cells[at].trim();
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

export function splitter(papa: typeof Papa, separator: string): Dialect['split'] {
  const unquoted = (word: string): string => (word.startsWith('"') ? word.slice(1, -1).replaceAll('""', '"') : word);
  const cellsOf = (line: string): string[] => {
    if (COMMENT.test(line)) return [line];
    if (separator !== SPACES) return trimmed(line.split(separator));
    const words = closeComplex(line).match(/"(?:[^"]|"")*"|(?<=\s)#.*|\S+/g) ?? [];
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

export const rowsOf = (lines: readonly string[][]): string[][] => lines.filter((cells) => !isComment(cells));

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
export function separatorOf(papa: typeof Papa, text: string, path: string): string {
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
