// The sky's harmonics from one realisation, by Fisher scoring. With C = L·Lᵀ, every trace is taken after whitening by
// L⁻¹, where it is a dot product of two symmetric matrices.
import { StrainflowError } from '../core/errors.js';
import { concatenate, tabulate } from '../dsp/arrays.js';
import { backend } from '../dsp/backend/backend.js';
import { inverseFactor, invertPositive, transpose } from '../dsp/cholesky.js';
import { drawPulsars, overlapMatrices } from './pulsars.js';
import type { PtaRealization } from './simulator.js';
import { binCovariance } from './spectrum.js';
import type { PtaStudy } from './study.js';

const MAX_STEPS = 100;
// A fit has converged once its step is below this many standard deviations.
const TOLERANCE = 0.01;

/** The fit to one realisation. */
export interface PtaEstimate {
  /** The settings that it was made with. */
  readonly study: PtaStudy;
  /** Counted from 0. */
  readonly run: number;
  /** A coefficient for each harmonic. NaN if the fit failed. */
  readonly coefficients: Float64Array;
  /** Their standard deviations, from the Fisher matrix. */
  readonly stds: Float64Array;
  /** False if it failed, or was still moving at the last step allowed. */
  readonly converged: boolean;
}

/** What a step needs of the model at one set of coefficients. It does not depend on the data. */
interface Model {
  readonly whitener: Float64Array;
  /** L⁻¹·Γ·L⁻ᵀ for each harmonic, packed. */
  readonly slopes: Float64Array;
  /** The inverse of the Fisher matrix of one bin. */
  readonly covariance: Float64Array;
}

/** Packs a symmetric matrix from its lower triangle, weighted so that a dot product of two is their product's trace. */
function pack(matrix: Float64Array, size: number, packed: Float64Array): Float64Array {
  for (let row = 0, to = 0; row < size; row++) {
    for (let column = 0; column < row; column++) packed[to++] = Math.SQRT2 * matrix[row * size + column];
    packed[to++] = matrix[row * size + row];
  }
  return packed;
}

function addMultiple(sums: Float64Array, factor: number, values: Float64Array): void {
  for (let at = 0; at < sums.length; at++) sums[at] += factor * values[at];
}

/** Fits a study's realisations. */
export class PtaEstimator {
  private readonly overlaps: readonly Float64Array[];
  /** The rows of N⁻¹ for the reconstruction bins. */
  private readonly unmixing: Float64Array;
  private readonly identity: Float64Array;
  private readonly start: Float64Array;
  private readonly startModel: Model | undefined;

  constructor(
    /** The settings of the realisations that it fits. */
    readonly study: PtaStudy,
  ) {
    const { pulsars, seed, lmax, nside, bins, injected } = study;
    this.overlaps = overlapMatrices(drawPulsars(pulsars, seed).directions, lmax, nside);
    const inverse = invertPositive(binCovariance(study), bins);
    if (!inverse)
      throw new StrainflowError(`The windows mix ${bins} bins too much to part them again. Use fewer bins.`);
    this.unmixing = this.fittedRows(inverse, bins);
    this.identity = new Float64Array((pulsars * (pulsars + 1)) / 2);
    for (let row = 1; row <= pulsars; row++) this.identity[(row * (row + 1)) / 2 - 1] = 1;
    this.start = injected.map((value, harmonic) => (harmonic === 0 ? 1.5 * value : value === 0 ? 0 : 0.05));
    this.startModel = this.modelAt(this.start);
  }

  /** The sky's harmonics in one realisation's reconstruction bins. */
  fit({ run, real, imaginary }: PtaRealization): PtaEstimate {
    const { product } = backend();
    const { study } = this;
    const { pulsars, bins, reconstructionBins } = study;
    // The mean of D is a sum of a few outer products, and whitening their factors is cheaper than whitening D.
    const unmixed = [real, imaginary].map((part) => product(this.unmixing, transpose(part, bins), { depth: bins }));
    const data = [concatenate(unmixed), concatenate([real, imaginary].map((part) => this.fittedRows(part, pulsars)))];

    const coefficients = this.start.slice();
    const count = coefficients.length;
    for (let model = this.startModel, steps = 1; model; model = this.modelAt(coefficients), steps++) {
      const { covariance } = model;
      const step = product(covariance, this.score(model, data), { depth: count });
      const stds = tabulate(count, (at) => Math.sqrt(covariance[at * (count + 1)] / reconstructionBins.length));
      addMultiple(coefficients, 1, step);
      const converged = step.every((change, at) => Math.abs(change) < TOLERANCE * stds[at]);
      if (converged || steps === MAX_STEPS) return { study, run, coefficients, stds, converged };
    }
    return { study, run, coefficients: coefficients.fill(NaN), stds: coefficients.slice(), converged: false };
  }

  private fittedRows(matrix: Float64Array, width: number): Float64Array {
    return concatenate(this.study.reconstructionBins.map((bin) => matrix.subarray(bin * width, (bin + 1) * width)));
  }

  /** Undefined where the coefficients give no covariance, or the harmonics cannot be told apart. */
  private modelAt(coefficients: Float64Array): Model | undefined {
    const { product } = backend();
    const { pulsars: depth } = this.study;
    const { overlaps, identity } = this;
    const total = new Float64Array(depth * depth);
    overlaps.forEach((overlap, harmonic) => addMultiple(total, coefficients[harmonic], overlap));
    const whitener = inverseFactor(total, depth);
    if (!whitener) return undefined;

    const slopes = new Float64Array(overlaps.length * identity.length);
    const slopeOf = (at: number): Float64Array => slopes.subarray(at * identity.length, (at + 1) * identity.length);
    // The whitened terms add up to the identity, which gives the monopole's without a product.
    addMultiple(slopeOf(0), 1 / coefficients[0], identity);
    for (let harmonic = 1; harmonic < overlaps.length; harmonic++) {
      const half = product(whitener, overlaps[harmonic], { depth, lowerA: true, lowerResult: true });
      const slope = pack(product(half, whitener, { depth, lowerB: true, lowerResult: true }), depth, slopeOf(harmonic));
      addMultiple(slopeOf(0), -coefficients[harmonic] / coefficients[0], slope);
    }
    const covariance = invertPositive(product(slopes, slopes, { depth: identity.length }), overlaps.length);
    return covariance && { whitener, slopes, covariance };
  }

  /** tr(C⁻¹·Γ·(C⁻¹·D − 1)) for each harmonic. */
  private score({ whitener, slopes }: Model, data: readonly Float64Array[]): Float64Array {
    const { product } = backend();
    const { pulsars, reconstructionBins } = this.study;
    const [left, right] = data.map((rows) => product(whitener, rows, { depth: pulsars, lowerA: true }));
    const outer = product(left, right, { depth: 2 * reconstructionBins.length });
    // D is not symmetric, but only its symmetric part counts.
    addMultiple(outer, 1, transpose(outer, pulsars));
    const excess = pack(outer, pulsars, new Float64Array(this.identity.length));
    addMultiple(excess, -reconstructionBins.length, this.identity);
    return product(slopes, excess, { depth: excess.length }).map((sum) => sum / reconstructionBins.length);
  }
}
