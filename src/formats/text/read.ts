// CSV and other text, parsed in one pass into columns.
import { located, StrainflowError } from '../../core/errors.js';
import type { Content, OpenOptions } from '../format.js';
import { checkTableSize } from '../support/limits.js';
import { checkLength } from '../support/recordings/cut.js';
import { damagedLine } from '../support/recordings/lines.js';
import { clockZone } from '../support/recordings/stamps.js';
import { axisOfHeading } from '../support/tables/headings.js';
import { EVENT_COLUMN, interpret } from '../support/tables/interpret.js';
import { BLANK, ColumnStore, type Sheet } from '../support/tables/store.js';
import { withTriggerColumns } from '../triggers/columns.js';
import { AxisReader } from './axis.js';
import { dateOrderOf, hasZone, isComment, kindOf, numberIn } from './cells.js';
import { type Dialect, dialectOf, unescaped } from './dialect.js';
import { checkText, isCutRow, reportCutLine } from './plain.js';
import { textChunks } from './source.js';
import { labelledColumns, statedIn } from './stated.js';

/** The index of the time column: the first, unless exactly one other is named or typed as a time. */
function timeColumnOf(columns: Dialect['columns']): number {
  const isTime = (column: Dialect['columns'][number]): boolean =>
    column.kind === 'date' || /^(t|time|timestamp|gps([ _]?time)?)$/i.test(column.name);
  const isTable = columns.some(({ name, kind }) => kind === 'text' || EVENT_COLUMN.test(name));
  return isTable || axisOfHeading(columns[0]) || columns.filter(isTime).length !== 1 ? 0 : columns.findIndex(isTime);
}

class SheetReader {
  readonly store = new ColumnStore();
  private readonly columns: (Dialect['columns'][number] & { texts?: string[] })[];
  /** Cells before the first that counts: a spreadsheet's empty margin, or the row numbers that pandas adds. */
  private readonly margin: number;
  /** The column of times, which is moved to the front. */
  private readonly moved: number;
  /** Set if the date and the time of day are in two cells. */
  private readonly isTimeSplit: boolean;
  private readonly axis: AxisReader | undefined;
  private line = 0;
  /** For each row that does not follow on the line before: its number and its line. */
  private readonly jumps: [row: number, line: number][] = [];
  private rows = 0;
  private lastLine = -1;
  /** The first line after the last row that is no row itself. Only the end of a file may have such lines. */
  private stray: string | undefined;
  private unread: { count: number; first: string } | undefined;

  constructor(
    private readonly path: string,
    private readonly dialect: Dialect,
    private readonly options: OpenOptions,
  ) {
    const { columns, sample, mark } = dialect;
    const isUnused = (at: number): boolean => sample.every((cells) => !cells[at]);
    const isNumbering =
      columns.length > 2 &&
      (columns[0].name === '' || axisOfHeading(columns[0]) === 'index') &&
      sample.every(([cell], row) => Number(cell) === Number(sample[0][0]) + row) &&
      (columns[1].kind === 'date' || ![undefined, 'index'].includes(axisOfHeading(columns[1])));
    const firstUsed = columns.findIndex(({ name }, at) => name !== '' || !isUnused(at));
    this.margin = isNumbering ? 1 : Math.max(firstUsed, 0);
    const kept = columns.slice(this.margin);
    this.moved = options.axis === 'none' ? 0 : timeColumnOf(kept);
    kept.unshift(...kept.splice(this.moved, 1));
    this.isTimeSplit = kept[0].kind === 'date' && kept[1]?.kind === 'clock';
    // With spaces between the cells, one heading stands over both parts.
    const isUnderOne = this.isTimeSplit && kept[0].name !== '' && kept.at(-1)?.name === '';
    const headed = isUnderOne
      ? kept.map((column, at) => (at > 1 ? { ...kept[at - 1], kind: column.kind } : column))
      : kept;
    this.columns = headed
      .filter((_, at) => !this.isTimeSplit || at !== 1)
      .map((column) => ({ ...column, texts: column.kind === 'number' ? undefined : [] }));
    const [{ kind }] = this.columns;
    const firsts = sample.map((cells) => this.arranged([...cells])[0] ?? '');
    const timeZone = kind === 'date' && !hasZone(firsts[0] ?? '') ? clockZone(path, options) : undefined;
    const isAxis =
      kind !== 'text' &&
      kind !== 'complex' &&
      this.columns.length > 1 &&
      firsts.every((cell) => kind !== 'number' || Number.isFinite(numberIn(cell, mark) ?? 0));
    this.axis =
      isAxis && options.axis !== 'none'
        ? new AxisReader(kind, mark, { timeZone, dateOrder: options.dateOrder ?? dateOrderOf(firsts) })
        : undefined;
    if (this.axis) this.columns[0].texts = undefined;
  }

  async add(text: string): Promise<void> {
    const { dialect, columns } = this;
    const lines = dialect.split(text);
    // Only the end of a file lacks a line break.
    if (text.endsWith('\n')) lines.pop();
    else this.dropCutRow(lines);
    const textColumns = columns.filter(({ texts }) => texts).length;
    if (textColumns > 0) checkTableSize(this.path, this.rows, textColumns);
    const values = [...columns, 'axis'].map(() => new Float64Array(lines.length));
    let count = 0;
    for (const cells of lines) {
      if (++this.line <= dialect.skipped || isComment(cells)) continue;
      try {
        if (this.take(this.arranged(cells), values, count)) count++;
      } catch (error) {
        throw located(`${this.path}, line ${this.line}`, error);
      }
    }
    await this.store.append(values.slice(0, this.axis ? undefined : -1).map((column) => column.subarray(0, count)));
  }

