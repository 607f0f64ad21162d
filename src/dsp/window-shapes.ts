// SciPy's windows, in their symmetric form. Each takes the number of points, and then its parameters.
import { tabulate } from './arrays.js';
import { fft } from './fft.js';
import { extremes } from './statistics.js';

export type Shape = (points: number, ...parameters: number[]) => Float64Array;

/** A shape from its value against phase, which runs from 0 to 1. */
function byPhase(weight: (phase: number, steps: number, ...parameters: number[]) => number): Shape {
  return (points, ...parameters) =>
    tabulate(points, (index) => weight(index / (points - 1), points - 1, ...parameters));
}

function sinc(value: number): number {
  return value === 0 ? 1 : Math.sin(Math.PI * value) / (Math.PI * value);
}

/** The modified Bessel function I₀, by its power series. */
function besselI0(value: number): number {
  let sum = 1;
  for (let order = 1, term = 1; term > sum * Number.EPSILON; order++) sum += term *= (value / (2 * order)) ** 2;
  return sum;
}

function peakAtOne(weights: Float64Array): Float64Array {
  const [, peak] = extremes(weights);
  return weights.map((weight) => weight / peak);
}

/** A sum of cosines whose signs alternate. */
export const generalCosine: Shape = (points, ...weights) => {
  const signed = weights.map((weight, order) => (order % 2 ? -weight : weight));
  const shape = byPhase((phase) =>
    signed.reduce((sum, weight, order) => sum + weight * Math.cos(2 * Math.PI * order * phase), 0),
  );
  return shape(points);
};

export const bartlett = byPhase((phase) => 1 - Math.abs(2 * phase - 1));

export const barthann = byPhase((phase) => 0.62 - 0.48 * Math.abs(phase - 0.5) - 0.38 * Math.cos(2 * Math.PI * phase));

export const triang = byPhase((phase, steps) => 1 - (Math.abs(2 * phase - 1) * steps) / (steps + 2 - (steps % 2)));

export const parzen = byPhase((phase, steps) => {
  const distance = (Math.abs(2 * phase - 1) * steps) / (steps + 1);
  return distance <= 0.5 ? 1 - 6 * distance ** 2 * (1 - distance) : 2 * (1 - distance) ** 3;
});

export const bohman = byPhase((phase) => {
  const distance = Math.abs(2 * phase - 1);
  return distance < 1 ? (1 - distance) * Math.cos(Math.PI * distance) + Math.sin(Math.PI * distance) / Math.PI : 0;
});

export const cosine = byPhase((phase, steps) => Math.sin((Math.PI * (phase * steps + 0.5)) / (steps + 1)));

export const lanczos = byPhase((phase) => sinc(2 * phase - 1));

export const tukey = byPhase((phase, _, alpha) => {
  const edge = Math.min(phase, 1 - phase);
  return edge < alpha / 2 ? 0.5 - 0.5 * Math.cos((2 * Math.PI * edge) / Math.min(alpha, 1)) : 1;
});

export const kaiser: Shape = (points, beta) =>
  byPhase((phase) => besselI0(2 * beta * Math.sqrt(phase * (1 - phase))))(points).map(
    (weight) => weight / besselI0(beta),
  );

export const generalGaussian = byPhase((phase, steps, power, sigma) =>
  Math.exp(-0.5 * Math.abs(((phase - 0.5) * steps) / sigma) ** (2 * power)),
);

/** A `center` of NaN is the middle. */
export const exponential: Shape = (points, center, tau) =>
  tabulate(points, (index) => Math.exp(-Math.abs(index - (Number.isNaN(center) ? (points - 1) / 2 : center)) / tau));

/** Taylor's window, whose first `count` side lobes lie `level` decibels down. */
export const taylor: Shape = (points, count, level) => {
  const spread = (Math.acosh(10 ** (level / 20)) / Math.PI) ** 2;
  const stretch = count ** 2 / (spread + (count - 0.5) ** 2);
  const orders = Array.from({ length: count - 1 }, (_, index) => index + 1);
  const terms = orders.map((order) => {
    const factor = (other: number): number =>
      (1 - order ** 2 / stretch / (spread + (other - 0.5) ** 2)) / (other === order ? 1 : 1 - (order / other) ** 2);
    return orders.reduce((product, other) => product * factor(other), order % 2 ? 1 : -1);
  });
  const at = (offset: number): number =>
    terms.reduce((sum, term, index) => sum + term * Math.cos((2 * Math.PI * orders[index] * offset) / points), 1);
  return tabulate(points, (index) => at(index - (points - 1) / 2) / at(0));
};

/** Dolph and Chebyshev's window, from its spectrum, whose side lobes all lie `level` decibels down. */
export const chebwin: Shape = (points, level) => {
  const order = points - 1;
  const peak = Math.cosh(Math.acosh(10 ** (level / 20)) / order);
  const spectrum = new Float64Array(2 * points);
  for (let bin = 0; bin < points; bin++) {
    const x = peak * Math.cos((Math.PI * bin) / points);
    const height =
      Math.abs(x) > 1
        ? Math.sign(x) ** order * Math.cosh(order * Math.acosh(Math.abs(x)))
        : Math.cos(order * Math.acos(x));
    // The phase moves the peak to the middle of the window.
    const phase = (Math.PI * ((bin * order) % (2 * points))) / points;
    spectrum.set([height * Math.cos(phase), height * Math.sin(phase)], 2 * bin);
  }
  return peakAtOne(fft(spectrum).filter((_, at) => at % 2 === 0));
};

/** Slepian's first window: the eigenvector of the greatest eigenvalue of a tridiagonal matrix. */
export const dpss: Shape = (points, halfBandwidth) => {
  const turn = Math.cos((2 * Math.PI * halfBandwidth) / points);
  const diagonal = tabulate(points, (index) => ((points - 1) / 2 - index) ** 2 * turn);
  const beside = tabulate(points, (index) => (index * (points - index)) / 2);
  // The pivots of (shift − matrix) are all positive just when the shift is above every eigenvalue.
  const pivots = new Float64Array(points);
  const isAbove = (shift: number): boolean =>
    diagonal.every((value, at) => (pivots[at] = shift - value - (at && beside[at] ** 2 / pivots[at - 1])) > 0);
  let low = -(points ** 2);
  let high = points ** 2;
  for (let middle = 0; middle > low && middle < high; middle = (low + high) / 2) {
    if (isAbove(middle)) high = middle;
    else low = middle;
  }
  isAbove(high);
  let weights: Float64Array = new Float64Array(points).fill(1);
  for (let pass = 0; pass < 3; pass++) {
    for (let at = 1; at < points; at++) weights[at] += (beside[at] * weights[at - 1]) / pivots[at - 1];
    for (let at = points - 1; at >= 0; at--)
      weights[at] = (weights[at] + (at < points - 1 ? beside[at + 1] * weights[at + 1] : 0)) / pivots[at];
    weights = peakAtOne(weights);
  }
  // With an even number of points, the peak lies between two of them.
  return points % 2 ? weights : weights.map((weight) => (weight * points ** 2) / (points ** 2 + halfBandwidth));
};
