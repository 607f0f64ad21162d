import { z } from 'zod';
import { accumulate } from '../../core/element/accumulate.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { withValues } from '../../core/element/parse-options.js';
import { UsageError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import { filterChannels } from '../../core/stream/frame.js';
import { describeSpan, type Segment, type SegmentList } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';
import { ALL_TIME } from '../../io/segments/flag.js';
import { activeIn, inMemory, loadSources, segmentsOption } from '../../io/segments/read.js';
import { judgingOptions } from '../bruco/bruco.js';
import { checkLoaded, listOptions, loadLists, selectionOf } from '../bruco/lists.js';
import { hasMisjudged } from '../bruco/measure.js';
import { Scan } from '../bruco/scan.js';
import { fftSegmentOptions, overlapFits } from '../spectra/welch-options.js';
import { Blocks } from './blocks.js';
import { type ComparisonData, concluded, TIMES } from './data.js';
import { measure, type TimeScan } from './measure.js';
import { TimeComparison } from './result.js';
import { doubtsOf } from './summary.js';

const options = z
  .strictObject({
    target: z.string().min(1).describe('The channel whose noise has changed.'),
    good: segmentsOption('The time to compare with.'),
    bad: segmentsOption('The time whose noise is to be explained.'),
    ...listOptions,
    falseAlarm: z
      .number()
      .positive()
      .max(0.5)
      .default(0.01)
      .describe(
        'The chance that two times of the same noise differ in any band, and that any unrelated channel is named.',
      ),
    minChange: z.number().min(0).default(0.05).describe('The least change of amplitude that is listed, as a fraction.'),
    ...judgingOptions,
    ...fftSegmentOptions,
  })
  .refine(...overlapFits);

/** A second pass over recorded data is given what is loud in each time. */
type Options = z.output<typeof options> & Pick<ComparisonData, 'rescan'>;

function holds({ segments }: SegmentList, { start, end }: Segment): boolean {
  const around = segments.at(firstWhere(segments.length, (at) => start.isBelow(segments[at].end)));
  return around !== undefined && !start.isBelow(around.start) && !around.end.isBelow(end);
}

function scanOf(name: TimeScan['name'], given: Options): TimeScan {
  const times = activeIn(inMemory(given[name]));
  if (!times.extent) throw new UsageError(`The ${name} time is empty. Give it segments that last a while.`);
  const blocks = new Blocks();
  const takes = (segment: Segment): boolean => holds(times, segment);
  const scan = new Scan({
    ...given,
    reference: given.target,
    method: 'mean',
    limits: given.rescan?.[TIMES.indexOf(name)],
    takes,
    follower: blocks,
  });
  return { name, times, scan, blocks };
}

function resultOf(parts: readonly ComparisonData[], context: Context): TimeComparison {
  const value = new TimeComparison(concluded(parts));
  for (const [name, reason] of value.skipped) context.skip(name, reason);
  // A comparison that is about to be made again has doubts that the next one will not.
  if (!value.data.rescan || !context.mayRepeat) for (const doubt of doubtsOf(value.data)) context.warn(doubt);
  context.found(value.summary());
  return value;
}

function comparing(given: Options): Processor {
  checkLoaded(given);
  const scans = TIMES.map((name) => scanOf(name, given));
  const [good, bad] = scans;
  const shared = good.times.intersection(bad.times).extent;
  if (shared) throw new UsageError(`The good time and the bad overlap, in ${describeSpan(shared)}. Keep them apart.`);
  const { isTaken } = selectionOf(given);
  const selects = given.exclude ?? given.channelList ?? given.excludeList;
  return accumulate(
    'timeComparison',
    {},
    {
      state: stateOf({ good: good.scan, goodBlocks: good.blocks, bad: bad.scan, badBlocks: bad.blocks }),
      add(frame, context): void {
        // Until the target has come no channel is filtered out, so that the error for a missing target can suggest any name.
        const narrows = selects && (good.scan.sums.reference ?? frame.channels.has(given.target));
        const taken = narrows ? filterChannels(frame, isTaken) : frame;
        for (const { scan } of scans) {
          scan.waitsForRescan = context.isRepeatable;
          scan.sums.add(taken, context);
        }
      },
      results(span, _, context) {
        const measured = measure(scans, given, span, context);
        if (!measured) return [];
        const levels = scans.map(({ scan }) => scan.levels);
        const isAmiss = !given.rescan && given.outliers === 'drop' && levels.some(hasMisjudged);
        const data = isAmiss ? { ...measured, rescan: levels.map(({ limits }) => limits) } : measured;
        // Conclusions are drawn once, when the partitions merge.
        return [{ value: context.run.shard ? new TimeComparison(data) : resultOf([data], context) }];
      },
    },
  );
}

/** Compares a good time with a bad one: the bands of a target that changed, and the couplings that did. */
export const compareTimes = defineTransform({
  type: 'compareTimes',
  summary: 'Compares a good time with a bad one: the bands of a target that changed, and the couplings that did.',
  details:
    'Each time is scanned as `bruco` does, without its own loud times, and needs 16 FFT segments. A change is ' +
    'significant if it is more than the noise varies within the two times. The target alone is enough for the bands. ' +
    'Recorded data may be read twice.',
  options,
  example: { target: 'X1:STRAIN', good: [[1126259446, 1126259463]], bad: [[1126259468, 1126259486]], fftLength: 0.5 },
  emits: 'timeComparison',
  latency: () => Infinity,
  cost: 5,
  sharding: {
    channels: (given) => ({ target: given.target, isTaken: selectionOf(given).isTaken }),
    merge: (parts, context) =>
      resultOf(
        (parts as TimeComparison[]).map(({ data }) => data),
        context,
      ),
  },
  load: async (given) =>
    withValues(await loadLists(given), {
      good: await loadSources(given.good, ALL_TIME, {}),
      bad: await loadSources(given.bad, ALL_TIME, {}),
    }),
  repeat(value, given) {
    const { rescan } = (value as TimeComparison).data;
    return rescan && { options: withValues(given, { rescan }) };
  },
  create: comparing,
});
