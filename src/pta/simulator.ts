// Realisations of the background. At each fine frequency the pulsars' residuals are Gaussian, with a covariance that
// is the same in every run. It is factored once, so that no run sums over pixels.
import { backend } from '../dsp/backend/backend.js';
import { factorHermitian } from '../dsp/cholesky.js';
import { Random, randomKey } from '../dsp/random.js';
import { antennaPatterns, drawPulsars } from './pulsars.js';
import { type FineFrequency, fineGrid, FIRST_STEP, STEPS_PER_BIN, windowsOf, YEAR } from './spectrum.js';
import { keyOf, type PtaStudy } from './study.js';

const LIGHT_YEARS_PER_PARSEC = 3.085677581491367e16 / (299792458 * YEAR);
// Added to each variance, relative to it. With more pulsars than waves the covariance is singular.
const JITTER = 1e-11;

/** What the pulsars see in one run. */
export interface PtaRealization {
  /** The settings that it was drawn with. */
  readonly study: PtaStudy;
  /** Counted from 0. */
  readonly run: number;
  /** The real parts of s, as `[bins, pulsars]`. */
  readonly real: Float64Array;
  /** The imaginary parts, likewise. */
  readonly imaginary: Float64Array;
}

/** e^(−i·angle·steps) for each angle, as pairs. */
function phasors(angles: Float64Array, steps: number): Float64Array {
  const pairs = new Float64Array(2 * angles.length);
  for (let at = 0; at < angles.length; at++) {
    pairs[2 * at] = Math.cos(angles[at] * steps);
    pairs[2 * at + 1] = -Math.sin(angles[at] * steps);
  }
  return pairs;
}

/** Spreads a packed lower triangle of pairs over two square matrices. */
function unpack(packed: Float64Array, size: number, [real, imaginary]: readonly Float64Array[]): void {
  for (let row = 0, from = 0; row < size; row++) {
    for (let at = row * size; at <= row * size + row; at++) {
      real[at] = packed[from++];
      imaginary[at] = packed[from++];
    }
  }
}

/** The pulsars' responses to each wave, from one fine frequency to the next. */
class Responses {
  private readonly patterns: Float64Array;
  private readonly pulsarTerms: Float64Array;
  /** The rotation of each pulsar term from one fine frequency to the next. */
  private readonly rotations: Float64Array;
  /** The real parts, the imaginary parts, and their sums and differences, each as `[pulsars, pixels, 2]`. */
  private readonly parts: Float64Array[];

  constructor(private readonly study: PtaStudy) {
    const { directions, distances } = drawPulsars(study.pulsars, study.seed);
    const { patterns, lags } = antennaPatterns(directions, study.nside);
    const pixels = lags.length / study.pulsars;
    const perParsec = (2 * Math.PI * LIGHT_YEARS_PER_PARSEC) / (STEPS_PER_BIN * study.years);
    const angles = lags.map((lag, at) => perParsec * lag * distances[Math.floor(at / pixels)]);
    this.patterns = patterns;
    this.pulsarTerms = phasors(angles, FIRST_STEP);
    this.rotations = phasors(angles, 1);
    this.parts = Array.from({ length: 4 }, () => new Float64Array(patterns.length));
  }

  /** The covariance at the next frequency, as a packed lower triangle of pairs. */
  covariance({ strength, sky }: FineFrequency): Float64Array {
    const { product } = backend();
    const { pulsars } = this.study;
    this.advance(sky.map((power) => Math.sqrt((strength * power * 4 * Math.PI) / sky.length)));
    // Gauss's way to multiply complex numbers: three real products, not four.
    const [x, y, sum, difference] = this.parts;
    const shape = { depth: 2 * sky.length, lowerResult: true };
    const xx = product(x, x, shape);
    const yy = product(y, y, shape);
    const mixed = product(sum, difference, shape);
    const packed = new Float64Array(pulsars * (pulsars + 1));
    for (let row = 0, to = 0; row < pulsars; row++) {
      for (let at = row * pulsars; at <= row * pulsars + row; at++) {
        packed[to++] = xx[at] + yy[at];
        packed[to++] = mixed[at] - xx[at] + yy[at];
      }
      packed[to - 2] *= 1 + JITTER;
    }
    return packed;
  }

