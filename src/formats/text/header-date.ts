// The date in an instrument's header, from which the times of its rows count.
import { StrainflowError } from '../../core/errors.js';
import { toGps, toUtc } from '../../core/time/gps.js';
import type { Offset } from '../../core/time/ratio.js';
import { ZoneError } from '../../core/time/zones.js';
import type { OpenOptions } from '../format.js';
import { clockZone } from '../support/recordings/stamps.js';
import { hasZone, inOrder, isClock, isDate } from './cells.js';

// These labels name the start of the data. The others may as well name the time at which the file was saved.
// `#1` is LeCroy's first segment.
const START = String.raw`acquired|(?:(?:acquisition|recording|measurement|log|test)[ _])?start(?:ed)?(?:[ _]?(?:date[ _/]?time|time|date))?|trig(?:ger)?[ _]?time|t0|#1`;
const VAGUE = String.raw`date(?:[ _/]?(?:and |& )?time)?|time(?:[ _]?stamp)?|recorded|(?:acquisition|measurement)[ _](?:date|time)`;

/** What follows the labels, with a space for each separator. */
function valuesAfter(labels: string, text: string): string[] {
  const pattern = new RegExp(
    String.raw`^[#%/ \t]*?(?:${labels})(?: (?:at|on))?(?: ?[[(](\w+)[\])])?[:=,;\t ]+(.+)$`,
    'gim',
  );
  return Array.from(text.matchAll(pattern), ([, zone = '', value]) => {
    // A time of day is the end of the date, whatever further cells follow it.
    const date = value.replace(/(:\d\d[^\t]*)\t.*/, '$1').replace(/\t| T /g, ' ');
    return `${date.trim()} ${/^(utc|gmt)$/i.test(zone) && /:/.test(date) && !hasZone(date) ? zone : ''}`.trim();
  });
}

function dateAfter(labels: string, text: string): string | undefined {
  const values = valuesAfter(labels, text);
  const date = values.find(isDate);
  if (date === undefined || /\d:\d\d/.test(date)) return date;
  const clock = values.find((value) => isClock(value.replace(/ (utc|gmt)$/i, '')));
  return clock && `${date} ${clock}`;
}

/** Undefined if the header has no date with a time of day. Call it only if the date is needed, since it may warn. */
export function headerDate(path: string, text: string, options: OpenOptions): Offset | undefined {
  const plain = dateAfter(START, text);
  const date = plain ?? dateAfter(`${START}|${VAGUE}`, text);
  if (date === undefined) return undefined;
  const ordered = inOrder(date, options.dateOrder);
  try {
    const written = toGps(ordered);
    const time = hasZone(date) ? written : toGps(`${ordered} ${clockZone(path, options)}`);
    if (!plain)
      options.warn?.(`${path}: the date in its header, ${toUtc(time)}, is taken as time 0. If it is not, set epoch.`);
    return time;
  } catch (error) {
    if (!(error instanceof StrainflowError) || error instanceof ZoneError) throw error;
    const remedy = error.message.includes('two ways')
      ? 'reads two ways. Set dateOrder or epoch'
      : 'is not understood. Set epoch';
    options.warn?.(`${path}: its times count from GPS 0, since the date in its header, '${date}', ${remedy}.`);
    return undefined;
  }
}
