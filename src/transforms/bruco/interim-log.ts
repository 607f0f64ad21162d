// Records a scan's interims as it goes.
import type { Stateful } from '../../core/state/state.js';
import { Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { groupBy } from '../../series/group-by.js';
import { fftSegmentSpectrum } from '../coherence/alignment.js';
import type { CrossSums, FftSegment, Reference, Step, Turn } from '../coherence/cross-sums.js';
import { InterimDraft, type SampledCell } from './interim-draft.js';
import { cellsOf, CHANCE, DEPTH, type Interim } from './interim.js';

/** The most interims that a scan keeps. With more bins each is larger, so fewer are kept. */
function mostInterims(bins: number): number {
  return bins <= 2 ** 13 + 1 ? 32 : bins <= 2 ** 14 + 1 ? 16 : 8;
}

export interface InterimOptions {
  /** A channel this coherent in most of its bins is a copy of the target. */
  readonly unsafeCoherence: number;
  readonly averagingTime?: Ratio;
}

export class InterimLog implements Stateful {
  readonly state = { interims: [] as Interim[], segments: 0, spacing: 0, time: Ratio.ZERO };
  /** Takes each sampled DFT in turn, by its length. */
  private readonly scratch = cached((length: number) => new Float64Array(length));

  /** `overlaps` gives the squared correlations of overlapping FFT segments. */
  constructor(
    private readonly sums: CrossSums,
    private readonly settings: InterimOptions,
    private readonly overlaps: () => readonly number[],
  ) {}

  /** The interims so far, ending with one of the current sums, and the channels that copy the target. */
  all(): { interims: Interim[]; unsafe: string[] } {
    const draft = this.draft(CHANCE.last);
    for (const [name, witness] of this.sums.sortedWitnesses()) draft.offer(name, witness);
    return {
      interims: [...this.state.interims.filter(({ segments }) => segments < draft.segments), draft.finish()],
      unsafe: draft.unsafe,
    };
  }

  clear(): void {
    Object.assign(this.state, { interims: [], segments: 0, spacing: 0 });
  }

  /**
   * The steps that add FFT segments to each channel's sums, with a stop for each interim that falls due among them.
   * Call `finish` once every channel has taken them.
   */
  adding(batch: readonly FftSegment[]): { steps: Step[]; finish(): void } {
    const { state: log } = this;
    const { plan, track } = this.sums.reference as Reference;
    const { averagingTime } = this.settings;
    const most = mostInterims((plan.length >> 1) + 1);
    log.spacing ||= Math.max(
      DEPTH,
      averagingTime
        ?.times(track.grid.rate)
        .over(plan.hop * most)
        .ceil() ?? 0,
    );
    const steps = this.samplingOn(batch);
    let interims: (Interim | InterimDraft)[] = log.interims;
    for (let at = 0; at < batch.length;) {
      const part = batch.slice(at, at + log.spacing - (log.segments % log.spacing));
      steps.push(this.sums.adding(part));
      at += part.length;
      log.segments += part.length;
      log.time = track.grid.timeAt(part[part.length - 1].start + ((plan.length + plan.hop) >> 1));
      if (averagingTime) interims = interims.filter(({ time }) => log.time.minus(time).isBelow(averagingTime));
      if (log.segments % log.spacing > 0) continue;
      const draft = this.draft(CHANCE.noted);
      const next = batch.slice(at, at + DEPTH);
      steps.push((turn) => this.sample(turn, draft.offer(turn.name, turn.witness), next, 0));
      interims = [...interims, draft];
      if (averagingTime || interims.length < most) continue;
      // Every other interim is dropped. The sums are cumulative, so this coarsens the history but loses no data.
      log.spacing *= 2;
      interims = interims.filter(({ segments }) => segments % log.spacing === 0);
    }
    const finish = (): void => {
      log.interims = interims.map((one) => (one instanceof InterimDraft ? one.finish() : one));
    };
    return { steps, finish };
  }

  private draft(chance: number): InterimDraft {
    const options = { chance, unsafeCoherence: this.settings.unsafeCoherence, overlaps: this.overlaps() };
    return new InterimDraft(this.state, this.sums.reference as Reference, options);
  }

  /** The step, if any, that gives the latest interim the DFTs for which its own batch ended too soon. */
  private samplingOn(batch: readonly FftSegment[]): Step[] {
    const { interims, segments, spacing } = this.state;
    const since = segments % spacing;
    const interim = interims.at(-1);
    if (since >= DEPTH || interim?.segments !== segments - since || interim.samples.length === 0) return [];
    const sampled = cellsOf(interim, (_, isSampled) => isSampled);
    const cells = new Map(groupBy(sampled, ({ channel }) => channel).map((group) => [group[0].channel, group]));
    const next = batch.slice(0, DEPTH - since);
    return [(turn) => this.sample(turn, (cells.get(turn.name) ?? []) as SampledCell[], next, since)];
  }

  /** Stores these FFT segments' DFTs in a channel's cells, from slot `first` on. That takes a second FFT of each. */
  private sample(turn: Turn, cells: readonly SampledCell[], batch: readonly FftSegment[], first: number): void {
    if (cells.length === 0) return;
    const { plan, track } = this.sums.reference as Reference;
    const duration = Ratio.of(plan.length).over(track.grid.rate);
    for (const [index, { start, spectrum: x }] of batch.entries()) {
      const y = fftSegmentSpectrum(turn.track, track.grid.timeAt(start), duration, plan.window, this.scratch);
      if (!y) continue;
      const at = 4 * (first + index);
      for (const { bin, xx, yy, samples } of cells) {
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
