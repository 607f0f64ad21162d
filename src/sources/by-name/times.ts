import type { Context } from '../../core/element/context.js';
import { parseSeconds } from '../../core/element/options.js';
import type { TimeLike } from '../../core/time/gps.js';
import { eventTime, isEventName } from '../archives/events.js';

/** An event's name, perhaps with seconds added or taken as in `GW150914-16`, becomes a time. Anything else stays as it is. */
export async function withoutEventName<Time extends TimeLike | undefined>(
  time: Time,
  context: Context,
): Promise<Time | TimeLike> {
  const [, name, sign, shift] =
    /^(\w+(?:-v\d+)?)\s*(?:([+-])\s*([\d.].*))?$/i.exec(typeof time === 'string' ? time.trim() : '') ?? [];
  if (name === undefined || !isEventName(name)) return time;
  const seconds = parseSeconds(shift ?? 0).times(sign === '-' ? -1 : 1);
  return (await eventTime(name, context)).plus(seconds);
}
