import { z } from 'zod';
import { checkSampling, namedChannel } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import { channelMatcher, checkSelection } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { seconds, textList } from '../../core/element/options.js';
import { isGiven } from '../../core/element/parse-options.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { declareState } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { filterChannels, type Frame, recordFrame } from '../../core/stream/frame.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { ChanceCoherence, overlapCorrelations } from '../../dsp/chance-coherence.js';
import { irfft } from '../../dsp/fft.js';
import { type Observation, wienerPrediction } from '../../dsp/wiener.js';
import { makeWindow } from '../../dsp/windows.js';
import { fftSegmentLength, fftSegmentSpectrum } from '../coherence/alignment.js';
import { type FftSegmenter, fftSegmenter } from '../spectra/fft-segments.js';
import { tooLittleData } from '../spectra/welch-options.js';

// At this overlap the squares of Hann windows add up to a constant, so segments can be tapered twice and joined.
const HOPS = 4;
const WINDOW_SUM = 1.5;
// Fits in the time of one training.
const UPDATES = 8;
const MAX_WITNESSES = 64;
const MAX_VALUES = 2 ** 28;

const USUAL_TRAINING = 64;
// The least and the most training, in FFT lengths.
const TRAINING_RANGE = [8, 4096] as const;

/** Each fault in the lengths, with the option that it is in. */
function faultsOf({
  fftLength,
  training,
  lookahead,
}: {
  fftLength: Ratio;
  training: Ratio;
  lookahead?: Ratio;
}): [key: string, message: string][] {
  const [least, most] = TRAINING_RANGE;
  if (training.isBelow(fftLength.times(least)))
    return [['training', `The training must be at least ${least} times fftLength.`]];
  if (fftLength.times(most).isBelow(training))
    return [['training', `The training must be at most ${most} times fftLength.`]];
  return lookahead && !lookahead.isBelow(training) ? [['lookahead', 'It must be below training.']] : [];
}

function nearestTraining({ fftLength, training }: { fftLength: Ratio; training: Ratio }): Ratio {
  return Ratio.min(Ratio.max(training, fftLength.times(TRAINING_RANGE[0])), fftLength.times(TRAINING_RANGE[1]));
}

const options = z
  .strictObject({
    target: z.string().min(1).describe('The channel to clean.'),
    witnesses: textList('Names or globs of the channels to subtract. Default: all the others.').optional(),
    fftLength: seconds("Length of each segment. It must be well above the couplings' delays and ringing.").prefault(2),
    training: seconds(
      'How much data each fit takes in. The couplings should hold still that long. The default moves to stay within 8 to 4096 times `fftLength`.',
    ).prefault(USUAL_TRAINING),
    lookahead: seconds('How much of that is in the future. Default: half.', { allow: 'zero' }).optional(),
    falseAlarm: z
      .number()
      .positive()
      .max(0.5)
      .default(0.001)
      .describe('The chance that unrelated witnesses change a bin.'),
  })
  .superRefine((given, context) => {
    // A schema cannot tell the default from the same value typed out, so `withTraining` checks that one.
    const training = given.training.equals(USUAL_TRAINING) ? nearestTraining(given) : given.training;
    for (const [key, message] of faultsOf({ ...given, training }))
      context.addIssue({ code: 'custom', path: [key], message });
  });

type Options = z.output<typeof options>;

/** The options, with a default `training` that fits `fftLength`. */
function withTraining(given: Options): Options {
  if (!isGiven(given, 'training')) return { ...given, training: nearestTraining(given) };
  const [[key, message] = []] = faultsOf(given);
  if (key) throw new UsageError(`Bad value for '${key}'. ${message}`);
  return given;
}

interface Target extends FftSegmenter {
  readonly cleaned: Track;
  /** First samples of the segments whose witnesses are not all here yet. */
  readonly waiting: number[];
  /** The recent segments of the present stretch. The first `done` of them have been subtracted. */
  readonly held: (Observation & { start: number })[];
  done: number;
  /** The prediction so far for the samples that follow those cleaned. */
  readonly overlap: Float64Array;
}

