// The spectra of an injection and of its background, from which coupling functions come.
import { z } from 'zod';
import { FLAT } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { hertz, interval } from '../../core/element/options.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { MAX_WINDOW } from '../../core/stream/sample-windows.js';
import type { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { Welch } from '../../dsp/welch.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { addBuffers, type FftSegmenter, fftSegmenter, runsOf } from '../spectra/fft-segments.js';
import { fftSegmentOptions, noOverlap, welchPlan } from '../spectra/welch-options.js';
import { CouplingResult, type Excitation } from './result.js';
import { type Threshold, threshold, thresholdPsd, UpperTail } from './thresholds.js';

const rule = 'a ratio to the background PSD, `{ sigma }`, or `{ percentile, factor }` of its periodograms.';

export const couplingOptions = {
  witness: z.string().min(1).optional().describe('The sensor that the injection excites. Default: the first channel.'),
  ...fftSegmentOptions,
  overlap: noOverlap,
  frange: interval(hertz('An edge.', { allow: 'zero' }), 'The band to measure in. Default: all.').optional(),
  thresholdWitness: threshold.prefault(25).describe(`When the witness is excited: ${rule}`),
  thresholdTarget: threshold.prefault(4).describe(`When a target is excited: ${rule}`),
};

type Options = z.output<z.ZodObject<typeof couplingOptions>>;

export const PHASES = ['injection', 'background'] as const;
type Phase = (typeof PHASES)[number];

/** One channel in one phase. */
interface PhaseSums {
  readonly welch: Welch;
  readonly df: Ratio;
  readonly state: FftSegmenter & {
    /** Of |DFT|². */
    readonly sums: Float64Array;
    readonly tail: UpperTail | undefined;
    count: number;
    samples: number;
  };
}

export class Injection implements Stateful {
  readonly state: object;
  private readonly own: { witness: string | undefined };
  private readonly phases = {
    injection: new ChannelMap((first, name) => this.open('injection', first, name)),
    background: new ChannelMap((first, name) => this.open('background', first, name)),
  };

  constructor(
    private readonly options: Options,
    private readonly spans: Readonly<Record<Phase, Segment>>,
  ) {
    this.own = { witness: options.witness };
    this.state = stateOf({ own: { state: this.own }, ...this.phases });
  }

  add(phase: Phase, frame: Frame, context: Context): void {
    this.own.witness ??= [...frame.channels.keys()][0];
    for (const [name, buffers] of this.phases[phase].admit(frame, context).channels) {
      const { welch, state } = this.phases[phase].get(name);
      for (const { data } of buffers) state.samples += data?.length ?? 0;
      addBuffers(state, buffers, (starts) => {
        for (const run of runsOf(state.track, starts, welch.plan)) {
          welch.transform.addPowers(run, state.sums);
          if (state.tail) for (const row of welch.transform.powers(run, 1)) state.tail.add(row);
          state.count += run.count;
        }
      });
    }
  }

  /** One for each target that can have one. `seen` is what the stream has covered. */
  results(final: boolean, context: Context, seen?: Segment): CouplingResult[] {
    const { witness = '' } = this.own;
    const names = new Set(
      Object.values(this.phases).flatMap(({ state }) => [...state.parts.made.keys(), ...state.refused.keys()]),
    );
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
    return name === this.own.witness ? this.options.thresholdWitness : this.options.thresholdTarget;
  }

  private open(phase: Phase, first: SeriesBuffer, name: string): PhaseSums {
    const welch = new Welch(welchPlan(this.options, first.rate));
    const { bins, plan } = welch;
    const rule = this.ruleFor(name);
    let tail: UpperTail | undefined;
    if (phase === 'background' && 'percentile' in rule) {
      const most = this.spans[phase].end.minus(this.spans[phase].start).times(first.rate).over(plan.hop).ceil();
      if (bins * UpperTail.depth(rule.percentile, most) > MAX_WINDOW) {
        throw new StrainflowError(`The percentile would hold over ${MAX_WINDOW} values. Use a shorter background.`);
      }
      tail = new UpperTail(bins, rule.percentile, most);
    }
    const state = { ...fftSegmenter(first, plan), sums: new Float64Array(bins), tail, count: 0, samples: 0 };
    return { welch, df: first.rate.over(plan.length), state };
  }

  private phasesOf(name: string): PhaseSums[] {
    return PHASES.map((phase) => this.phases[phase].get(name));
  }

  private faultOf(name: string, witness: string): string | undefined {
    const phases = this.phasesOf(name);
    const empty = PHASES.find((_, index) => !phases[index]?.state.count);
    if (empty) return `the ${empty}, ${describeSpan(this.spans[empty])}, holds no whole segment of it`;
    if (phases[0].state.sums.every((power) => power === 0)) return FLAT;
    const isAligned = phases.every(({ df }) => df.equals(this.phasesOf(witness)[0].df));
    return isAligned ? undefined : "its bins are not the witness's, as fftLength is no whole number of samples";
  }

  private result(...names: [witness: string, target: string]): CouplingResult {
    const phases = names.flatMap((name) => this.phasesOf(name));
    const bins = Math.min(...phases.map(({ welch }) => welch.bins));
    const [witness, target] = names.map((name): Excitation => {
      const [loud, quiet] = this.phasesOf(name);
      const [injection, background] = [loud, quiet].map(({ welch, state }) =>
        welch.density(state.sums, state.count).slice(0, bins),
      );
      const averages = Math.min(
        ...[loud, quiet].map(({ welch: { plan }, state }) => (state.samples - plan.length + plan.hop) / plan.hop),
      );
      const percentile = quiet.state.tail && quiet.welch.density(quiet.state.tail.values(), 1).slice(0, bins);
      const threshold = thresholdPsd(this.ruleFor(name), { psd: background, averages, percentile });
      return { name, unit: loud.state.track.grid.unit, injection, background, threshold };
    });
    return new CouplingResult(frequencyGrid(bins, phases[0].df), witness, target, this.options.frange);
  }
}
