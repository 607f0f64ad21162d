// Fits an `ArimaModel` by exact Gaussian likelihood, and chooses its orders.
import { FLAT } from '../../core/element/admit.js';
import { StrainflowError } from '../../core/errors.js';
import { concatenate, mean, tabulate } from '../../dsp/arrays.js';
import { difference } from '../../dsp/elementwise.js';
import { jacobian, leastSquares, normalInverse } from '../../dsp/least-squares.js';
import { dot, finiteValues, variance } from '../../dsp/statistics.js';
import type { TimeSeries } from '../../series/time-series.js';
import { ArimaFilter, type ArimaTerms } from './arima-filter.js';
import { ArimaModel, informationCriterion } from './arima-model.js';

export interface ArimaOptions {
  readonly order: readonly [p: number, d: number, q: number];
  readonly seasonalOrder: readonly [P: number, D: number, Q: number, period: number];
  /** Default: only if nothing is differenced. */
  readonly constant?: boolean;
  /** If set, the orders are upper bounds, and this picks among them. */
  readonly criterion?: 'aic' | 'bic';
  readonly steps: number;
}

/** The counts of AR, MA, seasonal AR and seasonal MA terms. */
type Counts = readonly number[];

/** Differenced data, scaled to a mean square of 1. */
interface Problem extends Pick<ArimaTerms, 'differences' | 'seasonalDifferences' | 'period'> {
  readonly values: Float64Array;
  /** The number of values that are not NaN. */
  readonly count: number;
  readonly hasMean: boolean;
}

interface Fit {
  readonly counts: Counts;
  /** The terms in the order of `Counts`, then the mean if there is one. */
  readonly parameters: Float64Array;
  readonly variance: number;
  readonly logLikelihood: number;
  readonly converged: boolean;
}

/** Samples kept for the figure. */
const RECENT = 200;
/** KPSS rejects stationarity at the 5% level above this. */
const KPSS_LIMIT = 0.463;

function split(parameters: Float64Array, counts: Counts): Float64Array[] {
  let at = 0;
  return [...counts.map((count) => parameters.slice(at, (at += count))), parameters.slice(at)];
}

function termsOf(parameters: Float64Array, counts: Counts, problem: Problem): ArimaTerms {
  const [ar, ma, seasonalAr, seasonalMa, [mean = 0]] = split(parameters, counts);
  const { differences, seasonalDifferences, period } = problem;
  return { ar, ma, seasonalAr, seasonalMa, mean, differences, seasonalDifferences, period };
}

/** Durbin and Levinson's step: the AR terms of the next order, given its partial autocorrelation. */
function extended(terms: Float64Array, partial: number): Float64Array {
  return Float64Array.of(...terms.map((term, at) => term - partial * terms[terms.length - 1 - at]), partial);
}

/** Maps unconstrained numbers to a stationary, invertible model, by reading them as partial autocorrelations. */
function constrained(free: Float64Array, counts: Counts): Float64Array {
  return concatenate(
    split(free, counts).map((part, kind) => {
      if (kind === counts.length) return part;
      let terms: Float64Array = new Float64Array(0);
      for (const value of part) terms = extended(terms, value / Math.hypot(value, 1));
      return kind % 2 ? terms.map((term) => -term) : terms;
    }),
  );
}

/** The Yule–Walker estimate, as the unconstrained numbers that `constrained` takes. */
function yuleWalker(values: Float64Array, order: number, period: number): Float64Array {
  const filled = values.map((value) => value || 0);
  const lagged = tabulate(order + 1, (lag) => dot(filled.subarray(lag * period), filled));
  let terms: Float64Array = new Float64Array(0);
  return tabulate(order, (at) => {
    const left = lagged[at + 1] - dot(terms, lagged.slice(1, at + 1).reverse());
    const partial = Math.min(Math.max(left / (lagged[0] - dot(terms, lagged.subarray(1))) || 0, -0.9999), 0.9999);
    terms = extended(terms, partial);
    return partial / Math.sqrt(1 - partial * partial);
  });
}

