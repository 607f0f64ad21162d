// GWpy's filter designs, as second-order sections. Frequencies are in hertz.
import { Complex } from './complex.js';
import { StrainflowError } from './errors.js';
import { minimizeBetween } from './minimize.js';
import { bilinear, toSections, type Zpk } from './zpk.js';

/** In decibels: the most ripple in the pass band, and the least loss in the stop band. */
interface Tolerances {
  readonly ripple: number;
  readonly attenuation: number;
  /** Butterworth's response in place of Chebyshev's. Its loss is greatest at the pass edge, and at most `FLAT_LOSS`. */
  readonly flat?: boolean;
}

// Decibels: forwards and backwards, a flat filter loses at most 0.46% of the amplitude.
const FLAT_LOSS = 0.02;
const MAX_ORDER = 64;
const ORIGIN = new Complex(0);

const epsilonOf = (decibels: number): number => Math.sqrt(10 ** (decibels / 10) - 1);

/** A frequency on the analogue axis of the bilinear map. */
function warp(frequency: number, rate: number): number {
  if (frequency < rate / 2) return Math.tan((Math.PI * frequency) / rate);
  throw new StrainflowError(
    `${frequency} Hz is not below the Nyquist frequency of ${rate / 2} Hz. Choose a lower frequency, or a faster channel.`,
  );
}

/** The stop edge is 1.5 times the pass edge, or half way to Nyquist if that would reach it. */
function upperStop(edge: number, rate: number): number {
  return warp(1.5 * edge < rate / 2 ? 1.5 * edge : (edge + rate / 2) / 2, rate);
}

/** The least order of a low-pass with its edge at 1 that is in its stop band from `selectivity` on. */
function orderFor(selectivity: number, { ripple, attenuation, flat }: Tolerances): number {
  const growth = flat ? Math.log : Math.acosh;
  const order = Math.max(1, Math.ceil(growth(epsilonOf(attenuation) / epsilonOf(ripple)) / growth(selectivity)));
  if (order <= MAX_ORDER) return order;
  throw new StrainflowError(
    `The filter would be of order above ${MAX_ORDER}. Ask for less attenuation, or ${flat ? 'leave out flat' : 'more ripple'}.`,
  );
}

/** The Chebyshev I low-pass with its edge at 1. */
function prototype(order: number, ripple: number): Zpk {
  const epsilon = epsilonOf(ripple);
  const spread = Math.asinh(1 / epsilon) / order;
  const poles = Array.from({ length: order }, (_, index) => {
    const angle = (Math.PI * (2 * index + 1 - order)) / (2 * order);
    return new Complex(-Math.sinh(spread) * Math.cos(angle), -Math.cosh(spread) * Math.sin(angle));
  });
  const gain = Complex.product(poles.map((pole) => pole.times(-1))).re / (order % 2 ? 1 : Math.hypot(1, epsilon));
  return { zeros: [], poles, gain };
}

/** The Butterworth low-pass that has lost `loss` decibels at 1. */
function flatPrototype(order: number, loss: number): Zpk {
  const radius = epsilonOf(loss) ** (-1 / order);
  const poles = Array.from({ length: order }, (_, index) => {
    const angle = (Math.PI * (2 * index + 1 - order)) / (2 * order);
    return new Complex(-radius * Math.cos(angle), -radius * Math.sin(angle));
  });
  return { zeros: [], poles, gain: radius ** order };
}

function prototypeFor(selectivity: number, tolerances: Tolerances): Zpk {
  if (!tolerances.flat) return prototype(orderFor(selectivity, tolerances), tolerances.ripple);
  const ripple = Math.min(tolerances.ripple, FLAT_LOSS);
  return flatPrototype(orderFor(selectivity, { ...tolerances, ripple }), ripple);
}

function lowpassFrom({ poles, gain }: Zpk, pass: number): Float64Array {
  const analog = { zeros: [], poles: poles.map((pole) => pole.times(pass)), gain: gain * pass ** poles.length };
  return toSections(bilinear(analog, 1));
}

/** As SciPy's `cheby1`. `ripple` is in decibels. */
export function chebyshevLowpass(order: number, ripple: number, cutoff: number, rate: number): Float64Array {
  return lowpassFrom(prototype(order, ripple), warp(cutoff, rate));
}

