import type { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Average } from '../../dsp/average.js';
import { cached } from '../../dsp/cache.js';
import { ChanceCoherence, FIRST_SOUND_BIN, overlapCorrelations } from '../../dsp/chance-coherence.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { makeWindow } from '../../dsp/windows.js';
import { type CrossOptions, CrossSums, type Lane, type Reference } from '../coherence/cross-sums.js';
import { segmentSpectrum } from '../spectra/segment-spectrum.js';
import {
  type Cell,
  cellsOf,
  CHANCE,
  DEPTH,
  LEADERS,
  type Moment,
  type Review,
  reviewOf,
  SAMPLE_WIDTH,
} from './review.js';
import { emptyTop, offer, type TopN } from './top.js';

export interface ScanOptions extends CrossOptions {
  /** A channel this coherent in most of its bins is a copy of the target. */
  readonly unsafeCoherence: number;
}

// In hertz. A slow sensor may explain all of its narrow band and yet be no copy.
const WIDE = 100;
const UNSAMPLED = new Float32Array(SAMPLE_WIDTH).fill(NaN);

/** Reviews kept, which is fewer if each is large. */
function mostReviews(bins: number): number {
  return bins <= 2 ** 13 + 1 ? 32 : bins <= 2 ** 14 + 1 ? 16 : 8;
}

/** |Σ conj(X)·Y|² / Σ|X|², in an order that no scale of the data can overflow. Over Σ|Y|² it is the coherence. */
function explained(re: number, im: number, inverseXx: number): number {
  return re * inverseXx * re + im * inverseXx * im;
}

/** Lists in `found` the bins whose coherence is above `level`, and counts them. It is most of a review's work. */
function binsAbove(level: number, sums: Float64Array, inverseXx: Float64Array, end: number, found: Int32Array): number {
  const third = (sums.length / 3) | 0;
  let count = 0;
  for (let bin = FIRST_SOUND_BIN; bin < end; bin++) {
    // With no branch, as one that is seldom taken costs more than the sums.
    found[count] = bin;
    count += +(explained(sums[bin], sums[third + bin], inverseXx[bin]) > level * sums[2 * third + bin]);
  }
  return count;
}

