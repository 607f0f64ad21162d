import { StrainflowError, suggest } from '../../core/errors.js';
import type { AmplitudeSpectrum } from '../../dsp/whitening.js';
import { read } from '../../io/read.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { givenOption, givenValue } from '../support/given.js';

/** One spectrum for every channel, one for each by name, or the path of a file with either. */
export type GivenAsd = FrequencySeries | ReadonlyMap<string, FrequencySeries> | string;

export const givenAsd = givenOption(
  (value): value is Exclude<GivenAsd, string> => value instanceof FrequencySeries || value instanceof Map,
  'a FrequencySeries, or a map of them by channel',
  'The spectrum to divide by: a file or, in a program, a FrequencySeries.',
);

export async function loadAsd(given: GivenAsd): Promise<GivenAsd> {
  if (typeof given !== 'string') return given;
  const found = [...(await read(given, { as: Map, axis: 'frequency' }))].filter(
    ([, value]) => value instanceof FrequencySeries,
  );
  if (found.length === 0)
    throw new StrainflowError(
      `${given} holds no spectrum. Give a file that an asd element wrote, or two columns of text.`,
    );
  return new Map(found as [string, FrequencySeries][]);
}

/** The amplitudes for one channel. A power spectrum gives its square root. */
export function spectrumFor(given: GivenAsd, channel: string): AmplitudeSpectrum {
  const value = givenValue(given);
  const spectra = value instanceof FrequencySeries ? new Map([[channel, value]]) : value;
  const spectrum = spectra.size === 1 ? [...spectra.values()][0] : spectra.get(channel);
  if (!spectrum)
    throw new StrainflowError(`The given asd has no spectrum of this name. ${suggest(channel, spectra.keys())}`);
  const { frequencies, data } = spectrum.abs();
  return { frequencies, data: spectrum.quantity === 'psd' ? data.map(Math.sqrt) : data };
}
