// The two ways to estimate the spectra and correlations of an input and an output.
import { FLAT } from '../../core/element/admit.js';
import { StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { effectiveAverages, overlapCorrelations } from '../../dsp/chance-coherence.js';
import { fromReal } from '../../dsp/complex.js';
import { irfft, rfft } from '../../dsp/fft.js';
import { dot } from '../../dsp/statistics.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { makeWindow } from '../../dsp/windows.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import type { CrossSpectra } from '../coherence/cross-spectra.js';
import type { LaggedProducts } from './lagged-products.js';

/** What either method gives. Spectra are one-sided densities, and complex values are pairs. */
export interface SpectralEstimate {
  /** Of the input's samples. */
  readonly inputUnit: string;
  /** Of the output's samples. */
  readonly outputUnit: string;
  /** In hertz. */
  readonly frequencies: Float64Array;
  /** In the input's unit squared per hertz. */
  readonly inputPsd: Float64Array;
  /** In the output's unit squared per hertz. */
  readonly outputPsd: Float64Array;
  /** With the input conjugated. */
  readonly csd: Float64Array;
  /** As many independent segments would scatter as much. */
  readonly averages: number;
  /** In seconds. The cross-correlation peaks at a positive lag if the output follows the input. */
  readonly lags: Float64Array;
  /** At each of `lags`, in the input's unit squared. */
  readonly inputCorrelation: Float64Array;
  /** At each of `lags`, in the output's unit squared. */
  readonly outputCorrelation: Float64Array;
  /** At each of `lags`, in the product of the two units. */
  readonly crossCorrelation: Float64Array;
}

function refuseConstant(input: boolean, output: boolean): void {
  if (input) throw new StrainflowError(`The input is constant (a ${FLAT}), so it drives nothing. Excite the system.`);
  if (output)
    throw new StrainflowError(`The output is constant (a ${FLAT}), so it shows no response. Check the sensor.`);
}

/** With fewer, any two signals look coherent. */
const LEAST_FFT_SEGMENTS = 3;

/** The correlations are the inverse transforms of the spectra, and so are tapered by the window. */
export function welchEstimate(
  spectra: CrossSpectra,
  { df, unit, plan }: { df: Ratio; unit: string; plan: WelchPlan },
): SpectralEstimate {
  const { averages, bins } = spectra;
  if (averages < LEAST_FFT_SEGMENTS) {
    const needs = df
      .inverse()
      .times(plan.length + (LEAST_FFT_SEGMENTS - 1) * plan.hop)
      .over(plan.length);
    throw new StrainflowError(
      `The channel has ${averages} whole segments in common with the input, but needs ${LEAST_FFT_SEGMENTS}, which take ${needs.toString()} s. ` +
        'Give it more data, or a shorter fftLength.',
    );
  }
  const inputPsd = spectra.referencePsd();
  const outputPsd = spectra.psd();
  const csd = spectra.csd();
  refuseConstant(
    inputPsd.every((power) => power === 0),
    spectra.isFlat,
  );
  const half = bins - 1;
  const duration = df.inverse().toNumber();
  const correlation = (pairs: Float64Array): Float64Array => {
    const circular = irfft(pairs.map((value, at) => (at < 2 || at >= 2 * half ? value : value / 2)));
    return tabulate(2 * half - 1, (at) => (circular[(at + half + 1) % (2 * half)] * 2 * half) / duration);
  };
  return {
    inputUnit: unit,
    outputUnit: spectra.unit,
    inputPsd,
    outputPsd,
    csd,
    frequencies: frequencyGrid(bins, df),
    averages: effectiveAverages(averages, overlapCorrelations(makeWindow(plan.window, plan.length), plan.hop)),
    lags: tabulate(2 * half - 1, (at) => ((at + 1 - half) * duration) / (2 * half)),
    inputCorrelation: correlation(fromReal(inputPsd)),
    outputCorrelation: correlation(fromReal(outputPsd)),
    crossCorrelation: correlation(csd),
  };
}

/** Each takes the lag as a share of the longest. */
const LAG_WINDOWS = {
  parzen: (u: number) => (u < 0.5 ? 1 - 6 * u * u * (1 - u) : 2 * (1 - u) ** 3),
  bartlett: (u: number) => 1 - u,
  hann: (u: number) => 0.5 + 0.5 * Math.cos(Math.PI * u),
  hamming: (u: number) => 0.54 + 0.46 * Math.cos(Math.PI * u),
  boxcar: () => 1,
};

export type Taper = keyof typeof LAG_WINDOWS;
export const TAPERS = Object.keys(LAG_WINDOWS) as Taper[];

export interface CorrelationPlan {
  readonly rate: Ratio;
  readonly inputUnit: string;
  readonly outputUnit: string;
  readonly taper: Taper;
}

/** Blackman and Tukey's spectra: the Fourier transforms of tapered correlations. */
export function correlationEstimate(
  products: LaggedProducts,
  { rate, taper, ...units }: CorrelationPlan,
): SpectralEstimate {
  const { lags, count, varies } = products;
  if (count < 4 * lags) {
    const [had, needs] = [count, 4 * lags].map((samples) => Ratio.of(samples).over(rate).toString());
    throw new StrainflowError(
      `The channel has ${had} s of data in common with the input, but needs ${needs} s. Give it more data, or a shorter maxLag.`,
    );
  }
  refuseConstant(!varies[0], !varies[1]);
  const { input, output, cross } = products.correlations();
  const weights = tabulate(2 * lags + 1, (at) => LAG_WINDOWS[taper](Math.abs(at - lags) / lags));
  const step = 1 / rate.toNumber();
  const density = (correlation: Float64Array): Float64Array => {
    const wrapped = new Float64Array(2 * lags);
    correlation.forEach((value, at) => (wrapped[(at + lags) % (2 * lags)] += value * weights[at] * step));
    return rfft(wrapped).map((value, at) => (at < 2 || at >= 2 * lags ? value : 2 * value));
  };
  const [inputPsd, outputPsd] = [input, output].map((correlation) =>
    density(correlation).filter((_, at) => at % 2 === 0),
  );
  return {
    ...units,
    inputPsd,
    outputPsd,
    csd: density(cross),
    frequencies: frequencyGrid(lags + 1, rate.over(2 * lags)),
    averages: count / dot(weights, weights),
    lags: tabulate(2 * lags + 1, (at) => (at - lags) * step),
    inputCorrelation: input,
    outputCorrelation: output,
    crossCorrelation: cross,
  };
}