function coherenceAt(sums: Float64Array, inverseXx: Float64Array, bin: number): number {
  const third = (sums.length / 3) | 0;
  const value = explained(sums[bin], sums[third + bin], inverseXx[bin]) / sums[2 * third + bin];
  return value < 1 ? value : value >= 1 ? 1 : 0;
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

/** One channel's coherence so far. */
export interface Scanned {
  readonly name: string;
  /** Segments in which it and the target both have data. */
  readonly averages: number;
  readonly isFlat: boolean;
  /** Magnitude squared. The next channel's takes its place. */
  readonly coherence: Float64Array;
  /** The bins from here on are real in it or in the target, and so follow other odds. */
  readonly end: number;
}

function complexBins(lane: Lane, { length }: WelchPlan): number {
  return Math.ceil(Math.min(lane.length, length) / 2);
}

/** The cross sums of a Bruco scan, with the reviews from which its findings are grouped and timed. */
export class Scan extends CrossSums {
  /** The rest of its state. */
  readonly log = { reviews: [] as Review[], segments: 0, spacing: 0, time: Ratio.ZERO };
  private correlations: number[] | undefined;

  constructor(private readonly settings: ScanOptions) {
    super(settings);
  }

  /** The squared correlations of overlapping segments. */
  get overlaps(): number[] {
    const { plan } = this.state.reference as Reference;
    return (this.correlations ??= overlapCorrelations(makeWindow(plan.window, plan.length), plan.hop));
  }

  /** After `flush`: the reviews so far, with one of the present last, and the channels that are copies of the target. */
  reviews(): { reviews: Review[]; unsafe: string[] } {
    const { review, unsafe } = this.review(this.state.reference as Reference, this.log, CHANCE.last);
    return { reviews: [...this.log.reviews.filter(({ segments }) => segments < review.segments), review], unsafe };
  }

  /** After `flush`: each channel by order of name, straight from its sums. */
  *channels(): Generator<Scanned> {
    const { plan, powers } = this.state.reference as Reference;
    const shared = this.inverseOf(powers);
    const scratch = new Float64Array(powers.width);
    for (const name of [...this.state.backlog.tracks.keys()].sort()) {
      const lane = this.state.lanes.get(name) as Lane;
      const sums = lane.sums.total();
      const inverse = lane.own ? this.inverseOf(lane.own) : shared;
      const coherence = scratch.subarray(0, lane.bins);
      for (let bin = 0; bin < coherence.length; bin++) coherence[bin] = coherenceAt(sums, inverse, bin);
      const isFlat = sums
        .subarray((2 * sums.length) / 3)
        .subarray(0, lane.bins)
        .every((power) => power === 0);
      yield { name, averages: lane.sums.count, isFlat, coherence, end: complexBins(lane, plan) };
    }
  }

  protected override addBatch(reference: Reference, starts: readonly number[]): void {
    const { log } = this;
    const { plan, track } = reference;
    const { averagingTime } = this.settings;
    const most = mostReviews((plan.length >> 1) + 1);
    log.spacing ||= Math.max(
      DEPTH,
      averagingTime
        ?.times(track.grid.rate)
        .over(plan.hop * most)
        .ceil() ?? 0,
    );
    for (let at = 0; at < starts.length;) {
      const since = log.segments % log.spacing;
      const part = starts.slice(at, at + log.spacing - since);
      super.addBatch(reference, part);
      if (since < DEPTH) this.sample(reference, part.slice(0, DEPTH - since), since);
      at += part.length;
      log.segments += part.length;
      log.time = track.grid.timeAt(part[part.length - 1] + ((plan.length + plan.hop) >> 1));
      if (averagingTime) log.reviews = log.reviews.filter(({ time }) => log.time.minus(time).isBelow(averagingTime));
      if (log.segments % log.spacing > 0) continue;
      log.reviews.push(this.review(reference, log, CHANCE.noted).review);
      if (averagingTime || log.reviews.length < most) continue;
      // The sums only grow, so the reviews that stay lose nothing.
      log.spacing *= 2;
      log.reviews = log.reviews.filter(({ segments }) => segments % log.spacing === 0);
    }
  }

  private inverseOf(xx: Average): Float64Array {
    return xx.total().map((power) => (power > 0 ? 1 / power : 0));
  }

  private review({ plan, powers }: Reference, moment: Moment, noted: number): { review: Review; unsafe: string[] } {
    const { lanes, backlog } = this.state;
    const names = [...backlog.tracks.keys()].filter((name) => (lanes.get(name) as Lane).sums.weight > 0).sort();
    const chanceOf = cached((count: number) => new ChanceCoherence(count, this.overlaps));
    const top = emptyTop(powers.width, LEADERS);
    const shared = this.inverseOf(powers);
    const found = new Int32Array(powers.width);
    const values = new Float64Array(powers.width);
    const unsafe = [] as string[];
    const totals: Float64Array[] = [];
    // A loop, as the compiled code of a callback does not outlast a garbage collection.
    for (const [index, name] of names.entries()) {
      const lane = lanes.get(name) as Lane;
      const sums = lane.sums.total();
      const inverse = lane.own ? this.inverseOf(lane.own) : shared;
      const end = complexBins(lane, plan);
      const count = binsAbove(chanceOf(lane.sums.count).level(noted), sums, inverse, end, found);
      let copied = 0;
      for (let at = 0; at < count; at++) {
        values[at] = coherenceAt(sums, inverse, found[at]);
        if (values[at] >= this.settings.unsafeCoherence) copied++;
      }
      const isWide = 2 * lane.length >= plan.length || (end * plan.rate) / plan.length >= WIDE;
      if (isWide && 2 * copied > Math.max(0, end - FIRST_SOUND_BIN)) unsafe.push(name);
      else for (let at = 0; at < count; at++) offer(top, found[at], values[at], index);
      totals.push(sums);
    }

    const power = powers.total();
    const leaderAt = cached((index: number): Leader => {
      const { sums, own } = lanes.get(names[index]) as Lane;
      const { count } = sums;
      const level = chanceOf(count).level(CHANCE.sampled);
      return { channel: names[index], sums: totals[index], xx: own?.total() ?? power, count, level };
    }, Infinity);
    return { review: reviewOf(moment, cellsIn(top, leaderAt)), unsafe };
  }

  /** Fills the latest review's samples, from place `first` on. It costs each sampled channel a second FFT. */
  private sample({ plan, track }: Reference, starts: readonly number[], first: number): void {
    const review = this.log.reviews.at(-1);
    if (review?.segments !== this.log.segments - first || review.samples.length === 0) return;
    const cells = cellsOf(review, (_, isSampled) => isSampled);
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    for (const [index, start] of starts.entries()) {
      const spectrumOf = (one: Track): Float64Array | undefined =>
        segmentSpectrum(one, track.grid.timeAt(start), duration, plan.window);
      const x = spectrumOf(track) as Float64Array;
      const witness = cached((name: string) => spectrumOf(this.state.backlog.tracks.get(name) as Track), Infinity);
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