export function designLowpass(cutoff: number, rate: number, tolerances: Tolerances): Float64Array {
  const pass = warp(cutoff, rate);
  return lowpassFrom(prototypeFor(upperStop(cutoff, rate) / pass, tolerances), pass);
}

function highpassFrom({ poles, gain }: Zpk, pass: number): Float64Array {
  const analog = {
    zeros: poles.map(() => ORIGIN),
    poles: poles.map((pole) => new Complex(pass).over(pole)),
    gain: gain / Complex.product(poles.map((pole) => pole.times(-1))).re,
  };
  return toSections(bilinear(analog, 1));
}

/** As SciPy's `butter`: half of the power is lost at `corner`. */
export function butterworthHighpass(order: number, corner: number, rate: number): Float64Array {
  return highpassFrom(flatPrototype(order, 10 * Math.log10(2)), warp(corner, rate));
}

export function designHighpass(cutoff: number, rate: number, tolerances: Tolerances): Float64Array {
  const pass = warp(cutoff, rate);
  return highpassFrom(prototypeFor(pass / warp((cutoff * 2) / 3, rate), tolerances), pass);
}

export function designBandpass(low: number, high: number, rate: number, tolerances: Tolerances): Float64Array {
  const upper = warp(high, rate);
  const lower = warp(low, rate);
  const width = upper - lower;
  const stops = [warp((low * 2) / 3, rate), upperStop(high, rate)];
  const selectivity = Math.min(...stops.map((stop) => Math.abs((stop * stop - lower * upper) / (stop * width))));
  const { poles, gain } = prototypeFor(selectivity, tolerances);
  const split = poles.flatMap((pole) => {
    const centre = pole.times(width / 2);
    const square = centre.times(centre).minus(new Complex(lower * upper));
    const apart = square.sqrt();
    return [centre.plus(apart), centre.minus(apart)];
  });
  return toSections(bilinear({ zeros: poles.map(() => ORIGIN), poles: split, gain: gain * width ** poles.length }, 1));
}

/** The complete elliptic integral K(m), by the arithmetic-geometric mean. */
function ellipticK(m: number): number {
  let a = 1;
  let b = Math.sqrt(1 - m);
  for (let round = 0; round < 12; round++) {
    const arithmetic = (a + b) / 2;
    b = Math.sqrt(a * b);
    a = arithmetic;
  }
  return Math.PI / (2 * a);
}

/** The section for (s² + square)/(s² + damping·s + square). */
function notchSection(square: number, damping: number): Float64Array {
  const edge = 1 + square;
  const middle = 2 * (square - 1);
  return Float64Array.of(edge, middle, edge, middle, edge - damping).map((value) => value / (edge + damping));
}

/** A notch whose −3 dB width is `frequency / q`. Without `q`: 1 dB down at ±1 Hz, and 10 dB down within ±0.1 Hz. */
export function designNotch(frequency: number, rate: number, q?: number): Float64Array {
  const square = warp(frequency, rate) ** 2;
  if (q !== undefined) return notchSection(square, (1 + square) * warp(frequency / q, rate));
  if (frequency <= 1 || frequency + 1 >= rate / 2) {
    throw new StrainflowError(`The usual notch is 2 Hz wide, and does not fit around ${frequency} Hz. Give it a q.`);
  }
  const [passLow, stopLow, stopHigh, passHigh] = [-1, -0.1, 0.1, 1].map((step) => warp(frequency + step, rate));
  const discrimination = (epsilonOf(1) / epsilonOf(10)) ** 2;
  // The order that an elliptic filter would need. SciPy moves the pass edges to lower it, and GWpy's notch inherits that.
  const order = (a: number, b: number): number => {
    const m = Math.min(...[stopLow, stopHigh].map((stop) => Math.abs((stop * (b - a)) / (stop * stop - a * b)))) ** -2;
    return (ellipticK(m) * ellipticK(1 - discrimination)) / (ellipticK(1 - m) * ellipticK(discrimination));
  };
  const a = minimizeBetween((edge) => order(edge, passHigh), passLow, stopLow - 1e-12);
  const b = minimizeBetween((edge) => order(a, edge), stopHigh + 1e-12, passHigh);
  return notchSection(a * b, epsilonOf(1) * (b - a));
}
