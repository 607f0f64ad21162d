import { StrainflowError } from '../../core/errors.js';
import type { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { effectiveAverages, overlapCorrelations } from '../../dsp/chance-coherence.js';
import { fromReal } from '../../dsp/complex.js';
import { irfft } from '../../dsp/fft.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { makeWindow } from '../../dsp/windows.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import type { CrossSpectra } from '../coherence/cross-spectra.js';
import { refuseConstant, type SpectralEstimate } from './frequency-response.js';

/** With fewer, any two signals look coherent. */
const LEAST_SEGMENTS = 3;

/** The correlations are the inverse transforms of the spectra, and so are tapered by the window. */
export function welchEstimate(
  spectra: CrossSpectra,
  { df, unit, plan }: { df: Ratio; unit: string; plan: WelchPlan },
): SpectralEstimate {
  const { averages, bins } = spectra;
  if (averages < LEAST_SEGMENTS) {
    const needs = df
      .inverse()
      .times(plan.length + (LEAST_SEGMENTS - 1) * plan.hop)
      .over(plan.length);
    throw new StrainflowError(
      `The channel has ${averages} whole segments in common with the input, but needs ${LEAST_SEGMENTS}, which take ${needs.toString()} s. ` +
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
