// Dates as people write them. Date libraries stop at milliseconds and refuse 23:59:60, so none is used.
import { StrainflowError } from '../errors.js';
import { Ratio } from './ratio.js';
import { isZoneName, offsetAt } from './zones.js';

export interface WrittenDate {
  /** Unix time of the start of the minute. */
  minuteStart: number;
  seconds: Ratio;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

// Hours east of UTC. CST and IST each name several zones, so they are left out.
const ZONES: Readonly<Record<string, number>> = {
  z: 0,
  utc: 0,
  ut: 0,
  gmt: 0,
  cet: 1,
  cest: 2,
  jst: 9,
  kst: 9,
  est: -5,
  edt: -4,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};

const CLOCK =
  /(?:t|(?<![\d:]))(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(am|pm)?\s*(z|utc?|gmt|[a-z]{1,3}t)?\s*([+-]\d\d?(?::?\d\d)?)?(?!\w)/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[t_ ](\d\d):?(\d\d):?(\d\d)/;
const WEEKDAY = /\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b/;

function refuse(text: string, why: string): never {
  throw new StrainflowError(`'${text}' ${why}. Write GPS seconds, or a date such as 2015-09-14 09:50:45.`);
}

function calendarDay(text: string, words: readonly string[]): [year: number, month: number, day: number] {
  const named = words.filter((word) => /\D/.test(word));
  const numbers = words.filter((word) => !/\D/.test(word));
  const year = numbers.find((word) => word.length === 4);
  if (words.length !== 3 || named.length > 1) refuse(text, 'is not a time');
  if (year === undefined) refuse(text, 'has no four-digit year');
  const [first, second] = numbers.toSpliced(numbers.indexOf(year), 1).map(Number);
  if (named.length === 1) {
    return [Number(year), MONTHS.findIndex((month) => named[0].length > 2 && month.startsWith(named[0])) + 1, first];
  }
  if (words[0] === year || second > 12 || first === second) return [Number(year), first, second];
  if (first > 12) return [Number(year), second, first];
  return refuse(text, 'reads two ways, as day first and as month first');
}

function minutesEast(text: string, zone = 'utc', shift = '+0'): number {
  if (!Object.hasOwn(ZONES, zone)) refuse(text, `has the unknown or ambiguous zone '${zone}', so give it as -06:00`);
  const [, sign, hours, minutes = '0'] = /^([+-])(\d\d?):?(\d\d)?$/.exec(shift) ?? [];
  return ZONES[zone] * 60 + Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
}

export function parseDate(text: string): WrittenDate {
  if (text.length > 100) refuse(`${text.slice(0, 40)}…`, 'is not a time');
  const last = text.trim().split(/\s/).at(-1)!;
  if (isZoneName(last) && last !== text.trim()) {
    const { minuteStart, seconds } = parseDate(text.trim().slice(0, -last.length));
    return { minuteStart: minuteStart - offsetAt(last, minuteStart), seconds };
  }
  const plain = text.trim().toLowerCase().replace(COMPACT, '$1-$2-$3 $4:$5:$6').replace(WEEKDAY, ' ');
  const [clock = '', hours = '0', minutes = '0', seconds = '0', half, zone, shift] = CLOCK.exec(plain) ?? [];
  const words = plain
    .replace(clock, ' ')
    .replace(/(?<=\d)(st|nd|rd|th)\b|\b(utc|at|of)\b/g, ' ')
    .split(/[\s,./_-]+/)
    .filter((word) => word !== '');
  const [year, month, day] = calendarDay(text, words);
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  const date = new Date(Date.UTC(year, month - 1, day, hour, Number(minutes)));
  // Date.UTC rolls an impossible field over into the next one.
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day || date.getUTCHours() !== hour) {
    refuse(text, 'is not on the calendar');
  }
  return {
    minuteStart: date.getTime() / 1000 - 60 * minutesEast(text, zone, shift),
    seconds: Ratio.from(seconds.replace(',', '.')),
  };
}
