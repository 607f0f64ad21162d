// The hot loop of `csd`, `coherence`, `transferFunction` and `bruco`: one FFT for each channel and segment.
import { checkSampling, namedChannel } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { within } from '../../core/errors.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { filterChannels, type Frame } from '../../core/stream/frame.js';
import { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import { Average } from '../../dsp/average.js';
import { evenUp } from '../../dsp/backend/plain-segments.js';
import { Welch, type WelchPlan } from '../../dsp/welch.js';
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
  /** Of its |DFT|². */
  powers: Average;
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
    sums: Average;
    /** The reference's power over this channel's segments, once those are not all of them. */
    referencePowers: Average | undefined;
  };
}

/** One of the reference's FFT segments: its first sample, its DFT and the DFT's squared magnitude. */
export interface FftSegment {
  readonly start: number;
  readonly spectrum: Float64Array;
  readonly power: Float64Array;
}

export interface CrossOptions extends DensityOptions {
  readonly reference: string;
  /** The length of an FFT segment for a reference of this rate, in place of `fftLength`. */
  readonly fftLengthFor?: (rate: Ratio, context: Context) => Ratio;
}

function powerOf(spectrum: Float64Array, bins: number): Float64Array {
  const power = new Float64Array(bins);
  for (let bin = 0, half = spectrum.length / 2; bin < bins; bin++)
    power[bin] = spectrum[bin] ** 2 + spectrum[half + bin] ** 2;
  return power;
}

function fftSegmentsAt({ plan, track }: Reference, starts: readonly number[]): FftSegment[] {
  const { transform, bins } = new Welch(plan);
  const spectra = [...runsOf(track, starts, plan)].flatMap((run) => transform.spectra(run));
  return spectra.map((spectrum, at) => ({ start: starts[at], spectrum, power: powerOf(spectrum, bins) }));
}

/** Cross spectra of every channel with a reference, over the reference's segments in which the channel has data too. */
export class CrossSums implements Stateful {
  readonly state: object;
  readonly witnesses = new ChannelMap((first) => this.openWitness(first));
  private readonly own = { reference: undefined as Reference | undefined, position: Ratio.ZERO };
  /** Samples a second, over all witnesses. */
  private load = 0;

