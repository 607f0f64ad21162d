import { type ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';

/** Bins `from` up to `to`, over which one channel's coherence stays above chance. */
export interface Region {
  readonly channel: string;
  readonly from: number;
  readonly to: number;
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
  channel: string,
  coherence: Float64Array,
  end: number,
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
    regions.push({ channel, from, to: last + 1 });
  }
  return regions;
}
