// The times and rates that instruments put in their files.
import { StrainflowError } from '../../../core/errors.js';
import { rounded } from '../../../core/text.js';
import { toGps, toUtc, unixToGps } from '../../../core/time/gps.js';
import { type Offset, Ratio } from '../../../core/time/ratio.js';
import { snapRate } from '../../../core/time/snap.js';
import { unknownZone, ZoneError } from '../../../core/time/zones.js';
import type { OpenOptions } from '../../format.js';

export const FLOAT32_ROUNDING = 2 ** -23;

const DAY_IN_MS = 86400_000;

/** The shortest decimal that rounds to a float32, if it has at most `digits` digits; else the number itself. */
export function shortestFloat32(value: number, digits = 9): number {
  for (let precision = 1; precision <= digits; precision++) {
    const decimal = Number(value.toPrecision(precision));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}

/** True for a sample rate, or a spacing, that an instrument could have. */
export function isPlausible(rate: number): boolean {
  return rate >= 1e-15 && rate <= 1e15;
}

/** The rate that a sample spacing in seconds means, though it may have been through a float32. */
export function rateOfStep(step: number): Ratio {
  // A longer decimal may be there by chance, in place of a fraction such as 1/3.
  const decimal = shortestFloat32(step, 4);
  return snapRate(decimal, Math.fround(decimal) === decimal ? FLOAT32_ROUNDING : undefined);
}

/** The rate that a number in hertz means, though it may have been through a float32. */
export function rateOf(hertz: number): Ratio {
  return Number.isInteger(hertz) ? Ratio.of(hertz) : rateOfStep(hertz).inverse();
}

/** Snaps `time` to the grid through `anchor`, if it lies within `tolerance` seconds of a sample. */
export function onGrid(time: Offset, rate: Ratio, tolerance: number, anchor: Offset = Ratio.ZERO): Offset {
  const index = time.minus(anchor).times(rate);
  if (index.isInteger) return time;
  const past = index.modulo(1);
  const miss = past.toNumber() < 0.5 ? past : past.minus(1);
  // At a high enough rate every time is near a sample.
  return Math.abs(miss.toNumber()) <= Math.min(tolerance * rate.toNumber(), 0.01) ? time.minus(miss.over(rate)) : time;
}

/** The sample nearest to `time` on the grid that a channel has in the first file of a list. */
export function ontoAnchor(time: Offset, rate: Ratio, name: string, { anchor }: OpenOptions): Offset {
  const first = anchor?.(name);
  return first ? first.plus(Ratio.of(time.minus(first).times(rate).round()).over(rate)) : time;
}

/** A sentence on a move onto a grid that is more than a clock's jitter. `shift` is in samples. */
export function describeShift(shift: number, where: string): string | undefined {
  if (Math.abs(shift) <= 0.1) return undefined;
  return `The times of ${where} are moved by up to ${rounded(Math.abs(shift), 2)} samples, to lie on one grid.`;
}

export function warnOfShift(shift: number, where: string, { warn }: OpenOptions): void {
  const message = describeShift(shift, where);
  if (message) warn?.(message);
}

/** A UTC time as seismic headers give it. `day` counts through the year from 1. */
export type Ordinal = readonly [year: number, day: number, hour: number, minute: number, second: number];

/** The GPS time of a whole second; undefined if there is no such time. */
export function fromOrdinal([year, day, hour, minute, second]: Ordinal): Offset | undefined {
  const within = (value: number, most: number): boolean => Number.isInteger(value) && value >= 0 && value <= most;
  if (!(within(year - 1800, 500) && within(day - 1, 365) && within(hour, 23) && within(minute, 59))) return undefined;
  return within(second, 60) ? unixToGps(Date.UTC(year, 0, day, hour, minute) / 1000).plus(second) : undefined;
}

/** A time to the nearest `1 / parts` of a second: the whole second, and the parts after it. */
export function toOrdinal(time: Offset, parts: number): [Ordinal, number] {
  const nearest = time.plus(Ratio.of(1, 2 * parts));
  const utc = toUtc(nearest.floor());
  const [year, , , hour, minute, second] = utc.split(/\D/).map(Number);
  const day = (Date.parse(utc.slice(0, 10)) - Date.UTC(year, 0, 0)) / DAY_IN_MS;
  return [[year, day, hour, minute, second], nearest.modulo(1).times(parts).floor()];
}

/** The GPS time of a date from a header; undefined if it is none. */
export function fromDate(date: string): Offset | undefined {
  try {
    return /^\d{4}\D/.test(date) ? toGps(date) : undefined;
  } catch (error) {
    if (error instanceof StrainflowError && !(error instanceof ZoneError)) return undefined;
    throw error;
  }
}

/** Time 0 of a file that has no date: the user's `epoch`, or else what is `usual` for its format. */
export function assumedEpoch(path: string, { epoch, warn }: OpenOptions, usual: Offset = Ratio.ZERO): Offset {
  if (epoch) return epoch;
  const from = usual.equals(0) ? 'GPS 0' : toUtc(usual);
  warn?.(`${path} has no date, so its times count from ${from}. To date it, set epoch (--epoch).`);
  return usual;
}

/** The zone to read a file's clock in, when the file names none. */
export function clockZone(path: string, { timeZone, warn }: OpenOptions): string {
  if (timeZone === undefined)
    warn?.(`${path} names no time zone, so its clock is taken as UTC. If not, set timeZone (--time-zone).`);
  // A zone that is not known is the user's mistake, and must not pass for damage to the file.
  else if (!fromDate(`2000-01-01 00:00 ${timeZone}`)) throw unknownZone(timeZone);
  return timeZone ?? 'UTC';
}
