// The times that a scan has used, those that it has left out, and which witnesses were disturbed in them too.
import type { Stateful } from '../../core/state/state.js';
import type { Segment } from '../../core/time/segments.js';
import type { Forgetting } from '../../dsp/average.js';
import { ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { coherenceOf } from '../../dsp/coherence.js';
import { gammaSurvival } from '../../dsp/distributions.js';
import type { WelchPlan } from '../../dsp/welch.js';
import type { CrossSums, FftSegment, Reference, Step, Witness } from '../coherence/cross-sums.js';
import { meanOf } from './evidence.js';
import type { Excess } from './levels.js';

/** A time that a scan left out, because the target was far louder than is usual for it. */
export interface LoudTime extends Segment {
  /** In hertz: from the lowest to the highest band that was loud. */
  readonly low: number;
  /** The top of that band. */
  readonly high: number;
  /** The most by which a band's power was above its usual one. 0 if the target was constant, and NaN if the time was only found out later. */
  readonly factor: number;
  /** The channels that were loud then too, or coherent with the target, the clearest first. */
  readonly witnesses: readonly { readonly channel: string; readonly excess: number; readonly coherence: number }[];
}

/** FFT segments in a row. `start` and `end` count the target's samples, and `step` counts the strides of an average. */
interface Run {
  readonly start: number;
  end: number;
  readonly step: number;
}

interface LoudRun extends Run {
  from: number;
  to: number;
  factor: number;
  /** The bins in which the witnesses are followed. */
  readonly bins: readonly number[];
  /** By witness: its count of FFT segments, and then re, im, xx and yy for each of `bins`. Only loud runs keep them. */
  sums: Map<string, Float64Array> | undefined;
}

// Law 6: the most runs that are listed, and the most whose witnesses are followed, each in this many bins.
const MAX_RUNS = 100_000;
const MAX_FOLLOWED = 64;
const FOLLOWED_BINS = 24;
const MAX_WITNESSES = 12;
// A witness shares a loud time if a quarter of its bins have this much more power than usual, or if it is coherent
// with less than this chance.
const SHARED = { excess: 16, chance: 1e-8 };

/** The clearest witnesses of a loud time. Those of several shards give those of one run. */
export function clearest(witnesses: LoudTime['witnesses']): LoudTime['witnesses'] {
  const isBefore = (a: (typeof witnesses)[0], b: typeof a): number =>
    b.coherence - a.coherence || b.excess - a.excess || (a.channel < b.channel ? -1 : 1);
  return witnesses.toSorted(isBefore).slice(0, MAX_WITNESSES);
}

function spreadOver(bands: Excess['bands']): number[] {
  const all = [...new Set(bands.flatMap(([from, to]) => Array.from({ length: to - from }, (_, at) => from + at)))];
  const count = Math.min(all.length, FOLLOWED_BINS);
  return Array.from({ length: count }, (_, at) => all[Math.floor(((at + 0.5) * all.length) / count)]);
}

/** What a witness did in a loud time; undefined if nothing out of the ordinary. */
function sharing(
  { bins }: LoudRun,
  sums: Float64Array,
  witness: Witness,
  { powers }: Reference,
  overlaps: readonly number[],
): { excess: number; coherence: number } | undefined {
  const usual = witness.state.sums.total();
  const { weight } = witness.state.sums;
  const chance = new ChanceCoherence(sums[0], overlaps);
  const target = powers.total();
  const cells = bins.flatMap((bin, at) => {
    if (bin >= witness.bins - 1) return [];
    const [re, im, xx, yy] = sums.subarray(1 + 4 * at);
    // Where the target is as quiet as ever, a steady coupling would pass for a share in the loud time.
    if (xx / sums[0] < (2 * target[bin]) / powers.weight) return [];
    const excess = yy / sums[0] / (usual[(2 * usual.length) / 3 + bin] / weight) || 0;
    return { excess, coherence: Math.min(coherenceOf(re, im, xx, yy), 1 - 1e-12) };
  });
  if (cells.length < 3) return undefined;
  const excess = cells.map((cell) => cell.excess).sort((a, b) => b - a)[cells.length >> 2];
  // Neighbouring bins share their noise, so each counts as half.
  const surprise = (cells.length / 2) * meanOf(cells, ({ coherence }) => chance.surprise(coherence));
  const isCoherent = chance.averages >= 4 && gammaSurvival(surprise, cells.length / 2) < SHARED.chance;
  const isLoud = weight >= 4 && excess > SHARED.excess;
  return isCoherent || isLoud
    ? { excess, coherence: isCoherent ? meanOf(cells, (cell) => cell.coherence) : 0 }
    : undefined;
}

export class ScanTimes implements Stateful {
  readonly state = { kept: [] as Run[], loud: [] as LoudRun[], step: 0 };

  constructor(private readonly sums: CrossSums) {}

  keep({ start }: FftSegment): void {
    const { kept, step } = this.state;
    if (!this.extend(kept, start)) this.begin(kept, { start, end: start + this.plan.length, step });
  }

  /** Notes a loud FFT segment, and gives the step that notes what a witness did in it. */
  drop(segment: FftSegment, { bands, factor }: Excess): Step {
    const { loud, step } = this.state;
    const { start } = segment;
    if (!this.extend(loud, start)) {
      const run = { start, end: start + this.plan.length, step, from: Infinity, to: 0, factor: 0 };
      const followed = loud
        .filter(({ sums }) => sums)
        .sort((a, b) => a.factor * (a.end - a.start) - b.factor * (b.end - b.start));
      if (followed.length >= MAX_FOLLOWED) followed[0].sums = undefined;
      this.begin(loud, { ...run, bins: spreadOver(bands), sums: new Map() });
    }
    const run = loud[loud.length - 1];
    run.from = Math.min(run.from, bands[0][0]);
    run.to = Math.max(run.to, ...bands.map(([, to]) => to));
    run.factor = Math.max(run.factor, factor);
    const spectraOf = this.sums.spectraIn(segment);
    return (turn) => {
      const spectra = run.sums && spectraOf(turn);
      if (!spectra) return;
      const [y, x] = spectra;
      const sums = run.sums?.get(turn.name) ?? new Float64Array(1 + 4 * run.bins.length);
      run.sums?.set(turn.name, sums);
      sums[0]++;
      for (let at = 0, place = 0; place < run.bins.length; place++) {
        const bin = run.bins[place];
        if (bin >= y.length / 2) continue;
        const xIm = x[x.length / 2 + bin];
        const yIm = y[y.length / 2 + bin];
        sums[1 + 4 * at] += x[bin] * y[bin] + xIm * yIm;
        sums[2 + 4 * at] += x[bin] * yIm - xIm * y[bin];
        sums[3 + 4 * at] += x[bin] ** 2 + xIm ** 2;
        sums[4 + 4 * at] += y[bin] ** 2 + yIm ** 2;
        at++;
      }
    };
  }

  /** All that was kept so far has turned out to hold loud times, and is left out. */
  discard(): void {
    const { state } = this;
    const bins = { from: FIRST_SOUND_BIN, to: Math.ceil(this.plan.length / 2), bins: [] };
    const discarded = state.kept.splice(0).map((run) => ({ ...run, ...bins, factor: NaN, sums: undefined }));
    state.loud = [...state.loud, ...discarded].sort((a, b) => a.start - b.start);
  }

  /** Forgets the runs that an average has forgotten. An exponential one counts until its weights are under 1%. */
  age(forgetting: Forgetting, steps: number): void {
    const { state } = this;
    state.step += steps;
    const memory = 'steps' in forgetting ? forgetting.steps : Math.log(0.01) / Math.log(forgetting.decay);
    state.kept = state.kept.filter(({ step }) => state.step - step < memory);
    state.loud = state.loud.filter(({ step }) => state.step - step < memory);
  }

  /** Each holds FFT segments that were kept, and no others. */
  keptRuns(): Segment[] {
    return this.state.kept.map((run) => this.spanOf(run));
  }

  loudTimes(overlaps: readonly number[]): LoudTime[] {
    const df = this.plan.rate / this.plan.length;
    return this.state.loud.map((run) => {
      const witnesses = [...(run.sums ?? [])].flatMap(([channel, sums]) => {
        const shared = sharing(run, sums, this.sums.witnesses.get(channel), this.sums.reference as Reference, overlaps);
        return shared ? { channel, ...shared } : [];
      });
      return {
        ...this.spanOf(run),
        low: run.from * df,
        high: run.to * df,
        factor: run.factor,
        witnesses: clearest(witnesses),
      };
    });
  }

  private get plan(): WelchPlan {
    return (this.sums.reference as Reference).plan;
  }

  private spanOf({ start, end }: Run): Segment {
    const { grid } = (this.sums.reference as Reference).track;
    return { start: grid.timeAt(start), end: grid.timeAt(end) };
  }

  /** Adds the FFT segment at `start` to the last run, if it is that run's next. */
  private extend(runs: readonly Run[], start: number): boolean {
    const { length, hop } = this.plan;
    const last = runs.at(-1);
    if (last?.step !== this.state.step || last.end + hop !== start + length) return false;
    last.end += hop;
    return true;
  }

  private begin<Kind extends Run>(runs: Kind[], run: Kind): void {
    if (runs.push(run) > MAX_RUNS) runs.shift();
  }
}
