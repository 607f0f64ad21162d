import { sum } from '../../dsp/statistics.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { MEASURES, type RangeSettings } from './measures.js';

const NEUTRON_STARS: RangeSettings = { snr: 8, mass1: 1.4, mass2: 1.4, horizon: false, energy: 0, fmin: 10 };

/** What each bin of an evenly spaced PSD adds to the square of the SenseMon range from 10 Hz, in Mpc². */
function contributions({ frequencies, data, df = 0 }: FrequencySeries): Float64Array {
  const [low, high] = MEASURES.sensemon.band(frequencies, NEUTRON_STARS);
  return MEASURES.sensemon
    .spectrum(frequencies, data, NEUTRON_STARS)
    .map((density, bin) => (frequencies[bin] >= low && frequencies[bin] < high && data[bin] > 0 ? density * df : 0));
}

/** The SenseMon range from 10 Hz in Mpc, or undefined if the spectrum is plainly not of strain. */
export function strainRange(psd: FrequencySeries): number | undefined {
  const range = Math.sqrt(sum(contributions(psd)));
  return /^(1|strain2) \/ Hz$/i.test(psd.unit) && range > 1e-4 && range < 1e6 ? range : undefined;
}

/** Makes a function for the fractional gain in that range when some bins each lose a share of their power. */
export function sensemonGain(psd: FrequencySeries): (cuts: readonly { bin: number; share: number }[]) => number {
  const parts = contributions(psd);
  const whole = sum(parts);
  return (cuts) => {
    const gained = cuts.reduce((all, { bin, share }) => all + (parts[bin] * share) / Math.max(1 - share, 1e-12), 0);
    return whole > 0 ? Math.sqrt(1 + gained / whole) - 1 : 0;
  };
}
