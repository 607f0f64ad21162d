// Blackman and Tukey's spectra: the Fourier transforms of tapered correlations.
import { StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { rfft } from '../../dsp/fft.js';
import { dot } from '../../dsp/statistics.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { refuseConstant, type SpectralEstimate } from './frequency-response.js';
import type { LaggedProducts } from './lagged-products.js';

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
