// The spectra of an injection and of its background, from which coupling functions come.
import { z } from 'zod';
import { admitChannels, FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { hertz, interval, seconds } from '../../core/element/options.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import type { Stateful } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { MAX_WINDOW, SegmentFinder } from '../../core/stream/windows.js';
import type { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { Welch, type WelchPlan } from '../../dsp/welch.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { runsOf } from '../spectra/fft-segments.js';
import { segmentOptions, welchPlan } from '../spectra/welch-options.js';
import { CouplingResult, type Excitation } from './result.js';
import { type Threshold, threshold, thresholdPsd, UpperTail } from './thresholds.js';

const rule = 'a ratio to the background PSD, `{ sigma }`, or `{ percentile, factor }` of its periodograms.';

export const couplingOptions = {
  witness: z.string().min(1).optional().describe('The sensor that the injection excites. Default: the first channel.'),
  ...segmentOptions,
  overlap: seconds('By how much segments overlap.', { allow: 'zero' }).prefault(0),
  frange: interval(hertz('An edge.', { allow: 'zero' }), 'The band to measure in. Default: all.').optional(),
  thresholdWitness: threshold.prefault(25).describe(`When the witness is excited: ${rule}`),
  thresholdTarget: threshold.prefault(4).describe(`When a target is excited: ${rule}`),
};

type Options = z.output<z.ZodObject<typeof couplingOptions>>;

export const PHASES = ['injection', 'background'] as const;
type Phase = (typeof PHASES)[number];

interface Lane {
  readonly plan: WelchPlan;
  readonly df: Ratio;
  readonly unit: string;
  readonly finder: SegmentFinder;
  /** Of |DFT|². */
  readonly sums: Float64Array;
  readonly tail?: UpperTail;
  count: number;
  samples: number;
}

function emptyPhase(): { backlog: Backlog; lanes: Map<string, Lane | undefined> } {
  return { backlog: new Backlog(), lanes: new Map() };
}

export class Injection implements Stateful {
  readonly state: Record<Phase, ReturnType<typeof emptyPhase>> & { witness?: string };

  constructor(
    private readonly options: Options,
    private readonly spans: Readonly<Record<Phase, Segment>>,
  ) {
    this.state = { injection: emptyPhase(), background: emptyPhase(), witness: options.witness };
  }

  add(phase: Phase, frame: Frame, context: Context): void {
    const { backlog, lanes } = this.state[phase];
    this.state.witness ??= [...frame.channels.keys()][0];
    const admitted = admitChannels(frame, lanes, context, (first, name) => this.open(phase, first, name));
    backlog.add(admitted);
    for (const [name, track] of backlog.tracks) {
      const lane = lanes.get(name) as Lane;
      const { transform } = new Welch(lane.plan);
      for (const { data } of admitted.channels.get(name) ?? []) lane.samples += data?.length ?? 0;
      for (const run of runsOf(track, lane.finder.advance(track), lane.plan)) {
        transform.addPowers(run, lane.sums);
        if (lane.tail) for (const row of transform.powers(run, 1)) lane.tail.add(row);
        lane.count += run.count;
      }
      track.dropBefore(Math.min(lane.finder.next, track.end));
    }
  }

  /** One for each target that can have one. `seen` is what the stream has covered. */
  results(final: boolean, context: Context, seen?: Segment): CouplingResult[] {
    const { witness = '' } = this.state;
    const names = new Set(PHASES.flatMap((phase) => [...this.state[phase].lanes.keys()]));
    if (final && names.size > 0 && !names.has(witness)) {
      throw new StrainflowError(`The witness '${witness}' is not in the data. ${suggest(witness, names)}`);
    }
    const fault = this.faultOf(witness, witness);
    if (fault) {
      const covered = seen ? `The data covers ${describeSpan(seen)}. ` : '';
      if (final) context.lacksData(`The witness is of no use: ${fault}. ${covered}Check the spans and fftLength.`);
      return [];
    }
    const results: CouplingResult[] = [];
    let reason = 'there is no other channel';
    for (const name of names) {
      const fault = this.faultOf(name, witness);
      if (fault && final) context.skip(name, (reason = fault));
      if (!fault && name !== witness) results.push(this.result(witness, name));
    }
    if (final && results.length === 0) context.lacksData(`No target is of use: ${reason}. Give it one that is.`);
    if (final) context.found(results.flatMap((result) => result.summary()));
    return results;
  }

  private ruleFor(name: string): Threshold {
    return name === this.state.witness ? this.options.thresholdWitness : this.options.thresholdTarget;
  }

  private open(phase: Phase, { rate, unit }: SeriesBuffer, name: string): Lane {
    const plan = welchPlan(this.options, rate);
    const { bins } = new Welch(plan);
    const rule = this.ruleFor(name);
    const finder = new SegmentFinder(plan.length, plan.hop);
    const lane = { plan, df: rate.over(plan.length), unit, finder, sums: new Float64Array(bins), count: 0, samples: 0 };
    if (phase === 'injection' || !('percentile' in rule)) return lane;
    const most = this.spans[phase].end.minus(this.spans[phase].start).times(rate).over(plan.hop).ceil();
    if (bins * UpperTail.depth(rule.percentile, most) > MAX_WINDOW) {
      throw new StrainflowError(`Its percentile would hold over ${MAX_WINDOW} values. Use a shorter background.`);
    }
    return { ...lane, tail: new UpperTail(bins, rule.percentile, most) };
  }

  private lanesOf(name: string): Lane[] {
    return PHASES.map((phase) => this.state[phase].lanes.get(name) as Lane);
  }

  private faultOf(name: string, witness: string): string | undefined {
    const lanes = this.lanesOf(name);
    const empty = PHASES.find((_, index) => !lanes[index]?.count);
    if (empty) return `the ${empty}, ${describeSpan(this.spans[empty])}, holds no whole segment of it`;
    if (lanes[0].sums.every((power) => power === 0)) return FLAT;
    const isAligned = lanes.every(({ df }) => df.equals(this.lanesOf(witness)[0].df));
    return isAligned ? undefined : "its bins are not the witness's, as fftLength is no whole number of samples";
  }

  private result(...names: [witness: string, target: string]): CouplingResult {
    const lanes = names.flatMap((name) => this.lanesOf(name));
    const bins = Math.min(...lanes.map(({ sums }) => sums.length));
    const [witness, target] = names.map((name): Excitation => {
      const [loud, quiet] = this.lanesOf(name);
      const density = ({ plan }: Lane, sums: Float64Array, count: number): Float64Array =>
        new Welch(plan).density(sums, count).slice(0, bins);
      const [injection, background] = [loud, quiet].map((lane) => density(lane, lane.sums, lane.count));
      const averages = Math.min(
        ...[loud, quiet].map(({ samples, plan }) => (samples - plan.length + plan.hop) / plan.hop),
      );
      const percentile = quiet.tail && density(quiet, quiet.tail.values(), 1);
      const threshold = thresholdPsd(this.ruleFor(name), { psd: background, averages, percentile });
      return { name, unit: loud.unit, injection, background, threshold };
    });
    return new CouplingResult(frequencyGrid(bins, lanes[0].df), witness, target, this.options.frange);
  }
}
