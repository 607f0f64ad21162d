import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { StrainflowError } from '../../core/errors.js';
import { cosineTransform, inverseCosineTransform } from '../../dsp/signals/cosine.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { recordLatency, recordOptions, recordResults } from '../support/per-record.js';
import { binsOf, fromSpectra } from './from-spectra.js';

/** The discrete cosine transform of each channel. */
export const dct = defineTransform({
  type: 'dct',
  summary: 'The discrete cosine transform of each channel.',
  details: 'Type II, orthonormal. Of N samples, coefficient k lies at k/2N of the sample rate.',
  options: z.strictObject({ stride: recordOptions.stride }),
  example: { stride: 4 },
  emits: 'spectrum',
  latency: recordLatency,
  create: (options) =>
    recordResults(
      'spectrum',
      options,
      ({ data, rate, length, name, unit, start }) =>
        new FrequencySeries(cosineTransform(data), {
          df: rate.over(2 * length),
          name,
          unit,
          quantity: 'DCT',
          epoch: start,
        }),
    ),
});

/** The time series whose `dct` a spectrum is. */
export const idct = defineTransform({
  type: 'idct',
  summary: 'The time series whose `dct` a spectrum is.',
  details: 'Of spectra that follow each other, it holds the last two back.',
  options: z.strictObject({}),
  example: {},
  accepts: ['spectrum'],
  latency: () => NaN,
  create: () =>
    fromSpectra(({ data, frequencies, complex, length }) => {
      if (complex) throw new StrainflowError('The spectrum is complex, so it is no cosine transform. Use ifft.');
      return { data: inverseCosineTransform(data), rate: binsOf(frequencies).df.times(2 * length) };
    }),
});
