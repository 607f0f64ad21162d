import { Matrix } from 'ml-matrix';
import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { choices } from '../../core/element/options.js';
import { declareState } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import { ChannelPanel } from '../statistics/panel.js';
import { exclude, without } from '../support/exclude.js';
import { fitLinear, type FitOptions, METHODS, needsSample, scalesOnly, sideBySide } from './fit-linear.js';
import type { LinearModel } from './linear-model.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    model: LinearModel;
  }
}

export const fitOptions = {
  components: z.int().min(1).optional().describe('How many components are kept. Default: all.'),
  ddof: z.int().min(0).max(1).default(0).describe('For standardising: 1 divides the variance by the count less one.'),
  seed: z.int().default(0).describe("Picks ICA's first guess."),
};

/** Gathers what a `LinearModel` is fitted to: each channel by itself if it is only scaled, or else all together. */
export class ModelFitter implements Accumulator {
  readonly state;
  private readonly channels = new ChannelMap(() => ({ state: { panel: this.newPanel() } }));

  constructor(private readonly options: FitOptions & { maxSamples: number }) {
    this.state = { channels: declareState(this.channels.state), together: this.newPanel() };
  }

  add(frame: Frame, context: Context): void {
    if (!scalesOnly(this.options.method)) return this.state.together.add(frame.channels, context);
    for (const [name, buffers] of this.channels.admit(frame, context).channels) {
      this.channels.get(name).state.panel.add(new Map([[name, buffers]]), context);
    }
  }

  results(_: Segment, final: boolean, context: Context): { value: LinearModel }[] {
    const apart = Array.from(this.channels, ([, { state }]) => state.panel);
    const panels = scalesOnly(this.options.method) ? apart : [this.state.together];
    const models = panels.flatMap((panel) => this.fit(panel, final, context) ?? []);
    if (models.length === 0) {
      if (final) context.lacksData(panels[0]?.shortfall(1) ?? 'There is no channel to work on.');
      return [];
    }
    const value = scalesOnly(this.options.method) ? sideBySide(models) : models[0];
    context.found(value.summary());
    return [{ value }];
  }

  private newPanel(): ChannelPanel {
    const { method, maxSamples } = this.options;
    return new ChannelPanel({ samples: needsSample(method) ? maxSamples : undefined });
  }

  private fit(panel: ChannelPanel, final: boolean, context: Context): LinearModel | undefined {
    const { covariance, sample } = panel;
    const { kept, skipped } = panel.usable();
    if (final) for (const [name, reason] of skipped) context.skip(name, reason);
    if (kept.length < (final ? 1 : (this.options.components ?? 1))) return undefined;
    if (sample && sample.count > sample.limit) {
      context.warn(`Medians and ICA use ${sample.limit} samples, drawn by lot. Raise maxSamples to use more.`);
    }
    const columns = sample?.columns() ?? [];
    const observed = {
      channels: kept.map(({ name, unit }) => ({ name, unit })),
      count: covariance.count,
      means: kept.map(({ column }) => covariance.mean(column)),
      covariance: new Matrix(kept.map((a) => kept.map((b) => covariance.between(a.column, b.column, 1)))),
      sample: () => kept.map(({ column }) => columns[column]),
    };
    return fitLinear(observed, this.options, (message) => context.warn(message));
  }
}

/** Fits a standardisation, PCA, whitening or ICA, or a chain of them, for `applyModel` to run. */
export const fitModel = defineTransform({
  type: 'fitModel',
  summary: 'Fits a standardisation, PCA, whitening or ICA, or a chain of them, for `applyModel` to run.',
  details:
    'Unless they are only standardised, the channels must share a rate, and a sample counts only if all of them have it. ' +
    'A channel that is flat, or has no data, is listed and skipped.',
  options: z.strictObject({
    method: choices(METHODS, 'What is fitted, each to the output of the one before.'),
    ...fitOptions,
    maxSamples: z
      .int()
      .min(16)
      .max(2 ** 26)
      .default(2 ** 17)
      .describe('`robust` and `ica` keep this many samples of each channel. Past it, they draw by lot.'),
    exclude,
    ...accumulateOptions,
  }),
  example: { method: ['standardize', 'pca'], components: 2, channels: ['X1:STRAIN', 'X1:AUX-A'] },
  emits: 'model',
  latency: accumulatorLatency,
  unused: ({ method }) => ({
    seed: !method.includes('ica') && 'without the method ica',
    components: scalesOnly(method) && 'on a method that only scales',
  }),
  create: (options) =>
    inSeries({ excluded: without(options.exclude), fit: accumulate('model', options, new ModelFitter(options)) }),
});
