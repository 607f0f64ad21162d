// The hot loop of `csd`, `coherence`, `transferFunction` and `bruco`: one FFT for each channel and segment.
import { admitChannels, checkSampling } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { located, StrainflowError, suggest } from '../../core/errors.js';
import type { Stateful } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { Track } from '../../core/stream/track.js';
import { SegmentFinder } from '../../core/stream/windows.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { Average } from '../../dsp/average.js';
import { evenUp } from '../../dsp/backend/plain-segments.js';
import { type Method, Welch, type WelchPlan } from '../../dsp/welch.js';
import { forgettingOf, medianEstimated } from '../spectra/averaging.js';
import type { DensityOptions } from '../spectra/densities.js';
import { runsOf } from '../spectra/fft-segments.js';
import { tooLittleData, welchPlan } from '../spectra/welch-options.js';
import { align, type Aligned, segmentLength } from './alignment.js';
import { CrossSpectra } from './cross-spectra.js';

// A channel's sums leave the cache between its turns, so each turn takes several segments: as many as this, or as fit
// in the bytes of samples that may wait.
const BATCH = { segments: 16, bytes: 640 * 2 ** 20, points: 2 ** 17 };

export interface Reference {
  readonly track: Track;
  readonly plan: WelchPlan;
  readonly finder: SegmentFinder;
  /** Of its |DFT|², as the other channels are averaged, and as its own spectrum is. */
  readonly powers: Average;
  readonly spectrum: Average;
  /** First samples of the segments that wait their turn. */
  waiting: number[];
}

