// The matched filter for whitened data, and the χ² test of its peaks.
import { columnOf, firstWhere, nextPowerOfTwo, tabulate, zeroPadded } from './arrays.js';
import { Convolver } from './convolve.js';
import { rfft } from './fft.js';
import { analyticSignal } from './signals/analytic.js';
import { dot } from './statistics.js';

// A second polarisation adds nothing if less than this share of its energy is its own.
const DISTINCT = 1e-4;
// The share of the whitened template's energy that may lie beyond each end of its support.
const NEGLIGIBLE = 1e-3;

function normalized(samples: Float64Array): Float64Array {
  const norm = Math.sqrt(dot(samples, samples));
  return samples.map((sample) => sample / norm);
}

/** Two waveforms of unit energy that are orthogonal, and span the signal at any phase. */
function basisOf([first, second]: readonly Float64Array[]): Float64Array[] {
  const one = normalized(first);
  const remainder = (other: Float64Array): Float64Array => {
    const overlap = dot(one, other);
    return other.map((sample, at) => sample - overlap * one[at]);
  };
  const own = second && remainder(normalized(second));
  if (own && dot(own, own) > DISTINCT) return [one, normalized(own)];
  const quadrature = columnOf(analyticSignal(zeroPadded(one, nextPowerOfTwo(one.length))), 1, 2);
  return [one, normalized(remainder(quadrature.subarray(0, one.length)))];
}

/** Gives the index below which a share of the sum of some values lies. */
function quantilesOf(values: Float64Array): (share: number) => number {
  let total = 0;
  const sums = values.map((value) => (total += value));
  return (share) => firstWhere(sums.length, (at) => sums[at] >= share * total);
}

/** A template after whitening. Data is laid against it from the template's first sample on. */
export class MatchedFilter {
  readonly length: number;
  /** The samples from the first up to the second hold all of its energy that matters. */
  readonly support: readonly [number, number];
  private readonly basis: readonly Float64Array[];
  private readonly convolvers: readonly Convolver[];
  private readonly size: number;
  private readonly spectra: readonly Float64Array[];
  private readonly binBelow: (share: number) => number;

  /** `whitened` is one polarisation, or two. */
  constructor(whitened: readonly Float64Array[]) {
    this.basis = basisOf(whitened);
    const [one, other] = this.basis;
    this.length = one.length;
    this.convolvers = this.basis.map((samples) => new Convolver(samples.toReversed()));
    const sampleBelow = quantilesOf(one.map((sample, at) => sample ** 2 + other[at] ** 2));
    this.support = [sampleBelow(NEGLIGIBLE), sampleBelow(1 - NEGLIGIBLE) + 1];
    this.size = nextPowerOfTwo(this.length);
    this.spectra = this.basis.map((samples) => rfft(zeroPadded(samples, this.size)));
    const [a, b] = this.spectra;
    this.binBelow = quantilesOf(
      tabulate(a.length / 2, (bin) => a[2 * bin] ** 2 + a[2 * bin + 1] ** 2 + b[2 * bin] ** 2 + b[2 * bin + 1] ** 2),
    );
  }

  /** In cycles a sample: the frequency below which a share of the squared SNR is gathered. */
  frequencyBelow(share: number): number {
    return this.binBelow(share) / this.size;
  }

  /** The SNR of white data of variance 1, with the template at each of `count` samples from `first`. */
  snr(data: Float64Array, first: number, count: number): Float64Array {
    const [one, other] = this.convolvers.map((convolver) => convolver.run(data, first + this.length - 1, count));
    return one.map((value, at) => Math.sqrt(value ** 2 + other[at] ** 2));
  }

  /**
   * With the template at sample `first`: how unlike the best fit the data is in `bands` bands that should each give the
   * same SNR, for each degree of freedom. It is about 1 for noise, with or without such a signal.
   */
  chiSquared(data: Float64Array, first: number, bands: number): number {
    const { size, spectra, basis } = this;
    const residual = new Float64Array(size);
    residual.set(data.subarray(Math.max(first, 0), first + this.length), Math.max(-first, 0));
    for (const samples of basis) {
      const amplitude = dot(samples, residual);
      for (let at = 0; at < samples.length; at++) residual[at] -= amplitude * samples[at];
    }
    const spectrum = rfft(residual);
    const inner = [...tabulate(bands - 1, (band) => this.binBelow((band + 1) / bands))];
    const edges = [...new Set([0, ...inner, size / 2 + 1])];
    let total = 0;
    for (const [band, to] of edges.slice(1).entries()) {
      for (const template of spectra) {
        const part = template.subarray(2 * edges[band], 2 * to);
        total += ((2 / size) * dot(part, spectrum.subarray(2 * edges[band], 2 * to)) ** 2) / dot(part, part) || 0;
      }
    }
    return edges.length > 2 ? total / (2 * (edges.length - 2)) : NaN;
  }
}

/** An SNR that is lowered if the fit is poor. */
export function reweighted(snr: number, chiSquared: number): number {
  return chiSquared > 1 ? snr / ((1 + chiSquared ** 3) / 2) ** (1 / 6) : snr;
}