  /** `onBatch` is handed the FFT segments in order, and calls `addSegments` for those that count. By default all do. */
  constructor(
    private readonly options: CrossOptions,
    private readonly onBatch = (batch: readonly FftSegment[]): void => this.addSegments(batch),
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
    const reference = (own.reference ??= within(`channel ${options.reference}`, () =>
      this.openReference(buffers[0], context),
    ));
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
    for (const average of [reference.powers, ...averages]) average?.age(forgetting, strides);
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
    if (reference?.powers.weight) {
      const { powers: spectrum, plan, track } = reference;
      if (!spectrum.isExact) context.warn(medianEstimated(spectrum.limit));
      const psd = new Welch(plan).density(spectrum.value(), 1);
      return { psd, averages: spectrum.count, df: track.grid.rate.over(plan.length), unit: track.grid.unit, plan };
    }
    const secondsOf = (samples: number): Ratio => Ratio.of(samples).over(reference?.track.grid.rate ?? 1);
    const needed = reference ? secondsOf(reference.plan.length) : this.options.fftLength;
    const longest = secondsOf(reference?.windows.longest ?? 0);
    if (final && longest.isBelow(needed))
      context.lacksData(`channel ${this.options.reference}: ${tooLittleData(needed, longest)}`);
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

  /** Forgets every FFT segment so far. */
  clear(): void {
    const reference = this.reference as Reference;
    reference.powers = this.average(reference.powers.width);
    for (const [, { state }] of this.witnesses) {
      state.sums = this.average(state.sums.width);
      state.referencePowers = undefined;
    }
  }

  addSegments(batch: readonly FftSegment[]): void {
    const reference = this.reference as Reference;
    for (const [, witness, { starts, references, welch }] of this.aligned(batch)) {
      const { length, bins, state } = witness;
      const { track, sums } = state;
      const isWhole = track.views(starts[0], starts[starts.length - 1] + length) !== undefined;
      const held = [...starts.keys()].filter((at) => isWhole || track.views(starts[at], starts[at] + length));
      if (held.length < starts.length) state.referencePowers ??= reference.powers.narrowed(bins);
      for (const at of held) state.referencePowers?.add(batch[at].power.subarray(0, bins));

      const hop = sums.method === 'mean' ? Math.min(starts[1] - starts[0] || length, length) : Infinity;
      const heldStarts = held.map((at) => starts[at]);
      for (const run of runsOf(track, heldStarts, { length, hop })) {
        const mine = held.slice(run.first, run.first + run.count).map((at) => references[at]);
        const into = sums.method === 'mean' ? sums.sumFor(run.count) : new Float64Array(sums.width);
        welch.transform.addCross(run, mine, into);
        if (sums.method === 'median') sums.add(into);
      }
    }
    for (const { power } of batch) reference.powers.add(power);
  }

  /** The DFT of each witness that has data in an FFT segment, and the reference's as of the same first sample. */
  *spectraIn(segment: FftSegment): Generator<[name: string, own: Float64Array, reference: Float64Array]> {
    for (const [name, { length, state }, { starts, references, welch }] of this.aligned([segment])) {
      const parts = state.track.views(starts[0], starts[0] + length);
      if (parts) yield [name, welch.transform.spectra({ parts, count: 1, hop: 0 })[0], references[0]];
    }
  }

  private *aligned(batch: readonly FftSegment[]): Generator<[string, Witness, Aligned & { welch: Welch }]> {
    const { plan, track } = this.reference as Reference;
    const times = batch.map(({ start }) => track.grid.timeAt(start));
    const spectra = batch.map(({ spectrum }) => spectrum);
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    const grids = new Map<string, Aligned & { welch: Welch }>();
    for (const [name, witness] of this.witnesses) {
      const { grid } = witness.state.track;
      if (!grids.has(witness.grid)) {
        const welch = new Welch({ ...plan, length: witness.length, rate: grid.rate.toNumber() });
        grids.set(witness.grid, { ...align(grid, times, duration, spectra), welch });
      }
      yield [name, witness, grids.get(witness.grid)!];
    }
  }

  private average(width: number): Average {
    return new Average(width, this.options.method, this.options.medianLimit);
  }

  private openReference(first: SeriesBuffer, context: Context): Reference {
    const { options } = this;
    checkSampling(first);
    const plan = welchPlan(
      { ...options, fftLength: options.fftLengthFor?.(first.rate, context) ?? options.fftLength },
      first.rate,
    );
    return { ...fftSegmenter(first, plan), plan, powers: this.average(new Welch(plan).bins), waiting: [] };
  }

  private openWitness(first: SeriesBuffer): Witness {
    const { plan, track, powers } = this.reference as Reference;
    const length = fftSegmentLength(Ratio.of(plan.length).over(track.grid.rate), first.rate);
    const bins = (Math.min(length, plan.length) >> 1) + 1;
    this.load += first.rate.toNumber();
    const referencePowers = powers.weight > 0 ? this.average(bins) : undefined;
    const state = { track: new Track(first), sums: this.average(3 * evenUp(bins)), referencePowers };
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
      this.onBatch(fftSegmentsAt(reference, waiting.slice(at, Math.min(at + size, ready))));
    }
    reference.waiting = waiting.slice(ready);
    const needed = Math.min(reference.waiting[0] ?? windows.needed, track.end, reached);
    track.dropBefore(needed);
    const time = track.grid.timeAt(needed);
    for (const [, { state }] of this.witnesses) state.track.dropBefore(state.track.grid.indexAt(time));
  }
}
