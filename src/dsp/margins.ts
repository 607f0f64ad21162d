// The stability margins of a feedback loop, from its open-loop response.
import { unwrap } from './elementwise.js';

/** A frequency at which a loop has a margin. */
export interface Margin {
  /** In hertz. */
  readonly frequency: number;
  /** In degrees for a phase margin, and in decibels for a gain margin. */
  readonly margin: number;
}

/** Each list has the crossing that is nearest to instability first. */
export interface Margins {
  /** Where the gain passes 1: how far the phase lies above −180°, within ±180°. */
  readonly phase: Margin[];
  /** Where the phase passes ±180°: by how much the gain may rise or, if negative, fall. */
  readonly gain: Margin[];
}

/** For a loop that closes as 1 / (1 + G). Between bins, gain and phase are straight lines against log frequency. */
export function marginsOf(frequencies: Float64Array, magnitudes: Float64Array, phases: Float64Array): Margins {
  const decibels = magnitudes.map((magnitude) => 20 * Math.log10(magnitude));
  const isKnown = (bin: number): boolean => frequencies[bin] > 0 && Number.isFinite(decibels[bin]);
  const margins: Margins = { phase: [], gain: [] };
  for (let bin = 1; bin < frequencies.length; bin++) {
    if (!isKnown(bin - 1) || !isKnown(bin)) continue;
    const frequencyAt = (share: number): number =>
      frequencies[bin - 1] * (frequencies[bin] / frequencies[bin - 1]) ** share;
    // In turns from −180°, so that the phase crosses it at each whole number.
    const [from, to] = unwrap(phases.slice(bin - 1, bin + 1)).map((phase) => phase / (2 * Math.PI) + 0.5);
    const rise = decibels[bin] - decibels[bin - 1];
    if (decibels[bin - 1] > 0 !== decibels[bin] > 0) {
      const share = -decibels[bin - 1] / rise;
      const turns = from + share * (to - from);
      margins.phase.push({ frequency: frequencyAt(share), margin: 360 * (turns - Math.round(turns)) });
    }
    if (Math.floor(from) !== Math.floor(to)) {
      const share = (Math.floor(Math.max(from, to)) - from) / (to - from);
      margins.gain.push({ frequency: frequencyAt(share), margin: -(decibels[bin - 1] + share * rise) });
    }
  }
  for (const list of [margins.phase, margins.gain]) list.sort((a, b) => Math.abs(a.margin) - Math.abs(b.margin));
  return margins;
}
