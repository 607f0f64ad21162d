// Arithmetic on arrays that are real, or complex pairs.
import { type Samples, tabulate, toFloat64, uninitialised } from './arrays.js';
import { backend } from './backend/backend.js';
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

/** Combines `a` and `b` element by element. `b` repeats, so it may be one value or one row. */
export function combine(operation: Operation, a: Numbers, b: Numbers): Numbers {
  if (!a.complex && !b.complex) return { data: backend().combine(operation, a.data, b.data), complex: false };
  const x = pairsOf(a);
  const y = pairsOf(b);
  if (operation !== 'divide')
    return { data: backend().combine(operation === 'multiply' ? 'multiplyPairs' : operation, x, y), complex: true };
  const data = uninitialised(x.length);
  for (let at = 0, other = 0; at < x.length; at += 2, other = other + 2 === y.length ? 0 : other + 2) {
    const re = y[other];
    const im = y[other + 1];
    const divisor = re * re + im * im;
    data[at] = (x[at] * re + x[at + 1] * im) / divisor;
    data[at + 1] = (x[at + 1] * re - x[at] * im) / divisor;
  }
  return { data, complex: true };
}

/** Combines each real value with one number. The result may go `into` the place of the values. */
export function combineWith(
  operation: Operation,
  values: Float64Array,
  operand: number,
  into?: Float64Array,
): Float64Array {
  return backend().combine(operation, values, Float64Array.of(operand), into);
}

/** One real number of each value. A phase is in radians, from −π to π. */
export function partOf({ data, complex }: Numbers, part: ComplexPart): Float64Array {
  if (complex && part === 'magnitude') return backend().magnitudes(data);
  if (part === 'phase') return backend().phases(pairsOf({ data, complex }));
  const values = uninitialised(complex ? data.length / 2 : data.length);
  const offset = part === 'imaginary' ? 1 : 0;
  if (complex) for (let at = 0; at < values.length; at++) values[at] = data[2 * at + offset];
  else if (part === 'magnitude') for (let at = 0; at < values.length; at++) values[at] = Math.abs(data[at]);
  else if (part === 'real') values.set(data);
  else for (let at = 0; at < values.length; at++) values[at] = Number.isNaN(data[at]) ? NaN : 0;
  return values;
}

export function paired(real: Float64Array, imaginary: Float64Array): Float64Array {
  const pairs = fromReal(real);
  for (let at = 0; at < real.length; at++) pairs[2 * at + 1] = imaginary[at];
  return pairs;
}

/** Raw counts times `slope`, plus `offset`, which for complex pairs goes to the real parts. */
export function calibrated(counts: Samples, slope: number, offset: number, complex: boolean): Float64Array {
  return toFloat64(counts).map((value, at) => value * slope + (complex && at % 2 === 1 ? 0 : offset));
}

// Values that are taken through all the terms of a sum at once, so that they stay in the cache. It is even.
const BLOCK = 2048;

/** The sum of each term's `a` times `b` times `scale`, value by value. */
export function sumOfProducts(
  terms: readonly { a: Float64Array; b: Float64Array; scale: number }[],
  complex: boolean,
): Float64Array {
  const sums = uninitialised(terms[0].a.length);
  const block = uninitialised(BLOCK);
  for (let from = 0; from < sums.length; from += BLOCK) {
    const part = sums.subarray(from, from + BLOCK).fill(0);
    const work = block.subarray(0, part.length);
    for (const { a, b, scale } of terms) {
      const to = from + BLOCK;
      backend().combine(complex ? 'multiplyPairs' : 'multiply', a.subarray(from, to), b.subarray(from, to), work);
      if (scale !== 1) combineWith('multiply', work, scale, work);
      backend().combine('add', part, work, part);
    }
  }
  return sums;
}

function raiseReal(values: Float64Array, exponent: number): Float64Array {
  const powers = uninitialised(values.length);
  if (exponent === 0.5) for (let at = 0; at < values.length; at++) powers[at] = Math.sqrt(values[at]);
  else for (let at = 0; at < values.length; at++) powers[at] = Number.isNaN(values[at]) ? NaN : values[at] ** exponent;
  return powers;
}

/** Each value to a power: for complex ones, the principal value. */
export function raise(values: Numbers, exponent: number): Float64Array {
  if (exponent === 2) return combine('multiply', values, values).data;
  if (!values.complex) return raiseReal(values.data, exponent);
  const sizes = partOf(values, 'magnitude');
  const phases = partOf(values, 'phase');
  return tabulate(
    values.data.length,
    (at) => sizes[at >> 1] ** exponent * (at % 2 ? Math.sin : Math.cos)(phases[at >> 1] * exponent),
  );
}

/** Phases in radians, without their jumps of 2π. It carries on across NaN, and from one call to the next in `state`. */
export function unwrap(phases: Float64Array, state = { last: NaN, turns: 0 }): Float64Array {
  const unwrapped = uninitialised(phases.length);
  let { last, turns } = state;
  for (let at = 0; at < phases.length; at++) {
    const phase = phases[at];
    if (Math.abs(phase - last) > Math.PI) turns += Math.round((last - phase) / (2 * Math.PI));
    if (!Number.isNaN(phase)) last = phase;
    unwrapped[at] = phase + 2 * Math.PI * turns;
  }
  Object.assign(state, { last, turns });
  return unwrapped;
}

/** Differences the samples `order` times. A sample is `width` values. */
export function difference(values: Float64Array, order: number, width = 1): Float64Array {
  for (let round = 0; round < order; round++)
    values = backend().combine('subtract', values.subarray(width), values.subarray(0, -width));
  return values;
}
