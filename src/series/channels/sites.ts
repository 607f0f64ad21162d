// Local time at the detectors, which human-made noise follows.
import { StrainflowError } from '../../core/errors.js';
import { gpsToUnix, type TimeLike, toGps } from '../../core/time/gps.js';
import { zoneOffset } from '../../core/time/zones.js';

const TIME_ZONES: ReadonlyMap<string, string> = new Map([
  ['C1', 'America/Los_Angeles'],
  ['G1', 'Europe/Berlin'],
  ['H1', 'America/Los_Angeles'],
  ['H2', 'America/Los_Angeles'],
  ['I1', 'Asia/Kolkata'],
  ['K1', 'Asia/Tokyo'],
  ['L1', 'America/Chicago'],
  ['V1', 'Europe/Rome'],
]);

/** The IANA time zone of a detector, such as `Europe/Berlin` for `G1`. */
export function siteTimeZone(ifo: string): string {
  const zone = TIME_ZONES.get(ifo.trim().toUpperCase());
  if (zone) return zone;
  throw new StrainflowError(`The site of '${ifo}' is not known. There are: ${[...TIME_ZONES.keys()].join(', ')}.`);
}

/** Seconds by which a detector's clocks are ahead of UTC at a time, summer time included. */
export function siteUtcOffset(ifo: string, time: TimeLike = 'now'): number {
  return zoneOffset(siteTimeZone(ifo), gpsToUnix(toGps(time)).floor());
}
