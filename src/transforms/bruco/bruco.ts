import { z } from 'zod';
import { accumulate, accumulatorLatency } from '../../core/element/accumulate.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor, Repeat } from '../../core/element/element.js';
import { choice, seconds } from '../../core/element/options.js';
import { isGiven, withValues } from '../../core/element/parse-options.js';
import { stateOf } from '../../core/state/state.js';
import { filterChannels, type TimedRecord } from '../../core/stream/frame.js';
import type { Offset, Ratio } from '../../core/time/ratio.js';
import { averagingOptions, checkAveraging, medianLimit } from '../spectra/averaging.js';
import { fftSegmentOptions, overlapFits } from '../spectra/welch-options.js';
import { type BrucoData, concluded, evidenceOf, type Measured } from './data.js';
import { type Episode, withOutput } from './episodes.js';
import type { Evidence } from './evidence.js';
import { fftLengthFor, UNKNOWN_SAMPLES } from './fft-length.js';
import { checkLoaded, listOptions, loadLists, selectionOf } from './lists.js';
import { measure } from './measure.js';
import { BrucoResult } from './result.js';
import { Scan } from './scan.js';
import { channelsOfPass, type SecondPass, secondPass } from './second-pass.js';
import { doubtsOf } from './summary.js';

/** What a scan takes for a copy of the target, and for a loud time. */
export const judgingOptions = {
  unsafeCoherence: z
    .number()
    .positive()
    .default(0.9)
    .describe('A channel this coherent in most of its bins is flagged as a copy of the target. Above 1, none is.'),
  outliers: choice(
    ['drop', 'keep'],
    'Whether the FFT segments in which the target is far louder than usual are left out. `keep` is plain Welch averaging.',
  ).prefault('drop'),
};

const options = z
  .strictObject({
    target: z.string().min(1).describe('The channel whose noise is to be explained.'),
    ...listOptions,
    topN: z.int().min(1).max(100).default(5).describe('Channels kept for each frequency.'),
    falseAlarm: z
      .number()
      .positive()
      .max(0.5)
      .default(0.01)
      .describe('The chance that a scan of unrelated channels has any finding, over all its channels and bins.'),
    ...judgingOptions,
    curveBins: z
      .int()
      .min(1)
      .optional()
      .describe(
        "The most points in each channel's saved coherence, which keeps its peaks. Default: every bin, up to 256 MiB in all.",
      ),
    ...fftSegmentOptions,
    fftLength: seconds(
      'Length of each FFT segment. For a target under 64 Hz the default is longer, to suit its rate and length.',
    ).prefault(2),
    medianLimit: medianLimit.default(512).describe("Has no effect, as the target's spectrum is a mean."),
    ...averagingOptions,
  })
  .refine(...overlapFits)
  .superRefine(checkAveraging);

type Options = z.output<typeof options>;

/** What a further pass over recorded data adds to the options. */
interface Pass {
  readonly rescan?: Evidence['rescan'];
  readonly secondPass?: SecondPass;
}

function checked(result: BrucoResult, context: Context): BrucoResult {
  if (result.channels.length > 0) return result;
  const [why] = [...result.skipped].map(([name, reason]) => `${name}: ${reason}. Check the data and the lists.`);
  context.lacksData(
    `There is no channel to scan beside the target. ${why ?? "Add the sensors' files, or check the lists."}`,
  );
  return result;
}

/** Tells the journal what the last result leaves out, and what is doubtful about it. */
function reportFinal(data: BrucoData, context: Context): void {
  for (const [name, reason] of data.skipped) context.skip(name, reason);
  // A scan that is about to be made again has doubts that the next one will not.
  if (evidenceOf.get(data)?.rescan && context.mayRepeat) return;
  for (const doubt of doubtsOf(data)) context.warn(doubt);
}

function merged(parts: readonly BrucoResult[], context: Context, final: boolean): BrucoResult {
  const result = BrucoResult.merge(parts);
  if (!final) return result;
  reportFinal(result.data, context);
  return checked(result, context);
}

function exactly(pass: SecondPass, given: Options): Processor {
  const sums = secondPass(pass, { window: given.window, overlap: given.overlap, fftLength: given.fftLength });
  return accumulate(
    'bruco',
    {},
    {
      // A further pass is never saved.
      state: {},
      add: sums.add,
      results(_, __, context) {
        const value = new BrucoResult({ ...sums.finish(context) });
        context.found(value.summary());
        return [{ value }];
      },
    },
  );
}

