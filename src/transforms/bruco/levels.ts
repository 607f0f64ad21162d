// Tells the FFT segments in which the target is far louder than is usual for it.
import type { Stateful } from '../../core/state/state.js';
import { FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { median, sum } from '../../dsp/statistics.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { absoluteOf, type Band, bandsUpTo, count, levelsOf, limitsOf, total } from './bands.js';

// FFT segments between updates of the limits. None is loud before the first.
const UPDATE = 8;
/** A target that is often this much quieter than usual has two states, such as in and out of lock. */
export const QUIET = 100;
// The most FFT segments over which one is compared with an earlier one, to tell drift from noise.
const MAX_LAG = 64;

/** By band: the usual level, and the one above which an FFT segment is loud. */
export interface Limits {
  readonly usual: readonly number[];
  readonly loud: readonly number[];
}

/** Why an FFT segment is loud. */
export interface Excess {
  /** The bins of the loud bands. */
  readonly bands: readonly (readonly [from: number, to: number])[];
  /** The largest ratio of a band's power to its usual one. It is 0 if the target is constant. */
  readonly factor: number;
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

  /** True while the usual level is still being learnt. */
  get isYoung(): boolean {
    return this.state.seen <= 8 * UPDATE;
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
    const hasBegun = usual.some(Number.isFinite) || state.bands.some(({ origin }) => Number.isFinite(origin));
    const isConstant = power.every((value, bin) => bin < FIRST_SOUND_BIN || value === 0);
    // A target that is held or filled with zeros has no noise to explain. At the start that is known only later.
    if (drops && isConstant && hasBegun) return { bands: [[FIRST_SOUND_BIN, Math.ceil(plan.length / 2)]], factor: 0 };
    if (drops && !isConstant && !hasBegun) state.discarded += state.seen - 1;
    const levels = levelsOf(state.bands, power);
    const excess = (at: number): number => levels[absoluteOf(state.bands, at)] - usual[absoluteOf(state.bands, at)];
    // A return from a quiet time to the usual level is a rise, but is not loud.
    const isLoud = (at: number): boolean => levels[at] > loud[at] && excess(at) > 1;
    const loudBands = [...levels.keys()].filter(isLoud);
    const [worst] = loudBands.toSorted((a, b) => levels[b] - usual[b] - (levels[a] - usual[a]));
    const isDropped = drops && worst !== undefined;
    for (const [at, band] of state.bands.entries()) {
      // Zeros say nothing of the usual level.
      if (!Number.isFinite(levels[at])) continue;
      if (Number.isNaN(band.origin)) band.origin = levels[at];
      count(band.all, band, levels[at]);
      if (band.kind === 'rise') continue;
      if (!isDropped) this.keep(band, levels[at], plan);
      else if (at === worst) count(band.dropped, band, levels[at]);
    }
    if (this.isUpdated) this.update(plan);
    if (!isDropped) return undefined;
    const all = loudBands.map((at) => state.bands[at]);
    // A pooled band counts only if none within it is loud.
    const narrowest = all.filter(
      (one) =>
        !all.some((part) => part.to - part.from < one.to - one.from && one.from <= part.from && part.to <= one.to),
    );
    const bands = narrowest.map(({ from, to }) => [from, to] as const).sort(([a], [b]) => a - b);
    return { bands, factor: 2 ** Math.max(...loudBands.map(excess)) };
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

  /** The largest share, in any band, of the kept FFT segments that have less than `1 / QUIET` of the usual power. */
  quietShare({ usual } = this.limits): number {
    const shares = this.state.bands.map((band, at) => {
      const isQuiet = (level: number): number => Number(level < usual[at] - Math.log2(QUIET));
      return total(band.kept, band, isQuiet) / total(band.kept, band) || 0;
    });
    return Math.max(0, ...shares);
  }

  /** The share of all FFT segments that were left out, though they are now known not to be loud. */
  lostShare({ loud } = this.limits): number {
    const { bands, seen, discarded } = this.state;
    const lost = bands.map((band, at) => total(band.dropped, band, (level) => Number(level <= loud[at])));
    return (discarded + sum(Float64Array.from(lost))) / seen;
  }

  /** At least one kept FFT segment should have been thrown away, which is left to a further pass. */
  markSpoilt(): void {
    this.state.discarded ||= 1;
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
    if (band.kind !== 'level') return;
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