export interface Lane {
  /** Equal for channels whose samples fall at the same times. */
  readonly grid: string;
  readonly length: number;
  readonly bins: number;
  /** As `SegmentTransform.addCross` lays them out. */
  readonly sums: Average;
  /** The reference's power over this channel's segments, once those are not all of them. */
  own?: Average;
}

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
  readonly state = {
    reference: undefined as Reference | undefined,
    backlog: new Backlog(),
    lanes: new Map<string, Lane | undefined>(),
    /** Samples a second, over all lanes. */
    load: 0,
    position: Ratio.ZERO,
  };

  constructor(private readonly options: CrossOptions) {}

  add(frame: Frame, context: Context): void {
    const { state, options } = this;
    const channels = new Map(frame.channels);
    const buffers = channels.get(options.reference) ?? [];
    if (!state.reference && buffers.length === 0) {
      if (context.run.live || channels.size === 0) return;
      throw new StrainflowError(
        `There is no channel '${options.reference}'. ${suggest(options.reference, channels.keys())}`,
      );
    }
    const reference = (state.reference ??= this.openReference(buffers[0]));
    for (const buffer of buffers) reference.track.append(buffer);
    reference.waiting = reference.waiting.concat(reference.finder.advance(reference.track));
    channels.delete(options.reference);
    state.backlog.add(
      admitChannels({ ...frame, channels }, state.lanes, context, (first) => this.openLane(first, reference)),
    );
    state.position = frame.end;
    this.work(reference, 'batches');
  }

  age(strides: number): void {
    const { reference, lanes } = this.state;
    const forgetting = forgettingOf(this.options);
    if (!reference || !forgetting) return;
    this.work(reference, 'all');
    const averages = [...lanes.values()].flatMap((lane) => [lane?.sums, lane?.own]);
    for (const average of new Set([reference.powers, reference.spectrum, ...averages]))
      average?.age(forgetting, strides);
  }

  /** Brings the sums up to date, and gives the reference's own PSD. Undefined if it has no whole segment. */
  flush(
    final: boolean,
    context: Context,
  ): { psd: Float64Array; averages: number; df: Ratio; unit: string; plan: WelchPlan } | undefined {
    const { reference } = this.state;
    if (reference) this.work(reference, final ? 'rest' : 'all');
    if (reference?.spectrum.weight) {
      const { spectrum, plan, track } = reference;
      if (!spectrum.isExact) context.warn(medianEstimated(spectrum.limit));
      const psd = new Welch(plan).density(spectrum.value(), 1);
      return { psd, averages: spectrum.count, df: track.grid.rate.over(plan.length), unit: track.grid.unit, plan };
    }
    const longest = reference ? Ratio.of(reference.finder.longest).over(reference.track.grid.rate) : Ratio.ZERO;
    if (final && longest.isBelow(this.options.fftLength)) {
      context.lacksData(`channel ${this.options.reference}: ${tooLittleData(this.options.fftLength, longest)}`);
    }
    return undefined;
  }

  /** The channels that could not be taken, with the reason. */
  refused(context: Context): Map<string, string> {
    const names = [...this.state.lanes].filter(([, lane]) => !lane).map(([name]) => name);
    return new Map(names.map((name) => [name, context.run.journal.skipped.get(name)?.text ?? 'unusable']));
  }

  /** After `flush`: each channel's spectra by order of name, made one at a time. A channel that shares no segment has 0 `averages`. */
  *spectra(): Generator<CrossSpectra> {
    const { reference, lanes, backlog } = this.state;
    if (!reference) return;
    const x = new Welch(reference.plan);
    const shared = reference.powers.value();
    for (const name of [...backlog.tracks.keys()].sort()) {
      const { grid } = backlog.tracks.get(name) as Track;
      const { length, bins, sums, own } = lanes.get(name) as Lane;
      const y = new Welch({ ...reference.plan, length, rate: grid.rate.toNumber() });
      yield new CrossSpectra(name, grid.unit, sums.count, bins, [x, y], own?.value() ?? shared, sums.value());
    }
  }

  private openReference(first: SeriesBuffer): Reference {
    const { options } = this;
    try {
      checkSampling(first);
      const plan = welchPlan(options, first.rate);
      const average = (method: Method): Average => new Average(new Welch(plan).bins, method, options.medianLimit);
      const powers = average(options.method);
      const spectrum = average(options.referenceMethod ?? options.method);
      return {
        track: new Track(first),
        plan,
        finder: new SegmentFinder(plan.length, plan.hop),
        powers,
        spectrum,
        waiting: [],
      };
    } catch (error) {
      throw located(`channel ${options.reference}`, error);
    }
  }

  private openLane({ rate, offset }: SeriesBuffer, { plan, track, powers }: Reference): Lane {
    const length = segmentLength(Ratio.of(plan.length).over(track.grid.rate), rate);
    const bins = (Math.min(length, plan.length) >> 1) + 1;
    const average = (width: number): Average => new Average(width, this.options.method, this.options.medianLimit);
    this.state.load += rate.toNumber();
    const own = powers.weight > 0 ? average(bins) : undefined;
    return { grid: `${rate.toString()} ${offset.toString()}`, length, bins, sums: average(3 * evenUp(bins)), own };
  }

  /** Takes waiting segments: whole `batches`, `all` that every channel has reached the end of, or the `rest` too. */
  private work(reference: Reference, which: 'batches' | 'all' | 'rest'): void {
    const { track, plan, finder, waiting } = reference;
    const { position, load, backlog } = this.state;
    const fitting = Math.min(BATCH.bytes / ((8 * load * plan.hop) / plan.rate), BATCH.points / plan.length);
    // A power of two, so that batches keep step with a Bruco scan's reviews.
    const size = 2 ** Math.floor(Math.log2(Math.max(1, Math.min(BATCH.segments, fitting))));
    const reached = position.minus(track.grid.offset).times(track.grid.rate).floor();
    let ready =
      which === 'rest' ? waiting.length : waiting.findLastIndex((start) => start + plan.length <= reached) + 1;
    // Before a gap nothing would complete the batch, and the other channels would pile up.
    if (which === 'batches' && waiting.length > 0 && reached < waiting[0] + 2 * (plan.length + size * plan.hop)) {
      ready -= ready % size;
      if (ready === 0) return;
    }
    for (let at = 0; at < ready; at += size) this.addBatch(reference, waiting.slice(at, Math.min(at + size, ready)));
    reference.waiting = waiting.slice(ready);
    const needed = Math.min(reference.waiting[0] ?? finder.next, track.end, reached);
    track.dropBefore(needed);
    backlog.dropBefore(track.grid.timeAt(needed));
  }

  protected addBatch(reference: Reference, starts: readonly number[]): void {
    const { plan, track } = reference;
    const { transform, bins } = new Welch(plan);
    const spectra = [...runsOf(track, starts, plan)].flatMap((run) => transform.spectra(run));
    const powers = spectra.map((spectrum) => powerOf(spectrum, bins));
    const times = starts.map((start) => track.grid.timeAt(start));
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    this.addLanes(reference, { times, duration, spectra, powers });
    for (const power of powers) for (const average of [reference.powers, reference.spectrum]) average.add(power);
  }

  private addLanes(
    reference: Reference,
    batch: { times: Offset[]; duration: Ratio; spectra: Float64Array[]; powers: Float64Array[] },
  ): void {
    const grids = new Map<string, Aligned & { welch: Welch }>();
    for (const [name, track] of this.state.backlog.tracks) {
      const lane = this.state.lanes.get(name) as Lane;
      const { length, sums } = lane;
      let aligned = grids.get(lane.grid);
      if (!aligned) {
        const welch = new Welch({ ...reference.plan, length, rate: track.grid.rate.toNumber() });
        grids.set(lane.grid, (aligned = { ...align(track.grid, batch.times, batch.duration, batch.spectra), welch }));
      }
      const { starts, references, welch } = aligned;
      const isWhole = track.views(starts[0], starts[starts.length - 1] + length) !== undefined;
      const held = [...starts.keys()].filter((at) => isWhole || track.views(starts[at], starts[at] + length));
      if (held.length < starts.length) lane.own ??= reference.powers.narrowed(lane.bins);
      if (lane.own) for (const at of held) lane.own.add(batch.powers[at].subarray(0, lane.bins));

      const hop = sums.method === 'mean' ? Math.min(starts[1] - starts[0] || length, length) : Infinity;
      for (const run of runsOf(
        track,
        held.map((at) => starts[at]),
        { length, hop },
      )) {
        const mine = held.slice(run.first, run.first + run.count).map((at) => references[at]);
        const into = sums.method === 'mean' ? sums.sumFor(run.count) : new Float64Array(sums.width);
        welch.transform.addCross(run, mine, into);
        if (sums.method === 'median') sums.add(into);
      }
    }
  }
}
