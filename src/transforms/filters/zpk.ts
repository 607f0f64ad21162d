import { z } from 'zod';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { choice, converted } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { Complex, multiplyPairs } from '../../dsp/complex.js';
import { bilinear, prewarp, responseAt, toSections, type Zpk } from '../../dsp/zpk.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { changeSpectra } from '../support/per-spectrum.js';
import { iirFilter, iirLatency, zeroPhase } from './iir.js';

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const COMPLEX = new RegExp(String.raw`^\(?([+-]?${NUMBER}(?=[+-]|\)?$))?(?:([+-]?${NUMBER})[ij])?\)?$`, 'i');

const root = converted({ type: ['number', 'string'] }, (value: number | string) => {
  const [, re, im] = COMPLEX.exec(String(value).slice(0, 100).replaceAll(' ', '')) ?? [];
  if (re === undefined && im === undefined) throw new StrainflowError(`'${value}' is not a root such as 10 or 3+40j.`);
  return new Complex(Number(re ?? 0), Number(im ?? 0));
});

const options = z
  .strictObject({
    zeros: z
      .array(root)
      .max(128)
      .default([])
      .describe('Numbers, or texts such as 3+40j. List both of a conjugate pair.'),
    poles: z.array(root).max(128).default([]).describe('As for zeros.'),
    gain: z.number().default(1).describe('The k in k·Π(s − zero)/Π(s − pole), with s in rad/s.'),
    analog: z.boolean().describe('True for roots in the s plane, false for roots in the z plane.'),
    unit: choice(
      ['Hz', 'rad/s'],
      'Of analogue roots. A root in Hz is s = −2π times it, so positive is stable.',
    ).optional(),
    normalizeGain: z
      .boolean()
      .default(false)
      .describe('Makes `gain` the gain at zero frequency, apart from roots at 0.'),
    zeroPhase: zeroPhase.default(false),
  })
  .refine(({ analog, unit }) => !analog || unit, {
    path: ['analog'],
    error: 'Analogue roots need a unit: Hz or rad/s.',
  });

type Options = z.output<typeof options>;

function analogFilter({ unit, normalizeGain, gain, ...given }: Options): Zpk {
  const [zeros, poles] = [given.zeros, given.poles].map((roots) =>
    roots.map((one) => one.times(unit === 'Hz' ? -2 * Math.PI : 1)),
  );
  const size = (roots: Complex[]): number =>
    roots.reduce((all, { abs }) => all * (abs || (unit === 'Hz' ? 2 * Math.PI : 1)), 1);
  return { zeros, poles, gain: normalizeGain ? (gain * size(poles)) / size(zeros) : gain };
}

function design(options: Options, rate: number): Float64Array {
  return toSections(options.analog ? bilinear(prewarp(analogFilter(options), rate), 2 * rate) : options);
}

/** What the spectrum would be if its data had gone through the filter. */
function filterSpectrum(spectrum: FrequencySeries, options: Options): FrequencySeries {
  if (!options.analog) throw new StrainflowError('A spectrum has no sample rate. Give the filter as analogue roots.');
  const filter = analogFilter(options);
  const responses = Array.from(spectrum.frequencies, (frequency) => {
    const response = responseAt(filter, new Complex(0, 2 * Math.PI * frequency));
    return options.zeroPhase ? new Complex(response.abs ** 2) : response;
  });
  const { data, complex, quantity } = spectrum;
  if (complex)
    return spectrum.with(multiplyPairs(data, Float64Array.from(responses.flatMap(({ re, im }) => [re, im]))));
  const power = quantity === 'psd' ? 2 : quantity === 'coherence' ? 0 : 1;
  return spectrum.with(data.map((value, bin) => value * responses[bin].abs ** power));
}

/** Applies a filter given as zeros, poles and gain, to a time series or a spectrum. */
export const zpk = defineTransform({
  type: 'zpk',
  summary: 'Applies a filter given as zeros, poles and gain, to a time series or a spectrum.',
  details:
    "Analogue roots are prewarped, as in GWpy 4. Unlike GWpy 4's, it is causal by default, so that filtering and then " +
    'taking a spectrum agrees with doing the two the other way round.',
  options,
  example: { zeros: [1], poles: [10, 20], gain: 100, analog: true, unit: 'Hz' },
  accepts: ['timeseries', 'spectrum'],
  emits: 'same',
  latency(options) {
    if (!options.analog) return options.zeroPhase ? NaN : 0;
    const { zeros, poles } = analogFilter(options);
    const rate = 2 * Math.max(1, ...[...zeros, ...poles].map(({ abs }) => abs));
    return iirLatency(options, () => design(options, rate), [rate]);
  },
  create: (options) =>
    inSeries({
      spectra: changeSpectra((spectrum) => filterSpectrum(spectrum, options)),
      series: iirFilter(options, (rate) => design(options, rate)),
    }),
});