function scanning(given: Options & Pass): Processor {
  const { rescan, target, averagingTime } = given;
  const { isTaken, isBanned, listed } = selectionOf(given);
  const choosesLength = !rescan && !isGiven(given, 'fftLength') && !given.overlap;
  const firstLength = (rate: Ratio, { run }: Context): Ratio =>
    fftLengthFor(rate, averagingTime?.times(rate).floor() ?? UNKNOWN_SAMPLES[run.live ? 'live' : 'recorded']);
  const settings = { ...given, ...rescan, listed, choosesLength };
  const scan = new Scan({
    ...settings,
    reference: target,
    method: 'mean',
    fftLengthFor: choosesLength ? firstLength : undefined,
  });
  const selects = given.exclude ?? given.channelList ?? given.excludeList;
  const own = { untaken: new Set<string>(), episodes: [] as Episode[] };
  /** Adds to the result of all channels what a scan that forgets has seen before. The stream began at `origin`. */
  const addEpisodes = (data: BrucoData, origin: Offset): void => {
    if (!averagingTime) return;
    const isFirst = !origin.plus(averagingTime).isBelow(data.end);
    own.episodes = withOutput(own.episodes, data, evidenceOf.get(data) as Evidence, isFirst);
    Object.assign(data, { episodes: own.episodes });
  };
  const processor = accumulate('bruco', rescan ? {} : given, {
    state: stateOf({ scan, own: { state: own } }),
    add(frame, context): void {
      // Until the target has come no channel is filtered out, so that the error for a missing target can suggest any name.
      const narrows = selects && (scan.sums.reference ?? frame.channels.has(target));
      const takes = (name: string): boolean => !own.untaken.has(name) && (isTaken(name) || !own.untaken.add(name));
      scan.waitsForRescan = context.isRepeatable && !given.outputStride && !averagingTime;
      scan.sums.add(narrows ? filterChannels(frame, takes) : frame, context);
    },
    age: (strides) => scan.age(strides),
    results(span, final, context) {
      const found = measure(scan, settings, span, final, context);
      if (!found) return [];
      const excluded = [...own.untaken, ...(context.run.shard?.untaken?.get(context.name) ?? [])].filter(isBanned);
      const measured = { ...found, excluded, episodes: [] };
      // Conclusions are drawn once, when the partitions merge.
      if (context.run.shard) return [{ value: new BrucoResult(measured as Measured as BrucoData) }];
      const data = concluded([measured]);
      if (final) reportFinal(data, context);
      addEpisodes(data, span.start);
      const value = new BrucoResult(data);
      if (final) checked(value, context);
      context.found(value.summary());
      return [{ value, start: data.start }];
    },
  });
  const conclude = ([record]: TimedRecord[]): TimedRecord[] => {
    const { data } = record.value as BrucoResult;
    addEpisodes(data, record.start);
    return [{ ...record, start: data.start }];
  };
  return { ...processor, merging: { conclude } };
}

/** First a scan that began on a wrong guess is made again. Then the multiple coherence is made exact. */
function nextPass({ data }: BrucoResult, given: Options, isShard: boolean): Repeat<Options & Pass> | undefined {
  const evidence = data.evidence ?? evidenceOf.get(data);
  const withPass = (pass: Pass): Options & Pass => withValues(given, { rescan: undefined, ...pass });
  if (evidence?.rescan) return { options: withPass({ rescan: evidence.rescan }) };
  if (!evidence || isShard || data.isExact || given.averaging === 'exponential') return undefined;
  const pass = { data, evidence };
  return { options: withPass({ secondPass: pass }), channels: channelsOfPass(pass) };
}

/** Finds which channels explain a target's noise, in which bands, and what removing each would gain. */
export const bruco = defineTransform({
  type: 'bruco',
  summary: "Finds which channels explain a target's noise, in which bands, and what removing each would gain.",
  details:
    "Each channel is transformed at its own rate, over the target's FFT segments in which it has data too. Times in " +
    'which the target is far louder than usual are left out, and listed. Recorded data may be read twice. A flat, ' +
    'missing or unusable channel is listed and skipped.',
  options,
  example: { target: 'X1:STRAIN', fftLength: 2 },
  emits: 'bruco',
  latency: accumulatorLatency,
  cost: 5,
  sharding: {
    channels: (given) => ({ target: given.target, isTaken: selectionOf(given).isTaken }),
    merge: (parts, context, final) => merged(parts as BrucoResult[], context, final),
  },
  load: loadLists,
  repeat: (value, given, { run }) => nextPass(value as BrucoResult, given, run.shard !== undefined),
  unused: () => ({ medianLimit: "on the target's spectrum, which is a mean" }),
  create(given: Options & Pass) {
    checkLoaded(given);
    return given.secondPass ? exactly(given.secondPass, given) : scanning(given);
  },
});
