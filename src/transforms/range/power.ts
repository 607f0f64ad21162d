import { StrainflowError } from '../../core/errors.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { raiseUnit, unitPowers } from '../../core/units.js';

/** Whether values are a density of power or of amplitude, if their quantity or unit tells. */
export function densityKind({ quantity, unit }: { quantity?: string; unit: string }): 'psd' | 'asd' | undefined {
  if (quantity === 'psd' || quantity === 'asd') return quantity;
  if (quantity !== undefined) {
    throw new StrainflowError(`The spectrum is a ${quantity}. Give a PSD or an ASD.`);
  }
  const [, power] = unitPowers(unit).find(([name]) => name === 'Hz') ?? [];
  return power === -1 ? 'psd' : power === -0.5 ? 'asd' : undefined;
}

/** A spectrum as a PSD. One that does not say what it is counts as `assumed`. */
export function powerOf(spectrum: FrequencySeries, assumed: 'psd' | 'asd' = 'psd'): FrequencySeries {
  if (spectrum.complex) throw new StrainflowError('The spectrum is complex. Give a PSD or an ASD.');
  if ((densityKind(spectrum) ?? assumed) === 'psd') return spectrum;
  const powers = spectrum.data.map((amplitude) => amplitude * Math.abs(amplitude));
  return spectrum.with(powers, { quantity: 'psd', unit: raiseUnit(spectrum.unit, 2) });
}
