// The names of events, as times.
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { StrainflowError } from '../../core/errors.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { Cache } from '../../io/http/cache.js';
import { httpOptions, Server, serverInEnvironment } from '../../io/http/http.js';
import { withCatalogue } from './gwosc-catalogue.js';

export function defaultGwoscUrl(): string {
  return serverInEnvironment('GWOSC_URL')?.href ?? 'https://gwosc.org';
}

/** Whether the text has the form of GW150914, GW190521_074359 or GW150914-v3. No server is asked. */
export function isEventName(text: string): boolean {
  return /^GW\d{6}(_\d{6})?(-v\d+)?$/i.test(text.trim());
}

/** The GPS time of an event's newest version, or of the version that the name ends in. */
export async function eventTime(name: string, context: Context): Promise<Offset> {
  const server = new Server(new URL(defaultGwoscUrl()), z.object(httpOptions).parse({}), context);
  const versions = await withCatalogue(new Cache(server), 4096, (catalogue) => catalogue.versions(name));
  const time = versions.map((version) => version.time).find((one) => one !== null);
  if (time === undefined) throw new StrainflowError(`GWOSC gives no time for ${name}. Give a GPS time or a date.`);
  return Ratio.from(time);
}
