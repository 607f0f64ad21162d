// Named time zones, whose clocks change twice a year. `Intl` has their rules.
import { StrainflowError } from '../errors.js';

const DAY = 86400;

/** True for a name like those of the IANA database, such as `Europe/Zurich`. */
export function isZoneName(word: string): boolean {
  return /^[a-z]+(\/[a-z][\w+-]*)+$/i.test(word);
}

/** A zone that is not known, or a local time that it skips or repeats. Neither is damage to a file. */
export class ZoneError extends StrainflowError {}

export function unknownZone(zone: string): ZoneError {
  return new ZoneError(`The time zone '${zone}' is not known. Give one such as Europe/Zurich, JST or -06:00.`);
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** An offset from UTC at a Unix time, such as `+02:00`. */
function offsetText(zone: string, unix: number): string {
  const key = zone.toLowerCase();
  try {
    if (!formats.has(key))
      formats.set(key, new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' }));
  } catch {
    throw unknownZone(zone);
  }
  return /GMT([+-]\d\d:\d\d)/.exec(formats.get(key)!.format(unix * 1000))?.[1] ?? '+00:00';
}

/** Seconds by which a zone's clocks are ahead of UTC at a Unix time. */
export function zoneOffset(zone: string, unix: number): number {
  const text = offsetText(zone, unix);
  return Number(`${text[0]}60`) * (60 * Number(text.slice(1, 3)) + Number(text.slice(4)));
}

/** `local` is what a clock shows, counted as a Unix time is. */
function localText(local: number): string {
  return new Date(local * 1000).toISOString().slice(0, 16).replace('T', ' ');
}

let latest: { zone: string; day: number; offsets: number[] } | undefined;

/** The offsets that a zone has at a `local` time: two, the earlier time's first, in the hour that its clocks repeat. */
function offsetsAt(zone: string, local: number): number[] {
  const day = Math.floor(local / DAY);
  if (latest?.zone !== zone || latest.day !== day)
    latest = { zone, day, offsets: [...new Set([day - 1, day + 2].map((near) => zoneOffset(zone, near * DAY)))] };
  if (latest.offsets.length === 1) return latest.offsets;
  const offsets = latest.offsets.filter((offset) => zoneOffset(zone, local - offset) === offset);
  if (offsets.length > 0) return offsets;
  throw new ZoneError(
    `${localText(local)} does not exist in ${zone}, where the clocks went forward. ` +
      `If this clock did not, give the zone as ${offsetText(zone, local - DAY)}.`,
  );
}

/** The one offset that a zone has at a `local` time. */
export function offsetAt(zone: string, local: number): number {
  const offsets = offsetsAt(zone, local);
  if (offsets.length === 1) return offsets[0];
  const [first, second] = offsets.map((offset) => offsetText(zone, local - offset));
  throw new ZoneError(
    `${localText(local)} comes twice in ${zone}, where the clocks went back. ` +
      `Give the zone as ${first} for the first time, or ${second} for the second.`,
  );
}

/** Follows the local times of rows that are in order, which tells the two passes of a repeated hour apart. */
export class ZoneClock {
  private minute: { start: number; offsets: number[] } | undefined;
  private previous: number | undefined;
  private step = 0;
  /** The repeated hour that the rows are in: its first row's time, and what their order has shown. */
  private repeat: { from: number; isEntered: boolean; isSecond: boolean } | undefined;
  private unresolved: number | undefined;

  constructor(private readonly zone: string) {}

  /** The offset at the next row's local time. */
  next(local: number): number {
    const start = 60 * Math.floor(local / 60);
    if (this.minute?.start !== start) this.minute = { start, offsets: offsetsAt(this.zone, start) };
    const [first, second] = this.minute.offsets;
    const step = local - (this.previous ?? -Infinity);
    if (second === undefined) {
      if (this.repeat && !this.repeat.isSecond) this.unresolved ??= this.repeat.from;
      this.repeat = undefined;
    } else {
      this.repeat ??= { from: local, isEntered: step <= first - second, isSecond: false };
      // Hourly rows show the repeat as the same time twice. Faster ones may share a rounded time.
      if (step < 0 || (step === 0 && this.step >= first - second)) this.repeat.isSecond = true;
    }
    this.previous = local;
    this.step = step;
    return this.repeat?.isSecond ? second : first;
  }

  /** What the order of the rows has left open, as sentences for a warning. */
  get doubt(): string | undefined {
    const { repeat, zone } = this;
    const local = this.unresolved ?? (repeat && !repeat.isSecond && !repeat.isEntered ? repeat.from : undefined);
    if (local === undefined) return undefined;
    return (
      `${localText(local)} comes twice in ${zone}, and the rows do not show which is meant. ` +
      `The first is taken; for the second, set timeZone to ${offsetText(zone, local + DAY)}.`
    );
  }
}