/** Prediction errors over their deviations, and the mean logarithm of their variances. Gaps count as zero. */
function whitened(terms: ArimaTerms, { values, count }: Problem): { errors: Float64Array; spread: number } {
  const { errors, variances } = new ArimaFilter(terms).innovations(values);
  let spread = 0;
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(values[at])) errors[at] = 0;
    else if (!(Math.abs(variances[at] - 1) < 1e-13)) {
      errors[at] /= Math.sqrt(variances[at]);
      spread += Math.log(variances[at]) / count;
    }
  }
  return { errors, spread };
}

function fitTerms(problem: Problem, counts: Counts): Fit {
  const { values, count, period, hasMean } = problem;
  const [p, q, seasonalP, seasonalQ] = counts;
  // With this weight, minimising the sum of squares maximises the likelihood.
  const residuals = (free: Float64Array): Float64Array => {
    const { errors, spread } = whitened(termsOf(constrained(free, counts), counts, problem), problem);
    const weight = Math.exp(spread / 2);
    for (let at = 0; at < errors.length; at++) errors[at] *= weight;
    return errors;
  };
  const zeros = (length: number): Float64Array => new Float64Array(length);
  const guess = concatenate([
    yuleWalker(values, p, 1),
    zeros(q),
    yuleWalker(values, seasonalP, period),
    zeros(seasonalQ + Number(hasMean)),
  ]);
  const bounds = { lower: guess.map(() => -1e4), upper: guess.map(() => 1e4), tolerance: 1e-11, maxIterations: 100 };
  // With both kinds of term the likelihood may have several peaks.
  const starts = p + seasonalP > 0 && q + seasonalQ > 0 ? [guess, zeros(guess.length)] : [guess];
  const best = starts
    .map((start) => leastSquares(residuals, start, Math.sqrt(count), bounds))
    .reduce((one, other) => (other.cost < one.cost || Number.isNaN(one.cost) ? other : one));
  const parameters = constrained(best.parameters, counts);
  const { errors } = whitened(termsOf(parameters, counts, problem), problem);
  const logLikelihood = (-count / 2) * (Math.log((2 * Math.PI * best.cost) / count) + 1);
  return { counts, parameters, variance: dot(errors, errors) / count, logLikelihood, converged: best.converged };
}

/** Standard errors from the outer product of the gradients, as in statsmodels. The last is the variance's. */
function standardErrors({ parameters, counts, variance }: Fit, problem: Problem): Float64Array {
  const likelihoods = (all: Float64Array): Float64Array => {
    const filter = new ArimaFilter(termsOf(all.subarray(0, -1), counts, problem));
    const { errors, variances } = filter.innovations(problem.values);
    return errors.map((error, at) => {
      const own = variances[at] * all[all.length - 1];
      return Number.isNaN(problem.values[at]) ? 0 : -(Math.log(own) + (error * error) / own) / 2;
    });
  };
  const all = Float64Array.of(...parameters, variance);
  const covariance = normalInverse(jacobian(likelihoods, all, 1e-6 * Math.sqrt(problem.count)));
  return all.map((_, at) => Math.sqrt(covariance?.get(at, at) ?? NaN));
}

/** The test of Kwiatkowski, Phillips, Schmidt and Shin: large if the level wanders. */
export function kpss(values: Float64Array): number {
  const centre = mean(values);
  const lags = Math.floor((3 * Math.sqrt(values.length)) / 13);
  const centred = values.map((value) => value - centre);
  let walk = 0;
  let longRun = dot(centred, centred);
  for (let lag = 1; lag <= lags; lag++) longRun += 2 * (1 - lag / (lags + 1)) * dot(centred.subarray(lag), centred);
  const walked = centred.map((value) => (walk += value));
  return dot(walked, walked) / values.length / longRun;
}

