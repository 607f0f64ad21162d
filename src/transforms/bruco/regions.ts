import { mean } from '../../dsp/arrays.js';
import { type ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';

/** Bins `from` up to `to`, over which one channel's coherence stays above chance. */
export interface Region {
  readonly channel: string;
  readonly from: number;
  readonly to: number;
  /** Its most coherent bin, with the channel's count of FFT segments. Version 1 of a shard lacks it. */
  readonly peak?: { readonly bin: number; readonly coherence: number; readonly count: number };
}

// A bin's surprise is −ln of the chance that noise alone gives its coherence, which for noise averages 1. A region
// continues through weaker bins while the mean surprise within `REACH` bins is above 2. Each bin's surprise is capped at
// `CAP`, or one loud line would spread into a band.
const REACH = 4;
const CAP = 6;
// The chance below which a bin may be a region's first or last.
const EDGE = 1e-3;

/** The regions that hold a bin whose chance is below `seed`. Only bins below `end` count. */
export function regionsOf(
  {
    name: channel,
    coherence,
    end,
    averages: count,
  }: { name: string; coherence: Float64Array; end: number; averages: number },
  chance: ChanceCoherence,
  seed: number,
): Region[] {
  const seedLevel = chance.level(seed);
  const edgeLevel = chance.level(Math.max(seed, EDGE));
  let first = FIRST_SOUND_BIN;
  while (first < end && !(coherence[first] > seedLevel)) first++;
  if (first >= end) return [];

  const surprise = coherence.map((value) => Math.min(chance.surprise(value), CAP));
  const isRaised = (bin: number): boolean => {
    const near = surprise.subarray(Math.max(FIRST_SOUND_BIN, bin - REACH), Math.min(end, bin + REACH + 1));
    return coherence[bin] > edgeLevel || near.reduce((sum, value) => sum + value, 0) > 2 * near.length;
  };
  const regions: Region[] = [];
  for (let bin = first; bin < end; bin++) {
    if (!(coherence[bin] > seedLevel)) continue;
    let from = bin;
    let last = bin;
    for (let below = bin; below >= FIRST_SOUND_BIN && isRaised(below); below--)
      if (coherence[below] > edgeLevel) from = below;
    for (; bin < end && isRaised(bin); bin++) if (coherence[bin] > edgeLevel) last = bin;
    let peak = from;
    for (let at = from; at <= last; at++) if (coherence[at] > coherence[peak]) peak = at;
    regions.push({ channel, from, to: last + 1, peak: { bin: peak, coherence: coherence[peak], count } });
  }
  return regions;
}

// A stretch is weak beside a region whose strong bins reach `strong`, if it is this many bins and this ratio wide.
const WEAK = { strong: 0.5, bins: 16, ratio: Math.SQRT2 };

/**
 * Parts a region where it is weak over a long stretch. A finding gives one share for its band, which would otherwise
 * blame the channel for noise that it hardly explains. Bins that are not in `cells` have no coherence.
 */
export function parted(region: Region, cells: readonly { bin: number; coherence: number }[]): Region[] {
  const { channel, from, to } = region;
  const values = new Float64Array(to - from);
  for (const { bin, coherence } of cells) values[bin - from] = coherence;
  const strong = values.toSorted()[Math.floor(0.8 * values.length)];
  const edges = new Set([from]);
  for (let start = from; strong >= WEAK.strong && start < to; start++) {
    let end = start;
    while (end < to && values[end - from] <= strong / 2) end++;
    const isLong = end - start >= WEAK.bins && end >= WEAK.ratio * start;
    if (isLong && mean(values.subarray(start - from, end - from)) < strong / 4) edges.add(start).add(end);
    start = end;
  }
  const all = [...edges.add(to)];
  return all.length > 2 ? all.slice(1).map((end, at) => ({ channel, from: all[at], to: end })) : [region];
}
