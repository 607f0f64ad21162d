// How coherent two unrelated channels look in Welch's estimate.
import { dot } from './statistics.js';

/** Removing an FFT segment's mean leaks loud lines into the bins below this one, which then look coherent. */
export const FIRST_SOUND_BIN = 2;

/** The squared correlation between segments that are 1, 2, 3… hops apart, for as long as they overlap. */
export function overlapCorrelations(window: Float64Array, hop: number): number[] {
  // At most 256 are computed and the rest repeat them, so that a hop of one sample stays cheap.
  const stride = Math.ceil(window.length / hop / 256);
  const energy = dot(window, window);
  const correlations: number[] = [];
  for (let shift = hop, value = 0; shift < window.length; shift += hop) {
    if (correlations.length % stride === 0) value = dot(window.subarray(shift), window.subarray(0, -shift)) / energy;
    correlations.push(value ** 2);
  }
  return correlations;
}

/** How many independent segments would scatter as much as `count` that overlap. */
export function effectiveAverages(count: number, correlations: readonly number[]): number {
  const excess = correlations.reduce((sum, value, index) => sum + value * Math.max(0, count - index - 1), 0);
  return count === 0 ? 0 : count ** 2 / (count + 2 * excess);
}

/**
 * The distribution of magnitude-squared coherence by chance, if at least one channel is steady Gaussian noise. Its tail
 * is ((1 − C) / (1 − κC))^(m − 1). That is exact without overlap, and within a few percent at half overlap down to
 * chances of 1e-8. With more overlap it errs towards caution.
 */
export class ChanceCoherence {
  /** Independent segments. The mean coherence by chance is its inverse. */
  readonly averages: number;
  private readonly power: number;
  private readonly kappa: number;

  constructor(count: number, correlations: readonly number[]) {
    this.averages = effectiveAverages(count, correlations);
    const degrees = Math.min(count, 1.25 * this.averages);
    this.power = degrees - 1;
    this.kappa = 1 - this.averages / degrees;
  }

  /** The coherence that one bin passes with this chance. It is infinite if there are too few segments to tell. */
  level(chance: number): number {
    const tail = chance ** (1 / this.power);
    // A level closer to 1 than this would be decided by rounding.
    return this.power > 0 && tail > 1e-12 ? (1 - tail) / (1 - this.kappa * tail) : Infinity;
  }

  /** Minus the logarithm of the chance that one bin passes this coherence. By chance it is 1 on average. */
  surprise(coherence: number): number {
    return this.power > 0 ? this.power * Math.log((1 - this.kappa * coherence) / (1 - coherence)) : 0;
  }

  /** The coherence less what chance adds to it on average. It may be negative. */
  unbiased(coherence: number): number {
    return this.averages > 1 ? (coherence * this.averages - 1) / (this.averages - 1) : 0;
  }
}
