// Seismic channels are named NETWORK.STATION.LOCATION.CHANNEL, as ObsPy names them.
import { listNames } from '../../../core/errors.js';
import type { SaveOptions } from '../../format.js';

export type Codes = readonly [network: string, station: string, location: string, channel: string];

export function nameOf(codes: readonly string[]): string {
  return codes.map((code) => code.trim()).join('.');
}

function derive(name: string, [network, station, , channel]: readonly number[], location: string): Codes {
  const [, prefix = 'XX', rest] = /^(?:(\w+):)?(.*)$/s.exec(name.toUpperCase()) as RegExpExecArray;
  const letters = rest.replace(/[^A-Z\d]/g, '') || 'DATA';
  return [prefix.replaceAll('_', '').slice(0, network), letters.slice(0, station), location, letters.slice(-channel)];
}

/** The codes of each name, within the `widths` of a format's fields. Other names get made-up ones, and a warning. */
export function codesFor(names: readonly string[], widths: readonly number[], warn?: SaveOptions['warn']): Codes[] {
  const taken = new Set(names);
  const renamed: string[] = [];
  let count = 0;
  const all = names.map((name): Codes => {
    const parts = name.split('.');
    const fits = parts.length === 4 && parts.every((part, at) => /^[\w-]*$/.test(part) && part.length <= widths[at]);
    if (fits) return [parts[0], parts[1], parts[2], parts[3]];
    let codes = derive(name, widths, '');
    while (taken.has(nameOf(codes))) {
      // The location has two characters, and the station takes the rest of the count.
      const digits = (++count).toString(36).toUpperCase().padStart(2, '0');
      const [network, station, location, channel] = derive(name, widths, digits.slice(-2));
      codes = [network, (digits.slice(0, -2) + station).slice(0, widths[1]), location, channel];
    }
    taken.add(nameOf(codes));
    renamed.push(`${name} as ${nameOf(codes)}`);
    return codes;
  });
  if (renamed.length > 0) warn?.(`The format names channels by short codes, so it has ${listNames(renamed)}.`);
  return all;
}
