import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import { defineTransform } from '../../core/element/define.js';
import { textList } from '../../core/element/options.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import { curvesOf, eachSpectrum, loadModel, modelOptions } from './model.js';
import { NoiseBudget } from './result.js';

/** Compares each ASD or PSD with the sum in quadrature of a model's noise terms. */
export const budget = defineTransform({
  type: 'budget',
  summary: "Compares each ASD or PSD with the sum in quadrature of a model's noise terms.",
  details: 'A term is an ASD, unless its unit is per hertz. It is followed between its points as a power law.',
  options: z.strictObject({
    ...modelOptions,
    terms: textList('Names or globs of the terms. Default: every real curve, except one called `total`.').optional(),
  }),
  example: { model: 'model.npz', unit: 'm / Hz(1/2)' },
  accepts: ['spectrum'],
  emits: 'budget',
  separable: true,
  load: loadModel,
  create(given) {
    const noises = curvesOf(given).filter(({ complex }) => !complex);
    const names = noises.map(({ name }) => name);
    const missing = given.terms?.find((pattern) => !names.some(channelMatcher([pattern])));
    if (missing) throw new StrainflowError(`The model has no term '${missing}'. ${suggest(missing, names)}`);
    const isPart = (name: string): boolean => names.length === 1 || !/(^|:\s*)total( noise)?$/i.test(name);
    const isTerm = given.terms ? channelMatcher(given.terms) : isPart;
    // A budget is made now, so that a bad model is refused before any data is read.
    const { terms } = new NoiseBudget(noises.filter(({ name }) => isTerm(name)));
    return eachSpectrum('budget', (measured) => new NoiseBudget(terms, measured));
  },
});
