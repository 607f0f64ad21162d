// The hot loop of `csd`, `coherence`, `transferFunction` and `bruco`: one FFT for each channel and segment.
import { checkSampling, namedChannel } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { within } from '../../core/errors.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { filterChannels, type Frame } from '../../core/stream/frame.js';
import { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { Average } from '../../dsp/average.js';
import { evenUp } from '../../dsp/backend/plain-segments.js';
import { type Method, Welch, type WelchPlan } from '../../dsp/welch.js';
import { forgettingOf, medianEstimated } from '../spectra/averaging.js';
import type { DensityOptions } from '../spectra/densities.js';
import { type FftSegmenter, fftSegmenter, runsOf } from '../spectra/fft-segments.js';
import { tooLittleData, welchPlan } from '../spectra/welch-options.js';
import { align, type Aligned, fftSegmentLength } from './alignment.js';
import { CrossSpectra } from './cross-spectra.js';

// A channel's sums leave the cache between its turns, so each turn takes several segments: as many as this, or as fit
// in the bytes of samples that may wait.
const BATCH = { fftSegments: 16, bytes: 640 * 2 ** 20, points: 2 ** 17 };

export interface Reference extends FftSegmenter {
  readonly plan: WelchPlan;
  /** Of its |DFT|², as the other channels are averaged, and as its own spectrum is. */
  readonly powers: Average;
  readonly spectrum: Average;
  /** First samples of the segments that wait their turn. */
  waiting: number[];
}

/** One of the channels that are compared with the reference. */
export interface Witness {
  /** Equal for channels whose samples fall at the same times. */
  readonly grid: string;
  /** Samples in one FFT segment. */
  readonly length: number;
  readonly bins: number;
  readonly state: {
    readonly track: Track;
    /** As `SegmentTransform.addCross` lays them out. */
    readonly sums: Average;
    /** The reference's power over this channel's segments, once those are not all of them. */
    referencePowers: Average | undefined;
  };
}

/** Is handed the first samples of each batch of FFT segments, and must `add` them all, in order. */
export type BatchHandler = (
  reference: Reference,
  starts: readonly number[],
  add: (starts: readonly number[]) => void,
) => void;

export interface CrossOptions extends DensityOptions {
  readonly reference: string;
  /** How the reference's own spectrum is averaged. Default: by `method`. */
  readonly referenceMethod?: Method;
}

function powerOf(spectrum: Float64Array, bins: number): Float64Array {
  const power = new Float64Array(bins);
  for (let bin = 0, half = spectrum.length / 2; bin < bins; bin++)
    power[bin] = spectrum[bin] ** 2 + spectrum[half + bin] ** 2;
  return power;
}

/** Cross spectra of every channel with a reference, over the reference's segments in which the channel has data too. */
export class CrossSums implements Stateful {
  readonly state: object;
  readonly witnesses = new ChannelMap((first) => this.openWitness(first));
  private readonly own = { reference: undefined as Reference | undefined, position: Ratio.ZERO };
  /** Samples a second, over all witnesses. */
  private load = 0;

  constructor(
    private readonly options: CrossOptions,
    private readonly onBatch: BatchHandler = (_, starts, add) => add(starts),
  ) {
    this.state = stateOf({ own: { state: this.own }, witnesses: this.witnesses });
  }

  /** Undefined until its channel has come. */
  get reference(): Reference | undefined {
    return this.own.reference;
  }

  add(frame: Frame, context: Context): void {
    const { own, options, witnesses } = this;
    const buffers = frame.channels.get(options.reference) ?? [];
    if (!own.reference && !namedChannel(frame, options.reference, context)) return;
    const reference = (own.reference ??= within(`channel ${options.reference}`, () => this.openReference(buffers[0])));
    for (const buffer of buffers) reference.track.append(buffer);
    reference.waiting = reference.waiting.concat(reference.windows.advance(reference.track));
    const others = filterChannels(frame, (name) => name !== options.reference);
    for (const [name, buffers] of witnesses.admit(others, context).channels) {
      const { track } = witnesses.get(name).state;
      within(`channel ${name}`, () => buffers.forEach((buffer) => track.append(buffer)));
    }
    own.position = frame.end;
    this.work(reference, 'batches');
  }

  age(strides: number): void {
    const { reference } = this;
    const forgetting = forgettingOf(this.options);
    if (!reference || !forgetting) return;
    this.work(reference, 'all');
    const averages = [...this.witnesses].flatMap(([, { state }]) => [state.sums, state.referencePowers]);
    for (const average of [reference.powers, reference.spectrum, ...averages]) average?.age(forgetting, strides);
  }

  /** The witnesses by order of name, which no split into shards can change. */
  sortedWitnesses(): [name: string, witness: Witness][] {
    return [...this.witnesses].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  /** Brings the sums up to date, and gives the reference's own PSD. Undefined if it has no whole segment. */
  flush(
    final: boolean,
    context: Context,
  ): { psd: Float64Array; averages: number; df: Ratio; unit: string; plan: WelchPlan } | undefined {
    const { reference } = this;
    if (reference) this.work(reference, final ? 'rest' : 'all');
    if (reference?.spectrum.weight) {
      const { spectrum, plan, track } = reference;
      if (!spectrum.isExact) context.warn(medianEstimated(spectrum.limit));
      const psd = new Welch(plan).density(spectrum.value(), 1);
      return { psd, averages: spectrum.count, df: track.grid.rate.over(plan.length), unit: track.grid.unit, plan };
    }
    const longest = reference ? Ratio.of(reference.windows.longest).over(reference.track.grid.rate) : Ratio.ZERO;
    if (final && longest.isBelow(this.options.fftLength)) {
      context.lacksData(`channel ${this.options.reference}: ${tooLittleData(this.options.fftLength, longest)}`);
    }
    return undefined;
  }

  /** After `flush`: each channel's spectra by order of name, made one at a time. A channel that shares no segment has 0 `averages`. */
  *spectra(): Generator<CrossSpectra> {
    const { reference } = this;
    if (!reference) return;
    const x = new Welch(reference.plan);
    const shared = reference.powers.value();
    for (const [name, { length, bins, state }] of this.sortedWitnesses()) {
      const { rate, unit } = state.track.grid;
      const y = new Welch({ ...reference.plan, length, rate: rate.toNumber() });
      const xx = state.referencePowers?.value() ?? shared;
      yield new CrossSpectra(name, unit, state.sums.count, bins, [x, y], xx, state.sums.value());
    }
  }

  private openReference(first: SeriesBuffer): Reference {
    const { method, referenceMethod = method, medianLimit } = this.options;
    checkSampling(first);
    const plan = welchPlan(this.options, first.rate);
    const [powers, spectrum] = [method, referenceMethod].map(
      (by) => new Average(new Welch(plan).bins, by, medianLimit),
    );
    return { ...fftSegmenter(first, plan), plan, powers, spectrum, waiting: [] };
  }

  private openWitness(first: SeriesBuffer): Witness {
    const { plan, track, powers } = this.reference as Reference;
    const length = fftSegmentLength(Ratio.of(plan.length).over(track.grid.rate), first.rate);
    const bins = (Math.min(length, plan.length) >> 1) + 1;
    const average = (width: number): Average => new Average(width, this.options.method, this.options.medianLimit);
    this.load += first.rate.toNumber();
    const referencePowers = powers.weight > 0 ? average(bins) : undefined;
    const state = { track: new Track(first), sums: average(3 * evenUp(bins)), referencePowers };
    return { grid: `${first.rate.toString()} ${first.offset.toString()}`, length, bins, state };
  }

  /** Takes waiting segments: whole `batches`, `all` that every channel has reached the end of, or the `rest` too. */
  private work(reference: Reference, which: 'batches' | 'all' | 'rest'): void {
    const { track, plan, windows, waiting } = reference;
    const fitting = Math.min(BATCH.bytes / ((8 * this.load * plan.hop) / plan.rate), BATCH.points / plan.length);
    // A power of two, so that batches keep step with a Bruco scan's interim sums.
    const size = 2 ** Math.floor(Math.log2(Math.max(1, Math.min(BATCH.fftSegments, fitting))));
    const reached = this.own.position.minus(track.grid.offset).times(track.grid.rate).floor();
    let ready =
      which === 'rest' ? waiting.length : waiting.findLastIndex((start) => start + plan.length <= reached) + 1;
    // Before a gap nothing would complete the batch, and the other channels would pile up.
    if (which === 'batches' && waiting.length > 0 && reached < waiting[0] + 2 * (plan.length + size * plan.hop)) {
      ready -= ready % size;
      if (ready === 0) return;
    }
    for (let at = 0; at < ready; at += size) {
      this.onBatch(reference, waiting.slice(at, Math.min(at + size, ready)), (starts) =>
        this.addBatch(reference, starts),
      );
    }
    reference.waiting = waiting.slice(ready);
    const needed = Math.min(reference.waiting[0] ?? windows.needed, track.end, reached);
    track.dropBefore(needed);
    const time = track.grid.timeAt(needed);
    for (const [, { state }] of this.witnesses) state.track.dropBefore(state.track.grid.indexAt(time));
  }

  private addBatch(reference: Reference, starts: readonly number[]): void {
    const { plan, track } = reference;
    const { transform, bins } = new Welch(plan);
    const spectra = [...runsOf(track, starts, plan)].flatMap((run) => transform.spectra(run));
    const powers = spectra.map((spectrum) => powerOf(spectrum, bins));
    const times = starts.map((start) => track.grid.timeAt(start));
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    this.addWitnesses(reference, { times, duration, spectra, powers });
    for (const power of powers) for (const average of [reference.powers, reference.spectrum]) average.add(power);
  }

  private addWitnesses(
    reference: Reference,
    batch: { times: Offset[]; duration: Ratio; spectra: Float64Array[]; powers: Float64Array[] },
  ): void {
    const grids = new Map<string, Aligned & { welch: Welch }>();
    for (const [, { grid, length, bins, state }] of this.witnesses) {
      const { track, sums } = state;
      let aligned = grids.get(grid);
      if (!aligned) {
        const welch = new Welch({ ...reference.plan, length, rate: track.grid.rate.toNumber() });
        grids.set(grid, (aligned = { ...align(track.grid, batch.times, batch.duration, batch.spectra), welch }));
      }
      const { starts, references, welch } = aligned;
      const isWhole = track.views(starts[0], starts[starts.length - 1] + length) !== undefined;
      const held = [...starts.keys()].filter((at) => isWhole || track.views(starts[at], starts[at] + length));
      if (held.length < starts.length) state.referencePowers ??= reference.powers.narrowed(bins);
      for (const at of held) state.referencePowers?.add(batch.powers[at].subarray(0, bins));

      const hop = sums.method === 'mean' ? Math.min(starts[1] - starts[0] || length, length) : Infinity;
      const heldStarts = held.map((at) => starts[at]);
      for (const run of runsOf(track, heldStarts, { length, hop })) {
        const mine = held.slice(run.first, run.first + run.count).map((at) => references[at]);
        const into = sums.method === 'mean' ? sums.sumFor(run.count) : new Float64Array(sums.width);
        welch.transform.addCross(run, mine, into);
        if (sums.method === 'median') sums.add(into);
      }
    }
  }
}
