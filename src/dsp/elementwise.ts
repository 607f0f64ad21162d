// Arithmetic on arrays that are real, or complex pairs.
import { tabulate } from './arrays.js';
import { fromReal } from './complex.js';

export interface Numbers {
  readonly data: Float64Array;
  /** True if the values are pairs: real part, then imaginary. */
  readonly complex: boolean;
}

export type Operation = 'add' | 'subtract' | 'multiply' | 'divide';

export const COMPLEX_PARTS = ['real', 'imaginary', 'magnitude', 'phase'] as const;

export type ComplexPart = (typeof COMPLEX_PARTS)[number];

export function pairsOf({ data, complex }: Numbers): Float64Array {
  return complex ? data : fromReal(data);
}

function combineReal(operation: Operation, a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  const isSum = operation === 'add' || operation === 'subtract';
  const isProduct = operation === 'multiply';
  const sign = operation === 'add' ? 1 : -1;
  for (let at = 0, other = 0; at < a.length; at++, other = other + 1 === b.length ? 0 : other + 1) {
    result[at] = isSum ? a[at] + sign * b[other] : isProduct ? a[at] * b[other] : a[at] / b[other];
  }
  return result;
}

/** Combines `a` and `b` element by element. `b` repeats, so it may be one value or one row. */
export function combine(operation: Operation, a: Numbers, b: Numbers): Numbers {
  if (!a.complex && !b.complex) return { data: combineReal(operation, a.data, b.data), complex: false };
  const x = pairsOf(a);
  const y = pairsOf(b);
  if (operation === 'add' || operation === 'subtract') return { data: combineReal(operation, x, y), complex: true };
  const data = new Float64Array(x.length);
  const divides = operation === 'divide';
  for (let at = 0, other = 0; at < x.length; at += 2, other = other + 2 === y.length ? 0 : other + 2) {
    const re = y[other];
    const im = divides ? -y[other + 1] : y[other + 1];
    const divisor = divides ? re * re + im * im : 1;
    data[at] = (x[at] * re - x[at + 1] * im) / divisor;
    data[at + 1] = (x[at] * im + x[at + 1] * re) / divisor;
  }
  return { data, complex: true };
}

/** One real number of each value. A phase is in radians, from −π to π. */
export function partOf({ data, complex }: Numbers, part: ComplexPart): Float64Array {
  const values = new Float64Array(complex ? data.length / 2 : data.length);
  const which = COMPLEX_PARTS.indexOf(part);
  for (let at = 0; at < values.length; at++) {
    const re = data[complex ? 2 * at : at];
    const im = complex ? data[2 * at + 1] : Number.isNaN(re) ? NaN : 0;
    values[at] = which === 0 ? re : which === 1 ? im : which === 2 ? magnitude(re, im) : Math.atan2(im, re);
  }
  return values;
}

/** `Math.hypot` is slow, so it is kept for where the squares would underflow or overflow. */
function magnitude(re: number, im: number): number {
  const square = re * re + im * im;
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(re, im);
}

export function paired(real: Float64Array, imaginary: Float64Array): Float64Array {
  const pairs = fromReal(real);
  for (let at = 0; at < real.length; at++) pairs[2 * at + 1] = imaginary[at];
  return pairs;
}

/** Adds each product of `a` and `b`, times `scale`, to `sums`, which are pairs if `a` and `b` are. */
export function addProducts(sums: Numbers, a: Float64Array, b: Float64Array, scale: number): void {
  const { data } = sums;
  if (!sums.complex) for (let at = 0; at < data.length; at++) data[at] += scale * a[at] * b[at];
  else {
    for (let at = 0; at < data.length; at += 2) {
      data[at] += scale * (a[at] * b[at] - a[at + 1] * b[at + 1]);
      data[at + 1] += scale * (a[at] * b[at + 1] + a[at + 1] * b[at]);
    }
  }
}

/** Each value to a power: for complex ones, the principal value. */
export function raise(values: Numbers, exponent: number): Float64Array {
  if (!values.complex) return values.data.map((value) => (Number.isNaN(value) ? NaN : value ** exponent));
  const sizes = partOf(values, 'magnitude');
  const phases = partOf(values, 'phase');
  return tabulate(
    values.data.length,
    (at) => sizes[at >> 1] ** exponent * (at % 2 ? Math.sin : Math.cos)(phases[at >> 1] * exponent),
  );
}

/** Phases in radians, without their jumps of 2π. It carries on across NaN, and from one call to the next in `state`. */
export function unwrap(phases: Float64Array, state = { last: NaN, turns: 0 }): Float64Array {
  return phases.map((phase) => {
    if (Math.abs(phase - state.last) > Math.PI) state.turns += Math.round((state.last - phase) / (2 * Math.PI));
    if (!Number.isNaN(phase)) state.last = phase;
    return phase + 2 * Math.PI * state.turns;
  });
}

/** Differences the samples `order` times. A sample is `width` values. */
export function difference(values: Float64Array, order: number, width = 1): Float64Array {
  for (let round = 0; round < order; round++) {
    const earlier = values;
    values = tabulate(Math.max(0, earlier.length - width), (at) => earlier[at + width] - earlier[at]);
  }
  return values;
}
