// Empirical mode decomposition (Huang et al. 1998), and its ensemble form (Wu and Huang 2009).
import { tabulate } from '../arrays.js';
import { gaussianNoise, randomKey } from '../random.js';
import { Spline } from '../spline.js';
import { dot, variance } from '../statistics.js';
import { localMaxima } from './peaks.js';

export interface Sifting {
  /** How many modes to take out. */
  readonly modes: number;
  /** A mode is done when a sift changes its energy by less than this fraction, or after `maxSifts`. */
  readonly tolerance: number;
  readonly maxSifts: number;
}

interface Ensemble {
  readonly trials: number;
  /** The size of the added noise, as a fraction of the samples' standard deviation. */
  readonly noise: number;
  readonly seed: number;
}

/** The spline through the maxima, or for a `sign` of −1 the minima. Two are mirrored about each end. */
function envelope(values: Float64Array, sign: number, at: Float64Array): Float64Array | undefined {
  const extrema = localMaxima(values, sign);
  if (extrema.length < 2) return undefined;
  const last = values.length - 1;
  // An end that lies outside the envelope is a turning point too.
  const end = (index: number, nearest: number): number[] =>
    sign * values[index] > sign * values[nearest] ? [index] : [];
  const knots = [
    -extrema[1],
    -extrema[0],
    ...end(0, extrema[0]),
    ...extrema,
    ...end(last, extrema[extrema.length - 1]),
    ...[1, 2].map((back) => 2 * last - extrema[extrema.length - back]),
  ];
  const heights = Float64Array.from(knots, (knot) => values[knot > last ? 2 * last - knot : Math.abs(knot)]);
  return new Spline(Float64Array.from(knots), at).through(heights);
}

function sift(samples: Float64Array, { tolerance, maxSifts }: Sifting, at: Float64Array): Float64Array | undefined {
  let mode = samples;
  for (let round = 0; round < maxSifts; round++) {
    const upper = envelope(mode, 1, at);
    const lower = envelope(mode, -1, at);
    if (!upper || !lower) return round > 0 ? mode : undefined;
    const middle = tabulate(at.length, (index) => (upper[index] + lower[index]) / 2);
    const before = mode;
    mode = tabulate(at.length, (index) => before[index] - middle[index]);
    if (dot(middle, middle) < tolerance * dot(before, before)) break;
  }
  return mode;
}

function plainModes(samples: Float64Array, sifting: Sifting): Float64Array[] {
  const at = tabulate(samples.length, (index) => index);
  const rest = samples.slice();
  return Array.from({ length: sifting.modes }, () => {
    const mode = sift(rest.slice(), sifting, at) ?? new Float64Array(rest.length);
    for (let index = 0; index < rest.length; index++) rest[index] -= mode[index];
    return mode;
  });
}

/** The intrinsic mode functions, fastest first. Once the samples have too few turning points left, the rest are zero. */
export function empiricalModes(samples: Float64Array, options: Sifting & Ensemble): Float64Array[] {
  const { trials, noise, seed } = options;
  if (trials === 1) return plainModes(samples, options);
  const size = noise * Math.sqrt(variance(samples));
  const means = Array.from({ length: options.modes }, () => new Float64Array(samples.length));
  for (let trial = 0; trial < trials; trial++) {
    // Each noise is added and then taken away, so that it cancels in the sum of the modes.
    const added = gaussianNoise(randomKey('emd', seed, trial >> 1), 0, samples.length);
    const sign = trial % 2 ? -1 : 1;
    const noisy = samples.map((value, index) => value + sign * size * added[index]);
    for (const [order, mode] of plainModes(noisy, options).entries())
      mode.forEach((value, index) => (means[order][index] += value / trials));
  }
  return means;
}
