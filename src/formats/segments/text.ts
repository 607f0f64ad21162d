// Segments as rows of text: segwizard, GWOSC's timelines, and tables saved from a spreadsheet.
import Papa from 'papaparse';
import { StrainflowError } from '../../core/errors.js';
import { toGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { atLine, linesOf } from '../text/lines.js';

// A spreadsheet's error, such as #DIV/0!, is a bad cell not a comment.
const COMMENT = /(?:%|#(?!N\/A|[A-Z/0]+[!?])).*/;

interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

/** Which cell holds what. */
interface Layout {
  readonly start: number;
  readonly end?: number;
  readonly duration?: number;
}

function cellsOf(text: string): string[] {
  // Commas between digits are decimal ones where spaces divide the numbers.
  const isSpaced = /^[\d.,]*\d(\s+\d[\d.,]*)+$/.test(text);
  const delimiter = isSpaced ? undefined : [';', '\t', ','].find((one) => text.includes(one));
  const cells = delimiter ? Papa.parse<string[]>(text, { delimiter }).data[0] : text.split(/\s+(?!\d\d?:\d\d)/);
  const plain = cells.map((cell) => cell.trim().replace(/^["'[(]+|["')\]]+$/g, ''));
  // Tabs may be repeated to line columns up, but between other separators an empty cell keeps its place.
  const last = plain.findLastIndex((cell) => cell !== '');
  const kept = plain.filter((cell, at) => cell !== '' || (at < last && delimiter !== '\t'));
  return kept.map((cell) => cell.replace(/^(\d+),(\d+)$/, '$1.$2'));
}

function isTime(cell: string): boolean {
  try {
    return /\d/.test(cell) && toGps(cell) !== undefined;
  } catch {
    return false;
  }
}

/** Tells data from the titles and headers above it. A first row with one bad cell still counts as data. */
function isData({ cells }: Row): boolean {
  const hasGps = cells.length <= 2 && cells.some((cell) => /^\d{9}/.test(cell));
  return /^[+-]?\d/.test(cells[0]) || hasGps || cells.filter(isTime).length >= 2;
}

/** Files round their times and durations separately, so the two may differ in the last digit. */
function agrees({ start, end }: Segment, duration: string): boolean {
  const lastDigit = 10 ** -(/\.(\d+)$/.exec(duration)?.[1].length ?? 0);
  const written = Ratio.parse(duration);
  return !!written && Math.abs(end.minus(start).minus(written).toNumber()) < Math.max(1e-6, lastDigit);
}

function layoutFromHeader({ cells }: Row): Layout | undefined {
  const column = (name: RegExp): number | undefined => {
    const index = cells.findIndex((cell) => name.test(cell));
    return index < 0 ? undefined : index;
  };
  const [start, end, duration] = [/start|begin/i, /end|stop/i, /^(dur|len)/i].map(column);
  if (start === undefined || (end ?? duration ?? start) === start) return undefined;
  return end === undefined ? { start, duration } : { start, end };
}

function layoutFromRow({ cells }: Row): Layout {
  const numbers = cells.findIndex((cell) => !isTime(cell));
  const count = numbers < 0 ? cells.length : numbers;
  if (count >= 4) return { start: 1, end: 2, duration: 3 };
  if (count < 3) return { start: 0, end: 1 };
  // Three columns end with a duration or, if that does not add up and the times are in order, begin with an index.
  const [first, second, third] = cells.slice(0, 3).map((cell) => toGps(cell));
  const isIndexed = !agrees({ start: first, end: second }, cells[2]) && !third.isBelow(second);
  return isIndexed ? { start: 1, end: 2 } : { start: 0, end: 1, duration: 2 };
}

function segmentOf({ cells }: Row, layout: Layout): Segment {
  const cell = (index = 0): string => {
    if (index < cells.length) return cells[index];
    throw new StrainflowError("The row has too few columns. Write 'start end', or 'index start end duration'.");
  };
  const start = toGps(cell(layout.start));
  const end = layout.end === undefined ? start.plus(cell(layout.duration)) : toGps(cell(layout.end));
  if (end.isBelow(start)) {
    throw new StrainflowError(`${describeSpan({ start, end })} ends before it starts. Give the start, then the end.`);
  }
  if (layout.duration !== undefined && !agrees({ start, end }, cell(layout.duration))) {
    const lasts = `${describeSpan({ start, end })} lasts ${end.minus(start).toString()} s`;
    throw new StrainflowError(`${lasts}, but its duration is given as ${cell(layout.duration)}. Correct one of them.`);
  }
  return { start, end };
}

export function parseSegmentText(text: string): Segment[] {
  const rows = linesOf(text)
    .map(({ number, text }) => ({ number, cells: cellsOf(text.replace(COMMENT, '').trim()) }))
    .filter(({ cells }) => cells.length > 0);
  const first = rows.findIndex(isData);
  const above = first < 0 ? rows : rows.slice(0, first);
  const header = above.findLast(layoutFromHeader);
  if (first < 0) {
    if (rows.length === 0 || header) return [];
    throw new StrainflowError("The file holds no segments. Write a segment a line, as 'start end' in GPS seconds.");
  }
  const named = header?.cells.length === rows[first].cells.length ? layoutFromHeader(header) : undefined;
  const layout = named ?? layoutFromRow(rows[first]);
  return rows.slice(first).map((row) => atLine(row, () => segmentOf(row, layout)));
}
