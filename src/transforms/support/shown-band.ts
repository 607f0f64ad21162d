// The part of a spectrum that a figure shows.
import { tabulate } from '../../dsp/arrays.js';
import { extremes, quantiles } from '../../dsp/statistics.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { strainRange } from '../range/gain.js';

type Limits = readonly [number, number];

// In hertz. Further down, the seismic wall of strain would squash the rest.
const SEISMIC_WALL = 10;
// In amplitude: an end of the spectrum that is this far below its quiet part has been filtered out.
// Other sensors may have steep spectra of their own.
const FILTERED = { strain: 10, other: 1000 };

/**
 * The band in which a PSD has data, up to `highest` hertz, and limits for its ASD there. The band always holds the
 * `features`, with some room beside them.
 */
export function shownBand(
  psd: FrequencySeries,
  features: readonly { low: number; high: number }[],
  highest = Infinity,
): { band: Limits; limits: Limits | undefined } {
  const { frequencies } = psd;
  const asd = psd.data.map(Math.sqrt);
  const bins = [...asd.keys()].filter((bin) => frequencies[bin] > 0 && asd[bin] > 0);
  const wall = strainRange(psd) ? SEISMIC_WALL : 0;
  const usable = bins.filter((bin) => frequencies[bin] >= wall && frequencies[bin] <= highest);
  const whole = [frequencies.find((frequency) => frequency > 0) ?? 1, frequencies[frequencies.length - 1]] as const;
  if (usable.length < 2) return { band: [Math.min(whole[0], whole[1] / 2), whole[1]], limits: undefined };

  // The quiet level is judged as a logarithmic axis shows it, on which a filter's stop band is narrow.
  const first = Math.max(usable[0], 1);
  const growth = usable[usable.length - 1] / first;
  const [quiet] = quantiles(
    tabulate(100, (at) => asd[Math.round(first * growth ** (at / 99))] || 0),
    [0.3],
  );
  const kept = usable.filter((bin) => asd[bin] >= quiet / (wall > 0 ? FILTERED.strain : FILTERED.other));
  const low = features.reduce((least, one) => Math.min(least, one.low / 1.5), frequencies[kept[0]]);
  const high = features.reduce((most, one) => Math.max(most, one.high * 1.1), frequencies[kept[kept.length - 1]]);
  const band = [Math.min(Math.max(low, whole[0]), high / 2), Math.min(high, whole[1])] as const;
  const [least, most] = extremes(
    asd.filter((value, bin) => value > 0 && frequencies[bin] >= band[0] && frequencies[bin] <= band[1]),
  );
  return { band, limits: [least / 3, most * 2] };
}
