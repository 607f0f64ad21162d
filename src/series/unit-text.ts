// Units as a figure or a page prints them.
import { asFraction, unitPowers } from '../core/units.js';

const RAISED: Readonly<Record<string, string>> = { '-': '⁻', '.': '·' };
const SYMBOLS: Readonly<Record<string, string>> = { um: 'µm', us: 'µs', urad: 'µrad', uV: 'µV', uT: 'µT', Ohm: 'Ω' };

export function superscript(power: number): string {
  return String(power).replace(/./g, (sign) => RAISED[sign] ?? '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)]);
}

function factor(name: string, power: number): string {
  const symbol = Object.hasOwn(SYMBOLS, name) ? SYMBOLS[name] : name.replace(/^\[(.*)\]$/, '$1');
  if (power === 0.5) return `√${symbol}`;
  return power === 1 ? symbol : symbol + superscript(Number(power.toPrecision(3)));
}

/** `strain / Hz(1/2)` as `strain/√Hz`. */
export function prettyUnit(unit: string): string {
  return asFraction(unitPowers(unit), factor, '/');
}
