// The hot loop of `csd`, `coherence`, `transferFunction` and `bruco`: one FFT for each channel and segment.
import { checkSampling, namedChannel } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { located, within } from '../../core/errors.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { DecodingMemory } from '../../core/stream/deferred.js';
import { filterChannels, type Frame } from '../../core/stream/frame.js';
import { heldChannels } from '../../core/stream/raw-channels.js';
import { type SharedGrid, sharedGrid } from '../../core/stream/shared-grid.js';
import { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { newZeros, type Zeros } from '../../dsp/arrays.js';
import { Average } from '../../dsp/average.js';
import { evenUp } from '../../dsp/backend/plain-segments.js';
import { cached } from '../../dsp/cache.js';
import { ArrayStock } from '../../dsp/large-arrays.js';
import { Welch, type WelchPlan } from '../../dsp/welch.js';
import { forgettingOf, medianEstimated } from '../spectra/averaging.js';
import type { DensityOptions } from '../spectra/densities.js';
import { type FftSegmenter, fftSegmenter, runLengths, runsOf } from '../spectra/fft-segments.js';
import { tooLittleData, welchPlan } from '../spectra/welch-options.js';
import { align, type Aligned, fftSegmentLength, spectrumAt } from './alignment.js';
import { WaitingSamples } from './batching.js';
import { CrossSpectra } from './cross-spectra.js';

const passingSpectrum = cached(newZeros, 16);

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
  readonly grid: SharedGrid;
  /** Samples per second. */
  readonly rate: number;
  /** Samples in one FFT segment. */
  readonly length: number;
  readonly bins: number;
  readonly state: {
    /** Its samples as their source has them, so an FFT segment counts only if it is found to be finite. */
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

/** One witness's turn in a batch. `track` has its samples decoded, for as long as the turn lasts. */
export interface Turn {
  readonly name: string;
  readonly witness: Witness;
  readonly track: Track;
}

/** A part of a batch's work, which each witness does in its turn. */
export type Step = (turn: Turn) => void;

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

interface AlignedBatch extends Aligned {
  /** The counts of FFT segments that the kernel takes at once. */
  readonly runs: readonly number[];
  readonly welch: Welch;
}

/** Adds a batch to a witness's sums, and gives the places of the FFT segments in which it lacks data. */
function addCross(
  sums: Average,
  track: Track,
  { starts, references, runs, welch }: AlignedBatch,
  zeros: Zeros | undefined,
): number[] {
  const add = (first: number, count: number): number => {
    const parts = track.samples(starts[first], starts[first + count - 1] + welch.plan.length);
    if (!parts) return 0;
    const segments = { parts, count, hop: count > 1 ? starts[first + 1] - starts[first] : 0 };
    const into = sums.method === 'mean' ? sums.sumFor(0, zeros) : new Float64Array(sums.width);
    const added = welch.transform.addCross(segments, references.slice(first, first + count), into);
    if (sums.method === 'mean') sums.sumFor(added);
    else if (added > 0) sums.add(into);
    return added;
  };
  const missed: number[] = [];
  let first = 0;
  for (const count of runs) {
    const added = add(first, count);
    for (let at = first + added; at < first + count; at++) if (count === 1 || add(at, 1) === 0) missed.push(at);
    first += count;
  }
  return missed;
}

/** Cross spectra of every channel with a reference, over the reference's segments in which the channel has data too. */
export class CrossSums implements Stateful {
  readonly state: object;
  readonly witnesses = new ChannelMap((first) => this.openWitness(first));
  private readonly own = { reference: undefined as Reference | undefined, position: Ratio.ZERO };
  private readonly memory = new DecodingMemory();
  private readonly arrays = new ArrayStock();
  private samples = new WaitingSamples();
  /** The times that the present batch spans, and from which on later ones need samples. */
  private batch = { start: Ratio.ZERO, end: Ratio.ZERO, needed: Ratio.ZERO, isLast: false };

  /** `onBatch` is handed the FFT segments in order, and calls `takeTurns` for those that count. By default all do. */
  constructor(
    private readonly options: CrossOptions,
    private readonly onBatch = (batch: readonly FftSegment[]): void => this.takeTurns([this.adding(batch)]),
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
    this.samples = new WaitingSamples();
    for (const [name, channel] of heldChannels(witnesses.admit(others, context).channels)) {
      const { rate, state } = witnesses.get(name);
      try {
        state.track.appendAll(channel);
      } catch (error) {
        throw located(`channel ${name}`, error);
      }
      this.samples.note(channel, state.track, rate);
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

  /** Adds FFT segments to the reference's sums, and gives the step that adds them to a witness's. */
  adding(batch: readonly FftSegment[]): Step {
    const { powers } = this.reference as Reference;
    const before = powers.frozen();
    for (const { power } of batch) powers.add(power);
    const alignedFor = this.aligner(batch);
    // The sums of an average that forgets come and go, and each would keep its whole block alive.
    const zeros = forgettingOf(this.options) ? undefined : this.arrays.zeros;
    return ({ witness, track }) => {
      const { bins, state } = witness;
      const missed = addCross(state.sums, track, alignedFor(witness), zeros);
      if (missed.length > 0) state.referencePowers ??= before.narrowed(bins);
      if (!state.referencePowers) return;
      for (const [at, { power }] of batch.entries())
        if (!missed.includes(at)) state.referencePowers.add(power.subarray(0, bins));
    };
  }

  /** For a witness that has data in an FFT segment: its DFT, and the reference's as of the same first sample. The next call overwrites the first. */
  spectraIn(segment: FftSegment): (turn: Turn) => [own: Float64Array, reference: Float64Array] | undefined {
    const alignedFor = this.aligner([segment]);
    return ({ witness, track }) => {
      const { starts, references, welch } = alignedFor(witness);
      const own = spectrumAt(track, starts[0], welch, passingSpectrum);
      return own && [own, references[0]];
    };
  }

  /** Takes each witness through all the steps of the present batch, so that its samples are decoded just once. */
  takeTurns(steps: readonly Step[]): void {
    if (steps.length === 0) return;
    const { start, end, needed, isLast } = this.batch;
    const loanOn = cached((grid: SharedGrid) => {
      const [from, to, kept] = [start, end, needed].map((time) => grid.placeOf(time).index);
      return { from, to, needed: kept, hasEnded: isLast };
    }, Infinity);
    for (const [name, witness] of this.witnesses) {
      this.memory.reset();
      witness.state.track.lend(loanOn(witness.grid), this.memory.allocate, (track) => {
        const turn = { name, witness, track };
        for (const step of steps) step(turn);
      });
    }
  }

  /** Where FFT segments lie on a witness's grid, which is worked out once for each grid. */
  private aligner(batch: readonly FftSegment[]): (witness: Witness) => AlignedBatch {
    const { plan, track } = this.reference as Reference;
    const times = batch.map(({ start }) => track.grid.timeAt(start));
    const spectra = batch.map(({ spectrum }) => spectrum);
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    const known = new Map<SharedGrid, AlignedBatch>();
    return ({ grid, length, rate, state }) => {
      let found = known.get(grid);
      if (found) return found;
      const { starts, references } = align(state.track.grid, times, duration, spectra);
      const hop = this.options.method === 'mean' ? Math.min(starts[1] - starts[0] || length, length) : Infinity;
      found = { starts, references, runs: runLengths(starts, hop), welch: new Welch({ ...plan, length, rate }) };
      known.set(grid, found);
      return found;
    };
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
    const referencePowers = powers.weight > 0 ? this.average(bins) : undefined;
    const state = { track: new Track(first), sums: this.average(3 * evenUp(bins)), referencePowers };
    return { grid: sharedGrid(first), rate: first.rate.toNumber(), length, bins, state };
  }

  /** Takes waiting segments: whole `batches`, `all` that every channel has reached the end of, or the `rest` too. */
  private work(reference: Reference, which: 'batches' | 'all' | 'rest'): void {
    const { track, plan, windows, waiting } = reference;
    const { position } = this.own;
    const { usual, most } = this.samples.sizes(plan);
    const samplesBy = (time: Offset): number => time.minus(track.grid.offset).times(track.grid.rate).floor();
    const endingBy = (sample: number): number => waiting.findLastIndex((start) => start + plan.length <= sample) + 1;
    const reached = samplesBy(position);
    let ready = which === 'rest' ? waiting.length : endingBy(reached);
    // Batches are measured in time, since before a gap nothing would complete one and the witnesses would pile up.
    if (which === 'batches' && waiting.length > 0 && reached < waiting[0] + plan.length + (most - 1) * plan.hop) {
      const decodable = samplesBy(this.samples.unfinishedFrom ?? position);
      if (decodable < waiting[0] + plan.length + (usual - 1) * plan.hop) return;
      ready = endingBy(decodable);
    }
    const neededAfter = (count: number): number => Math.min(waiting[count] ?? windows.needed, track.end, reached);
    for (let at = 0; at < ready; at += most) {
      const starts = waiting.slice(at, Math.min(at + most, ready));
      const edges = [starts[0], starts[starts.length - 1] + plan.length, neededAfter(at + starts.length)];
      const [start, end, needed] = edges.map((index) => track.grid.timeAt(index));
      this.batch = { start, end, needed, isLast: which === 'rest' };
      this.onBatch(fftSegmentsAt(reference, starts));
    }
    reference.waiting = waiting.slice(ready);
    track.dropBefore(neededAfter(ready));
    const time = track.grid.timeAt(neededAfter(ready));
    for (const [, { grid, state }] of this.witnesses) state.track.dropBefore(grid.placeOf(time).index);
  }
}
