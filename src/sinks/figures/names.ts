// File names, as LIGO gives them: IFO-DESCRIPTION-GPS-DURATION.
import { fileNamePart } from '../../core/files.js';
import { decimal } from '../../plot/labels.js';
import type { Subject } from './titles.js';

const PREFIXED = /^([A-Z]\d):(.+)$/s;
// NETWORK.STATION.LOCATION.CHANNEL
const SEISMIC = /^\w{0,8}\.(\w{1,8})\.[\w-]{0,8}\.\w{1,3}$/;

/** The channels' detectors, such as `H1L1`, or else their seismic station if they all share one. */
export function ifoOf(channels: readonly string[]): string {
  const prefixes = new Set(channels.flatMap((name) => PREFIXED.exec(name)?.[1] ?? []));
  const [station, other] = new Set(channels.map((name) => SEISMIC.exec(name)?.[1]));
  return [...prefixes].sort().join('') || (other === undefined && station) || 'X1';
}

/** The DESCRIPTION field: the channels' common name without its detector, then the kind unless it is `timeseries`. */
export function describe(channels: readonly string[], kind: string): string {
  const [name, ...others] = new Set(channels.map((name) => PREFIXED.exec(name)?.[2] ?? name));
  if (!name || others.length > 0) return kind.toUpperCase();
  return kind === 'timeseries' ? name : `${name.slice(0, 45)}_${kind.toUpperCase()}`;
}

/** Times are whole seconds, unless `places` gives them decimals. `tags` are added to the description. */
export function fileStem({ ifo, description, start, end }: Subject, tags: readonly string[], places = 0): string {
  const duration = end.minus(start);
  const times = places > 0 ? [start, duration].map((time) => decimal(time, places)) : [start.floor(), duration.ceil()];
  // A dash would start a new field.
  const fields = times.map((time) => String(time).replace('-', 'm'));
  return [fileNamePart(ifo), [description, ...tags].map(fileNamePart).join('_'), ...fields].join('-');
}