  private advance(amplitudes: Float64Array): void {
    const { patterns, pulsarTerms, rotations } = this;
    const [x, y, sum, difference] = this.parts;
    for (let at = 0; at < patterns.length;) {
      for (let pixel = 0; pixel < amplitudes.length; pixel++) {
        const cos = pulsarTerms[at];
        const sin = pulsarTerms[at + 1];
        // The grid is even, so the same rotation takes a pulsar term to each next frequency.
        pulsarTerms[at] = cos * rotations[at] - sin * rotations[at + 1];
        pulsarTerms[at + 1] = cos * rotations[at + 1] + sin * rotations[at];
        const real = amplitudes[pixel] * (1 - cos);
        const imaginary = -amplitudes[pixel] * sin;
        for (const end = at + 2; at < end; at++) {
          x[at] = real * patterns[at];
          y[at] = imaginary * patterns[at];
          sum[at] = x[at] + y[at];
          difference[at] = x[at] - y[at];
        }
      }
    }
  }
}

/** The Cholesky factors of the covariances, which are computed one at a time. */
class Factors {
  readonly done: Float64Array[] = [];
  readonly grid: readonly FineFrequency[];
  private responses: Responses | undefined;

  constructor(private readonly study: PtaStudy) {
    this.grid = fineGrid(study);
  }

  /** Computes the next factor. Returns false if all are done. */
  step(): boolean {
    if (this.done.length === this.grid.length) return false;
    const factor = (this.responses ??= new Responses(this.study)).covariance(this.grid[this.done.length]);
    factorHermitian(factor, this.study.pulsars);
    if (this.done.push(factor) === this.grid.length) this.responses = undefined;
    return true;
  }
}

// The latest factors are cached, so that studies that differ only in their windows or fitted bins share them.
let latest: { key: string; factors: WeakRef<Factors> } | undefined;

function factorsFor(study: PtaStudy): Factors {
  const key = keyOf({ ...study, name: '', window: 'baseline', reconstructionBins: [] });
  const factors = (latest?.key === key ? latest.factors.deref() : undefined) ?? new Factors(study);
  latest = { key, factors: new WeakRef(factors) };
  return factors;
}

/** Draws a study's realisations. Each depends only on the settings and its index. */
export class PtaSimulator {
  private readonly factors: Factors;
  /** The weights with which each bin takes the real and the imaginary part of each fine frequency. */
  private readonly windows: readonly [Float64Array, Float64Array];

  constructor(
    /** The settings that it draws with. */
    readonly study: PtaStudy,
  ) {
    this.factors = factorsFor(study);
    const [minus, plus] = windowsOf(study, this.factors.grid);
    this.windows = [minus.map((value, at) => value - plus[at]), minus.map((value, at) => value + plus[at])];
  }

  /** Does one step of the setup that the first `draw` would otherwise do at once. False when none is left. @internal */
  prepare(): boolean {
    return this.factors.step();
  }

  /** The realisations with these indices. Many at once are quicker, as each factor is then read only once. */
  draw(runs: readonly number[]): PtaRealization[] {
    while (this.prepare());
    const { product } = backend();
    const { study, windows } = this;
    const { done: factors } = this.factors;
    const pulsars = study.pulsars;
    const depth = factors.length;
    const randoms = runs.map((run) => new Random(randomKey(study.seed, 'waves'), run));
    // Two rows for each run: the real parts, then the imaginary parts.
    const rows = 2 * runs.length;
    const white = new Float64Array(rows * pulsars);
    const residuals = Array.from({ length: rows }, () => new Float64Array(pulsars * depth));
    const parts = [new Float64Array(pulsars * pulsars), new Float64Array(pulsars * pulsars)];
    factors.forEach((factor, frequency) => {
      randoms.forEach((random, index) => {
        const end = 2 * (index + 1) * pulsars;
        for (let at = 2 * index * pulsars; at < end; at++) white[at] = Math.SQRT1_2 * random.normal();
      });
      unpack(factor, pulsars, parts);
      const [byReal, byImag] = parts.map((part) => product(part, white, { depth: pulsars, lowerA: true }));
      for (let row = 0; row < rows; row += 2) {
        for (let pulsar = 0, at = row; pulsar < pulsars; pulsar++, at += rows) {
          residuals[row][pulsar * depth + frequency] = byReal[at] - byImag[at + 1];
          residuals[row + 1][pulsar * depth + frequency] = byReal[at + 1] + byImag[at];
        }
      }
    });
    return runs.map((run, index) => {
      const [real, imaginary] = windows.map((window, part) => product(window, residuals[2 * index + part], { depth }));
      return { study, run, real, imaginary };
    });
  }
}
