// The adapter for functions that need a whole record: they get each unbroken stretch, or strided windows of it.
import type { Takes } from '../../core/element/admit.js';
import { type Block, blocks } from '../../core/element/blocks.js';
import type { Kind, Processor } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import { type Sampling, samplingOf, widthOf } from '../../core/stream/buffer.js';
import { type Frame, recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import { MAX_WINDOW, samplesIn } from '../../core/stream/sample-windows.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { toFloat64 } from '../../dsp/arrays.js';
import { TimeSeries } from '../../series/time-series.js';
import { checkOutputSize, sizeChecked } from './output-size.js';

/** The options of an element that is made with `perRecord`. */
export const recordOptions = {
  stride: seconds(
    `Works on windows of this length, in bounded memory. Default: each unbroken stretch whole, up to ${MAX_WINDOW} samples.`,
  ).optional(),
  margin: seconds('Each window also sees this much on either side, which keeps its edge effects out of the result.', {
    allow: 'zero',
  }).prefault(0),
};

/** The values of `recordOptions`. */
export interface RecordWindows {
  /** Seconds in each window. Default: each unbroken stretch whole. */
  readonly stride?: Ratio;
  /** Seconds that each window also sees on either side. Default: 0. */
  readonly margin?: Ratio;
}

/** The `latency` of such an element's declaration. */
export function recordLatency({ stride, margin = Ratio.ZERO }: RecordWindows): number {
  return stride?.plus(margin).toNumber() ?? Infinity;
}

/** And its `unused`. */
export function unusedMargin({ stride }: RecordWindows): { margin: string | false } {
  return { margin: !stride && 'without stride' };
}

/** The samples of a record at which output is wanted: `count` of them, `step` apart, from `first`. */
export interface Picks {
  /** Index in the record of the first. */
  readonly first: number;
  /** Samples from each to the next. */
  readonly step: number;
  /** How many. */
  readonly count: number;
}

/** What is done to each record of one channel. */
export interface RecordFunction {
  /** How the output differs from the input. */
  readonly output?: Partial<Omit<Sampling, 'rate'>>;
  /** Input samples for each output sample. Default: 1. */
  readonly step?: number;
  /** Why an output sample may be NaN. */
  readonly nanReason?: string;
  /** Gives an output sample for each of the record's or, to save work, only for `picks`. It must not change the record. */
  compute(record: TimeSeries, picks: Picks): ArrayLike<number>;
}

function windows(
  stretch: Stretch,
  { stride, margin = Ratio.ZERO }: RecordWindows,
  compute: (record: TimeSeries, block: Block) => Float64Array,
): StretchProcessor {
  const { rate, channel: name } = stretch;
  const extra = samplesIn(margin, rate, 'margin', 0);
  const plan = stride
    ? { stride: samplesIn(stride, rate, 'stride'), before: extra, after: extra }
    : { stride: MAX_WINDOW + 1 };
  const onBlock = (block: Block): Float64Array => {
    if (!stride && !block.atEnd) {
      throw new StrainflowError(`A whole record holds at most ${MAX_WINDOW} samples. Set stride to work in windows.`);
    }
    const start = stretch.start.plus(Ratio.of(block.position).over(rate));
    return compute(new TimeSeries(block.samples, { ...samplingOf(stretch), name, start }), block);
  };
  return blocks(stride ? stretch : { ...stretch, origin: stretch.start }, plan, onBlock);
}

function picked(values: Float64Array, { first, step, count }: Picks, width: number): Float64Array {
  if (step === 1) return values.subarray(first * width, (first + count) * width);
  const kept = new Float64Array(count * width);
  for (let index = 0, at = first * width; index < count; index++, at += step * width) {
    kept.set(values.subarray(at, at + width), index * width);
  }
  return kept;
}

/** Makes a transform of a function from records to samples. `create` is called for each stretch of each channel. */
export function perRecord(
  options: RecordWindows,
  create: (stretch: Stretch) => RecordFunction,
  takes?: Takes,
): Processor {
  const processor = (stretch: Stretch): StretchProcessor => {
    const work = create(stretch);
    const { step = 1, nanReason = 'the result is not finite' } = work;
    const output = { ...work.output, rate: stretch.rate.over(step) };
    const width = widthOf({ ...stretch, ...output });
    const lead = stretch.start.minus(stretch.origin).times(stretch.rate).modulo(step).floor();
    const cutter = windows(stretch, options, (record, { start, end, position }) => {
      const first = start + ((step - ((lead + position + start) % step)) % step);
      const picks = { first, step, count: Math.max(0, Math.ceil((end - first) / step)) };
      checkOutputSize(picks.count * width);
      const values = toFloat64(work.compute(record, picks));
      if (values.length === picks.count * width) return values;
      if (values.length === record.length * width) return picked(values, picks, width);
      throw new StrainflowError(
        `The function gave ${values.length} values for ${record.length} samples. It must give ${width} for each.`,
      );
    });
    return sizeChecked(stretch, { ...cutter, output, nanReason });
  };
  return perChannel(processor, { takes });
}

/**
 * Makes a transform of a function from records to results of one `kind`, such as spectra. Only whole windows count, so
 * that the results share their axes. Without a stride a channel has one result, and is skipped if a gap breaks it.
 * Neither holds for tables, whose rows add up.
 */
export function recordResults(
  kind: Kind,
  { stride }: RecordWindows,
  compute: (record: TimeSeries) => unknown,
  takes?: Takes,
): Processor {
  const isSingle = !stride && kind !== 'table';
  const own = {
    waiting: [] as TimedRecord[],
    answered: new Set<string>(),
    broken: new Map<string, string>(),
    end: Ratio.ZERO,
  };
  const take = (record: TimeSeries): Float64Array => {
    const { name: channel, start, end, length, rate } = record;
    if (isSingle && own.answered.has(channel)) {
      own.broken.set(
        channel,
        `The analysis needs one unbroken record, but a gap ends at GPS ${start.toString()}. Crop the data, impute the gap, or set stride.`,
      );
    } else if (!stride || kind === 'table' || length === samplesIn(stride, rate, 'stride')) {
      own.waiting.push({ kind, channel, start, end, value: compute(record) });
      own.answered.add(channel);
    }
    // The samples pass through only to show how far every channel has come.
    return record.data;
  };
  const cutter = perChannel((stretch) => windows(stretch, { stride }, take), { takes });
  const due = (until?: Offset): TimedRecord[] => {
    own.waiting.sort((a, b) => a.end.compare(b.end) || ((a.channel as string) < (b.channel as string) ? -1 : 1));
    const later = until ? own.waiting.findIndex(({ end }) => until.isBelow(end)) : -1;
    return own.waiting.splice(0, later < 0 ? own.waiting.length : later);
  };
  return {
    state: stateOf({ own: { state: own }, cutter }),
    suffixes: cutter.suffixes,
    leadIn: () => (isSingle ? undefined : cutter.leadIn?.()),
    push(frame, context): Frame[] {
      own.end = frame.end;
      return cutter.push(frame, context).map((done) => recordFrame(done, isSingle ? [] : due(done.end)));
    },
    finish(context): Frame[] {
      const [last = { start: own.end, end: own.end }] = cutter.finish(context);
      for (const [channel, reason] of own.broken) context.skip(channel, reason);
      const reasons = Array.from(own.broken, ([channel, reason]) => `channel ${channel}: ${reason}`);
      if (own.answered.size === reasons.length) {
        const lack = stride
          ? `No window of ${stride.toString()} s is free of gaps. Give it more data, or a shorter stride.`
          : 'The data is all gaps.';
        context.lacksData(reasons[0] ?? lack);
      }
      return [
        recordFrame(
          last,
          due().filter(({ channel = '' }) => !own.broken.has(channel)),
        ),
      ];
    },
  };
}
