// The broad bands in which the target's loudness is followed, and the limit of each. A level is the base-2 logarithm of
// the mean power in a band.
import { mean } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';

// Bands are a quarter of an octave wide, and at least this many bins.
const LEAST_BINS = 8;
// Steps of a histogram of levels, in each factor of 2.
const STEPS = 8;
// The usual level is the one that this share of the FFT segments stays under. The spread is measured below it, where
// loud times cannot reach.
const USUAL = 0.55;
const LOW = 0.15;
const LOW_TO_USUAL = 1.162;
// Loud is this many standard deviations above the usual, and at least this factor in power. A total may rest on one
// resonance, whose power scatters far more than the spread below its usual level shows.
const DEVIATIONS = 6.5;
const LEAST_FACTOR = { level: 4, rise: 4, total: 30 };
// Narrow bands are also pooled up to this width, as a weak burst stands out only in many bins together.
const POOLED_BINS = 32;
// The fewest FFT segments that tell a limit, and the number whose median is the recent level.
const FEWEST = 7;
const RECENT = 16;

const KINDS = ['level', 'rise', 'total'] as const;

type Kind = (typeof KINDS)[number];
type Histogram = Map<number, number>;

export interface Band {
  /** Its bins are `from` up to `to`. */
  readonly from: number;
  readonly to: number;
  /**
   * A `level` is a geometric mean, which neither a line nor the spectrum's slope can dominate. A `rise` counts that from its
   * recent median, so that a drift does not hide a burst. A `total` is a plain mean, which shows a narrow burst.
   */
  readonly kind: Kind;
  /** For a rise: the recent levels. */
  readonly before: number[];
  /** The first level, from which the histograms count. NaN until there is one. */
  origin: number;
  /** Of every FFT segment; of those that were kept; and of those that were left out for this band above all. */
  readonly all: Histogram;
  readonly kept: Histogram;
  readonly dropped: Histogram;
  /** Over the kept FFT segments: their count, their powers, and the products of powers that do not overlap. */
  drift: [count: number, powers: number, products: number];
  recent: number[];
}

function bandOf(kind: Kind, [from, to]: readonly [number, number]): Band {
  const histograms = { all: new Map(), kept: new Map(), dropped: new Map() };
  return { from, to, kind, before: [], origin: NaN, ...histograms, drift: [0, 0, 0], recent: [] };
}

/** Each band comes once for each kind, in the same order. */
export function bandsUpTo(end: number): Band[] {
  const edges = [FIRST_SOUND_BIN];
  for (let from = FIRST_SOUND_BIN, to; from < end; from = to) {
    to = Math.max(from + LEAST_BINS, Math.round(from * 2 ** 0.25));
    edges.push((to = to + LEAST_BINS > end ? end : to));
  }
  const bins = [1, 2, 4].flatMap((size) =>
    edges.slice(size).flatMap((to, at) => {
      const isNeeded = size === 1 || (at % (size / 2) === 0 && edges[at + size / 2] - edges[at] < POOLED_BINS);
      return isNeeded ? [[edges[at], to] as const] : [];
    }),
  );
  return KINDS.flatMap((kind) => bins.map((one) => bandOf(kind, one)));
}

/** The level of an FFT segment in each band, which the bands note as recent. NaN where it cannot be told. */
export function levelsOf(bands: readonly Band[], power: Float64Array): number[] {
  const logarithms = new Float64Array(power.length);
  for (let bin = 0; bin < power.length; bin++) logarithms[bin] = Math.log2(power[bin]);
  const count = bands.length / KINDS.length;
  const meansOf = (values: Float64Array): number[] =>
    bands.slice(0, count).map(({ from, to }) => mean(values.subarray(from, to)));
  const levels = meansOf(logarithms);
  const rises = levels.map((level, at) => {
    const { before } = bands[count + at];
    const recent = before.length >= FEWEST ? backend().median(new Float64Array(before)) : NaN;
    if (Number.isFinite(level) && before.push(level) > RECENT) before.shift();
    return level - recent;
  });
  return [...levels, ...rises, ...meansOf(power).map(Math.log2)];
}

/** The place of the band that has a band's power: itself or, for a rise, its level. */
export function absoluteOf(bands: readonly Band[], at: number): number {
  return bands[at].kind === 'rise' ? at - bands.length / KINDS.length : at;
}

export function count(histogram: Histogram, { origin }: Band, level: number): void {
  const step = Math.round((level - origin) * STEPS) + 0;
  histogram.set(step, (histogram.get(step) ?? 0) + 1);
}

/** Adds up `weigh` of each step's level, times its count. */
export function total(histogram: Histogram, { origin }: Band, weigh: (level: number) => number = () => 1): number {
  let all = 0;
  for (const [step, weight] of histogram) all += weight * weigh(origin + step / STEPS);
  return all;
}

/** The cube root of a power that is near a gamma variable is near a normal one, so its spread gives the tail. */
export function limitsOf(band: Band): [usual: number, loud: number] {
  const steps = [...band.all].sort(([a], [b]) => a - b);
  const weight = total(band.all, band);
  const quantile = (share: number): number => {
    let below = 0;
    const [step] = steps.find(([, own]) => (below += own) >= share * weight) ?? [0];
    return band.origin + step / STEPS;
  };
  const usual = quantile(USUAL);
  if (weight < FEWEST) return [usual, Infinity];
  // Neighbouring bins share their noise, so three count as two.
  const ofGaussianNoise = Math.PI / Math.sqrt(4 * (band.to - band.from)) / 3;
  const spread = Math.max(ofGaussianNoise, (1 - 2 ** ((quantile(LOW) - usual) / 3)) / LOW_TO_USUAL);
  // Few FFT segments tell the spread only roughly.
  const factor = (1 + DEVIATIONS * (1 + 16 / weight) * spread) ** 3;
  return [usual, usual + Math.log2(Math.max(factor, LEAST_FACTOR[band.kind]))];
}
