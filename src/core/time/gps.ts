import { StrainflowError } from '../errors.js';
import { parseDate } from './dates.js';
import { type Offset, Ratio, type RatioLike } from './ratio.js';
import { floatTime } from './snap.js';

/** GPS seconds, as a number or text, or a date. */
export type TimeLike = RatioLike | Date;

const GPS_EPOCH = Date.UTC(1980, 0, 6) / 1000;
const DAY = 86400;

// The months that began just after a leap second (IERS Bulletin C), as Unix times.
const AFTER_LEAPS: readonly number[] = (
  '1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 ' +
  '1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01'
)
  .split(' ')
  .map((month) => Date.parse(`${month}-01T00:00:00Z`) / 1000);

// The GPS time at which each leap second began.
const LEAPS: readonly number[] = AFTER_LEAPS.map((unix, earlier) => unix - GPS_EPOCH + earlier);

/** The GPS time of a Unix time, in seconds. */
export function unixToGps(unix: RatioLike): Offset {
  const exact = Ratio.from(unix);
  const whole = exact.floor();
  return exact.plus(AFTER_LEAPS.filter((after) => after <= whole).length - GPS_EPOCH);
}

/** The Unix time of a GPS time, in seconds. A leap second repeats the second before it. */
export function gpsToUnix(gps: Offset): Ratio {
  const whole = gps.floor();
  return gps.plus(GPS_EPOCH - LEAPS.filter((leap) => leap <= whole).length);
}

function relativeDate(word: string): Offset | undefined {
  const now = Math.floor(Date.now() / 1000);
  if (word === 'now') return unixToGps(now);
  const days = ['yesterday', 'today', 'tomorrow'].indexOf(word);
  return days < 0 ? undefined : unixToGps(now - (now % DAY) + (days - 1) * DAY);
}

/**
 * The GPS time of a number (GPS already), a `Date`, `now`, `today`, `yesterday`, `tomorrow`, or a written date, which
 * is UTC unless it names a zone. A date that reads two ways is refused.
 */
export function toGps(time: TimeLike): Offset {
  if (time instanceof Date) return unixToGps(Ratio.from(time.getTime()).over(1000));
  if (typeof time === 'number') return floatTime(time);
  if (typeof time !== 'string') return Ratio.from(time);
  const known = Ratio.parse(time) ?? relativeDate(time.trim().toLowerCase());
  if (known) return known;
  const { minuteStart, seconds } = parseDate(time);
  if (seconds.floor() >= (AFTER_LEAPS.includes(minuteStart + 60) ? 61 : 60)) {
    throw new StrainflowError(`'${time}' does not exist: there was no leap second in that minute. Check the seconds.`);
  }
  return unixToGps(minuteStart).plus(seconds);
}

/** A time as ISO 8601 UTC, to the nanosecond, such as `2016-12-31T23:59:60Z`. */
export function toUtc(time: TimeLike): string {
  const gps = toGps(time);
  const date = new Date(gpsToUnix(gps).floor() * 1000);
  if (Number.isNaN(date.getTime())) throw new StrainflowError(`GPS ${gps.toString()} is too far off to have a date.`);
  const text = date.toISOString().slice(0, -5);
  const fraction = Ratio.of(gps.modulo(1).times(1e9).floor(), 1e9).toString().slice(1);
  return `${LEAPS.includes(gps.floor()) ? `${text.slice(0, -2)}60` : text}${fraction}Z`;
}
