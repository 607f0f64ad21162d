// A transform under test, with the inputs and outputs that the laws share.
import { type Frame, Ratio, type Transform } from '../../src/index.js';
import { content } from './content.js';
import { cut, processed, stepwise } from './inner.js';
import { type Changes, DURATION, standardInput, START } from './input.js';

/** What the laws must know about one transform. Each exemption is a reason, in words. */
export interface LawCase {
  /** Changes to the declared example, where that names a file or a channel that the input lacks. */
  options?: object;
  /** More changes to the example, each tested in full. One that has `options` is a case, laid over this one. */
  variants?: (Omit<LawCase, 'variants'> | object)[];
  /** In place of the standard input. It must cover the same span, and take its samples from `samples`. */
  input?: (changes: Changes) => Frame;
  /** The most seconds that it may lag on this input, if it declares that the input sets its latency. */
  lagsBy?: number;
  /** The seconds that it holds back at the start of each stretch, which the docs give apart from its latency. */
  warmup?: number;
  /** Why it must know its channels from the first frame on, as it does when they come from files. */
  needsAllChannels?: string;
  /** Why it lags by more than it declares on the slow channels of the input, as the docs say. */
  lagsWhenSlow?: string;
  /** The same, where channels have gaps of their own. */
  lagsWhenRagged?: string;
  /** Why its output after a gap rightly depends on what came before. */
  remembers?: string;
  /** Why its result is rightly the same if a gap is closed up. */
  poolsSamples?: string;
  /** The same, where channels have gaps of their own. */
  poolsWhenRagged?: string;
  /** Why its result is rightly the same if a gap is filled with zeros. */
  ignoresZeros?: string;
  /** Why its result rightly depends on the length of a gap. */
  timesGaps?: string;
  /** The same, for single fields of its result. */
  timedFields?: Record<string, string>;
  /** Why its output rightly depends on the scale of the data. */
  hasThreshold?: string;
  /** The fields of its result that are rightly no power of the scale, each with why. */
  unscaledFields?: Record<string, string>;
}

/** Only a live feed can bring a channel that its first frame lacked. */
export const NAMES_A_CHANNEL = { needsAllChannels: 'On recorded data it refuses at once a name that matches nothing.' };
export const TAKES_ALL_TOGETHER = { needsAllChannels: 'It lays out its sums for the channels of the first frame.' };

/** One law, which the suite holds every transform to, and which `broken.test.ts` shows can fail. */
export interface Law {
  title: string;
  /** Why the law says nothing of this subject, if it does not. */
  exemption?(subject: Subject): string | undefined;
  /** Throws if the subject breaks the law. */
  check(subject: Subject): void;
}

/** Times from the start of the input to its end, `step` apart. */
export const every = (step: Ratio) =>
  Array.from({ length: Ratio.from(DURATION).over(step).ceil() }, (_, index) => START.plus(step.times(index)));

// This step shares no factor with any rate or stride, so the frames end at ever new points of a window.
const SHORT = every(Ratio.of(61, 199));

function once<Value>(make: () => Value) {
  let made: { value: Value } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** One frame as several. Each record goes with the frame in which it ends. */
export function framesAt(frame: Frame, times: Ratio[]): Frame[] {
  return cut(frame, times).map((one) => ({
    ...one,
    records: frame.records.filter(({ end }) => one.start.isBelow(end) && !one.end.isBelow(end)),
  }));
}

export class Subject {
  constructor(
    readonly transform: Transform,
    readonly own: LawCase = {},
    readonly ragged = false,
  ) {}

  /** The input, which no law may change. */
  readonly input = once(() => this.inputWith({}));

  /** The output for the input as one frame. */
  readonly output = once(() => this.outputOf([this.input()]));

  readonly outputWithOtherPast = once(() => this.outputOf([this.inputWith({ otherPast: true })]));

  /** The input in short frames, and what was emitted for each and at the end. */
  readonly shortRun = once(() => {
    const frames = framesAt(this.input(), SHORT);
    return { frames, steps: stepwise(this.transform, frames) };
  });

  inputWith(changes: Changes): Frame {
    const [kind = 'timeseries'] = this.transform.declaration.accepts ?? [];
    const all = { ragged: this.ragged, ...changes };
    return this.own.input?.(all) ?? standardInput(kind, all);
  }

  outputOf(frames: Frame[], restarts?: number[]) {
    return content(processed(this.transform, frames, restarts));
  }
}
