// What one channel has to do with a band that has changed.
import type { ChanceCoherence } from '../../dsp/chance-coherence.js';
import { gammaSurvival } from '../../dsp/distributions.js';

/** A channel whose coherent part of the target differs between the two times, in a band that has changed. */
export interface CouplingChange {
  /** The channel's name. */
  readonly channel: string;
  /** What that part did from the good time to the bad. */
  readonly kind: 'appeared' | 'grew' | 'shrank' | 'went';
  /** Whether the `witness` itself is louder or quieter, its `coupling` is stronger or weaker, or `both`. */
  readonly cause: 'witness' | 'coupling' | 'both' | 'unclear';
  /** The share of the band's change that it explains. Witnesses of one source explain the same share. */
  readonly share: number;
  /** The share of the band's power that is coherent with it in the good time. */
  readonly goodCoherence: number;
  /** The same in the bad time. */
  readonly badCoherence: number;
  /** Its own amplitude where it couples: in the bad time over the good. */
  readonly witnessRatio: number;
  /** The same for the size of its transfer function. NaN unless it is coherent in both times. */
  readonly couplingRatio: number;
  /** The chance that one unrelated channel is as coherent in this band. */
  readonly chance: number;
}

/** One channel against the target, in one of the two times. */
export interface Paired {
  readonly coherence: Float64Array;
  /** The PSDs, over the FFT segments in which both have data. */
  readonly target: Float64Array;
  readonly witness: Float64Array;
  readonly chance: ChanceCoherence;
}

export interface WeightedBand {
  readonly bins: readonly number[];
  /** One for each of `bins`. */
  readonly weights: Float64Array;
  /** The number of neighbouring bins that count as one. */
  readonly spread: number;
  /** The weighted PSD of the bad time less that of the good. */
  readonly change: number;
}

/** The part of the target's power that is coherent with a channel, bin by bin and in all. */
interface Explained {
  readonly parts: readonly number[];
  readonly power: number;
  readonly variance: number;
  readonly coherence: number;
  readonly chance: number;
}

// Standard errors by which a power must differ, and the least share of a band's change that is worth listing.
const DEVIATIONS = 3;
const LEAST_SHARE = 0.1;
// A channel that is plainly coherent in one time counts as coherent in the other too below this chance.
const PRESENT = 1e-3;
// A witness or its coupling is named as a cause only if it makes this share of the change, in the logarithm.
const LEAST_PART = 0.25;

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

function explainedBy({ coherence, target, chance }: Paired, { bins, weights, spread }: WeightedBand): Explained {
  const { averages } = chance;
  const powers = bins.map((bin, at) => target[bin] * weights[at]);
  const shares = bins.map((bin) => chance.unbiased(coherence[bin]));
  const parts = powers.map((power, at) => power * shares[at]);
  const variances = shares.map((raw, at) => {
    const share = Math.max(raw, 0);
    return powers[at] ** 2 * ((share * (2 - share)) / averages + ((1 - share) / averages) ** 2);
  });
  const independent = Math.max(1, bins.length / spread);
  const surprise = total(bins.map((bin) => chance.surprise(Math.min(coherence[bin], 1 - 1e-12)))) / bins.length;
  return {
    parts,
    power: total(parts),
    variance: (total(variances) * bins.length) / independent,
    coherence: Math.max(total(parts) / total(powers), 0),
    chance: gammaSurvival(independent * surprise, independent),
  };
}

/** The logarithm of the witness's power in the `faint` time over the `strong`, where it couples, and its error. */
function witnessChange(strong: Paired, faint: Paired, { parts }: Explained, band: WeightedBand): [number, number] {
  const weights = parts.map((part, at) => (strong.witness[band.bins[at]] > 0 ? Math.max(part, 0) : 0));
  const ratios = band.bins.map((bin, at) => weights[at] && (weights[at] * faint.witness[bin]) / strong.witness[bin]);
  const bins = total(weights) ** 2 / total(weights.map((weight) => weight ** 2));
  const variance = (1 / strong.chance.averages + 1 / faint.chance.averages) / Math.max(1, bins / band.spread);
  return [Math.log(total(ratios) / total(weights)), Math.sqrt(variance)];
}

/** Undefined unless the channel explains a part of the band's change. Its `chance` is yet to be judged. */
export function couplingChange(
  channel: string,
  good: Paired,
  bad: Paired,
  band: WeightedBand,
): CouplingChange | undefined {
  const before = explainedBy(good, band);
  const after = explainedBy(bad, band);
  const difference = after.power - before.power;
  const share = difference / band.change;
  if (!(share >= LEAST_SHARE && difference ** 2 > DEVIATIONS ** 2 * (before.variance + after.variance)))
    return undefined;

  const hasRisen = difference > 0;
  const [strong, faint] = hasRisen ? [after, before] : [before, after];
  const isInBoth = faint.chance < PRESENT && faint.power > 0;
  // Each of these is a fall in the logarithm of a power, from the time in which the channel explains more.
  const [rise, witnessError] = hasRisen
    ? witnessChange(bad, good, strong, band)
    : witnessChange(good, bad, strong, band);
  const witnessFall = -rise;
  const faintPower = isInBoth ? faint.power : Math.max(faint.power, 0) + Math.sqrt(faint.variance);
  const wholeFall = Math.log(strong.power / faintPower);
  const couplingFall = wholeFall - witnessFall;
  const byWitness = witnessFall > Math.max(DEVIATIONS * witnessError, LEAST_PART * Math.min(wholeFall, 2));
  const unchanged = strong.power * Math.exp(-witnessFall);
  const couplingError = Math.sqrt(faint.variance + strong.variance * Math.exp(-2 * witnessFall));
  // A witness that was lost in its own noise says nothing of its coupling at that time.
  const byCoupling =
    (isInBoth || !byWitness) &&
    unchanged - faint.power > DEVIATIONS * couplingError &&
    couplingFall > LEAST_PART * wholeFall;
  const ratioOf = (fall: number): number => Math.exp((hasRisen ? fall : -fall) / 2);
  const kinds = isInBoth ? (['grew', 'shrank'] as const) : (['appeared', 'went'] as const);
  const causes = byCoupling ? (['both', 'coupling'] as const) : (['witness', 'unclear'] as const);
  return {
    channel,
    kind: kinds[hasRisen ? 0 : 1],
    cause: causes[byWitness ? 0 : 1],
    share: Math.min(share, 1),
    goodCoherence: before.coherence,
    badCoherence: after.coherence,
    witnessRatio: ratioOf(witnessFall),
    couplingRatio: isInBoth ? ratioOf(couplingFall) : NaN,
    chance: strong.chance,
  };
}
