import { z } from 'zod';
import { defineTransform, inSeries, separable, stateless } from '../../core/element/define.js';
import { choice, converted } from '../../core/element/options.js';
import { eachUnused } from '../../core/element/unused.js';
import { StrainflowError } from '../../core/errors.js';
import { samplingOf, SeriesBuffer } from '../../core/stream/buffer.js';
import { type Frame, mapChannels } from '../../core/stream/frame.js';
import { Complex, multiplyPairs } from '../../dsp/complex.js';
import { bilinear, prewarp, responseAt, toSections, type Zpk } from '../../dsp/zpk.js';
import { calibratedUnit, type Density, densityOf, ignoresFilters } from '../../series/density.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { multiplyUnits } from '../../core/units.js';
import { linearOnly } from '../spectra/linear-only.js';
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
    outputUnit: z
      .string()
      .optional()
      .describe('The unit of the filtered signal. Default: as it was, unless every root is an analogue one at 0.'),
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

/**
 * The unit of the filtered values. Only a plain integral or derivative shows its dimension in its roots: a high-pass
 * filter has a zero at 0 too, and keeps the unit.
 */
function unitAfter(unit: string, density: Density | undefined, options: Options): string {
  const { zeros, poles, analog, outputUnit } = options;
  if (outputUnit !== undefined) return calibratedUnit(outputUnit, density);
  const isPlain = analog && [...zeros, ...poles].every(({ abs }) => abs === 0);
  const integrals = isPlain ? (poles.length - zeros.length) * (options.zeroPhase ? 2 : 1) : 0;
  return integrals === 0 ? unit : multiplyUnits(unit, 's', density === 'psd' ? 2 * integrals : integrals);
}

function withUnits(frame: Frame, options: Options): Frame {
  return mapChannels(frame, (buffers) => {
    const unit = unitAfter(buffers[0].unit, undefined, options);
    if (unit === buffers[0].unit) return buffers;
    return buffers.map((buffer) => {
      const { offset, data, gap = '', length } = buffer;
      return new SeriesBuffer({ ...samplingOf(buffer), unit, offset, ...(data ? { data } : { gap, length }) });
    });
  });
}

/** What the spectrum would be if its data had gone through the filter. */
function filterSpectrum(spectrum: FrequencySeries, options: Options): FrequencySeries {
  if (!options.analog) throw new StrainflowError('A spectrum has no sample rate. Give the filter as analogue roots.');
  if (ignoresFilters(spectrum)) return spectrum;
  const filter = analogFilter(options);
  const responses = Array.from(spectrum.frequencies, (frequency) => {
    const response = responseAt(filter, new Complex(0, 2 * Math.PI * frequency));
    return options.zeroPhase ? new Complex(response.abs ** 2) : response;
  });
  const { data, complex } = spectrum;
  const density = densityOf(spectrum);
  const values = complex
    ? multiplyPairs(data, Float64Array.from(responses.flatMap(({ re, im }) => [re, im])))
    : data.map((value, bin) => value * responses[bin].abs ** (density === 'psd' ? 2 : 1));
  return spectrum.with(values, { unit: unitAfter(spectrum.unit, density, options) });
}

/** Applies a filter given as zeros, poles and gain, to a time series or a spectrum. */
export const zpk = defineTransform({
  type: 'zpk',
  summary: 'Applies a filter given as zeros, poles and gain, to a time series or a spectrum.',
  details:
    "Analogue roots are prewarped, as in GWpy 4. Unlike GWpy 4's, it is causal by default, so that filtering and then " +
    'taking a spectrum agrees with doing the two the other way round. If every root is at 0 it integrates or ' +
    'differentiates, and the unit follows: m/s becomes m. For any other filter that changes the unit, give `outputUnit`.',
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
  unused: ({ analog }) => (analog ? {} : eachUnused(['unit', 'normalizeGain'], 'unless analog is true')),
  create(given) {
    const filter = inSeries({
      spectra: changeSpectra((spectrum) => filterSpectrum(spectrum, given)),
      series: iirFilter(given, (rate) => design(given, rate)),
      units: separable(stateless((frame) => withUnits(frame, given))),
    });
    return linearOnly(filter);
  },
});
