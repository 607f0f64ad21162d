// Which of many slow series are worth testing as the drivers of one.
import { lasso } from '../../dsp/lasso.js';
import { residualOf } from '../../dsp/slow-regression.js';
import { dot, variance } from '../../dsp/statistics.js';
import type { FEATURES } from './trends.js';

// The best correlated series that are tested beside those that the lasso keeps, and the most that it is given.
const SHORTLIST = 12;
const MOST_FITTED = 300;
// The shares of the false-alarm rate: most drivers act through their mean, and in a straight line.
const WEIGHTS = { mean: 0.7, curved: 0.1, rms: 0.2 };

/** One slow series of one channel. */
export interface Trend {
  readonly channel: string;
  readonly feature: (typeof FEATURES)[number];
  readonly values: Float64Array;
}

export interface Candidate extends Trend {
  /** Set if its square is fitted too. */
  readonly isCurved: boolean;
  /** Pearson's, with the series. */
  readonly correlation: number;
  /** Its coefficient in the lasso. */
  readonly coefficient: number;
  /** What its chance is multiplied by, for all the others that were tried. */
  readonly trials: number;
}

/** Of standardized series. */
export const correlationOf = (a: Float64Array, b: Float64Array): number => dot(a, b) / a.length;

export const regressorsOf = ({ values, isCurved }: Pick<Candidate, 'values' | 'isCurved'>): Float64Array[] =>
  isCurved ? [values, values.map((value) => value * value)] : [values];

/** The target and the trends are standardized. */
export function candidatesFor(target: Float64Array, trends: readonly Trend[]): Candidate[] {
  const all = trends
    .map((trend) => ({ ...trend, correlation: correlationOf(trend.values, target) }))
    .sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation));
  const { coefficients } = lasso(
    all.slice(0, MOST_FITTED).map(({ values }) => values),
    target,
  );
  const fitted = all.map((trend, at) => ({ ...trend, coefficient: coefficients.at(at) ?? 0 }));
  const means = fitted.filter(({ feature }) => feature === 'mean');
  const straight = fitted
    .filter(({ coefficient }, at) => at < SHORTLIST || coefficient !== 0)
    .map((trend) => {
      const trials = trend.feature === 'mean' ? means.length / WEIGHTS.mean : (all.length - means.length) / WEIGHTS.rms;
      return { ...trend, isCurved: false, trials };
    });
  // A channel that acts through its square need not correlate at all.
  const curved = means
    .map((trend) => ({ ...trend, isCurved: true, trials: means.length / WEIGHTS.curved }))
    .map((trend) => ({ trend, left: variance(residualOf(target, regressorsOf(trend))) }))
    .sort((a, b) => a.left - b.left);
  return [...straight, ...curved.slice(0, SHORTLIST / 4).map(({ trend }) => trend)];
}