/** Hyndman and Khandakar's search: from a few starts, moves to the best neighbour until none is better. */
function stepwise(problem: Problem, most: Counts, criterion: 'aic' | 'bic'): Fit {
  const tried = new Map<string, { fit: Fit; score: number }>();
  const bestOf = (candidates: Counts[]): Fit => {
    for (const wanted of candidates) {
      const counts = wanted.map((count, kind) => Math.min(Math.max(count, 0), most[kind]));
      if (tried.has(counts.join())) continue;
      const fit = fitTerms(problem, counts);
      const score = informationCriterion(criterion, fit.logLikelihood, fit.parameters.length + 1, problem.count);
      tried.set(counts.join(), { fit, score: Number.isNaN(score) ? Infinity : score });
    }
    return [...tried.values()].reduce((one, other) => (other.score < one.score ? other : one)).fit;
  };
  const digits = (...words: string[]): Counts[] => words.map((word) => Array.from(word, Number));
  const moves = digits('1000', '0100', '0010', '0001', '1100', '0011');
  let best = bestOf(digits('0000', '1010', '0101', '2211'));
  for (;;) {
    const { counts } = best;
    const neighbours = (sign: number): Counts[] =>
      moves.map((move) => counts.map((count, kind) => count + sign * move[kind]));
    best = bestOf([...neighbours(-1), ...neighbours(1)]);
    if (best.counts === counts) return best;
  }
}

export function fitArima(series: TimeSeries, options: ArimaOptions, warn: (message: string) => void): ArimaModel {
  const { order, seasonalOrder, criterion } = options;
  const [p, d, q] = order;
  const [seasonalP, seasonalDifferences, seasonalQ, period] = seasonalOrder;
  let values = difference(series.data, seasonalDifferences, period);
  let differences = 0;
  for (; differences < d && (!criterion || kpss(finiteValues(values)) > KPSS_LIMIT); differences++)
    values = difference(values, 1);

  const present = finiteValues(values);
  const count = present.length;
  const hasMean = options.constant ?? differences + seasonalDifferences === 0;
  const needed = Math.max(2 * (p + q + seasonalP + seasonalQ + 2), period * Math.max(seasonalP, seasonalQ) + 2);
  if (count < needed) {
    throw new StrainflowError(
      `The channel has ${count} usable samples, but these orders need ${needed}. Give more data, or lower orders.`,
    );
  }
  if (variance(present) === 0) {
    const when = values === series.data ? '' : ' once differenced';
    throw new StrainflowError(`The data is a ${FLAT}${when}, which has no ARIMA model. Leave it out.`);
  }
  const centre = hasMean ? mean(present) : 0;
  const scale = Math.sqrt(hasMean ? variance(present) : dot(present, present) / count);
  const scaled = values.map((value) => (value - centre) / scale);
  const problem = { values: scaled, count, hasMean, differences, seasonalDifferences, period };
  const counts = [p, q, seasonalP, seasonalQ];
  const fit = criterion ? stepwise(problem, counts, criterion) : fitTerms(problem, counts);
  if (!Number.isFinite(fit.logLikelihood)) {
    throw new StrainflowError(
      'The data is too near to perfectly predictable for these orders. Lower them, or difference it.',
    );
  }
  if (!fit.converged) warn(`The fit to ${series.name} did not settle. Its orders may be too high.`);

  const errors = standardErrors(fit, problem);
  const unscaled = termsOf(fit.parameters, fit.counts, problem);
  const terms = { ...unscaled, mean: centre + scale * unscaled.mean };
  const filter = new ArimaFilter(terms);
  const predictions = series.data.map((sample) => filter.predict(sample));
  const { name, unit, rate, end } = series;
  return new ArimaModel({
    name,
    unit,
    rate,
    end,
    terms,
    hasMean,
    samples: count,
    steps: options.steps,
    last: filter.state,
    variance: fit.variance * scale * scale,
    logLikelihood: fit.logLikelihood - count * Math.log(scale),
    termErrors: errors.slice(0, hasMean ? -2 : -1),
    meanError: hasMean ? scale * errors[errors.length - 2] : 0,
    varianceError: scale * scale * errors[errors.length - 1],
    recent: series.data.slice(-RECENT),
    predicted: predictions.slice(-RECENT),
  });
}
