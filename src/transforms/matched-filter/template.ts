// A matched filter's template, from the forms in which users have it.
import { listNames, StrainflowError } from '../../core/errors.js';
import type { Ratio } from '../../core/time/ratio.js';
import { allFinite, columnOf, nextPowerOfTwo, tabulate, zeroPadded } from '../../dsp/arrays.js';
import { analyticSignal } from '../../dsp/signals/analytic.js';
import { read } from '../../io/read.js';
import { TimeSeriesDict } from '../../series/dict.js';
import { TimeSeries } from '../../series/time-series.js';
import { givenOption, givenValue } from '../support/given.js';

type GivenTemplate = TimeSeries | TimeSeriesDict | string;

export const templateOption = givenOption(
  (value) => value instanceof TimeSeries || value instanceof TimeSeriesDict,
  'a TimeSeries, or a TimeSeriesDict of two polarisations',
  'The waveform, at the rate of the data: a file or, in a program, a TimeSeries. Two series, or a complex one, are its two polarisations.',
);

export async function loadTemplate(given: GivenTemplate, rate: Ratio | undefined): Promise<GivenTemplate> {
  return typeof given === 'string' ? await read(given, { as: TimeSeriesDict, rate }) : given;
}

export interface Template {
  readonly rate: Ratio;
  /** One or two, of equal length, and scaled to a peak of 1. */
  readonly polarisations: readonly Float64Array[];
  /** The index at which its amplitude is largest. An SNR has the time of this sample. */
  readonly peak: number;
}

// A template that is cut off rings at all frequencies. It is faded over this share of the way from that end to its peak,
// if it passes this share of its peak at once.
const FADE = 1 / 8;
const ABRUPT = 0.01;

function polarisationsOf(series: readonly TimeSeries[]): Float64Array[] {
  const [first] = series;
  const parts = series.flatMap(({ data, complex }) => (complex ? [0, 1].map((part) => columnOf(data, part, 2)) : data));
  if (parts.length < 1 || parts.length > 2) {
    const names = listNames(series.map(({ name }) => name));
    throw new StrainflowError(`The template has ${parts.length} series (${names}). Give one polarisation, or two.`);
  }
  if (
    series.some(
      ({ rate, length, start }) => !rate.equals(first.rate) || length !== first.length || !start.equals(first.start),
    )
  ) {
    throw new StrainflowError("The template's polarisations differ in rate or span. Give both at the same times.");
  }
  if (!parts.every((part) => allFinite(part))) {
    throw new StrainflowError('The template has a gap, or a value that is not finite. Fill it with zeros.');
  }
  return parts;
}

/** The factor by which each sample is faded. */
function fading(amplitudes: Float64Array, peak: number): Float64Array {
  const factors = new Float64Array(amplitudes.length).fill(1);
  for (const end of [0, amplitudes.length - 1]) {
    const inwards = (steps: number): number => end + Math.sign(peak - end) * steps;
    const length = Math.floor(FADE * Math.abs(peak - end));
    const outermost = tabulate(Math.ceil(length / 32), (steps) => amplitudes[inwards(steps)]);
    if (outermost.every((amplitude) => amplitude < ABRUPT * amplitudes[peak])) continue;
    for (let steps = 0; steps < length; steps++)
      factors[inwards(steps)] = Math.sin((Math.PI / 2) * (steps / length)) ** 2;
  }
  return factors;
}

/** The template without the zeros at its ends, and faded where it is cut off. */
export function templateOf(given: GivenTemplate): Template {
  const value = givenValue(given);
  const series = value instanceof TimeSeries ? [value] : [...value.values()];
  const padded = polarisationsOf(series).filter((part) => part.some(Boolean));
  if (padded.length === 0) throw new StrainflowError('The template is zero throughout. Check its file.');
  const from = Math.min(...padded.map((part) => part.findIndex(Boolean)));
  const to = Math.max(...padded.map((part) => part.findLastIndex(Boolean))) + 1;
  const parts = padded.map((part) => part.subarray(from, to));
  const sizes = tabulate(to - from, (at) => Math.hypot(parts[0][at], parts.at(1)?.[at] ?? 0));
  const envelope = parts.length === 2 ? sizes : envelopeOf(parts[0]);
  const peak = envelope.reduce((best, amplitude, at) => (amplitude > envelope[best] ? at : best), 0);
  const factors = fading(sizes.with(peak, envelope[peak]), peak);
  const polarisations = parts.map((part) => part.map((sample, at) => (sample * factors[at]) / envelope[peak]));
  return { rate: series[0].rate, polarisations, peak };
}

/** The zeros after the samples keep the two ends apart. */
function envelopeOf(samples: Float64Array): Float64Array {
  const pairs = analyticSignal(zeroPadded(samples, nextPowerOfTwo(2 * samples.length)));
  return tabulate(samples.length, (at) => Math.hypot(pairs[2 * at], pairs[2 * at + 1]));
}
