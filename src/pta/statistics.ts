// What the runs of a study say about each harmonic.
import { mean, tabulate } from '../dsp/arrays.js';
import { finiteValues, variance } from '../dsp/statistics.js';
import { harmonicAt } from './sky.js';
import { overlapOf, type PtaStudy } from './study.js';

/** The estimates of one coefficient, over the runs whose fit did not fail. */
export interface HarmonicStatistics {
  /** Such as `c(1,0)`. */
  readonly name: string;
  /** Its value in the injection bins. */
  readonly injected: number;
  /** Its mean over the reconstruction bins, which is what a fit would find if nothing leaked. */
  readonly expected: number;
  /** The mean of the estimates. */
  readonly mean: number;
  /** The standard error of `mean`. */
  readonly error: number;
  /** The standard deviation between runs. */
  readonly scatter: number;
  /** The mean of the standard deviations that the Fisher matrix gives. */
  readonly fisher: number;
  /** `mean` less `expected`. */
  readonly bias: number;
  /** `bias` over `scatter`: how far one observation would be misled. */
  readonly pull: number;
}

export function harmonicName(index: number): string {
  const { l, m } = harmonicAt(index);
  return `c(${l},${m})`;
}

/** One harmonic's values, from an array of `[runs, harmonics]`. */
export function columnOf(values: Float64Array, { injected }: PtaStudy, harmonic: number): Float64Array {
  return tabulate(values.length / injected.length, (run) => values[run * injected.length + harmonic]);
}

/** The mean, scatter and standard error of the finite values. The last two need at least two values. */
export function spreadOf(all: Float64Array): Pick<HarmonicStatistics, 'mean' | 'scatter' | 'error'> {
  const values = finiteValues(all);
  const scatter = values.length < 2 ? NaN : Math.sqrt(variance(values));
  return { mean: mean(values), scatter, error: scatter / Math.sqrt(values.length - 1) };
}

export function statisticsOf(study: PtaStudy, means: Float64Array, stds: Float64Array): HarmonicStatistics[] {
  const share = overlapOf(study).length / study.reconstructionBins.length;
  return Array.from(study.injected, (injected, harmonic) => {
    const expected = harmonic === 0 ? injected : share * injected;
    const spread = spreadOf(columnOf(means, study, harmonic));
    const bias = spread.mean - expected;
    const fisher = spreadOf(columnOf(stds, study, harmonic)).mean;
    return { name: harmonicName(harmonic), injected, expected, ...spread, fisher, bias, pull: bias / spread.scatter };
  });
}

/** Up to `limit` harmonics, in order: the injected ones, then the lowest of the rest. */
export function leadingHarmonics(injected: Float64Array, limit: number): number[] {
  const ranked = [...injected.keys()].sort((a, b) => Number(injected[a] === 0) - Number(injected[b] === 0));
  return ranked.slice(0, limit).sort((a, b) => a - b);
}

/** Formats a value, by default with as many decimals as the published summaries have. */
export function fixed(value: number, decimals = 6): string {
  return Number.isNaN(value) ? 'unknown' : value.toFixed(decimals);
}