  private dropCutRow(lines: string[][]): void {
    const { path, dialect, options } = this;
    const last = lines[lines.length - 1];
    const above = lines.slice(Math.max(dialect.skipped - this.line, 0), -1).filter((cells) => !isComment(cells));
    const isRemark = isComment(last) || (kindOf(last[0]) === 'text' && /^\p{L}/u.test(last[0]) && this.axis);
    if (isRemark || !isCutRow(last, this.rows > 0 && above.length < 8 ? dialect.sample : above)) return;
    reportCutLine(path, this.line + lines.length, options);
    lines.pop();
  }

  finish(): Sheet {
    const { path, store, axis, jumps, stray, unread, options } = this;
    if (stray) options.warn?.(`${path}: what follows the rows is left out, from ${stray}.`);
    if (unread)
      options.warn?.(`${path}: cells that are no number become gaps: ${unread.count}, the first on ${unread.first}.`);
    if (axis?.zone?.doubt) options.warn?.(`${path}: ${axis.zone.doubt}`);
    const isNumbers = (cells: readonly string[]): boolean =>
      cells.length > 0 && cells.every((cell) => kindOf(cell) === 'number');
    const passed = this.dialect.preamble.filter(isNumbers).length;
    if (passed > 0)
      options.warn?.(
        `${path}: ${passed} lines of numbers above line ${this.dialect.skipped + 1} are unlike the rows, and are left out.`,
      );
    const { channel, rows, ...stated } = statedIn(path, this.dialect, options);
    const isCut = rows !== undefined && store.length < rows;
    const damaged = (line: number, problem: string): StrainflowError => damagedLine(path, line, problem);
    if (isCut) checkLength({ path, damaged }, this.line - 1, store.length, rows, options);
    const columns =
      channel && this.columns.length === 1
        ? [{ name: channel, unit: 'strain' }]
        : labelledColumns(this.dialect, this.columns, axis !== undefined);
    const kind = axis?.kind === 'date' ? 'gps' : axis?.kind === 'clock' ? 'seconds' : undefined;
    const placeOf = (row: number): string => {
      const [from, line] = jumps.findLast(([first]) => first <= row) ?? [0, 1];
      return `line ${line + row - from}`;
    };
    const placed =
      axis?.origin && ({ origin: axis.origin, column: columns.length, resolution: axis.resolution, kind } as const);
    return { path, columns, store, axis: placed, stated: { ...stated, rows: isCut ? undefined : rows }, placeOf };
  }

  private arranged(cells: string[]): string[] {
    if (this.margin > 0) cells.splice(0, this.margin);
    if (this.moved > 0) cells.unshift(cells.splice(this.moved, 1)[0] ?? '');
    if (this.isTimeSplit) cells.splice(0, 2, `${cells[0]} ${cells[1] ?? ''}`);
    return cells;
  }

  /** False if the line is no row. */
  private take(cells: readonly string[], values: readonly Float64Array[], at: number): boolean {
    const { columns, axis, dialect } = this;
    const [first = ''] = cells;
    const time = axis?.read(first);
    const isText = (cell: string, column: number): boolean =>
      !columns[column]?.texts && numberIn(cell, dialect.mark) === undefined;
    if (time === undefined && isText(first, 0)) {
      // Files that are joined end to end repeat their headings.
      if (dialect.preamble.some((line) => [first, first.split(' ')[0]].includes(line[this.margin]))) return false;
      if (axis || cells.every(isText)) {
        this.stray ??= `line ${this.line} ('${first.slice(0, 40)}')`;
        return false;
      }
    }
    if (this.stray)
      throw new StrainflowError(`Rows go on after ${this.stray}, which is none. Delete or mend that line.`);
    if (cells.length > columns.length) {
      throw new StrainflowError(
        `The row has ${cells.length} cells, but there are ${columns.length} columns. Check its separators and decimal marks.`,
      );
    }
    for (let column = 0; column < columns.length; column++) {
      const { texts } = columns[column];
      const cell = cells[column] ?? '';
      const value = texts || (column === 0 && axis && axis.kind !== 'number') ? BLANK : numberIn(cell, dialect.mark);
      texts?.push(unescaped(cell));
      if (value === undefined)
        (this.unread ??= { count: 0, first: `line ${this.line} ('${cell.slice(0, 40)}')` }).count++;
      values[column][at] = value ?? NaN;
    }
    values[columns.length][at] = time ?? NaN;
    if (this.line !== this.lastLine + 1) this.jumps.push([this.rows, this.line]);
    this.lastLine = this.line;
    this.rows++;
    return true;
  }
}

export async function readText(path: string, options: OpenOptions): Promise<Content> {
  const { default: papa } = await import('papaparse');
  let reader: SheetReader | undefined;
  try {
    for await (const text of textChunks(path)) {
      checkText(path, text);
      reader ??= new SheetReader(path, dialectOf(papa, text, path, options), options);
      await reader.add(text);
    }
    return withTriggerColumns(path, interpret(reader!.finish(), options), options);
  } catch (error) {
    reader?.store.close();
    throw error;
  }
}
