import { backend } from './backend/backend.js';
import type { SegmentTransform } from './backend/interface.js';
import { cached } from './cache.js';
import { dot } from './statistics.js';
import { makeWindow, type Window, type WindowName } from './windows.js';

export type Method = 'median' | 'mean';

/** How samples are cut up for a spectrum. Lengths are in samples. */
export interface WelchPlan {
  readonly length: number;
  readonly hop: number;
  readonly window: Window;
  /** Samples per second. */
  readonly rate: number;
}

/** Samples that go to the kernel at once, so that they stay in the cache. */
export const BATCH = 2 ** 16;

interface Windowed {
  readonly transform: SegmentTransform;
  readonly energy: number;
}

function windowedBy(weights: Float64Array): Windowed {
  return { transform: backend().fftSegments(weights), energy: dot(weights, weights) };
}

// Channels at one rate share a transform, and so one copy of its tables.
const byWeights = cached(windowedBy);
const byName = cached((key: string) => {
  const [length, name, ...parameters] = key.split(',') as [string, WindowName, ...string[]];
  return windowedBy(makeWindow([name, ...parameters.map(Number)], Number(length)));
});

function windowed({ window, length }: WelchPlan): Windowed {
  return window instanceof Float64Array ? byWeights(makeWindow(window, length)) : byName([length, window].join());
}

/** The ratio of the median to the mean of `count` periodograms of Gaussian noise. */
export function medianBias(count: number): number {
  let bias = 1;
  for (let index = 1; 2 * index < count; index++) bias += 1 / (2 * index + 1) - 1 / (2 * index);
  return bias;
}

/** One-sided spectral densities by Welch's method, as SciPy and GWpy scale them. */
export class Welch {
  readonly bins: number;
  readonly transform: SegmentTransform;
  /** The factor from |DFT|² to density, in the bins that are doubled. */
  readonly scale: number;

  constructor(readonly plan: WelchPlan) {
    const { transform, energy } = windowed(plan);
    this.bins = (plan.length >> 1) + 1;
    this.transform = transform;
    this.scale = 2 / (plan.rate * energy);
  }

  /** 1, or a half in the bins that have no mirror image: zero frequency and, for an even length, Nyquist. */
  share(bin: number): number {
    return bin === 0 || 2 * bin === this.plan.length ? 0.5 : 1;
  }

  /** The density from the |DFT|² of `count` segments added up. */
  density(sums: Float64Array, count: number): Float64Array {
    const factor = this.scale / count;
    const density = new Float64Array(this.bins);
    for (let bin = 0; bin < density.length; bin++) density[bin] = sums[bin] * factor;
    return this.halveEnds(density);
  }

  /** The density from the |DFT|² of each segment, by their median. */
  medianDensity(powers: readonly Float64Array[]): Float64Array {
    return this.density(powers.length === 1 ? powers[0] : backend().columnMedians(powers), medianBias(powers.length));
  }

  /** `samples` must hold at least one FFT segment. */
  psd(samples: Float64Array, method: Method): Float64Array {
    const { length, hop } = this.plan;
    const segments = { parts: [samples], count: Math.max(0, Math.floor((samples.length - length) / hop) + 1), hop };
    if (segments.count === 1) return this.halveEnds(this.transform.powerTable(segments, this.scale));
    if (method === 'median') return this.medianDensity(this.transform.powers(segments, 1));
    const sums = new Float64Array(this.bins);
    this.transform.addPowers(segments, sums);
    return this.density(sums, segments.count);
  }

  /** The densities of several stretches, in order. One array may hold the rows of several. */
  psds(stretches: readonly Float64Array[], method: Method): Float64Array[] {
    const { length, hop } = this.plan;
    if (stretches.some((samples) => samples.length >= length + hop))
      return stretches.map((samples) => this.psd(samples, method));
    // With one FFT segment each, allocating every row separately would add half to the cost.
    const size = Math.ceil(BATCH / length);
    return Array.from({ length: Math.ceil(stretches.length / size) }, (_, at) => {
      const parts = stretches.slice(at * size, (at + 1) * size).map((samples) => samples.subarray(0, length));
      return this.halveEnds(this.transform.powerTable({ parts, count: parts.length, hop: length }, this.scale));
    });
  }

  private halveEnds(rows: Float64Array): Float64Array {
    for (let first = 0; first < rows.length; first += this.bins) {
      rows[first] *= this.share(0);
      rows[first + this.bins - 1] *= this.share(this.bins - 1);
    }
    return rows;
  }
}
