// What a comparison of two times holds, and how its parts merge.
import { StrainflowError } from '../../core/errors.js';
import type { Segment } from '../../core/time/segments.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { byName } from '../bruco/data.js';
import { chancePerTrial } from '../bruco/evidence.js';
import type { Limits } from '../bruco/levels.js';
import type { CouplingChange } from './couplings.js';

export const TIMES = ['good', 'bad'] as const;

/** The target in one of the two times. */
export interface ComparedTime {
  /** Its mean PSD. */
  readonly psd: FrequencySeries;
  /** How many independent FFT segments would scatter as much as those that are averaged. */
  readonly effectiveAverages: number;
  /** The times that are in the average. */
  readonly spans: readonly Segment[];
  /** The times that are left out, because the target was far louder than in the rest of this time. */
  readonly loudSpans: readonly Segment[];
  /** The largest share, in any band, of the averaged power that comes from loud FFT segments all the same. */
  readonly loudShare: number;
}

/** A band in which the target's spectrum differs between the two times. */
export interface BandChange {
  /** Its lower edge in hertz. */
  readonly low: number;
  /** Its upper edge. */
  readonly high: number;
  /** Where the change is largest. */
  readonly frequency: number;
  /** Its RMS in the bad time over that in the good, once it is whitened by the quieter of the two. */
  readonly ratio: number;
  /** The chance of so clear a change in any of the bands that were tried. */
  readonly chance: number;
  /** False if the noise in the band varies so much within the two times that the change may be more of the same. */
  readonly isSignificant: boolean;
  /** In Mpc: the SenseMon range that the bad time would gain with the good time's noise here. NaN unless it is strain. */
  readonly rangeLost: number;
  /** The channels that explain a part of it, the largest first. */
  readonly couplings: readonly CouplingChange[];
}

export interface ComparisonData {
  readonly good: ComparedTime;
  readonly bad: ComparedTime;
  /** By bin: the ratio of amplitudes that would be significant in it alone. */
  readonly threshold: Float64Array;
  /** The number of bands that were tried. */
  readonly trials: number;
  readonly falseAlarm: number;
  /** By frequency in a shard, and otherwise the most costly first. */
  readonly changes: readonly BandChange[];
  /** The channels that were compared, those that could not be, and near-copies of the target. Each is sorted. */
  readonly channels: readonly string[];
  readonly skipped: ReadonlyMap<string, string>;
  readonly unsafe: readonly string[];
  /** Set if the data should be read again: what is loud in the good time and in the bad, as is now known. */
  readonly rescan?: readonly Limits[];
}

// The most channels that are listed for a band.
const MOST_COUPLINGS = 8;

const costOf = ({ rangeLost, ratio, low, high }: BandChange): number =>
  Number.isNaN(rangeLost) ? Math.abs(Math.log(ratio)) * Math.log(high / low) : Math.abs(rangeLost);

/** The result of the parts of one comparison. A whole run is one part. Only here is the number of channels known. */
export function concluded(parts: readonly ComparisonData[]): ComparisonData {
  const [first] = parts;
  const edgesOf = ({ changes }: ComparisonData): string => changes.map(({ low, high }) => [low, high]).join();
  if (parts.some((part) => edgesOf(part) !== edgesOf(first))) {
    throw new StrainflowError('The shards have found different bands. Run them all on one kind of processor.');
  }
  const channels = parts.flatMap((part) => part.channels).sort();
  const limit = chancePerTrial(first.falseAlarm, channels.length * first.changes.length);
  const changes = first.changes.map((change, at) => ({
    ...change,
    couplings: parts
      .flatMap((part) => part.changes[at].couplings)
      .filter(({ chance }) => chance < limit)
      .sort((a, b) => b.share - a.share || a.chance - b.chance || (a.channel < b.channel ? -1 : 1))
      .slice(0, MOST_COUPLINGS),
  }));
  return {
    ...first,
    changes: changes.sort((a, b) => costOf(b) - costOf(a)),
    channels,
    skipped: new Map(parts.flatMap(({ skipped }) => [...skipped]).sort(byName)),
    unsafe: parts.flatMap(({ unsafe }) => unsafe).sort(),
  };
}

/** The target's ASD in the bad time over that in the good. */
export function ratioOf({ good, bad }: ComparisonData): FrequencySeries {
  const ratios = bad.psd.data.map((power, bin) => Math.sqrt(power / good.psd.data[bin]));
  return bad.psd.with(ratios, { unit: '', quantity: 'ratio' });
}
