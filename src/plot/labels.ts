// Units, quantities and times as a figure prints them.
import { toUtc } from '../core/gps.js';
import type { Offset, Ratio } from '../core/ratio.js';
import type { Axis } from '../series/figure.js';
import { unitPowers } from '../series/units.js';

const RAISED: Readonly<Record<string, string>> = { '-': '⁻', '.': '·' };
const SYMBOLS: Readonly<Record<string, string>> = { um: 'µm', us: 'µs', urad: 'µrad', uV: 'µV', uT: 'µT', Ohm: 'Ω' };
const QUANTITIES: Readonly<Record<string, string>> = { psd: 'PSD', asd: 'ASD', csd: 'CSD', rms: 'RMS', snr: 'SNR' };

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
  const powers = unitPowers(unit);
  const side = (sign: number): string[] =>
    powers.filter(([, power]) => sign * power > 0).map(([name, power]) => factor(name, sign * power));
  const [above, below] = [side(1), side(-1)];
  if (below.length === 0) return above.join(' ');
  return `${above.join(' ') || '1'}/${below.length > 1 ? `(${below.join(' ')})` : below[0]}`;
}

/** The label and unit of an axis that shows a series' values. */
export function valueAxis({ quantity, unit }: { quantity?: string; unit: string }): Axis {
  if (!quantity) return unit === 'strain' ? { label: 'Strain' } : { label: 'Amplitude', unit };
  if (quantity === 'whitened') return { label: 'Whitened amplitude', unit };
  const label = Object.hasOwn(QUANTITIES, quantity) ? QUANTITIES[quantity] : undefined;
  return { label: label ?? quantity[0].toUpperCase() + quantity.slice(1), unit };
}

/** Rounded to so many places, without trailing zeros. It keeps every digit of a GPS time. */
export function decimal(value: Ratio, places = 9): string {
  const shifted = value.plus(`5e${-places - 1}`);
  return shifted.minus(shifted.modulo(`1e${-places}`)).toString();
}

export function utcLabel(time: Offset): string {
  return toUtc(time).replace('T', ' ').replace('Z', ' UTC');
}

export const FREQUENCY: Axis = { label: 'Frequency', unit: 'Hz' };
