// Numbers and dates as people and spreadsheets write them.
import { StrainflowError } from '../../core/errors.js';
import { toGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { OpenOptions } from '../format.js';
import { BLANK } from '../support/tables/store.js';

export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const ABSENT = /^([+-]?(nan|1\.#(ind|qnan)\d*)|n\/?a|#n\/a|null|none|-+|—|–|\?)$/i;
const GROUPED = { '.': /^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/, ',': /^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/ };
const DATE =
  /^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{8}[t_ ]\d\d|(\p{L}{3,9},? )?(\d\d?\w{0,2}[ -]\p{L}{3,9}\.?|\p{L}{3,9}\.? \d\d?\w{0,2}),?[ -]\d{2,4})/iu;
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

/** Day first or month first, if some of these dates show it. */
export function dateOrderOf(cells: readonly string[]): OpenOptions['dateOrder'] {
  const pairs = cells.map((cell) => SLASHED.exec(cell)?.slice(1).map(Number) ?? []);
  return pairs.some(([first]) => first > 12) ? 'dmy' : pairs.some(([, second]) => second > 12) ? 'mdy' : undefined;
}

/** Reads a first column as differences from its first cell, since a float would round GPS times to 0.25 µs. */
export class AxisReader {
  origin: Ratio | undefined;
  /** Decimal places of the longest cell; infinite once one has an exponent. */
  private places = 0;
  private first: [whole: number, fraction: number] | undefined;
  private minute: { text: string; start: number } | undefined;
  private days = 0;

  constructor(
    readonly kind: 'number' | 'date' | 'clock',
    private readonly mark: DecimalMark,
    private readonly options: Pick<OpenOptions, 'timeZone' | 'dateOrder'>,
  ) {}

  get resolution(): number {
    return 10 ** -this.places;
  }

  /** Undefined if the cell is not of this column's kind. */
  read(cell: string): number | undefined {
    if (this.kind !== 'number')
      return (this.kind === 'date' ? isDate : isClock)(cell) ? this.readTime(cell) : undefined;
    const text = plainNumber(cell, this.mark);
    if (text === undefined || !Number.isFinite(Number(text))) return undefined;
    const point = text.indexOf('.');
    const isScientific = text.includes('e') || text.includes('E');
    this.places = Math.max(this.places, isScientific ? Infinity : point < 0 ? 0 : text.length - point - 1);
    this.origin ??= Ratio.parse(text) ?? Ratio.from(Number(text));
    if (isScientific) return this.since(Number(text), 0);
    const whole = point < 0 ? text : text.slice(0, point);
    if (whole.length > 15) return Ratio.parse(text)?.minus(this.origin).toNumber();
    return this.since(Number(whole) || 0, point < 0 ? 0 : (text[0] === '-' ? -1 : 1) * Number(`0${text.slice(point)}`));
  }

  private since(whole: number, fraction: number): number {
    this.first ??= [whole, fraction];
    return whole - this.first[0] + (fraction - this.first[1]);
  }

  /** Parses each minute once. */
  private readTime(cell: string): number {
    const [, before = cell, seconds = '0', fraction = '', after = ''] =
      /^(.*?\d:\d\d):(\d\d)(?:[.,](\d+))?(.*)$/.exec(cell) ?? [];
    const text = before === cell ? cell : `${before}:00${after}`;
    if (this.minute?.text !== text) {
      let start = this.startOf(text).floor();
      // Times of day begin again at midnight.
      if (this.kind === 'clock' && this.minute && start + this.days * 86400 < this.minute.start - 43200) this.days++;
      start += this.days * 86400;
      this.minute = { text, start };
    }
    this.places = Math.max(this.places, fraction.length);
    this.origin ??= Ratio.from(`${seconds}.${fraction.slice(0, 30)}`).plus(this.minute.start);
    return this.since(this.minute.start + Number(seconds), Number(`0.${fraction}`));
  }

  private startOf(text: string): Offset {
    if (this.kind === 'clock') return toGps(`1980-01-06 ${text}`);
    const { dateOrder, timeZone } = this.options;
    const date = dateOrder ? text.replace(SLASHED, dateOrder === 'dmy' ? '$3-$2-$1' : '$3-$1-$2') : text;
    const clock = /\d:\d\d|\d[t_ ]\d{4}/i.test(date) ? '' : ' 00:00';
    try {
      return toGps(timeZone === undefined || hasZone(date) ? date : `${date}${clock} ${timeZone}`);
    } catch (error) {
      if (!(error instanceof StrainflowError) || !error.message.includes('two ways')) throw error;
      throw new StrainflowError(
        `'${text}' reads two ways, as day first and as month first. Set dateOrder to dmy or mdy.`,
      );
    }
  }
}

export function hasZone(date: string): boolean {
  return /:\d\d([.,]\d+)?\s*([ap]m\s*)?(z|utc|[a-z]{1,3}t|[+-]\d\d(:?\d\d)?)\b/i.test(date);
}
