// Quantities and times as a figure prints them.
import { toUtc } from '../core/time/gps.js';
import type { Offset, Ratio } from '../core/time/ratio.js';
import type { Axis } from '../series/figure.js';

const QUANTITIES: Readonly<Record<string, string>> = { psd: 'PSD', asd: 'ASD', csd: 'CSD', rms: 'RMS', snr: 'SNR' };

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
