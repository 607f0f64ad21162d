// Finds the bands in which the target's spectrum differs between the two times.
import { mean, tabulate } from '../../dsp/arrays.js';
import { cached } from '../../dsp/cache.js';
import { FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { inverseSurvival, studentTails } from '../../dsp/distributions.js';
import { chancePerTrial } from '../bruco/evidence.js';
import type { Contrast, Contrasts } from './contrast.js';

/** Bins `from` up to `to`. */
interface Bins {
  readonly from: number;
  readonly to: number;
}

export interface ChangedBand extends Bins {
  /** The mean logarithm of the ratio of powers. */
  readonly level: number;
  /** The chance of so clear a change in any of the bands that were tried. */
  readonly chance: number;
  readonly isSignificant: boolean;
}

export interface BandSearch {
  readonly bands: readonly ChangedBand[];
  /** The number of bands that were tried. */
  readonly trials: number;
  /** By bin: the ratio of amplitudes that would be significant in it alone. */
  readonly threshold: Float64Array;
}

// A change that the target's own variation could explain is still worth a word from this ratio of amplitudes on.
const NOTABLE = 1.4;
// The degrees of freedom with which such a change is judged as if the noise were steady.
const STEADY_FREEDOM = 24;
// Bands that are this few bins apart are one.
const NEAR = 2;
// A band grows across this many bins that have not changed, or as many as it took to find it.
const BRIDGED = 6;

export const binsOf = ({ from, to }: Bins): number[] => Array.from({ length: to - from }, (_, at) => from + at);

const chanceOf = ({ change, error, freedom }: Contrast): number => studentTails(change / error, freedom);

/** By width, from one bin up to an octave: bands that overlap by half. */
function trialBands(end: number): Bins[][] {
  const all: Bins[][] = [];
  for (let width = 1; 2 * width <= end; width *= 2) {
    const bands: Bins[] = [];
    for (let from = Math.max(FIRST_SOUND_BIN, width); from + width / 2 < end; from += Math.ceil(width / 2)) {
      bands.push({ from, to: Math.min(from + width, end) });
    }
    all.push(bands);
  }
  return all;
}

/** Moves the edges of a band to where the change falls to half of its mean. Bins that are `NaN` are taken. */
function fitted(changes: Float64Array, seed: readonly number[], sign: number): Bins {
  // The edges grow from the bin of the seed that has the seed's usual change.
  const level = mean(Float64Array.from(seed, (bin) => changes[bin]));
  const raised = seed.filter((bin) => sign * changes[bin] >= sign * level);
  const middle = raised[raised.length >> 1] ?? seed[0];
  const edge = (step: number, half: number): number => {
    let best = middle;
    for (let bin = middle + step, gain = 0, most = 0; Number.isFinite(changes[bin]); bin += step) {
      gain += sign * (changes[bin] - half);
      if (most - gain > Math.abs(half) * Math.max(BRIDGED, seed.length)) break;
      if (gain <= most) continue;
      most = gain;
      best = bin;
    }
    return best;
  };
  let band = { from: middle, to: middle + 1 };
  for (let round = 0, now = level; round < 3; round++) {
    band = { from: edge(-1, now / 2), to: edge(1, now / 2) + 1 };
    now = mean(changes.subarray(band.from, band.to));
  }
  return band;
}

/** A band's shoulders belong to it, but a line does not swallow the broad change on which it stands. */
function areOne(lower: ChangedBand, upper: ChangedBand): boolean {
  const [weak, strong] = [lower, upper].sort((a, b) => Math.abs(a.level) - Math.abs(b.level));
  const width = ({ from, to }: Bins): number => to - from;
  const standsOn = width(weak) >= Math.max(16, 4 * width(strong)) && strong.level / weak.level > 2;
  const isShoulder = strong.isSignificant || !weak.isSignificant;
  return upper.from - lower.to <= NEAR && lower.level * upper.level > 0 && isShoulder && !standsOn;
}

function joined(bands: readonly ChangedBand[]): ChangedBand[] {
  const all: ChangedBand[] = [];
  for (let band of bands.toSorted((a, b) => a.from - b.from)) {
    for (let last = all.at(-1); last && areOne(last, band); last = all.at(-1)) {
      const share = (last.to - last.from) / (last.to - last.from + band.to - band.from);
      band = {
        from: last.from,
        to: band.to,
        level: share * last.level + (1 - share) * band.level,
        chance: Math.min(last.chance, band.chance),
        isSignificant: last.isSignificant || band.isSignificant,
      };
      all.pop();
    }
    all.push(band);
  }
  return all;
}

/** Narrow bands are tried first, and what they take is left out of wider ones, so that a line does not spread. */
export function changedBands(
  contrasts: Contrasts,
  end: number,
  { falseAlarm, minChange }: { readonly falseAlarm: number; readonly minChange: number },
): BandSearch {
  const tried = trialBands(end);
  const trials = tried.reduce((count, { length }) => count + length, 0);
  const perTrial = chancePerTrial(falseAlarm, trials);
  const critical = cached((freedom: number) => inverseSurvival((t) => studentTails(t, freedom), perTrial), Infinity);
  const limitOf = ({ error, freedom }: Contrast): number =>
    Math.max(error * critical(Math.floor(freedom)), 2 * Math.log1p(minChange));
  const notableOf = ({ steadyError }: Contrast): number =>
    Math.max(steadyError * critical(STEADY_FREEDOM), 2 * Math.log(Math.max(NOTABLE, 1 + minChange)));
  const single = Array.from(contrasts.weights, (_, bin) =>
    bin >= FIRST_SOUND_BIN && bin < end ? contrasts.of([bin]) : undefined,
  );
  const changes = tabulate(single.length, (bin) => single[bin]?.change ?? NaN);
  const bands: ChangedBand[] = [];
  const search = (widths: readonly Bins[][], limit: (contrast: Contrast) => number, isSignificant: boolean): void => {
    const passing = (band: Bins): { bins: number[]; contrast: Contrast }[] => {
      const bins = binsOf(band).filter((bin) => Number.isFinite(changes[bin]));
      const contrast = bins.length > 0 ? contrasts.of(bins) : undefined;
      return contrast && Math.abs(contrast.change) > limit(contrast) ? [{ bins, contrast }] : [];
    };
    for (const ofWidth of widths) {
      const seeds = ofWidth.flatMap(passing).sort((a, b) => Math.abs(b.contrast.change) - Math.abs(a.contrast.change));
      for (const { bins, contrast } of seeds) {
        if (!bins.every((bin) => Number.isFinite(changes[bin]))) continue;
        const band = fitted(changes, bins, Math.sign(contrast.change));
        const chance = -Math.expm1(
          trials * Math.log1p(-Math.min(chanceOf(contrast), chanceOf(contrasts.of(binsOf(band))))),
        );
        const level = mean(changes.subarray(band.from, band.to));
        bands.push({ ...band, level, chance: isSignificant ? chance : Math.max(chance, falseAlarm), isSignificant });
        changes.fill(NaN, band.from, band.to);
      }
    }
  };
  search(tried, limitOf, true);
  search(tried, notableOf, false);
  const threshold = Float64Array.from(single, (contrast) => (contrast ? Math.exp(limitOf(contrast) / 2) : NaN));
  return { bands: joined(bands), trials, threshold };
}
