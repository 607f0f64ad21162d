// One interim while it is being made. The channels offer their sums one at a time, in any order.
import { backend } from '../../dsp/backend/backend.js';
import { cached } from '../../dsp/cache.js';
import { ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { coherenceAt } from '../../dsp/coherence.js';
import type { WelchPlan } from '../../dsp/welch.js';
import type { Reference, Witness } from '../coherence/cross-sums.js';
import {
  byBinAndRank,
  type Cell,
  CHANCE,
  type Interim,
  interimOf,
  LEADERS,
  type Moment,
  SAMPLE_WIDTH,
} from './interim.js';

// In hertz. A slow sensor may explain all of its narrow band and yet be no copy.
const WIDE = 100;
// A slot's re, im, xx, yy and count.
const SUMS = 5;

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

/** Each bin has `LEADERS` slots, in no order. They are packed, as there are too many to keep as objects. */
class Slots {
  readonly coherence: Float64Array;
  /** An index into the draft's channels. It is negative, by `~`, for a cell that is sampled. */
  readonly channel: Int32Array;
  readonly sums: Float64Array;
  readonly samples: Float32Array;

  constructor(bins: number) {
    this.coherence = new Float64Array(bins * LEADERS);
    this.channel = new Int32Array(bins * LEADERS);
    this.sums = new Float64Array(bins * LEADERS * SUMS);
    this.samples = new Float32Array(bins * LEADERS * SAMPLE_WIDTH);
  }

  samplesAt(slot: number): Float32Array {
    return this.samples.subarray(slot * SAMPLE_WIDTH, (slot + 1) * SAMPLE_WIDTH);
  }
}

export class InterimDraft implements Moment {
  readonly time: Moment['time'];
  readonly segments: number;
  /** The channels that copy the target. */
  readonly unsafe: string[] = [];
  private readonly plan: WelchPlan;
  private readonly power: Float64Array;
  private readonly inverse: Float64Array;
  private readonly slots: Slots;
  private readonly channels: string[] = [];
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
    this.slots = new Slots(powers.width);
    this.found = new Int32Array(powers.width);
    this.values = new Float64Array(powers.width);
    this.levelsOf = cached((count: number) => {
      const chance = new ChanceCoherence(count, options.overlaps);
      return { noted: chance.level(options.chance), sampled: chance.level(CHANCE.sampled) };
    });
  }

  /** Ranks a channel by its sums as they are now. Gives those of its cells that lead so far and are to be sampled. */
  offer(name: string, witness: Witness): SampledCell[] {
    const { plan, found, values, slots } = this;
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
    const index = this.channels.push(name) - 1;
    const third = (sums.length / 3) | 0;
    const sampled: SampledCell[] = [];
    for (let at = 0; at < above; at++) {
      const bin = found[at];
      const slot = this.lastOf(bin);
      if (!(values[at] > 0) || this.compare(values[at], name, slot) >= 0) continue;
      const isSampled = values[at] > levels.sampled;
      const yy = sums[2 * third + bin];
      slots.coherence[slot] = values[at];
      slots.channel[slot] = isSampled ? ~index : index;
      slots.sums[SUMS * slot] = sums[bin];
      slots.sums[SUMS * slot + 1] = sums[third + bin];
      slots.sums[SUMS * slot + 2] = xx[bin];
      slots.sums[SUMS * slot + 3] = yy;
      slots.sums[SUMS * slot + 4] = count;
      if (isSampled) sampled.push({ bin, xx: xx[bin], yy, samples: slots.samplesAt(slot).fill(NaN) });
    }
    return sampled;
  }

  finish(): Interim {
    const { slots } = this;
    const cells: Cell[] = [];
    for (let slot = 0; slot < slots.coherence.length; slot++) {
      const coherence = slots.coherence[slot];
      if (coherence === 0) continue;
      const bin = Math.floor(slot / LEADERS);
      const at = SUMS * slot;
      const { sums } = slots;
      const samples = slots.channel[slot] < 0 ? slots.samplesAt(slot) : undefined;
      const channel = this.nameAt(slot);
      cells.push({
        channel,
        bin,
        coherence,
        re: sums[at],
        im: sums[at + 1],
        xx: sums[at + 2],
        yy: sums[at + 3],
        count: sums[at + 4],
        samples,
      });
    }
    return interimOf(this, cells.sort(byBinAndRank));
  }

  private nameAt(slot: number): string {
    const index = this.slots.channel[slot];
    return this.channels[index < 0 ? ~index : index];
  }

  /** Negative if a channel with this coherence ranks before a slot's. Of equals the first by name does. */
  private compare(coherence: number, name: string, slot: number): number {
    return this.slots.coherence[slot] - coherence || (name < this.nameAt(slot) ? -1 : 1);
  }

  /** The slot of a bin that ranks last. */
  private lastOf(bin: number): number {
    const { coherence } = this.slots;
    let last = bin * LEADERS;
    for (let slot = last + 1; slot < (bin + 1) * LEADERS && coherence[last] > 0; slot++) {
      if (coherence[slot] <= coherence[last] && this.compare(coherence[last], this.nameAt(last), slot) < 0) last = slot;
    }
    return last;
  }
}
