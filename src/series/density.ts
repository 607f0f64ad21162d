// Spectral densities: telling one of power from one of amplitude, and the units of each.
import { median } from '../dsp/statistics.js';
import { divideUnits, raiseUnit, unitPowers } from '../core/units.js';

export type Density = 'psd' | 'asd';

/** A detector's PSD of strain lies below this, but its ASD never does. */
export const SMALLEST_ASD = 1e-30;

function hertzPower(unit: string): number {
  return unitPowers(unit).find(([name]) => name === 'Hz')?.[1] ?? 0;
}

/** Whether values are a density of power or of amplitude. Other programs' files tell that by the unit alone. */
export function densityOf(values: { quantity?: string; unit: string; complex?: boolean }): Density | undefined {
  const { quantity, unit, complex } = values;
  if (unit.startsWith('dB')) return undefined;
  if (quantity === 'psd' || quantity === 'asd') return quantity;
  if (quantity !== undefined || complex) return undefined;
  if (hertzPower(unit) === -0.5) return 'asd';
  // A response in metres per hertz is no PSD, whose other factors are squares.
  const isSquare = unitPowers(unit).every(([name, power]) => name === 'Hz' || name === 'strain' || power % 2 === 0);
  return hertzPower(unit) === -1 && isSquare ? 'psd' : undefined;
}

/** What a unit such as `m/√Hz` or `m2/Hz` is the unit of; undefined for that of a signal, such as `m`. */
export function densityOfUnit(unit: string): Density | undefined {
  if (!Number.isInteger(hertzPower(unit))) return 'asd';
  return hertzPower(unit) === -1 || /\/.*Hz/.test(unit) ? 'psd' : undefined;
}

/** The unit of a signal's density. */
export function densityUnit(unit: string, density: Density): string {
  return raiseUnit(divideUnits(raiseUnit(unit, 2), 'Hz'), density === 'asd' ? 0.5 : 1);
}

/** The unit of calibrated values, from that of their signal or of either of its densities. */
export function calibratedUnit(unit: string, density: Density | undefined): string {
  const given = densityOfUnit(unit);
  if (!density || given === density) return unit;
  return given ? raiseUnit(unit, density === 'psd' ? 2 : 0.5) : densityUnit(unit, density);
}

/** The median of the positive values, which a filter's stop band or a line does not move. NaN if there are none. */
export function typicalLevel(data: Float64Array): number {
  const positive = data.filter((value) => value > 0);
  return positive.length > 0 ? median(positive) : NaN;
}

/** True for a ratio of a channel's spectra, which a filter on the channel leaves as it is. */
export function ignoresFilters({ quantity }: { quantity?: string }): boolean {
  return /coherence$|^rayleigh/i.test(quantity ?? '');
}
