// Oscilloscopes that write their settings in the first columns, beside the first rows of samples.
import { plainNumber } from './cells.js';

// Tektronix and Siglent give a label, a value and a unit to the settings of each trace.
const TEKTRONIX = { label: /^record length$/i, width: 3 };

export interface SideSettings {
  /** Each a label and its value. */
  readonly settings: string[][];
  /** The cells of a line that are not settings. */
  samplesOf(cells: readonly string[]): string[];
}

const isNumber = (cell = ''): boolean => (plainNumber(cell, '.') ?? plainNumber(cell, ',')) !== undefined;

/** `rows` are the first lines of a file, without comments. Undefined if they have no settings beside them. */
export function sideSettingsOf(rows: readonly (readonly string[])[]): SideSettings | undefined {
  const [first] = rows;
  // The last line may be cut.
  const last = rows.at(-2);
  if (!last || first[0] === '' || isNumber(first[0])) return undefined;
  const isKnown = TEKTRONIX.label.test(first[0]) && first.length > TEKTRONIX.width + 1;
  const width = isKnown ? TEKTRONIX.width : last.findIndex((cell) => cell !== '');
  if (width < 2 || isNumber(last[0]) || !isNumber(last[width]) || !(isKnown || isNumber(first[width])))
    return undefined;
  const starts = first.flatMap((cell, at) => (cell === first[0] ? at : []));
  const repeatsTimes = (column: number): boolean => rows.slice(0, -1).every((cells) => cells[column] === cells[width]);
  const kept = [...last.keys()].filter((at) => {
    const start = starts.findLast((one) => one <= at)!;
    return at >= start + width && last[at] !== '' && !(start > 0 && at === start + width && repeatsTimes(at));
  });
  return {
    settings: starts.flatMap((start) => rows.flatMap((cells) => (cells[start] ? [cells.slice(start, start + 2)] : []))),
    samplesOf: (cells) => kept.flatMap((at) => cells[at] ?? []),
  };
}
