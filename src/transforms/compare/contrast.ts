// By how much the power in some bins differs between two times, and how far that could be chance.
import { tabulate } from '../../dsp/arrays.js';
import { sum } from '../../dsp/statistics.js';
import type { Block } from './blocks.js';

/** The target in one of the two times. */
export interface Averaged {
  readonly blocks: readonly Block[];
  /** Its effective number of averages. */
  readonly averages: number;
}

export interface Contrast {
  /** The logarithm of the bad time's power over the good time's. */
  readonly change: number;
  /** Its standard error, by the scatter between blocks, with the degrees of freedom of that. */
  readonly error: number;
  readonly freedom: number;
  /** The error that it would have in steady Gaussian noise. */
  readonly steadyError: number;
}

/** A mean over blocks. Its variances are relative to its square. */
interface Level {
  readonly mean: number;
  readonly segments: number;
  readonly steady: number;
  /** What the scatter between the blocks adds to `steady`. */
  readonly excess: number;
  /** The number of blocks that are independent of each other. */
  readonly independent: number;
}

// The correlation of neighbouring blocks is capped, since it is known only roughly.
const MOST_CORRELATION = 0.85;

function levelOf(powers: Float64Array, { blocks }: Averaged, steady: number): Level {
  const { length } = blocks;
  const segments = blocks.reduce((all, { count }) => all + count, 0);
  const total = sum(powers);
  let squares = 0;
  let products = 0;
  for (let at = 0, before = 0; at < length; at++) {
    const deviation = powers[at] / total - blocks[at].count / segments;
    squares += deviation ** 2;
    products += deviation * before;
    before = deviation;
  }
  const scatter = (squares * length) / (length - 1);
  const excess = Math.max(scatter - steady, 0);
  const level = { mean: total / segments, segments, steady };
  if (excess === 0) return { ...level, excess, independent: length };
  // A short series looks less correlated than it is, and a standard error is added since many bands are tried.
  // Only the excess can be correlated, as the noise itself is not.
  const seen = products / squares;
  const correlation = Math.min(Math.max(seen + (1 + 3 * seen) / length + 1 / Math.sqrt(length), 0), MOST_CORRELATION);
  const inflated = excess * ((1 + correlation) / (1 - correlation));
  return { ...level, excess: inflated, independent: (length * scatter) / (steady + inflated) };
}

/** A short time cannot show a drift that is slower than itself, but a longer one can, and that drift may be in both. */
function varianceOf(own: Level, other: Level): [variance: number, freedom: number] {
  const shorter = other.segments / own.segments;
  const borrowed = shorter > 1 ? other.excess * Math.min(shorter, other.independent) : 0;
  const { excess, independent } = borrowed > own.excess ? { ...other, excess: borrowed } : own;
  return [own.steady + excess, Math.max(independent - 1, 1)];
}

/** Compares the two times in any set of bins. */
export class Contrasts {
  /** One over the summed |DFT|² of both times together, so that no line or slope dominates a band. */
  readonly weights: Float64Array;

  /** `spread` is the number of neighbouring bins that count as one, which the window sets. */
  constructor(
    private readonly good: Averaged,
    private readonly bad: Averaged,
    readonly spread: number,
  ) {
    const all = [...good.blocks, ...bad.blocks];
    this.weights = tabulate(all[0].power.length, (bin) => {
      const power = all.reduce((total, block) => total + block.power[bin], 0);
      return power > 0 ? 1 / power : 0;
    });
  }

  /** Welch's t-test, on the logarithms of the means. */
  of(bins: readonly number[]): Contrast {
    const independentBins = bins.length / (1 + (this.spread - 1) * (1 - 1 / bins.length));
    const [good, bad] = [this.good, this.bad].map((time) => {
      const powers = tabulate(time.blocks.length, (at) => {
        const { power } = time.blocks[at];
        let total = 0;
        for (const bin of bins) total += power[bin] * this.weights[bin];
        return total;
      });
      return levelOf(powers, time, 1 / (time.averages * independentBins));
    });
    const [goodVariance, goodFreedom] = varianceOf(good, bad);
    const [badVariance, badFreedom] = varianceOf(bad, good);
    const variance = goodVariance + badVariance;
    return {
      change: Math.log(bad.mean / good.mean),
      error: Math.sqrt(variance),
      freedom: variance ** 2 / (goodVariance ** 2 / goodFreedom + badVariance ** 2 / badFreedom),
      steadyError: Math.sqrt(good.steady + bad.steady),
    };
  }
}
