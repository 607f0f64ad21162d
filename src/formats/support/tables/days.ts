// Dates that are written as a count of days.
import { Ratio } from '../../../core/time/ratio.js';
import { toGps, gpsToUnix } from '../../../core/time/gps.js';
import { isZoneName, ZoneClock } from '../../../core/time/zones.js';
import type { OpenOptions } from '../../format.js';
import { clockZone } from '../recordings/stamps.js';
import type { Times } from './grid.js';
import { type Sheet, timesOf } from './store.js';

export const DAY = 86400;

// The number that each count gives to the start of 1970.
const UNIX_DAYS = { spreadsheet: '25569', datenum: '719529', mjd: '40587', jd: '2440587.5' } as const;

export type DayCount = keyof typeof UNIX_DAYS;

export function isDayCount(kind: string): kind is DayCount {
  return Object.hasOwn(UNIX_DAYS, kind);
}

/** The first column as seconds after its first row, and that row's Unix time. */
export function timesOfDays(sheet: Sheet, kind: DayCount, options: OpenOptions): [Times, Ratio] {
  const { path, axis } = sheet;
  const times = timesOf(sheet, DAY);
  // A fraction of a day is rounded, so the time is the plainest one within that rounding.
  const rounding = Math.max(times.resolution, axis!.origin.toNumber() * DAY * 1e-14, 1e-6);
  const parts = 10 ** Math.max(Math.floor(-Math.log10(rounding)), 0);
  const plain = (seconds: number): number => Math.round(seconds * parts) / parts;
  const local = Ratio.of(axis!.origin.minus(UNIX_DAYS[kind]).times(DAY).times(parts).round(), parts);
  // Julian days are in UTC by definition.
  const zone = kind === 'mjd' || kind === 'jd' ? 'UTC' : clockZone(path, options);
  if (!isZoneName(zone)) return [times, local.plus(gpsToUnix(toGps(`2000-01-01 00:00 ${zone}`))).minus(946684800)];
  const first = local.toNumber();
  const offset = new ZoneClock(zone).next(first);
  let doubt: string | undefined;
  const each: Times['each'] = (visit) => {
    const clock = new ZoneClock(zone);
    times.each((time, row) => visit(Number.isNaN(time) ? time : time + offset - clock.next(first + plain(time)), row));
    if (clock.doubt !== doubt) options.warn?.(`${path}: ${(doubt = clock.doubt)}`);
  };
  return [{ ...times, each }, local.minus(offset)];
}
