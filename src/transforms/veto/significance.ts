// The chance of coincidences, and hveto's significance (Smith et al. 2011, Class. Quantum Grav. 28, 235005).
import { gammaSurvival, logGamma } from '../../dsp/distributions.js';
import { sum } from '../../dsp/statistics.js';

// SciPy gives a chance of zero once the logarithm of its leading factor is below that of the smallest float.
const UNDERFLOW = -Math.log(Number.MAX_VALUE);

function logPoisson(count: number, mean: number): number {
  return count * Math.log(mean) - mean - logGamma(count + 1);
}

/** The natural logarithm of the chance of `count` or more Poisson events, where `mean` are expected. */
function logPoissonTail(count: number, mean: number): number {
  if (count <= 0) return 0;
  if (mean >= count) return Math.log1p(-gammaSurvival(mean, count));
  let total = 0;
  for (let next = count + 1, term = 1; term > total * Number.EPSILON; term *= mean / next++) total += term;
  return logPoisson(count, mean) + Math.log(total);
}

/** −log₁₀ of that chance. Where it underflows, hveto takes the chance of exactly `count`. */
export function significanceOf(count: number, mean: number): number {
  const exactly = logPoisson(count, mean);
  const underflows = mean < count && exactly + Math.log(count) < UNDERFLOW;
  return Math.abs(underflows ? exactly : logPoissonTail(count, mean)) / Math.LN10;
}

/**
 * An upper bound on the logarithm of the chance that `count` or more independent trials succeed, each with its own
 * chance. Poisson's bound is the closer for small chances, and Chernoff's where some are large.
 */
export function logTailOfTrials(count: number, chances: Float64Array): number {
  const mean = sum(chances);
  if (count < mean + 1) return 0;
  // Any factor on the odds gives a bound. The best one makes `count` the mean.
  let factor = count / mean;
  for (let step = 0; step < 8; step++)
    factor *= count / chances.reduce((total, chance) => total + (chance * factor) / (1 + chance * (factor - 1)), 0);
  const moment = chances.reduce((total, chance) => total + Math.log1p(chance * (factor - 1)), 0);
  return Math.min(logPoissonTail(count, mean), moment - count * Math.log(factor));
}
