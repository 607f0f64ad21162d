// The first column of a text, as exact times.
import { StrainflowError } from '../../core/errors.js';
import { gpsToUnix, toGps, unixToGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { isZoneName, ZoneClock } from '../../core/time/zones.js';
import type { OpenOptions } from '../format.js';
import { type DecimalMark, hasZone, inOrder, isClock, isDate, plainNumber } from './cells.js';

/** Reads a first column as differences from its first cell, since a float would round GPS times to 0.25 µs. */
export class AxisReader {
  origin: Ratio | undefined;
  /** Decimal places of the longest cell; infinite once one has an exponent. */
  private places = 0;
  private first: [whole: number, fraction: number] | undefined;
  private minute: { text: string; start: number; local?: number } | undefined;
  private zoned: { unix: number; start: number } | undefined;
  private days = 0;
  /** Set if the dates are in a named zone. */
  readonly zone: ZoneClock | undefined;

  constructor(
    readonly kind: 'number' | 'date' | 'clock',
    private readonly mark: DecimalMark,
    private readonly options: Pick<OpenOptions, 'timeZone' | 'dateOrder'>,
  ) {
    const { timeZone = '' } = options;
    this.zone = isZoneName(timeZone) ? new ZoneClock(timeZone) : undefined;
  }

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
      this.minute = {
        text,
        start,
        local: this.zone && !hasZone(text) ? gpsToUnix(Ratio.of(start)).floor() : undefined,
      };
    }
    const { local } = this.minute;
    const part = Number(`0.${fraction}`);
    const start = local === undefined ? this.minute.start : this.zonedStart(local, Number(seconds) + part);
    this.places = Math.max(this.places, fraction.length);
    this.origin ??= Ratio.from(`${seconds}.${fraction.slice(0, 30)}`).plus(start);
    return this.since(start + Number(seconds), part);
  }

  /** The GPS time of the start of a local minute. */
  private zonedStart(local: number, seconds: number): number {
    // A leap second belongs to the minute that it ends.
    const unix = local - this.zone!.next(local + Math.min(seconds, 59.999999));
    if (this.zoned?.unix !== unix) this.zoned = { unix, start: unixToGps(unix).floor() };
    return this.zoned.start;
  }

  private startOf(text: string): Offset {
    if (this.kind === 'clock') return toGps(`1980-01-06 ${text}`);
    const { dateOrder, timeZone } = this.options;
    const date = inOrder(text, dateOrder);
    const clock = /\d:\d\d|\d[t_ ]\d{4}/i.test(date) ? '' : ' 00:00';
    try {
      return toGps(timeZone === undefined || this.zone || hasZone(date) ? date : `${date}${clock} ${timeZone}`);
    } catch (error) {
      if (!(error instanceof StrainflowError) || !error.message.includes('two ways')) throw error;
      throw new StrainflowError(
        `'${text}' reads two ways, as day first and as month first. Set dateOrder to dmy or mdy.`,
      );
    }
  }
}
