// One interim while it is being made. The channels offer their sums one at a time, in any order.
import { backend } from '../../dsp/backend/backend.js';
import { cached } from '../../dsp/cache.js';
import { ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { coherenceAt } from '../../dsp/coherence.js';
import type { WelchPlan } from '../../dsp/welch.js';
import type { Reference, Witness } from '../coherence/cross-sums.js';
import { type Cell, CHANCE, type Interim, type Moment, SAMPLE_WIDTH } from './interim.js';
import { Leaders } from './leaders.js';

// In hertz. A slow sensor may explain all of its narrow band and yet be no copy.
const WIDE = 100;

export function complexBins(witness: Witness, { length }: WelchPlan): number {
  return Math.ceil(Math.min(witness.length, length) / 2);
}

function inverseOf(powers: Float64Array): Float64Array {
  return powers.map((power) => (power > 0 ? 1 / power : 0));
}

/** What a cell needs for its DFTs to be stored. */
export type SampledCell = Pick<Required<Cell>, 'bin' | 'xx' | 'yy' | 'samples'>;

export interface DraftOptions {
  /** A cell is kept only if noise alone would reach its coherence with less than this chance. */
  readonly chance: number;
  /** A channel this coherent in most of its bins is a copy of the target. */
  readonly unsafeCoherence: number;
  /** The squared correlations of overlapping FFT segments. */
  readonly overlaps: readonly number[];
}

export class InterimDraft implements Moment {
  readonly time: Moment['time'];
  readonly segments: number;
  /** The channels that copy the target. */
  readonly unsafe: string[] = [];
  private readonly plan: WelchPlan;
  private readonly power: Float64Array;
  private readonly inverse: Float64Array;
  private readonly leaders: Leaders;
  private readonly found: Int32Array;
  private readonly values: Float64Array;
  private readonly levelsOf: (count: number) => { noted: number; sampled: number };

  constructor(
    { time, segments }: Moment,
    { plan, powers }: Reference,
    private readonly options: DraftOptions,
  ) {
    this.time = time;
    this.segments = segments;
    this.plan = plan;
    this.power = powers.total().slice();
    this.inverse = inverseOf(this.power);
    this.leaders = new Leaders(powers.width);
    this.found = new Int32Array(powers.width);
    this.values = new Float64Array(powers.width);
    this.levelsOf = cached((count: number) => {
      const chance = new ChanceCoherence(count, options.overlaps);
      return { noted: chance.level(options.chance), sampled: chance.level(CHANCE.sampled) };
    });
  }

  /** Ranks a channel by its sums as they are now. Gives those of its cells that lead so far and are to be sampled. */
  offer(name: string, witness: Witness): SampledCell[] {
    const { plan, found, values, leaders } = this;
    const { state } = witness;
    if (state.sums.weight === 0) return [];
    const { count } = state.sums;
    const sums = state.sums.total();
    const xx = state.referencePowers?.total() ?? this.power;
    const inverse = xx === this.power ? this.inverse : inverseOf(xx);
    const end = complexBins(witness, plan);
    const levels = this.levelsOf(count);
    const above = backend().binsAbove(levels.noted, sums, inverse, FIRST_SOUND_BIN, end, found);
    let copied = 0;
    for (let at = 0; at < above; at++) {
      values[at] = coherenceAt(sums, xx, found[at]);
      if (values[at] >= this.options.unsafeCoherence) copied++;
    }
    const isWide = 2 * witness.length >= plan.length || (end * plan.rate) / plan.length >= WIDE;
    if (isWide && 2 * copied > Math.max(0, end - FIRST_SOUND_BIN)) {
      this.unsafe.push(name);
      return [];
    }
    const third = (sums.length / 3) | 0;
    const sampled: SampledCell[] = [];
    for (let at = 0; at < above; at++) {
      const bin = found[at];
      const coherence = values[at];
      if (!leaders.admits(name, bin, coherence)) continue;
      const samples = coherence > levels.sampled ? new Float32Array(SAMPLE_WIDTH).fill(NaN) : undefined;
      const yy = sums[2 * third + bin];
      leaders.add({
        channel: name,
        bin,
        coherence,
        re: sums[bin],
        im: sums[third + bin],
        xx: xx[bin],
        yy,
        count,
        samples,
      });
      if (samples) sampled.push({ bin, xx: xx[bin], yy, samples });
    }
    return sampled;
  }

  finish(): Interim {
    return this.leaders.interim(this);
  }
}
