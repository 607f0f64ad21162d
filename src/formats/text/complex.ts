// Complex numbers in one cell, as NumPy writes them, `(1e+00-2e+00j)`, or MATLAB, `1 - 2i`.
import type { Dialect } from './dialect.js';

const UNSIGNED = String.raw`(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf)`;
const COMPLEX = new RegExp(
  String.raw`^\(?\s*(?:([+-]?${UNSIGNED})\s*(?=[+-]))?(\+?-?)\s*(${UNSIGNED})[ij]\s*\)?$`,
  'i',
);
const SPACED_SIGN = new RegExp(String.raw`(?<=[\d.]) +([+-]) *(?=${UNSIGNED}[ij]\b)`, 'gi');

export function isComplex(cell: string): boolean {
  return cell.length < 100 && COMPLEX.test(cell);
}

/** Closes the spaces in `1 - 2i`, for text whose cells are separated by spaces. */
export function closeComplex(line: string): string {
  return line.includes('i') || line.includes('j') ? line.replace(SPACED_SIGN, '$1') : line;
}

function partsOf(cell: string): [real: string, imaginary: string] {
  const [whole, real = '0', sign = '', imaginary = ''] = (cell.length < 100 && COMPLEX.exec(cell)) || [];
  if (whole !== undefined) return [real, sign.includes('-') ? `-${imaginary}` : imaginary];
  return [cell, cell === '' ? '' : '0'];
}

/** The same text, with two columns in place of each complex one. */
export function withComplexSplit(dialect: Dialect): Dialect {
  const { columns, sample } = dialect;
  if (!columns.some(({ kind }) => kind === 'complex')) return dialect;
  // In a complex array the frequencies are complex too.
  const isAxis = columns.length > 1 && sample.every(([cell]) => Number(partsOf(cell)[1]) === 0);
  const widths = columns.map(({ kind }, at) => (kind !== 'complex' ? 0 : at === 0 && isAxis ? 1 : 2));
  const widen = (cells: readonly string[]): string[] =>
    cells.flatMap((cell, at) =>
      widths[at] && (cells.length > 1 || isComplex(cell)) ? partsOf(cell).slice(0, widths[at]) : cell,
    );
  return {
    ...dialect,
    split: (text) => dialect.split(text).map(widen),
    sample: sample.map(widen),
    columns: columns.flatMap((column, at) => {
      if (widths[at] === 0) return column;
      const names =
        widths[at] === 1 ? [column.name] : ['real', 'imaginary'].map((part) => `${column.name} ${part}`.trim());
      return names.map((name) => ({ ...column, name, kind: 'number' as const }));
    }),
  };
}
