// The layout of a LabVIEW measurement file: a header, then blocks that each have a header, headings and rows.
import { StrainflowError } from '../../core/errors.js';
import type { OpenOptions } from '../format.js';
import type { Lines } from '../support/recordings/lines.js';
import { isCutRow, reportCutLine } from '../text/plain.js';

export interface Block {
  /** The line of its headings. */
  readonly line: number;
  readonly headings: readonly string[];
  /** The cells of each line of its header by their label. Each stands above its channel's column. */
  readonly header: ReadonlyMap<string, readonly string[]>;
  /** The lines of its rows. */
  readonly rows: number[];
}

export interface Layout {
  /** Whether the rows have no column of times, one, or one before each channel. */
  readonly times: string;
  readonly blocks: readonly Block[];
  cellsOf(line: number): string[];
}

export function layoutOf(lines: Lines, options: OpenOptions): Layout {
  const { all, path } = lines;
  const named = all.slice(0, 20).find((text) => /^Separator\b/.test(text));
  const separator = /^Separator(.)/.exec(named ?? '')?.[1] ?? (all[0].includes(',') ? ',' : '\t');
  const cellsOf = (line: number): string[] => {
    const cells = all[line].split(separator).map((cell) => cell.trim());
    return cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
  };
  const blocks: Block[] = [];
  let header = new Map<string, readonly string[]>();
  let rows: number[] | undefined;
  let isSpecial = false;
  for (const [line, text] of all.entries()) {
    if (text.startsWith('***')) isSpecial = text.startsWith('***Start_Special');
    else if (isSpecial || !/[^\s,]/.test(text)) continue;
    else if (text.startsWith('X_Value')) {
      blocks.push({ line, headings: cellsOf(line), header, rows: (rows = []) });
      // What a later block does not say is as before.
      header = new Map(header);
    } else if (/^(?!NaN|Inf)[a-z]/i.test(text)) {
      const cells = cellsOf(line);
      header.set(cells[0], cells);
      rows = undefined;
    } else if (rows) rows.push(line);
    else if (blocks.length > 0) throw lines.damaged(line, 'a row comes after a line that is none, with no headings');
  }
  const last = blocks.at(-1)?.rows ?? [];
  if (last.at(-1) === all.length - 1 && isCutRow(cellsOf(all.length - 1), last.slice(-20, -1).map(cellsOf))) {
    reportCutLine(path, last.pop()! + 1, options);
  }
  const filled = blocks.filter((block) => block.rows.length > 0);
  if (filled.length === 0)
    throw new StrainflowError(
      `${path} has no rows under a line that begins with X_Value. Save it again with its data.`,
    );
  return { times: header.get('X_Columns')?.[1] ?? 'One', blocks: filled, cellsOf };
}
