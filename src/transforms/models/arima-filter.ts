// The Kalman filter of an ARIMA process, in Harvey's form. Variances are in units of the shocks' variance.
import { LuDecomposition, Matrix } from 'ml-matrix';
import { tabulate } from '../../dsp/arrays.js';
import { dot } from '../../dsp/statistics.js';

/** Differenced, the data less `mean` follows yₜ = Σ arᵢ·yₜ₋ᵢ + eₜ + Σ maᵢ·eₜ₋ᵢ, and the like at the seasonal lags. */
export interface ArimaTerms {
  /** The AR terms, from lag 1 up. */
  readonly ar: Float64Array;
  /** The MA terms, from lag 1 up. */
  readonly ma: Float64Array;
  /** The AR terms at multiples of the period. */
  readonly seasonalAr: Float64Array;
  /** The MA terms at multiples of the period. */
  readonly seasonalMa: Float64Array;
  /** The mean of the differenced data, in its unit. */
  readonly mean: number;
  /** How often the data is differenced. */
  readonly differences: number;
  /** How often it is differenced across a period. */
  readonly seasonalDifferences: number;
  /** Samples in a season. */
  readonly period: number;
}

/** What the filter knows before the next sample. */
export interface ArimaState {
  expected: Float64Array;
  covariance: Float64Array;
  /** The samples that differencing needs, the newest first. */
  history: Float64Array;
}

function multiply(a: Float64Array, b: Float64Array): Float64Array {
  const product = new Float64Array(a.length + b.length - 1);
  a.forEach((left, i) => b.forEach((right, j) => (product[i + j] += left * right)));
  return product;
}

/** 1 + sign·Σ termsᵢ·B^(i·period), as its coefficients. */
function lagPolynomial(terms: ArrayLike<number>, sign: number, period = 1): Float64Array {
  return tabulate(terms.length * period + 1, (lag) =>
    lag === 0 ? 1 : lag % period ? 0 : sign * terms[lag / period - 1],
  );
}

/** The first terms of the power series of one polynomial over another. */
function quotient(numerator: ArrayLike<number>, denominator: Float64Array, count: number): Float64Array {
  const series = new Float64Array(count);
  for (let at = 0; at < count; at++) {
    series[at] = numerator[at] ?? 0;
    for (let lag = 1; lag < denominator.length && lag <= at; lag++) series[at] -= denominator[lag] * series[at - lag];
  }
  return series;
}

/** The lag polynomial of all the differences. */
function differencing({ differences, seasonalDifferences, period }: ArimaTerms): Float64Array {
  let product: Float64Array = Float64Array.of(1);
  for (let round = 0; round < differences + seasonalDifferences; round++)
    product = multiply(product, lagPolynomial([1], -1, round < differences ? 1 : period));
  return product;
}

export class ArimaFilter {
  readonly state: ArimaState;
  /** The number of states. The arrays have one more entry, which stays zero. */
  private readonly size: number;
  private readonly arPolynomial: Float64Array;
  private readonly differencing: Float64Array;
  private readonly phi: Float64Array;
  private readonly theta: Float64Array;

  constructor(private readonly terms: ArimaTerms) {
    const { ar, ma, seasonalAr, seasonalMa, period } = terms;
    const left = multiply(lagPolynomial(ar, -1), lagPolynomial(seasonalAr, -1, period));
    const right = multiply(lagPolynomial(ma, 1), lagPolynomial(seasonalMa, 1, period));
    this.size = Math.max(left.length - 1, right.length);
    this.arPolynomial = left;
    this.differencing = differencing(terms);
    this.phi = tabulate(this.size + 1, (at) => -(left[at + 1] ?? 0));
    this.theta = tabulate(this.size + 1, (at) => right[at] ?? 0);
    const history = new Float64Array(this.differencing.length - 1).fill(NaN);
    this.state = { expected: new Float64Array(this.size + 1), covariance: this.stationaryCovariance(), history };
  }

