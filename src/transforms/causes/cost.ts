// What a cause costs, on one scale for all kinds.
import type { FrequencySeries } from '../../series/frequency-series.js';
import { sensemonGain, strainRange } from '../range/gain.js';

/** The share of the power at a frequency that is due to a cause. */
export type Share = (frequency: number) => number;

/**
 * The gain from taking a cause out of a PSD, between two frequencies. For strain it is that of the range. For another
 * target it is the fall of the ASD, averaged over the octaves.
 */
export function costOf(psd: FrequencySeries, [low, high]: readonly [number, number], shareAt: Share): number {
  const { frequencies, df = 0 } = psd;
  const cuts: { bin: number; share: number }[] = [];
  for (let bin = Math.max(Math.round(low / df), 1); bin <= Math.min(Math.round(high / df), psd.length - 1); bin++) {
    const share = shareAt(frequencies[bin]);
    if (share > 0) cuts.push({ bin, share: Math.min(share, 1 - 1e-12) });
  }
  if (strainRange(psd)) return sensemonGain(psd)(cuts);
  const fall = cuts.reduce((total, { bin, share }) => total - Math.log1p(-share) / (2 * bin), 0);
  return -Math.expm1(-fall / Math.log(psd.length));
}

/** The same for a cause that the PSD lacks, and that would raise the power at a frequency by `factorAt`. */
export function costOfAdded(psd: FrequencySeries, band: readonly [number, number], factorAt: Share): number {
  const factor = (frequency: number): number =>
    frequency >= band[0] && frequency <= band[1] ? Math.max(factorAt(frequency) || 1, 1) : 1;
  const raised = psd.with(psd.data.map((power, bin) => power * factor(psd.frequencies[bin])));
  return costOf(raised, band, (frequency) => 1 - 1 / factor(frequency));
}
