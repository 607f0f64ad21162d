import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { FLAT } from '../../core/element/admit.js';
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { choices } from '../../core/element/options.js';
import { listNames } from '../../core/errors.js';
import type { Frame } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import { variance } from '../../dsp/statistics.js';
import { Covariance } from '../statistics/covariance.js';
import { Subsample } from '../statistics/subsample.js';
import { exclude, without } from '../support/exclude.js';
import { allData, runsAcross } from '../support/simultaneous.js';
import { type ChanceTerms, chanceTerms, FALSE_ALARM, UNKNOWN } from './chance.js';
import { EffectiveSamples } from './effective-samples.js';
import { distanceCorrelation, kendall, spearman } from './measures.js';
import { mic } from './mic.js';
import { Paired } from './paired.js';
import { Association, type AssociationMeasure, type Measured, MEASURES } from './result.js';

/** Fewer pairs than this are related by chance. */
const LEAST_PAIRS = 4;

const options = z.strictObject({
  target: z.string().min(1).describe('The channel that all others are compared with.'),
  measure: choices(MEASURES, 'The measures. The first ranks the channels.').prefault('pearson'),
  exclude,
  maxSamples: z
    .int()
    .min(16)
    .max(2 ** 24)
    .default(2 ** 15)
    .describe("All measures but Pearson's keep this many samples of each channel. Past it, they draw by lot."),
  micSamples: z
    .int()
    .min(16)
    .max(2 ** 15)
    .default(2048)
    .describe('The same for MIC, whose cost grows almost as the square.'),
  falseAlarm: z
    .number()
    .positive()
    .max(0.5)
    .default(FALSE_ALARM)
    .describe('For each measure, the chance that any of the channels passes its chance level though none is related.'),
  ...accumulateOptions,
});

type Options = z.output<typeof options>;

/** What is kept of the samples that a channel has in common with the target. */
interface Pairs {
  readonly covariance: Covariance;
  readonly sample?: Subsample;
  /** For Pearson's r. State of version 1 lacks it, and that chance level is then unknown. */
  readonly effective?: EffectiveSamples;
}

const RANKED = { spearman, kendall, distance: distanceCorrelation, mic };

class Scan implements Accumulator {
  readonly state = { pairs: new Map<string, Pairs>() };
  private readonly measures: AssociationMeasure[];

  constructor(
    private readonly options: Options,
    private readonly paired: Paired,
  ) {
    this.measures = [...new Set(options.measure)];
  }

  add({ channels }: Frame): void {
    const { pairs } = this.state;
    for (const [name, { state }] of this.paired.channels) {
      if (!channels.has(name)) continue;
      if (!pairs.has(name)) pairs.set(name, this.open());
      const { covariance, sample, effective } = pairs.get(name) as Pairs;
      for (const { parts } of runsAcross([channels.get(state.partner), channels.get(name)])) {
        if (!allData(parts)) continue;
        covariance.add(parts);
        sample?.add(parts);
        effective?.add(parts);
      }
    }
  }

  results(_: Segment, final: boolean, context: Context): { value: Association }[] {
    const { target } = this.options;
    const scored = [] as Measured[];
    const skipped = new Map(this.paired.channels.state.refused);
    for (const [channel] of this.paired.channels) {
      const pairs = this.state.pairs.get(channel) ?? this.open();
      const fault = this.faultOf(pairs);
      if (fault) {
        skipped.set(channel, fault);
        continue;
      }
      const scores = this.measures.map((measure) => this.score(pairs, measure, context));
      scored.push({
        channel,
        samples: pairs.covariance.count,
        scores: scores.map(({ score }) => score),
        terms: scores.map(({ terms }) => terms),
      });
    }
    if (final) for (const [channel, fault] of skipped) context.skip(channel, fault);
    if (scored.length === 0 && !context.run.shard) {
      const reasons = Array.from(skipped, ([name, fault]) => `${name} (${fault})`);
      const why =
        skipped.size > 0
          ? `Left out: ${listNames(reasons, 3)}.`
          : "Feed it two or more: a list in 'from' joins streams.";
      if (final) context.lacksData(`No channel can be compared with ${target}. ${why}`);
      return [];
    }
    const value = Association.of(target, this.measures, scored, skipped, this.options.falseAlarm);
    context.found(value.summary());
    return [{ value }];
  }

  private open(): Pairs {
    const limit = Math.max(...this.measures.map((measure) => this.limitOf(measure)));
    return {
      covariance: new Covariance(2),
      sample: limit > 0 ? new Subsample(2, limit) : undefined,
      effective: this.measures.includes('pearson') ? new EffectiveSamples() : undefined,
    };
  }

  private limitOf(measure: AssociationMeasure): number {
    return measure === 'pearson' ? 0 : this.options[measure === 'mic' ? 'micSamples' : 'maxSamples'];
  }

  private faultOf({ covariance }: Pairs): string | undefined {
    const { count } = covariance;
    if (count < LEAST_PAIRS)
      return `unanalysed: it has ${count} samples in common with the target, and needs ${LEAST_PAIRS}`;
    return covariance.isFlat(1) ? FLAT : covariance.isFlat(0) ? `the target is a ${FLAT}` : undefined;
  }

  private score(
    { covariance, sample, effective }: Pairs,
    measure: AssociationMeasure,
    context: Context,
  ): { score: number; terms: ChanceTerms } {
    if (measure === 'pearson' || !sample) {
      return {
        score: covariance.correlation(0, 1),
        terms: effective ? { effectiveSamples: effective.value, term: 0 } : UNKNOWN,
      };
    }
    const limit = this.limitOf(measure);
    if (sample.count > limit) {
      context.warn(
        `Past ${limit} samples, ${measure} is of that many, drawn by lot. Raise ${measure === 'mic' ? 'micSamples' : 'maxSamples'} to use more.`,
      );
    }
    const [x, y] = sample.columns(limit);
    // The draw may miss the few samples in which a channel changes.
    if (!(variance(x) > 0 && variance(y) > 0)) return { score: 0, terms: { effectiveSamples: 1, term: 0 } };
    return { score: RANKED[measure](x, y), terms: chanceTerms(measure, x, y) };
  }
}

/** How strongly each channel goes with a target: Pearson, Spearman, Kendall, distance correlation or MIC. */
export const association = defineTransform({
  type: 'association',
  summary: 'How strongly each channel goes with a target: Pearson, Spearman, Kendall, distance correlation or MIC.',
  details:
    'Each pair is compared at the slower of its rates, over the samples that both have. A flat or unusable channel is ' +
    'listed and skipped. Each score has a chance level, which allows for autocorrelation and for the number of channels.',
  options,
  example: { target: 'X1:STRAIN', measure: ['pearson', 'kendall'] },
  emits: 'association',
  latency: accumulatorLatency,
  sharding: {
    channels({ target, exclude = [] }) {
      const isExcluded = channelMatcher(exclude);
      return { target, isTaken: (channel) => !isExcluded(channel) };
    },
    merge: (parts) => Association.merge(parts as Association[]),
  },
  unused: ({ measure }) => ({
    micSamples: !measure.includes('mic') && 'without the measure mic',
    maxSamples: measure.every((one) => one === 'pearson') && "on Pearson's measure",
  }),
  create(given) {
    const paired = new Paired(given.target);
    return inSeries({
      excluded: without(given.exclude, given.target),
      paired,
      sums: accumulate('association', given, new Scan(given, paired)),
    });
  },
});