  /** Takes the next sample, or NaN in a gap, and gives what had been predicted for it. */
  predict(sample: number): number {
    const { history, expected } = this.state;
    const base = this.terms.mean - dot(history, this.differencing.subarray(1));
    const prediction = base + expected[0];
    this.update(sample - base);
    history.copyWithin(1, 0);
    history[0] = Number.isNaN(sample) ? prediction : sample;
    return prediction;
  }

  /** For values that are already differenced: each one's prediction error, and its variance. NaN is a gap. */
  innovations(values: Float64Array): { errors: Float64Array; variances: Float64Array } {
    const { expected, covariance } = this.state;
    const errors = new Float64Array(values.length);
    const variances = new Float64Array(values.length);
    for (let at = 0; at < values.length; at++) {
      errors[at] = values[at] - this.terms.mean - expected[0];
      variances[at] = covariance[0];
      this.update(values[at] - this.terms.mean);
    }
    return { errors, variances };
  }

  /** The variance of the forecast for each of the next steps: from the state, and from the shocks to come. */
  forecastVariances(steps: number): Float64Array {
    const { size } = this;
    const { covariance } = this.state;
    const whole = multiply(this.arPolynomial, this.differencing);
    const ofState = quotient([1], whole, steps);
    const ofShock = quotient(this.theta, whole, steps);
    let shocks = 0;
    return tabulate(steps, (step) => {
      if (step > 0) shocks += ofShock[step - 1] ** 2;
      let variance = shocks;
      for (let i = 0; i < size && i <= step; i++) {
        for (let j = 0; j < size && j <= step; j++) {
          variance += ofState[step - i] * ofState[step - j] * covariance[i * (size + 1) + j];
        }
      }
      return variance;
    });
  }

  private update(value: number): void {
    const { size, phi, theta } = this;
    const { expected, covariance } = this.state;
    const isMissing = Number.isNaN(value);
    const known = isMissing ? expected[0] : value;
    const gain = (known - expected[0]) / covariance[0];
    for (let i = 0; i < size; i++) expected[i] = phi[i] * known + expected[i + 1] + gain * covariance[i + 1];
    // Once only the next shock is unknown, the covariance stays as it is.
    if (!isMissing && covariance[0] < 1 + 1e-13) return;
    const first = covariance.slice(0, size + 1);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) {
        const change = isMissing
          ? phi[i] * (phi[j] * first[0] + first[j + 1]) + phi[j] * first[i + 1]
          : (-first[i + 1] * first[j + 1]) / first[0];
        const entry = covariance[(i + 1) * (size + 1) + j + 1] + theta[i] * theta[j] + change;
        covariance[i * (size + 1) + j] = covariance[j * (size + 1) + i] = entry;
      }
    }
  }

  /** The covariance that a step leaves unchanged. The autocovariances give its first row, and that gives the rest. */
  private stationaryCovariance(): Float64Array {
    const { size, phi, theta, arPolynomial } = this;
    const shocks = quotient(theta, arPolynomial, size + 1);
    const driven = (lag: number): number => dot(theta.subarray(lag), shocks);
    const order = arPolynomial.length - 1;
    const system = Matrix.zeros(order + 1, order + 1);
    for (let lag = 0; lag <= order; lag++) {
      arPolynomial.forEach((term, at) => {
        const column = Math.abs(lag - at);
        system.set(lag, column, system.get(lag, column) + term);
      });
    }
    const covariance = new Float64Array((size + 1) ** 2);
    const factors = new LuDecomposition(system);
    if (factors.isSingular()) return covariance.fill(NaN);
    const lagged = factors.solve(Matrix.columnVector(Array.from(arPolynomial, (_, lag) => driven(lag)))).to1DArray();
    const autocovariances = Float64Array.from(lagged.slice(1));
    const first = tabulate(size + 1, (j) => dot(phi.subarray(j, order), autocovariances) + driven(j));
    for (let i = size - 1; i >= 0; i--) {
      for (let j = size - 1; j >= 0; j--) {
        const change = phi[i] * (phi[j] * first[0] + first[j + 1]) + phi[j] * first[i + 1];
        covariance[i * (size + 1) + j] = covariance[(i + 1) * (size + 1) + j + 1] + theta[i] * theta[j] + change;
      }
    }
    return covariance;
  }
}
