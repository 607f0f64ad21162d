// How loud the target is in broad bands, and what is usual for it. A level is the base-2 logarithm of the geometric mean
// of the power in a band, which neither a line nor the spectrum's slope can dominate.
import type { Stateful } from '../../core/state/state.js';
import { FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { median, sum } from '../../dsp/statistics.js';
import type { WelchPlan } from '../../dsp/welch.js';

// Bands are a quarter of an octave wide, and at least this many bins.
const LEAST_BINS = 8;
// Steps of a histogram of levels, in each factor of 2.
const STEPS = 8;
// The usual level is the one that this share of the FFT segments stays under. The spread is measured below it, where
// loud times cannot reach.
const USUAL = 0.55;
const LOW = 0.15;
const LOW_TO_USUAL = 1.162;
// Loud is this many standard deviations above the usual, and at least this factor in power.
const DEVIATIONS = 6.5;
const LEAST_FACTOR = 4;
// FFT segments between updates of the limits. None is loud before the first.
const UPDATE = 8;
// The most FFT segments over which one is compared with an earlier one, to tell drift from noise.
const MAX_LAG = 64;

/** By band: the usual level, and the one above which an FFT segment is loud. */
export interface Limits {
  readonly usual: readonly number[];
  readonly loud: readonly number[];
}

type Histogram = Map<number, number>;

interface Band {
  /** Its bins are `from` up to `to`. */
  readonly from: number;
  readonly to: number;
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

/** Why an FFT segment is loud. */
export interface Excess {
  /** The bins of the loud bands. */
  readonly bands: readonly (readonly [from: number, to: number])[];
  /** The largest ratio of a band's power to its usual one. */
  readonly factor: number;
}

function bandsUpTo(end: number): Band[] {
  const bands: Band[] = [];
  for (let from = FIRST_SOUND_BIN, to; from < end; from = to) {
    to = Math.max(from + LEAST_BINS, Math.round(from * 2 ** 0.25));
    if (to + LEAST_BINS > end) to = end;
    bands.push({
      from,
      to,
      origin: NaN,
      all: new Map(),
      kept: new Map(),
      dropped: new Map(),
      drift: [0, 0, 0],
      recent: [],
    });
  }
  return bands;
}

function levelOf({ from, to }: Band, power: Float64Array): number {
  let logarithms = 0;
  for (let bin = from; bin < to; bin++) logarithms += Math.log(power[bin]);
  return logarithms / (to - from) / Math.LN2;
}

function count(histogram: Histogram, { origin }: Band, level: number): void {
  const step = Math.round((level - origin) * STEPS) + 0;
  histogram.set(step, (histogram.get(step) ?? 0) + 1);
}

/** Adds up `weigh` of each step's level, times its count. */
function total(histogram: Histogram, { origin }: Band, weigh: (level: number) => number = () => 1): number {
  let all = 0;
  for (const [step, weight] of histogram) all += weight * weigh(origin + step / STEPS);
  return all;
}

/** The cube root of a power that is near a gamma variable is near a normal one, so its spread gives the tail. */
function limitsOf(band: Band): [usual: number, loud: number] {
  const steps = [...band.all].sort(([a], [b]) => a - b);
  const weight = total(band.all, band);
  const quantile = (share: number): number => {
    let below = 0;
    const [step] = steps.find(([, own]) => (below += own) >= share * weight) ?? [0];
    return band.origin + step / STEPS;
  };
  const usual = quantile(USUAL);
  if (weight < UPDATE - 1) return [usual, Infinity];
  // Neighbouring bins share their noise, so three count as two.
  const ofGaussianNoise = Math.PI / Math.sqrt(4 * (band.to - band.from)) / 3;
  const spread = Math.max(ofGaussianNoise, (1 - 2 ** ((quantile(LOW) - usual) / 3)) / LOW_TO_USUAL);
  // Few FFT segments tell the spread only roughly.
  const factor = (1 + DEVIATIONS * (1 + 16 / weight) * spread) ** 3;
  return [usual, usual + Math.log2(Math.max(factor, LEAST_FACTOR))];
}

/** Judges each FFT segment by those before it, or by `fixed` limits that an earlier pass has found. */
export class TargetLevels implements Stateful {
  readonly state = { bands: [] as Band[], limits: undefined as Limits | undefined, seen: 0, discarded: 0 };

  /** `memory` is the number of FFT segments after which the usual level is forgotten, for a plan. */
  constructor(
    private readonly memory: (plan: WelchPlan) => number,
    private readonly fixed?: Limits,
  ) {}

  /** The limits by all the FFT segments so far. */
  get limits(): Limits {
    const pairs = this.state.bands.map(limitsOf);
    return this.fixed ?? { usual: pairs.map(([usual]) => usual), loud: pairs.map(([, loud]) => loud) };
  }

  /** True just after the limits have been updated. */
  get isUpdated(): boolean {
    return this.state.seen % UPDATE === 0;
  }

  /** Takes in an FFT segment, and says why it is loud if it is. Unless loud ones are `dropped`, it counts as kept. */
  add(power: Float64Array, plan: WelchPlan, drops: boolean): Excess | undefined {
    const { state } = this;
    if (state.seen++ === 0) state.bands = bandsUpTo(Math.ceil(plan.length / 2));
    const { usual = [], loud = [] } = this.fixed ?? state.limits ?? {};
    const levels = state.bands.map((band) => levelOf(band, power));
    const loudBands = [...levels.keys()].filter((at) => levels[at] > loud[at]);
    const [worst] = loudBands.toSorted((a, b) => levels[b] - usual[b] - (levels[a] - usual[a]));
    const isDropped = drops && worst !== undefined;
    for (const [at, band] of state.bands.entries()) {
      // Zeros say nothing of the usual level.
      if (!Number.isFinite(levels[at])) continue;
      if (Number.isNaN(band.origin)) band.origin = levels[at];
      count(band.all, band, levels[at]);
      if (!isDropped) this.keep(band, levels[at], plan);
      else if (at === worst) count(band.dropped, band, levels[at]);
    }
    if (this.isUpdated) this.update(plan);
    if (!isDropped) return undefined;
    const bands = loudBands.map((at) => [state.bands[at].from, state.bands[at].to] as const);
    return { bands, factor: 2 ** (levels[worst] - usual[worst]) };
  }

  /** The largest share, in any band, of the kept power that comes from FFT segments which are now known to be loud. */
  loudShare({ loud } = this.limits): number {
    const shares = this.state.bands.map((band, at) => {
      const power = (level: number): number => 2 ** (level - band.origin);
      return (
        total(band.kept, band, (level) => (level > loud[at] ? power(level) : 0)) / total(band.kept, band, power) || 0
      );
    });
    return Math.max(0, ...shares);
  }

  /** The share of all FFT segments that were left out, though they are now known not to be loud. */
  lostShare({ loud } = this.limits): number {
    const { bands, seen, discarded } = this.state;
    const lost = bands.map((band, at) => total(band.dropped, band, (level) => Number(level <= loud[at])));
    return (discarded + sum(Float64Array.from(lost))) / seen;
  }

  /** The kept FFT segments have been thrown away. */
  discard(segments: number): void {
    this.state.discarded += segments;
    for (const band of this.state.bands) {
      band.kept.clear();
      band.drift = [0, 0, 0];
      band.recent = [];
    }
  }

  /**
   * By how much a level that drifts lowers the effective number of averages, if a witness drifts with it. It is 1 for
   * steady noise. One band's coupling that comes and goes is no drift, so the median of the bands counts.
   */
  get unsteadiness(): number {
    const known = this.state.bands.filter(({ drift }) => drift[0] > 2 * UPDATE);
    if (known.length === 0) return 1;
    const ratio = median(
      Float64Array.from(known, ({ drift: [count, powers, products] }) => (count * products) / powers ** 2),
    );
    return ratio > 1.02 + 0.6 / Math.sqrt(known[0].drift[0]) ? ratio : 1;
  }

  private keep(band: Band, level: number, { length, hop }: WelchPlan): void {
    count(band.kept, band, level);
    const power = 2 ** (level - band.origin);
    if (band.recent.push(power) <= Math.min(Math.ceil(length / hop), MAX_LAG)) return;
    const earlier = band.recent.shift() as number;
    const [pairs, powers, products] = band.drift;
    band.drift = [pairs + 1, powers + (power + earlier) / 2, products + power * earlier];
  }

  private update(plan: WelchPlan): void {
    this.state.limits = this.limits;
    const decay = Math.exp(-UPDATE / Math.max(this.memory(plan), 8 * UPDATE));
    for (const band of decay < 1 ? this.state.bands : []) {
      band.drift = [band.drift[0] * decay, band.drift[1] * decay, band.drift[2] * decay];
      for (const histogram of [band.all, band.kept, band.dropped]) {
        for (const [step, weight] of histogram) {
          if (weight < 1e-3) histogram.delete(step);
          else histogram.set(step, weight * decay);
        }
      }
    }
  }
}