class Subtractor implements Processor {
  private readonly witnesses = new ChannelMap(({ rate }) => ({
    length: fftSegmentLength(this.durationOf(this.state.target as Target), rate),
  }));
  readonly state: { target?: Target; witnesses: object; backlog: Backlog; position?: Offset; inputEnd: Ratio } = {
    target: undefined,
    witnesses: declareState(this.witnesses.state),
    backlog: new Backlog(),
    position: undefined,
    inputEnd: Ratio.ZERO,
  };
  private readonly isWitness: (name: string) => boolean;
  /** In segments: how many one fit takes in, how many it cleans, and how many lie ahead of those. */
  private readonly plan: { training: number; block: number; ahead: number };

  constructor(private readonly options: Options) {
    const matches = channelMatcher(options.witnesses ?? ['*']);
    this.isWitness = (name) => name !== options.target && matches(name);
    const fftSegmentsIn = (time: Ratio): number => time.over(options.fftLength).times(HOPS).floor();
    const training = fftSegmentsIn(options.training);
    const block = Math.floor(training / UPDATES);
    const ahead = Math.min(fftSegmentsIn(options.lookahead ?? options.training.over(2)), training - block);
    this.plan = { training, block, ahead };
  }

  push(frame: Frame, context: Context): Frame[] {
    const { state } = this;
    const buffers = frame.channels.get(this.options.target) ?? [];
    if (!state.target && !namedChannel(frame, this.options.target, context)) return [recordFrame(frame)];
    const target = (state.target ??= this.open(frame, context));
    for (const buffer of buffers) target.track.append(buffer);
    state.backlog.add(this.witnesses.admit(filterChannels(frame, this.isWitness), context));
    this.checkSize(target);
    state.position ??= frame.start;
    state.inputEnd = frame.end;
    for (const start of target.windows.advance(target.track)) target.waiting.push(start);
    return this.work(target, false, context);
  }

  finish(context: Context): Frame[] {
    const { target } = this.state;
    if (!target) return [];
    const longest = Ratio.of(target.windows.longest).over(target.track.grid.rate);
    if (longest.isBelow(this.durationOf(target))) context.lacksData(tooLittleData(this.options.fftLength, longest));
    return this.work(target, true, context);
  }

  private open({ channels }: Frame, context: Context): Target {
    const { target: name, witnesses, fftLength } = this.options;
    const [first] = channels.get(name) as SeriesBuffer[];
    checkSampling(first);
    const others = [...channels.keys()].filter((other) => other !== name);
    if (!context.run.live) {
      if (others.length === 0) throw new StrainflowError("There is no witness. A list in 'from' joins streams.");
      if (witnesses) checkSelection(witnesses, others, context);
    }
    const hop = Math.floor(samplesIn(fftLength, first.rate, 'fftLength', 2 * HOPS) / HOPS);
    const overlap = new Float64Array(HOPS * hop);
    const segmenter = fftSegmenter(first, { length: overlap.length, hop });
    return { ...segmenter, cleaned: new Track(first), waiting: [], held: [], done: 0, overlap };
  }

  private durationOf({ windows, track }: Target): Ratio {
    return Ratio.of(windows.length).over(track.grid.rate);
  }

  private checkSize(target: Target): void {
    const { tracks } = this.state.backlog;
    if (tracks.size > MAX_WITNESSES) {
      throw new StrainflowError(
        `There are ${tracks.size} witnesses, but may be at most ${MAX_WITNESSES}. Name in 'witnesses' those that bruco finds.`,
      );
    }
    const rate = [target.track, ...tracks.values()].reduce((sum, { grid }) => sum + grid.rate.toNumber(), 0);
    if (HOPS * rate * this.options.training.toNumber() > MAX_VALUES) {
      throw new StrainflowError(
        `The training would hold over ${MAX_VALUES} values. Shorten training, or resample the channels.`,
      );
    }
  }

