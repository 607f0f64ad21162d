import { z } from 'zod';
import { accumulateChannels, type ChannelAccumulator } from '../../core/element/accumulate-channels.js';
import { accumulateOptions, accumulatorLatency } from '../../core/element/accumulate.js';
import { FLAT } from '../../core/element/admit.js';
import { Context } from '../../core/element/context.js';
import { createProcessor, defineTransform } from '../../core/element/define.js';
import { choice, seconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { stateOf, storable } from '../../core/state/state.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Track } from '../../core/stream/track.js';
import { tabulate } from '../../dsp/arrays.js';
import { LaggedSums } from '../../dsp/signals/lagged-sums.js';
import { multiplyUnits } from '../../core/units.js';
import { ontoGrid } from '../filters/resampler.js';
import { checkSimultaneous } from '../support/simultaneous.js';
import { Correlogram } from './correlogram.js';

storable('LaggedSums', LaggedSums);

const MAX_LAG = 2 ** 22;

const options = z.strictObject({
  reference: z
    .string()
    .min(1)
    .optional()
    .describe('The channel that all others are compared with. Default: each with itself.'),
  maxLag: seconds('The longest lag, either way.').prefault(1),
  normalize: choice(
    ['coefficient', 'biased', 'unbiased', 'none'],
    "The sum of products is divided by: both channels' norms; the count of pairs at lag 0; the count at its own lag; or nothing.",
  ).prefault('coefficient'),
  removeMean: z.boolean().default(true).describe("Removes each channel's mean first."),
  ...accumulateOptions,
});

type Options = z.output<typeof options>;

function correlation(
  { reference: referenceName, maxLag: longest, normalize, removeMean }: Options,
  first: SeriesBuffer,
  name: string,
  reference: SeriesBuffer,
): ChannelAccumulator<Correlogram> {
  checkSimultaneous(first, reference, 'the reference');
  const maxLag = samplesIn(longest, first.rate, 'maxLag');
  if (maxLag > MAX_LAG) {
    throw new StrainflowError(`maxLag is ${maxLag} samples, but may be at most ${MAX_LAG}. Resample first.`);
  }
  /** `next` is the first sample of the next block. */
  const state = {
    own: new Track(first),
    other: new Track(reference),
    sums: new LaggedSums(maxLag, removeMean),
    next: 0,
  };
  const addBlocks = (ended: boolean): void => {
    const { own, other, sums } = state;
    const { block } = sums;
    const lead = other.grid.indexAt(own.grid.offset);
    const isReady = (): boolean => state.next + block + maxLag <= own.end && lead + state.next + block <= other.end;
    for (; ended ? state.next < own.end : isReady(); state.next += block) {
      const { next } = state;
      sums.add(other.read(lead + next, lead + next + block), own.read(next - maxLag, next + block + maxLag));
    }
    other.dropBefore(Math.min(lead + state.next, other.end));
    own.dropBefore(Math.min(state.next - maxLag, own.end));
  };
  return {
    state,
    add(buffers, others = buffers): void {
      for (const buffer of buffers) state.own.append(buffer);
      for (const buffer of others) state.other.append(buffer);
      addBlocks(false);
    },
    result(_, final, context): Correlogram {
      if (final) addBlocks(true);
      if (state.sums.isEmpty) throw new StrainflowError('The channel has no data when the reference does.');
      const { sums, counts, norm } = state.sums.totals();
      if (!(norm > 0)) context.warn(`${name} or its reference is a ${FLAT}: the correlation is zero.`);
      const data = sums.map((sum, at) => {
        const divisor = { coefficient: norm, biased: counts[maxLag], unbiased: counts[at], none: 1 }[normalize];
        return divisor > 0 ? sum / divisor : 0;
      });
      const lags = tabulate(data.length, (at) => (at - maxLag) / first.rate.toNumber());
      const unit = normalize === 'coefficient' ? '' : multiplyUnits(reference.unit, first.unit);
      return new Correlogram(name, referenceName ?? name, lags, data, unit);
    },
  };
}

/** Resamples the faster of a channel and its reference onto the slower one's grid, and correlates them there. */
function atSlowerRate(
  given: Options,
  first: SeriesBuffer,
  name: string,
  reference = first,
): ChannelAccumulator<Correlogram> {
  if (first.rate.equals(reference.rate)) return correlation(given, first, name, reference);
  const isFaster = reference.rate.isBelow(first.rate);
  const [fast, slow] = isFaster ? [first, reference] : [reference, first];
  const slowed = new SeriesBuffer({
    offset: slow.timeAt(slow.indexAt(fast.offset)),
    rate: slow.rate,
    unit: fast.unit,
    data: [],
  });
  const sums = isFaster ? correlation(given, slowed, name, slow) : correlation(given, slow, name, slowed);
  const resampling = createProcessor(ontoGrid({ rate: slow.rate, start: slow.offset }));
  const context = new Context('resample');
  const add = (frames: readonly Frame[], slower: readonly SeriesBuffer[]): void => {
    const buffers = frames.flatMap(({ channels }) => channels.get(name) ?? []);
    if (isFaster) sums.add(buffers, slower);
    else sums.add(slower, buffers);
  };
  return {
    state: stateOf({ resampling, sums }),
    add(buffers, others = buffers): void {
      const [faster, slower] = isFaster ? [buffers, others] : [others, buffers];
      const span = { start: faster[0].offset, end: faster[faster.length - 1].end };
      add(resampling.push({ ...span, channels: new Map([[name, faster]]), records: [] }, context), slower);
    },
    result(span, final, outer): Correlogram | undefined {
      if (final) add(resampling.finish(context), []);
      return sums.result(span, final, outer);
    },
  };
}

/** Correlation against lag of each channel with a reference, or with itself. */
export const crossCorrelation = defineTransform({
  type: 'crossCorrelation',
  summary: 'Correlation against lag of each channel with a reference, or with itself.',
  details:
    'The sum of reference(t)·channel(t + lag), so at a positive lag the channel follows the reference. Pairs with a ' +
    'sample in a gap are left out. Of a pair at two rates, the faster is resampled to the slower.',
  options,
  example: { reference: 'X1:STRAIN', maxLag: 0.25 },
  emits: 'correlogram',
  latency: accumulatorLatency,
  create: (given) => accumulateChannels('correlogram', given, (...channel) => atSlowerRate(given, ...channel)),
});
