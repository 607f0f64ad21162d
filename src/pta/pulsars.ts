// An array of pulsars, and how it responds to waves from each part of the sky.
import { tabulate } from '../dsp/arrays.js';
import { backend } from '../dsp/backend/backend.js';
import { Random, randomKey } from '../dsp/random.js';
import { pixelCenters, realHarmonics } from './sky.js';

const LOG_DISTANCE = { mean: 3.13566, deviation: 0.25795 };

/** Where the pulsars are. */
export interface PulsarArray {
  /** Unit vectors, as `[pulsars, 3]`. */
  readonly directions: Float64Array;
  /** In parsecs. */
  readonly distances: Float64Array;
}

/** Pulsars spread evenly over the sky. With one seed, a larger array holds the smaller one. */
export function drawPulsars(count: number, seed: number): PulsarArray {
  const directions = new Float64Array(3 * count);
  const distances = new Float64Array(count);
  for (let pulsar = 0; pulsar < count; pulsar++) {
    const random = new Random(randomKey(seed, 'pulsars'), pulsar);
    const z = 2 * random.uniform() - 1;
    const phi = 2 * Math.PI * random.uniform();
    const across = Math.sqrt(1 - z * z);
    directions.set([across * Math.cos(phi), across * Math.sin(phi), z], 3 * pulsar);
    distances[pulsar] = 10 ** (LOG_DISTANCE.mean + LOG_DISTANCE.deviation * random.normal());
  }
  return { directions, distances };
}

export interface AntennaPatterns {
  /** F⁺ and F×, as `[pulsars, pixels, 2]`. */
  readonly patterns: Float64Array;
  /** 1 + p·k, as `[pulsars, pixels]`: the pulsar term's lag behind the Earth term, in units of the pulsar's distance. */
  readonly lags: Float64Array;
}

export function antennaPatterns(directions: Float64Array, nside: number): AntennaPatterns {
  const centres = pixelCenters(nside);
  const lags = new Float64Array((directions.length / 3) * centres.length);
  const patterns = new Float64Array(2 * lags.length);
  centres.forEach(({ theta, phi }, pixel) => {
    const cosTheta = Math.cos(theta);
    const sinTheta = Math.sin(theta);
    const cosPhi = Math.cos(phi);
    const sinPhi = Math.sin(phi);
    for (let from = 0, at = pixel; from < directions.length; from += 3, at += centres.length) {
      const outward = directions[from] * cosPhi + directions[from + 1] * sinPhi;
      const u = outward * cosTheta - directions[from + 2] * sinTheta;
      const v = directions[from + 1] * cosPhi - directions[from] * sinPhi;
      const lag = 1 + outward * sinTheta + directions[from + 2] * cosTheta;
      lags[at] = lag;
      // A wave that passes the pulsar on its way to the Earth leaves no trace.
      if (lag <= 0) continue;
      patterns[2 * at] = (u * u - v * v) / (2 * lag);
      patterns[2 * at + 1] = (u * v) / lag;
    }
  });
  return { patterns, lags };
}

/**
 * Γ for each harmonic up to `lmax`, as `[pulsars, pulsars]`: the correlation that a unit of it gives each pair. The
 * first has the shape of the Hellings–Downs curve. `directions` are unit vectors, as `[pulsars, 3]`.
 */
export function overlapMatrices(directions: Float64Array, lmax: number, nside: number): Float64Array[] {
  const { patterns } = antennaPatterns(directions, nside);
  const harmonics = pixelCenters(nside).map((centre) => realHarmonics(lmax, centre));
  const count = directions.length / 3;
  const depth = 2 * harmonics.length;
  const scale = (1.5 * 4 * Math.PI) / harmonics.length;
  return Array.from(harmonics[0], (_, harmonic) => {
    const weighted = tabulate(patterns.length, (at) => scale * patterns[at] * harmonics[(at % depth) >> 1][harmonic]);
    const overlap = backend().product(weighted, patterns, { depth });
    // The pulsar term doubles each pulsar's correlation with itself.
    for (let pulsar = 0; pulsar < count; pulsar++) overlap[pulsar * (count + 1)] *= 2;
    return overlap;
  });
}
