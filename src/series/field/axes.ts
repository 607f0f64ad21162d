// The space axes of a field, and work along one axis of an array of any shape.
import { StrainflowError } from '../../core/errors.js';
import { tabulate } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { evenStep, firstFrom, positionOn } from '../samples.js';

export const SPACE = ['x', 'y', 'z'] as const;

/** One of a field's three space axes. */
export type SpaceDirection = (typeof SPACE)[number];

/** The points along one space axis. */
export interface SpaceAxis {
  /** Positions are in metres, and wavenumbers in radians per metre. */
  readonly domain: 'position' | 'wavenumber';
  /** Rising. */
  readonly values: Float64Array;
  /** For wavenumbers: the position of the first point, to which the phases refer. */
  readonly origin?: number;
}

/** The nearest point to a value, or the points from one value up to, but not including, another. */
export type AxisSelection<Value = number> = Value | readonly [Value, Value];

export function spaceAxis(given: ArrayLike<number> | SpaceAxis, name: SpaceDirection): SpaceAxis {
  const axis: SpaceAxis = 'domain' in given ? given : { domain: 'position', values: Float64Array.from(given) };
  const { values } = axis;
  if (values.length > 0 && values.every((value, at) => Number.isFinite(value) && (at === 0 || value > values[at - 1])))
    return axis;
  throw new StrainflowError(`The positions along ${name} must be numbers that rise. Sort them, and drop repeats.`);
}

/** The half-open range of indices that a selection takes. */
export function selected(values: Float64Array, selection: AxisSelection | undefined, name: string): [number, number] {
  if (selection === undefined) return [0, values.length];
  const nearest = typeof selection === 'number' ? Math.round(positionOn(values, selection)) : NaN;
  const [from, to] =
    typeof selection === 'number' ? [nearest, nearest + 1] : selection.map((edge) => firstFrom(values, edge));
  if (from >= 0 && from < to && to <= values.length) return [from, to];
  throw new StrainflowError(
    `No point lies at ${name} = ${String(selection)}: the field covers ${values[0]} to ${values.at(-1)}.`,
  );
}

const product = (counts: readonly number[]): number => counts.reduce((all, count) => all * count, 1);

/** The part of an array from one index up to another along an axis. */
export function cutAlong(
  data: Float64Array,
  shape: readonly number[],
  axis: number,
  [from, to]: readonly number[],
): Float64Array {
  if (to - from === shape[axis]) return data;
  const inner = product(shape.slice(axis + 1));
  const size = (to - from) * inner;
  return tabulate(
    product(shape.slice(0, axis)) * size,
    (at) => data[(Math.floor(at / size) * shape[axis] + from) * inner + (at % size)],
  );
}

/** Replaces complex pairs by their DFT along an axis, or its inverse. Negative wavenumbers come first, so that they rise. */
export function transformAlong(pairs: Float64Array, shape: readonly number[], axis: number, isInverse: boolean): void {
  const count = shape[axis];
  const inner = product(shape.slice(axis + 1));
  const inOrder = Uint32Array.from({ length: count }, (_, at) => at);
  const shifted = inOrder.map((at) => (at + (count >> 1)) % count);
  if (!isInverse) return backend().fftLines(pairs, { inner, reads: inOrder, writes: shifted, scale: 1 });
  // The inverse DFT is the DFT with its bins in reverse order.
  const writes = inOrder.map((at) => (count - at) % count);
  backend().fftLines(pairs, { inner, reads: shifted, writes, scale: 1 / count });
}

/** The wavenumber axis that the DFT of a position axis has, or the reverse. */
export function conjugateAxis({ domain, values, origin = 0 }: SpaceAxis, name: SpaceDirection): SpaceAxis {
  const count = values.length;
  const step = evenStep(values);
  if (step === undefined)
    throw new StrainflowError(
      `An FFT along ${name} needs two or more evenly spaced points. Slice the field, or leave ${name} out.`,
    );
  const other = (2 * Math.PI) / (count * step);
  if (domain === 'position')
    return { domain: 'wavenumber', values: tabulate(count, (at) => (at - (count >> 1)) * other), origin: values[0] };
  if (values[count >> 1] !== 0)
    throw new StrainflowError(
      `The wavenumbers along ${name} were cut unevenly, so they have no inverse. Transform the whole field.`,
    );
  return { domain: 'position', values: tabulate(count, (at) => origin + at * other) };
}
