import { z } from 'zod';
import { FLAT } from '../../core/element/admit.js';
import { type Block, blocks } from '../../core/element/blocks.js';
import { defineTransform, inSeries, separable, stateless } from '../../core/element/define.js';
import { commonPeriod, leadInOf, leadInOfSeries, withLeadIn } from '../../core/element/lead-in.js';
import { hertz, seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { eachUnused } from '../../core/element/unused.js';
import { stateOf } from '../../core/state/state.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { Convolver } from '../../dsp/convolve.js';
import { type AmplitudeSpectrum, faded, levelOf, minimumPhase, whiteningTaps } from '../../dsp/whitening.js';
import { fftSegmentOptions, overlapFits, welchPlan } from '../spectra/welch-options.js';
import { givenAsd, loadAsd, spectrumFor } from './given-asd.js';
import { RunningAsd } from './running-asd.js';
import { declareEdges, spoiltEdges } from './spoilt-edges.js';

/** How the spectrum is found, and the filter that divides by it. */
export const whitenOptions = {
  asd: givenAsd.optional(),
  ...fftSegmentOptions,
  averagingTime: seconds('How much of the past the running median spectrum covers.').prefault(64),
  warmup: seconds('How much of each stretch is held back for the first spectrum.').prefault(16),
  fduration: seconds('Length of the filter. Up to this much is spoilt at each end of a stretch.').prefault(2),
  highpass: hertz('Nothing passes below this frequency.').optional(),
};

const options = z
  .strictObject({
    ...whitenOptions,
    zeroPhase: z.boolean().default(true).describe('False uses a causal filter of minimum phase, for low latency.'),
    stride: seconds(
      'Length of the blocks that come out. Default: 1/16 if causal, else 32 with `asd` and 2 without.',
    ).optional(),
  })
  .refine(...overlapFits);

type Options = z.output<typeof options>;

function strideOf({ stride, zeroPhase, asd }: Options): Ratio {
  return stride ?? (zeroPhase ? Ratio.of(asd ? 32 : 2) : Ratio.of(1, 16));
}

/** The filter for a spectrum, laid out on the bins of `record` samples. Undefined if the spectrum is flat. */
type Design = (asd: AmplitudeSpectrum | undefined, record: number) => Convolver | undefined;

/** Works through a stretch in blocks. `choose` gives the filter for each, in order of time. */
export type Filtering = (choose: (block: Block, design: Design) => Convolver | undefined) => StretchProcessor;

export function designFor({ rate }: Stretch, { fduration, zeroPhase, highpass }: Options): Design {
  const half = samplesIn(fduration, rate, 'fduration', 2) >> 1;
  return (asd, record) => {
    if (!asd?.data.some((level) => level > 0)) return undefined;
    const taps = whiteningTaps(asd, {
      rate: rate.toNumber(),
      length: 2 * half,
      record: Math.max(record, 2 * half),
      highpass,
    });
    return new Convolver(zeroPhase ? taps : minimumPhase(taps));
  };
}

function filterBlocks(stretch: Stretch, given: Options, choose: Parameters<Filtering>[0]): StretchProcessor {
  const { rate } = stretch;
  const { zeroPhase } = given;
  const half = samplesIn(given.fduration, rate, 'fduration', 2) >> 1;
  const stride = Math.max(1, samplesIn(strideOf(given), rate, 'stride', 0));
  const design = designFor(stretch, given);
  // Zero-phase blocks look twice as far as the filter reaches, to know when the fade at the end has begun.
  const plan = zeroPhase ? { stride, before: half, after: 2 * half } : { stride, before: 2 * half };
  const filtered = blocks(stretch, plan, (block) => {
    const { parts, start, end, position, atEnd } = block;
    const filter = choose(block, design);
    if (!filter) return new Float64Array(end - start).fill(NaN);
    const level = (samples: Float64Array): number => levelOf(zeroPhase ? samples : samples.subarray(0, start + 1));
    const input = faded(parts, 2 * half, { lead: position, atEnd: atEnd && zeroPhase }, level);
    return filter.run(input, zeroPhase ? start + half : start, end - start);
  });
  // The fade at the start of a stretch must lie before the block's margin.
  withLeadIn(filtered, leadInOfSeries([leadInOf(filtered), { seconds: given.fduration }]));
  return { ...filtered, output: { unit: '', quantity: 'whitened' }, nanReason: FLAT };
}

export function withGiven(
  stretch: Stretch,
  given: Options,
  asd: AmplitudeSpectrum,
  filtering: Filtering = (choose) => filterBlocks(stretch, given, choose),
): StretchProcessor {
  const usual = samplesIn(Ratio.max(Ratio.of(32), given.fduration.times(16)), stretch.rate, 'The record', 0);
  let designed: ((record: number) => Convolver | undefined) | undefined;
  return filtering((block, design) => {
    const { position, atEnd } = block;
    designed ??= cached((record) => design(asd, record), 2);
    // A stretch that fits in one block is a whole record, as GWpy would see it.
    return designed(position === 0 && atEnd && given.zeroPhase ? block.samples.length : usual);
  });
}

const RUNNING_TOLERANCE =
  'Its samples are those of one run while the data has no gap. After one its spectrum is from other FFT segments, ' +
  'and they differ by about 5% of their standard deviation.';

export function withRunning(
  stretch: Stretch,
  given: Options,
  filtering: Filtering = (choose) => filterBlocks(stretch, given, choose),
): StretchProcessor {
  const plan = welchPlan(given, stretch.rate);
  const warmup = Math.max(plan.length, samplesIn(given.warmup, stretch.rate, 'warmup', 0));
  const depth =
    Math.floor((samplesIn(given.averagingTime, stretch.rate, 'averagingTime', plan.length) - plan.length) / plan.hop) +
    1;
  const record = 4 * Math.max(plan.length, samplesIn(given.fduration, stretch.rate, 'fduration'));
  const spectrum = new RunningAsd(stretch, plan, depth);
  const held = { parts: [] as Float64Array[], seen: 0 };
  let designed: ((end: number) => Convolver | undefined) | undefined;
  const filter = filtering(({ position, start, end }, design) => {
    designed ??= cached((until) => design(spectrum.before(until), record), 1);
    const known = position + (given.zeroPhase ? end : start);
    return designed(Math.max(warmup, known - (known % plan.length)));
  });
  const release = (): Float64Array[] => held.parts.splice(0).flatMap((part) => filter.push(part));
  const processor: StretchProcessor = {
    ...filter,
    state: stateOf({ held: { state: held }, spectrum, filter }),
    needs: Ratio.of(plan.length).over(stretch.rate),
    push(samples): Float64Array[] {
      const outputs: Float64Array[] = [];
      // A little at a time, so that a long buffer does not pile up periodograms.
      for (let at = 0; at < samples.length; at += record) {
        const part = samples.subarray(at, at + record);
        spectrum.push(part);
        held.parts.push(part);
        if ((held.seen += part.length) >= warmup) outputs.push(...release());
      }
      return outputs;
    },
    finish: () => (held.seen < plan.length ? [] : [...release(), ...filter.finish()]),
  };
  const secondsOf = (samples: number): Ratio => Ratio.of(samples).over(stretch.rate);
  const own = {
    seconds: secondsOf(Math.max(warmup, depth * plan.hop + plan.length) + plan.length),
    period: commonPeriod(secondsOf(plan.length), secondsOf(plan.hop)),
    tolerance: RUNNING_TOLERANCE,
  };
  return withLeadIn(processor, leadInOfSeries([own, leadInOf(filter)]));
}

export function unusedWithAsd({ asd }: Pick<Options, 'asd'>): Record<string, string> {
  return asd ? eachUnused(['fftLength', 'overlap', 'window', 'warmup', 'averagingTime'], 'with asd') : {};
}

/** Flattens the spectrum, to a variance of about 1. */
export const whiten = defineTransform({
  type: 'whiten',
  summary: 'Flattens the spectrum, to a variance of about 1.',
  details:
    "GWpy's filter, from a running median spectrum unless `asd` is given. With `asd`, a record no longer than `stride` " +
    "comes out as GWpy's does; a longer one has the mean of each block removed in place of the record's.",
  options,
  example: { fftLength: 1, warmup: 8 },
  cost: 60,
  latency: (given) =>
    strideOf(given)
      .plus(given.zeroPhase ? given.fduration : 0)
      .toNumber(),
  load: async (given) => ({ ...given, asd: given.asd && (await loadAsd(given.asd)) }),
  unused: unusedWithAsd,
  create(given) {
    const { asd } = given;
    const edges = spoiltEdges(given);
    const declaration = separable(
      stateless((frame, context) => {
        declareEdges(context, edges);
        return frame;
      }),
    );
    if (!asd) return inSeries({ filter: perChannel((stretch) => withRunning(stretch, given)), declaration });
    const spectra = cached((channel: string) => spectrumFor(asd, channel), Infinity);
    const hasZeros = cached((channel: string) => spectra(channel).data.includes(0), Infinity);
    const warnOfZeros = stateless((frame, context) => {
      for (const name of frame.channels.keys()) {
        if (hasZeros(name))
          context.warn(`${name} is a ${FLAT} where its given spectrum is zero. Nothing passes there.`);
      }
      return frame;
    });
    const filter = perChannel((stretch) => withGiven(stretch, given, spectra(stretch.channel)));
    return inSeries({ filter, warnOfZeros: separable(warnOfZeros), declaration });
  },
});

/** `whiten` with its defaults, on one stretch. */
export function usualWhitening(stretch: Stretch): StretchProcessor {
  return withRunning(stretch, options.parse({}));
}
