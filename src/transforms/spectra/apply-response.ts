import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { densityOf, ignoresFilters } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { givenOption, givenValue, loadGiven } from '../support/given.js';
import { perSpectrum } from '../support/per-spectrum.js';
import { linearOnly } from './linear-only.js';

/** What the spectrum would be if its data had gone through a system with this response, which is on the same bins. */
function filtered(spectrum: FrequencySeries, response: FrequencySeries): FrequencySeries {
  if (ignoresFilters(spectrum)) return spectrum;
  const density = spectrum.complex ? undefined : densityOf(spectrum);
  const factor = density ? response.abs().power(density === 'psd' ? 2 : 1) : response;
  const product = spectrum.multiply(factor);
  return product.with(product.data, { quantity: spectrum.quantity ?? density });
}

/** Multiplies spectra, or the rows of a spectrogram, by a frequency response. */
export const applyResponse = defineTransform({
  type: 'applyResponse',
  summary: 'Multiplies spectra, or the rows of a spectrogram, by a frequency response.',
  details:
    'A PSD is multiplied by |H|² and an ASD by |H|, a coherence or Rayleigh statistic is left alone, and all else is multiplied by H. The response ' +
    'is interpolated by straight lines, and bins beyond its ends become NaN. For zeros and poles, use `zpk`.',
  options: z.strictObject({
    response: givenOption(
      (value) => value instanceof FrequencySeries,
      'a FrequencySeries',
      'A file or, in a program, a FrequencySeries. Its unit is output over input.',
    ),
    inverse: z.boolean().default(false).describe('Divides by it, to undo a sensor or a filter.'),
  }),
  example: { response: 'response.h5' },
  accepts: ['spectrum', 'spectrogram'],
  emits: 'same',
  load: async (given) => ({ ...given, response: await loadGiven(FrequencySeries, given.response) }),
  create({ response, inverse }) {
    let gain: FrequencySeries | undefined;
    const multiply = perSpectrum((spectrum) => {
      if (gain?.frequencies !== spectrum.frequencies) {
        gain = givenValue(response).interpolate(spectrum.frequencies);
        if (inverse) gain = gain.power(-1);
      }
      return filtered(spectrum, gain);
    }, 'the response does not cover every bin');
    return linearOnly(multiply);
  },
});
