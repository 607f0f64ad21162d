import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import { curvesOf, eachSpectrum, loadModel, modelOptions } from './model.js';
import { ResponseComparison } from './response.js';

/** Compares each transfer function with a model's response. */
export const compareResponse = defineTransform({
  type: 'compareResponse',
  summary: "Compares each transfer function with a model's response.",
  options: z.strictObject({
    ...modelOptions,
    response: z
      .string()
      .optional()
      .describe("Which of the model's responses. Default: its only one, or the channel's namesake."),
  }),
  example: { model: 'model.npz', response: 'DARM / ETM_drive' },
  accepts: ['spectrum'],
  emits: 'responseComparison',
  separable: true,
  load: loadModel,
  create(given) {
    const responses = curvesOf(given).filter(({ complex }) => complex);
    const names = responses.map(({ name }) => name);
    return eachSpectrum('responseComparison', (measured) => {
      const wanted = given.response ?? (names.length === 1 ? names[0] : measured.name);
      if (names.includes(wanted)) return new ResponseComparison(responses[names.indexOf(wanted)], measured);
      throw new StrainflowError(`The model has no response '${wanted}', which is complex. ${suggest(wanted, names)}`);
    });
  },
});
