// Records a scan's interims as it goes.
import type { Stateful } from '../../core/state/state.js';
import type { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { coherenceOf } from '../../dsp/coherence.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { fftSegmentSpectrum } from '../coherence/alignment.js';
import type { CrossSums, FftSegment, Reference, Witness } from '../coherence/cross-sums.js';
import {
  type Cell,
  cellsOf,
  CHANCE,
  DEPTH,
  type Interim,
  interimOf,
  LEADERS,
  type Moment,
  SAMPLE_WIDTH,
} from './interim.js';
import { emptyTop, offer, type TopN } from './top.js';

// In hertz. A slow sensor may explain all of its narrow band and yet be no copy.
const WIDE = 100;
const UNSAMPLED = new Float32Array(SAMPLE_WIDTH).fill(NaN);

/** The most interims that a scan keeps. With more bins each is larger, so fewer are kept. */
function mostInterims(bins: number): number {
  return bins <= 2 ** 13 + 1 ? 32 : bins <= 2 ** 14 + 1 ? 16 : 8;
}

/**
 * Lists in `found` the bins whose coherence may be above `level`, and counts them. It is most of the work of recording
 * an interim, so it multiplies where `coherenceOf` divides.
 */
function binsAbove(level: number, sums: Float64Array, inverseXx: Float64Array, end: number, found: Int32Array): number {
  const third = (sums.length / 3) | 0;
  let count = 0;
  for (let bin = FIRST_SOUND_BIN; bin < end; bin++) {
    const re = sums[bin];
    const im = sums[third + bin];
    // There is no branch, as one that is seldom taken costs more than the sums.
    found[count] = bin;
    count += +(re * inverseXx[bin] * re + im * inverseXx[bin] * im > level * sums[2 * third + bin]);
  }
  return count;
}

export function coherenceAt(sums: Float64Array, xx: Float64Array, bin: number): number {
  const third = (sums.length / 3) | 0;
  return coherenceOf(sums[bin], sums[third + bin], xx[bin], sums[2 * third + bin]);
}

function inverseOf(powers: Float64Array): Float64Array {
  return powers.map((power) => (power > 0 ? 1 / power : 0));
}

/** A channel that leads in some bin. Its spectra are sampled where its coherence is above `level`. */
interface Leader extends Pick<Cell, 'channel' | 'count'> {
  readonly sums: Float64Array;
  readonly xx: Float64Array;
  readonly level: number;
}

function cellsIn(top: TopN, leaderAt: (index: number) => Leader): Cell[] {
  const cells: Cell[] = [];
  for (let at = 0; at < top.channel.length; at++) {
    if (top.channel[at] < 0) continue;
    const { channel, sums, xx, count, level } = leaderAt(top.channel[at]);
    const bin = Math.floor(at / LEADERS);
    const third = (sums.length / 3) | 0;
    const coherence = top.coherence[at];
    const samples = coherence > level ? UNSAMPLED : undefined;
    const re = sums[bin];
    const im = sums[third + bin];
    const yy = sums[2 * third + bin];
    cells.push({ channel, bin, coherence, re, im, xx: xx[bin], yy, count, samples });
  }
  return cells;
}

export function complexBins(witness: Witness, { length }: WelchPlan): number {
  return Math.ceil(Math.min(witness.length, length) / 2);
}

export interface InterimOptions {
  /** A channel this coherent in most of its bins is a copy of the target. */
  readonly unsafeCoherence: number;
  readonly averagingTime?: Ratio;
}

export class InterimLog implements Stateful {
  readonly state = { interims: [] as Interim[], segments: 0, spacing: 0, time: Ratio.ZERO };

  /** `overlaps` gives the squared correlations of overlapping FFT segments. */
  constructor(
    private readonly sums: CrossSums,
    private readonly settings: InterimOptions,
    private readonly overlaps: () => readonly number[],
  ) {}

  /** The interims so far, ending with one of the current sums, and the channels that copy the target. */
  all(): { interims: Interim[]; unsafe: string[] } {
    const { interim, unsafe } = this.interim(this.sums.reference as Reference, this.state, CHANCE.last);
    return {
      interims: [...this.state.interims.filter(({ segments }) => segments < interim.segments), interim],
      unsafe,
    };
  }

  clear(): void {
    Object.assign(this.state, { interims: [], segments: 0, spacing: 0 });
  }

  /** Adds FFT segments to the sums, and stops for each interim that falls due among them. */
  add(batch: readonly FftSegment[]): void {
    const { state: log } = this;
    const reference = this.sums.reference as Reference;
    const { plan, track } = reference;
    const { averagingTime } = this.settings;
    const most = mostInterims((plan.length >> 1) + 1);
    log.spacing ||= Math.max(
      DEPTH,
      averagingTime
        ?.times(track.grid.rate)
        .over(plan.hop * most)
        .ceil() ?? 0,
    );
    for (let at = 0; at < batch.length;) {
      const since = log.segments % log.spacing;
      const part = batch.slice(at, at + log.spacing - since);
      this.sums.addSegments(part);
      if (since < DEPTH) this.sample(reference, part.slice(0, DEPTH - since), since);
      at += part.length;
      log.segments += part.length;
      log.time = track.grid.timeAt(part[part.length - 1].start + ((plan.length + plan.hop) >> 1));
      if (averagingTime) log.interims = log.interims.filter(({ time }) => log.time.minus(time).isBelow(averagingTime));
      if (log.segments % log.spacing > 0) continue;
      log.interims.push(this.interim(reference, log, CHANCE.noted).interim);
      if (averagingTime || log.interims.length < most) continue;
      // Every other interim is dropped. The sums are cumulative, so this coarsens the history but loses no data.
      log.spacing *= 2;
      log.interims = log.interims.filter(({ segments }) => segments % log.spacing === 0);
    }
  }

  private interim({ plan, powers }: Reference, moment: Moment, noted: number): { interim: Interim; unsafe: string[] } {
    const witnesses = this.sums.sortedWitnesses().filter(([, { state }]) => state.sums.weight > 0);
    const chanceOf = cached((count: number) => new ChanceCoherence(count, this.overlaps()));
    const top = emptyTop(powers.width, LEADERS);
    const power = powers.total();
    const sharedInverse = inverseOf(power);
    const found = new Int32Array(powers.width);
    const values = new Float64Array(powers.width);
    const unsafe = [] as string[];
    const leaders: Omit<Leader, 'level'>[] = [];
    // This is a loop and not a callback, whose optimised code would be lost at each garbage collection.
    for (const [index, [name, witness]] of witnesses.entries()) {
      const { state } = witness;
      const sums = state.sums.total();
      const xx = state.referencePowers?.total() ?? power;
      const inverse = xx === power ? sharedInverse : inverseOf(xx);
      const end = complexBins(witness, plan);
      const count = binsAbove(chanceOf(state.sums.count).level(noted), sums, inverse, end, found);
      let copied = 0;
      for (let at = 0; at < count; at++) {
        values[at] = coherenceAt(sums, xx, found[at]);
        if (values[at] >= this.settings.unsafeCoherence) copied++;
      }
      const isWide = 2 * witness.length >= plan.length || (end * plan.rate) / plan.length >= WIDE;
      if (isWide && 2 * copied > Math.max(0, end - FIRST_SOUND_BIN)) unsafe.push(name);
      else for (let at = 0; at < count; at++) offer(top, found[at], values[at], index);
      leaders.push({ channel: name, sums, xx, count: state.sums.count });
    }
    const leaderAt = cached(
      (index: number): Leader => ({ ...leaders[index], level: chanceOf(leaders[index].count).level(CHANCE.sampled) }),
      Infinity,
    );
    return { interim: interimOf(moment, cellsIn(top, leaderAt)), unsafe };
  }

  /** Stores these FFT segments' DFTs in the latest interim, from slot `first` on. Each sampled channel takes a second FFT. */
  private sample({ plan, track }: Reference, batch: readonly FftSegment[], first: number): void {
    const interim = this.state.interims.at(-1);
    if (interim?.segments !== this.state.segments - first || interim.samples.length === 0) return;
    const cells = cellsOf(interim, (_, isSampled) => isSampled);
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    for (const [index, { start, spectrum: x }] of batch.entries()) {
      const spectrumOf = (one: Track): Float64Array | undefined =>
        fftSegmentSpectrum(one, track.grid.timeAt(start), duration, plan.window);

      const witness = cached((name: string) => spectrumOf(this.sums.witnesses.get(name).state.track), Infinity);
      for (const { channel, bin, xx, yy, samples } of cells) {
        const y = witness(channel);
        if (!y || !samples) continue;
        const at = 4 * (first + index);
        const xScale = Math.sqrt(xx);
        const yScale = Math.sqrt(yy);
        samples[at] = x[bin] / xScale;
        samples[at + 1] = x[x.length / 2 + bin] / xScale;
        samples[at + 2] = y[bin] / yScale;
        samples[at + 3] = y[y.length / 2 + bin] / yScale;
      }
    }
  }
}
