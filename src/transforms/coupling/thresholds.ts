// When a channel counts as excited by an injection.
import { z } from 'zod';
import { storable } from '../../core/state/state.js';
import { tabulate } from '../../dsp/arrays.js';

const positive = z.number().positive();

/** A ratio of powers; or `{ ratio }`, `{ sigma }` or `{ percentile, factor }`. */
export const threshold = z
  .union(
    [
      positive,
      z.strictObject({ ratio: positive }),
      z.strictObject({ sigma: positive }),
      z.strictObject({ percentile: z.number().min(0).max(100), factor: positive.default(2.6) }),
    ],
    { error: 'It must be a ratio of powers such as 4, or { sigma: 3 }, or { percentile: 99.7, factor: 2.6 }.' },
  )
  .transform((given) => (typeof given === 'number' ? { ratio: given } : given));

export type Threshold = z.output<typeof threshold>;

/** An exact percentile in each bin of up to `most` rows. It keeps only the values that can lie above it. */
export class UpperTail {
  /** For each bin, its largest values in falling order. */
  private readonly largest: Float64Array;
  private readonly depth: number;
  private count = 0;

  constructor(
    private readonly bins: number,
    private readonly percentile: number,
    most: number,
  ) {
    this.depth = UpperTail.depth(percentile, most);
    this.largest = new Float64Array(bins * this.depth);
  }

  static depth(percentile: number, most: number): number {
    return Math.ceil((1 - percentile / 100) * most) + 2;
  }

  /** The values must not be negative. */
  add(row: Float64Array): void {
    const { largest, depth } = this;
    for (let bin = 0; bin < this.bins; bin++) {
      let at = (bin + 1) * depth - 1;
      if (row[bin] <= largest[at]) continue;
      for (; at > bin * depth && largest[at - 1] < row[bin]; at--) largest[at] = largest[at - 1];
      largest[at] = row[bin];
    }
    this.count++;
  }

  /** Interpolated between ranks, as NumPy does. */
  values(): Float64Array {
    const position = (1 - this.percentile / 100) * (this.count - 1);
    const rank = Math.floor(position);
    return tabulate(this.bins, (bin) => {
      const at = bin * this.depth + rank;
      return this.largest[at] + (position - rank) * (this.largest[at + 1] - this.largest[at]);
    });
  }
}
storable('UpperTail', UpperTail);

export interface Background {
  readonly psd: Float64Array;
  /** The fewer of the injection's and the background's. */
  readonly averages: number;
  /** The percentile of its periodograms, if the threshold asks for one. */
  readonly percentile?: Float64Array;
}

/** The PSD that an injection must pass. */
export function thresholdPsd(rule: Threshold, { psd, averages, percentile = psd }: Background): Float64Array {
  if ('percentile' in rule) return percentile.map((power) => power * rule.factor);
  const ratio = 'ratio' in rule ? rule.ratio : 1 + rule.sigma / Math.sqrt(averages);
  return psd.map((power) => power * ratio);
}