  private work(target: Target, ended: boolean, context: Context): Frame[] {
    const { state, plan } = this;
    const { track, cleaned, windows, waiting, held } = target;
    const duration = this.durationOf(target);
    const follows = (start: number): boolean => held.at(-1)?.start === start - windows.stride;
    while (waiting.length > 0 && (ended || !state.inputEnd.isBelow(track.grid.timeAt(waiting[0] + windows.length)))) {
      const start = waiting.shift() as number;
      if (!follows(start)) this.endStretch(target, start, context);
      const [own, ...witnesses] = [track, ...state.backlog.tracks.values()].map((one) =>
        fftSegmentSpectrum(one, track.grid.timeAt(start), duration, 'hann'),
      );
      held.push({ start, target: own as Float64Array, witnesses });
      if (held.length - target.done >= plan.block + plan.ahead) this.clean(target, plan.block);
    }
    const next = waiting[0] ?? windows.needed;
    if (ended || !follows(next)) this.endStretch(target, ended ? track.end : Math.min(next, track.end), context);
    track.dropBefore(cleaned.end);
    state.backlog.dropBefore(Ratio.min(track.grid.timeAt(next), state.inputEnd));

    const start = state.position as Offset;
    const end = Ratio.min(cleaned.grid.timeAt(cleaned.end), state.inputEnd);
    if (!start.isBelow(end)) return [];
    const buffers = cleaned.buffers(cleaned.grid.indexAt(start), cleaned.grid.indexAt(end));
    cleaned.dropBefore(cleaned.grid.indexAt((state.position = end)));
    return [{ start, end, channels: new Map([[this.options.target, buffers]]), records: [] }];
  }

  /** Fits the segments held, and subtracts the prediction for the next `count`. */
  private clean(target: Target, count: number): void {
    const { held, overlap, windows } = target;
    target.done -= held.splice(0, Math.max(0, Math.min(target.done, held.length - this.plan.training))).length;
    const window = makeWindow('hann', windows.length);
    const correlations = overlapCorrelations(window, windows.stride);
    const luck = (averages: number): ChanceCoherence => new ChanceCoherence(averages, correlations);
    const rows = [target.done, (target.done += count)] as const;
    for (const pairs of wienerPrediction(held, rows, windows.length / 2 + 1, luck, this.options.falseAlarm)) {
      const prediction = irfft(pairs, windows.length);
      for (let at = 0; at < overlap.length; at++) overlap[at] += (prediction[at] * window[at]) / WINDOW_SUM;
      this.release(target, windows.stride);
    }
  }

  private release({ track, cleaned, overlap }: Target, count: number): void {
    cleaned.push(track.read(cleaned.end, cleaned.end + count).map((value, at) => value - overlap[at]));
    overlap.copyWithin(0, count).fill(0, -count);
  }

  /** Cleans what is held, and passes on as they are the samples up to `end` that no segment covers. */
  private endStretch(target: Target, end: number, context: Context): void {
    const { track, cleaned, held, windows } = target;
    if (held.length > 0) {
      if (held.length < this.plan.training / UPDATES) {
        context.warn('Some stretches are under an eighth of training, too short for much to be subtracted.');
      }
      if (target.done < held.length) this.clean(target, held.length - target.done);
      this.release(target, windows.length - windows.stride);
      held.length = 0;
      target.done = 0;
    }
    for (const buffer of track.buffers(cleaned.end, end)) cleaned.append(buffer);
  }
}

/** Takes out of a target the noise that its witnesses predict, by a Wiener filter that follows the data. */
export const subtract = defineTransform({
  type: 'subtract',
  summary: 'Takes out of a target the noise that its witnesses predict, by a Wiener filter that follows the data.',
  details:
    'It emits the target alone. Witnesses may differ in rate and may see the same source. Use only safe ones: a ' +
    'witness that carries the signal takes it out too. The subtraction fades over one `fftLength` at the ends of a stretch.',
  options,
  example: { target: 'X1:STRAIN', witnesses: 'X1:AUX-*', fftLength: 1, training: 16 },
  latency(given) {
    const { fftLength, training, lookahead = training.over(2) } = withTraining(given);
    return lookahead.plus(training.over(UPDATES)).plus(fftLength).toNumber();
  },
  create: (given) => new Subtractor(withTraining(given)),
});
