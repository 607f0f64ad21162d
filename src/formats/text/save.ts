// CSV and plain text. Numbers are written with every digit, so that they read back as they were.
import { gzipSync } from 'node:zlib';
import type { Ratio } from '../../core/time/ratio.js';
import { isResult, type Result } from '../../series/result.js';
import type { Cell } from '../../series/table.js';
import type { Content, SaveOptions } from '../format.js';
import { holdsOnlySegments, segmentsIn, segmentTableIn, withExactTimes } from '../segments/table.js';
import { segwizardText } from '../segments/write.js';
import { writeParts } from '../support/bytes.js';
import { splitHeading } from '../support/tables/headings.js';
import { batchesOfRows, type Rows, rowsOf, warnOfLeftOut } from '../support/tables/rows.js';
import { BLANK } from '../support/tables/store.js';

/** How the cells of a row are set out. */
export interface Style {
  readonly separator: string;
  /** Before the headings. */
  readonly comment: string;
  /** Where a slow channel has no sample. */
  readonly blank: string;
}

// Cells that are made at a time.
const BATCH = 2 ** 18;

function numberText(value: number): string {
  if (Number.isFinite(value)) return String(value);
  return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
}

/** A spreadsheet would run text that begins as a formula does, so that gets a leading apostrophe. */
function cellText(cell: Cell, { separator, blank }: Style): string {
  if (typeof cell === 'number') return cell === BLANK ? blank : numberText(cell);
  // Readers of plain text go line by line, whatever is quoted.
  const line = separator === ' ' ? cell.replace(/[\r\n]+/g, ' ') : cell;
  const text = /^'*[=+\-@\t\r]/.test(line) ? `'${line}` : line;
  return /["\r\n,;\t#]|^\s|\s$/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The time of each row: exact if it has a short decimal, else to a millionth of the step. */
function timeText(start: Ratio, rate: Ratio): (row: number) => string {
  const exact = [start, rate.inverse()].map((time) => time.toString());
  const rounded = Math.max(9, Math.ceil(Math.log10(rate.toNumber())) + 6);
  const places = Math.max(...exact.map((text) => (text.includes('/') ? rounded : (text.split('.')[1] ?? '').length)));
  const scale = 10n ** BigInt(places);
  const bottom = start.denominator * rate.numerator;
  const first = start.numerator * rate.numerator * scale;
  const step = rate.denominator * start.denominator * scale;
  return (row) => {
    const top = first + step * BigInt(row);
    const digits = String((2n * (top < 0n ? -top : top) + bottom) / (2n * bottom)).padStart(places + 1, '0');
    const text = places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0+$/, '') : digits;
    return top < 0n ? `-${text}` : text;
  };
}

function* rowsText(rows: Rows, style: Style): Generator<string> {
  const { headings, clock } = rows;
  const names = headings.map(({ name, unit }) =>
    cellText(unit || splitHeading(name).name !== name ? `${name} [${unit ?? ''}]` : name, style),
  );
  yield `${style.comment}${names.join(style.separator)}\n`;
  const timeOf = clock && timeText(clock.start, clock.rate);
  for (const [from, [first, ...rest]] of batchesOfRows(rows, BATCH)) {
    let text = '';
    for (let row = 0; row < first.length; row++) {
      text += timeOf ? timeOf(from + row) : cellText(first[row], style);
      for (const cells of rest) text += style.separator + cellText(cells[row], style);
      text += '\n';
    }
    yield text;
  }
}

/** The findings of the results, if the content is results that have some. */
function summaryText(content: Content, options: SaveOptions): string[] | undefined {
  const results = [...(content.values ?? [])].filter(
    (entry): entry is [string, Result] => isResult(entry[1]) && 'summary' in entry[1],
  );
  if (results.length === 0 || content.channels.length > 0) return undefined;
  const written = results.map(([, result]) => result);
  warnOfLeftOut(content, written, options);
  const title = (name: string): string[] => (results.length > 1 ? [`${name}:`] : []);
  const lines = results.flatMap(([name, result]) => [...title(name), ...result.summary!()]);
  return [`${lines.join('\n')}\n`];
}

/** One channel's segments are segwizard text if they are to be plain text, since other programs read that. */
function segmentsText(content: Content, options: SaveOptions, style: Style): Iterable<string> | undefined {
  const table = content.channels.length === 0 ? segmentTableIn(content) : undefined;
  if (!table || !holdsOnlySegments(table)) return undefined;
  const [channel, ...others] = table.rowChannels() ?? [];
  if (style.separator === ' ' && others.length === 0)
    return [segwizardText(segmentsIn(table), channel?.replace(/\s+/g, ' '))];
  return rowsText(rowsOf({ ...content, values: new Map([['', withExactTimes(table)]]) }, options), style);
}

export function saveText(target: string, content: Content, options: SaveOptions, style: Style): void {
  const summary = style.separator === ' ' ? summaryText(content, options) : undefined;
  const parts = summary ?? segmentsText(content, options, style) ?? rowsText(rowsOf(content, options), style);
  // Gzip members in a row are one gzip file.
  function* zipped(): Generator<Buffer> {
    for (const part of parts) yield gzipSync(part);
  }
  writeParts(target, /\.gz$/i.test(options.path) ? zipped() : parts);
}
