import { z } from 'zod';
import { accumulate, accumulatorLatency } from '../../core/element/accumulate.js';
import { FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { filterChannels } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import { ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { NO_SHARED_FFT_SEGMENT } from '../coherence/cross-spectra.js';
import { averagingOptions, checkAveraging, medianLimit } from '../spectra/averaging.js';
import { densityUnit } from '../spectra/densities.js';
import { fftSegmentOptions, overlapFits } from '../spectra/welch-options.js';
import { concluded, type Measured } from './data.js';
import { chancePerTrial, type Evidence } from './evidence.js';
import { checkLoaded, listOptions, loadLists, selectionOf } from './lists.js';
import { type Region, regionsOf } from './regions.js';
import { BrucoResult } from './result.js';
import { Scan, type Scanned } from './scan.js';
import { emptyTop, offerAll } from './top.js';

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
    unsafeCoherence: z
      .number()
      .positive()
      .default(0.9)
      .describe('A channel this coherent in most of its bins is flagged as a copy of the target. Above 1, none is.'),
    ...fftSegmentOptions,
    medianLimit: medianLimit.default(512),
    ...averagingOptions,
  })
  .refine(...overlapFits)
  .superRefine(checkAveraging);

type Options = z.output<typeof options>;

function faultOf({ averages, isFlat }: Scanned): string | undefined {
  if (averages === 0) return NO_SHARED_FFT_SEGMENT;
  if (isFlat) return FLAT;
  // A single FFT segment is fully coherent with anything.
  return averages < 2 ? 'unanalysed: it has only one segment' : undefined;
}

/** What the channels that this run sees have shown so far. */
function measure(
  scan: Scan,
  given: Options & { listed: string[] },
  span: Segment,
  final: boolean,
  context: Context,
): (Measured & { evidence: Evidence }) | undefined {
  const reference = scan.sums.flush(final, context);
  if (!reference) return undefined;
  const { psd, df, unit, averages } = reference;
  const { target: name, topN, falseAlarm, listed } = given;
  if (psd.every((power) => power === 0)) context.warn(`The target ${name} is a ${FLAT}: nothing is coherent with it.`);
  const about = { name, df, averages, unit: densityUnit(unit, 'psd'), quantity: 'psd', epoch: span.start };
  const top = emptyTop(psd.length, topN);
  const skipped = new Map(scan.sums.witnesses.state.refused);
  const { overlaps } = scan;
  const channels = [] as string[];
  const counts = [] as number[];
  const regions = [] as Region[][];
  let trials = 0;
  for (const scanned of scan.channels()) {
    const fault = faultOf(scanned);
    if (fault) {
      skipped.set(scanned.name, fault);
      continue;
    }
    const { coherence, end } = scanned;
    offerAll(top, coherence, channels.length);
    channels.push(scanned.name);
    counts.push(scanned.averages);
    const tried = Math.max(0, end - FIRST_SOUND_BIN);
    trials += tried;
    // A shard does not know how many channels there are, so it keeps what would pass if this one were alone.
    const chance = new ChanceCoherence(scanned.averages, overlaps);
    regions.push(regionsOf(scanned.name, coherence, end, chance, chancePerTrial(falseAlarm, tried)));
  }
  const { interims, unsafe } = scan.interims();
  return {
    ...span,
    target: new FrequencySeries(psd, about),
    channels,
    top,
    skipped,
    unsafe,
    falseAlarm,
    averages: Float64Array.from(counts),
    evidence: {
      interims,
      regions: regions.flat(),
      trials,
      overlaps,
      listed,
      forgets: given.averagingTime !== undefined,
    },
  };
}

function checked(result: BrucoResult, context: Context): BrucoResult {
  if (result.channels.length > 0) return result;
  const [why] = [...result.skipped].map(([name, reason]) => `${name}: ${reason}. Check the data and the lists.`);
  context.lacksData(
    `There is no channel to scan beside the target. ${why ?? "Add the sensors' files, or check the lists."}`,
  );
  return result;
}

/** Finds which channels explain a target's noise, in which bands, and what removing each would gain. */
export const bruco = defineTransform({
  type: 'bruco',
  summary: "Finds which channels explain a target's noise, in which bands, and what removing each would gain.",
  details:
    "Each channel is transformed at its own rate, over the target's segments in which it has data too. The target's " +
    'spectrum is a median. A flat, missing or unusable channel is listed and skipped.',
  options,
  example: { target: 'X1:STRAIN', fftLength: 2 },
  emits: 'bruco',
  latency: accumulatorLatency,
  sharding: {
    channels: (given) => ({ target: given.target, isTaken: selectionOf(given).isTaken }),
    merge: (parts, context) => checked(BrucoResult.merge(parts as BrucoResult[]), context),
  },
  load: loadLists,
  create(given) {
    checkLoaded(given);
    const scan = new Scan({ ...given, reference: given.target, method: 'mean', referenceMethod: 'median' });
    const { isTaken, listed } = selectionOf(given);
    const selects = given.exclude ?? given.channelList ?? given.excludeList;
    return accumulate('bruco', given, {
      state: scan.state,
      add(frame, context): void {
        // Until the target has come no channel is filtered out, so that the error for a missing target can suggest any name.
        const narrows = selects && (scan.sums.reference ?? frame.channels.has(given.target));
        scan.sums.add(narrows ? filterChannels(frame, isTaken) : frame, context);
      },
      age: (strides) => scan.sums.age(strides),
      results(span, final, context) {
        const measured = measure(scan, { ...given, listed }, span, final, context);
        if (!measured) return [];
        const data = concluded([measured]);
        if (final) for (const [name, reason] of data.skipped) context.skip(name, reason);
        if (context.run.shard) return [{ value: new BrucoResult({ ...data, ...measured }) }];
        const value = new BrucoResult(data);
        if (final) checked(value, context);
        context.found(value.summary());
        return [{ value }];
      },
    });
  },
});
