// `fitModel` and `applyModel` in one step, on a stream that is held whole in memory.
import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice } from '../../core/element/options.js';
import { MAX_KEPT } from '../statistics/panel.js';
import { wholeStream } from '../support/whole-stream.js';
import { linearProcessor } from './apply-model.js';
import { type FitOptions, scalesOnly } from './fit-linear.js';
import { fitOptions, ModelFitter } from './fit-model.js';

function fitAndApply(options: Pick<FitOptions, 'method'> & Partial<FitOptions>): Processor {
  return wholeStream(MAX_KEPT, (whole, context) => {
    const together = scalesOnly(options.method) ? 1 : whole.channels.size;
    const fitter = new ModelFitter({ ddof: 0, seed: 0, maxSamples: Math.floor(MAX_KEPT / together), ...options });
    fitter.add(whole, context);
    return fitter.results(whole, true, context).flatMap(({ value }) => linearProcessor(value).push(whole, context));
  });
}

const { components, ddof, seed } = fitOptions;
const shared = {
  details: `It holds the whole record, of up to ${MAX_KEPT} samples in all. To keep the model, invert it or stream, use \`fitModel\` and \`applyModel\`.`,
  latency: () => Infinity,
};
const whitening = choice(['pcaWhitening', 'zca'], '`zca` stays nearest to the channels, and keeps their names.');
const example = { channels: ['X1:STRAIN', 'X1:AUX-A'] };

/** Shifts and scales each channel to a mean of 0 and a standard deviation of 1. */
export const standardize = defineTransform({
  ...shared,
  type: 'standardize',
  summary: 'Shifts and scales each channel to a mean of 0 and a standard deviation of 1.',
  options: z.strictObject({
    robust: z.boolean().default(false).describe('Uses the median, and 1.4826 times the median absolute deviation.'),
    ddof,
  }),
  example: { robust: true },
  separable: true,
  unused: ({ robust }) => ({ ddof: robust && 'with robust' }),
  create: ({ robust, ddof }) => fitAndApply({ method: [robust ? 'robust' : 'standardize'], ddof }),
});

/** The principal components of the channels, as PC1, PC2 and so on. */
export const pca = defineTransform({
  ...shared,
  type: 'pca',
  summary: 'The principal components of the channels, as PC1, PC2 and so on.',
  options: z.strictObject({ components }),
  example,
  create: ({ components }) => fitAndApply({ method: ['pca'], components }),
});

/** Mixes the channels into ones that are uncorrelated and have a variance of 1. */
export const whitenChannels = defineTransform({
  ...shared,
  type: 'whitenChannels',
  summary: 'Mixes the channels into ones that are uncorrelated and have a variance of 1.',
  options: z.strictObject({
    method: whitening.prefault('pcaWhitening'),
    components,
  }),
  example,
  create: ({ method, components }) => fitAndApply({ method: [method], components }),
});

/** The independent components of the channels, as IC1, IC2 and so on. */
export const ica = defineTransform({
  ...shared,
  type: 'ica',
  summary: 'The independent components of the channels, as IC1, IC2 and so on.',
  options: z.strictObject({ components, seed }),
  example,
  create: ({ components, seed }) => fitAndApply({ method: ['ica'], components, seed }),
});
