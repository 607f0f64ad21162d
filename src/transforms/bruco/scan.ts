// Decides which of the target's FFT segments go into the sums.
import { type Stateful, stateOf } from '../../core/state/state.js';
import type { Segment } from '../../core/time/segments.js';
import { backend } from '../../dsp/backend/backend.js';
import { overlapCorrelations } from '../../dsp/chance-coherence.js';
import { sum } from '../../dsp/statistics.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { makeWindow } from '../../dsp/windows.js';
import { type CrossOptions, CrossSums, type FftSegment, type Reference, type Step } from '../coherence/cross-sums.js';
import { forgettingOf } from '../spectra/averaging.js';
import { complexBins } from './interim-draft.js';
import { InterimLog, type InterimOptions } from './interim-log.js';
import { type Limits, TargetLevels } from './levels.js';
import { ScanTimes } from './times.js';

export interface ScanOptions extends CrossOptions, InterimOptions {
  readonly outliers: 'drop' | 'keep';
  /** What is loud, as an earlier pass over the same data has found. */
  readonly limits?: Limits;
  /** Only the FFT segments that pass are looked at. Default: all. */
  readonly takes?: (segment: Segment) => boolean;
  /** Is told of each FFT segment that goes into the sums, and of each time that they start afresh. */
  readonly follower?: { add(power: Float64Array): void; clear(): void };
}

// The sums start afresh once FFT segments that were not known to be loud turn out to carry this share of a band's power.
const SPOILT = 0.2;

/** One channel's coherence so far. */
export interface Scanned {
  readonly name: string;
  /** The number of FFT segments in which it and the target both have data. */
  readonly averages: number;
  readonly isFlat: boolean;
  /** Magnitude squared. The array is reused by the next call for any channel. */
  coherence(): Float64Array;
  /** From this bin on, its DFT or the target's is real (at Nyquist), so chance coherence has another distribution. */
  readonly end: number;
}

/** The cross sums of a Bruco scan, with the times that they cover and their interims. */
export class Scan implements Stateful {
  readonly state: object;
  readonly sums: CrossSums;
  readonly log: InterimLog;
  readonly levels: TargetLevels;
  readonly times: ScanTimes;
  /** Set if a further pass will mend what slips in. A fresh start near the end would leave no result to ask for that pass. */
  waitsForRescan = false;
  private correlations: number[] | undefined;

  constructor(private readonly settings: ScanOptions) {
    const memory = ({ rate, hop }: WelchPlan): number =>
      ((settings.averagingTime?.toNumber() ?? Infinity) * rate) / hop;
    this.sums = new CrossSums(settings, (batch) => this.addBatch(batch));
    this.log = new InterimLog(this.sums, settings, () => this.overlaps);
    this.levels = new TargetLevels(memory, settings.limits);
    this.times = new ScanTimes(this.sums);
    this.state = stateOf({ sums: this.sums, log: this.log, levels: this.levels, times: this.times });
  }

  /** The squared correlations of overlapping FFT segments. */
  get overlaps(): number[] {
    const { plan } = this.sums.reference as Reference;
    return (this.correlations ??= overlapCorrelations(makeWindow(plan.window, plan.length), plan.hop));
  }

  /** `overlaps`, raised so that they also lower the effective number of averages as a drifting level does. */
  get dependence(): number[] {
    const [first = 0, ...rest] = this.overlaps;
    const excess = this.settings.outliers === 'drop' ? this.levels.unsteadiness - 1 : 0;
    return excess > 0 ? [first + excess * (0.5 + sum(Float64Array.from(this.overlaps))), ...rest] : this.overlaps;
  }

  age(strides: number): void {
    const forgetting = forgettingOf(this.settings);
    this.sums.age(strides);
    if (forgetting) this.times.age(forgetting, strides);
  }

  /** After `flush`: each channel by order of name, straight from its sums. */
  *channels(): Generator<Scanned> {
    const { plan, powers } = this.sums.reference as Reference;
    const shared = powers.total();
    const scratch = new Float64Array(powers.width);
    for (const [name, witness] of this.sums.sortedWitnesses()) {
      const { bins, state } = witness;
      const coherence = (): Float64Array => {
        const values = scratch.subarray(0, bins);
        backend().coherences(state.sums.total(), state.referencePowers?.total() ?? shared, values);
        return values;
      };
      const sums = state.sums.total();
      const yy = sums.subarray((2 * sums.length) / 3).subarray(0, bins);
      const isFlat = yy.every((power) => power === 0);
      yield { name, averages: state.sums.count, isFlat, coherence, end: complexBins(witness, plan) };
    }
  }

  private addBatch(offered: readonly FftSegment[]): void {
    const { levels, times, log, settings } = this;
    const { takes, follower } = settings;
    const { plan, track } = this.sums.reference as Reference;
    const spanOf = (start: number): Segment => ({
      start: track.grid.timeAt(start),
      end: track.grid.timeAt(start + plan.length),
    });
    const batch = takes ? offered.filter(({ start }) => takes(spanOf(start))) : offered;
    if (batch.length === 0) return;
    const drops = settings.outliers === 'drop';
    let kept: FftSegment[] = [];
    const following: Step[] = [];
    for (const segment of batch) {
      const excess = levels.add(segment.power, plan, drops);
      if (excess) following.push(times.drop(segment, excess));
      else {
        times.keep(segment);
        follower?.add(segment.power);
        kept.push(segment);
      }
      // An average that forgets heals by itself, and its usual level may move.
      const mayRestart = drops && !settings.limits && (!settings.averagingTime || levels.isYoung);
      if (!mayRestart || !levels.isUpdated || levels.loudShare(levels.state.limits) < SPOILT) continue;
      if (this.waitsForRescan) {
        levels.markSpoilt();
        continue;
      }
      levels.discard(log.state.segments + kept.length);
      for (const part of [this.sums, log, follower]) part?.clear();
      times.discard();
      kept = [];
    }
    const adding = log.adding(kept);
    this.sums.takeTurns([...following, ...adding.steps]);
    adding.finish();
  }
}
