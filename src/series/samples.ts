// Operations along the axis of a series or a spectrum, on samples of `width` values each.
import { StrainflowError } from '../core/errors.js';
import { firstWhere } from '../dsp/arrays.js';

/** A value, NaN for a gap, or `edge` for the nearest sample. */
export type Padding = number | 'edge';

export function checkCount(count: number, what: string, most: number): void {
  if (Number.isInteger(count) && count >= 0 && count <= most) return;
  throw new StrainflowError(`${what} is ${count}, but must be a whole number from 0 to ${most}.`);
}

/** The samples with more before and after. A number pads only the real parts of complex values. */
export function padded(
  { data, complex }: { data: Float64Array; complex: boolean },
  width: number,
  [before, after]: readonly [number, number],
  padding: Padding,
): Float64Array {
  for (const count of [before, after]) checkCount(count, 'The padding in samples', Math.floor(2 ** 28 / width));
  const result = new Float64Array(data.length + (before + after) * width);
  result.set(data, before * width);
  const fill = (from: number, to: number, edge: number): void => {
    for (let at = from; at < to; at++) {
      result[at] = padding === 'edge' ? data[edge + (at % width)] : complex && at % 2 ? 0 * padding : padding;
    }
  };
  fill(0, before * width, 0);
  fill(before * width + data.length, result.length, data.length - width);
  return result;
}

/** Linear interpolation at fractional indices. Beyond the ends, and beside a gap, it is NaN. */
export function samplesAt(data: Float64Array, width: number, positions: Float64Array): Float64Array {
  const result = new Float64Array(positions.length * width);
  const last = data.length / width - 1;
  for (let index = 0; index < positions.length; index++) {
    const position = positions[index];
    if (!(position >= 0 && position <= last)) {
      result.fill(NaN, index * width, (index + 1) * width);
      continue;
    }
    const left = Math.floor(position) * width;
    const fraction = position - Math.floor(position);
    for (let at = 0; at < width; at++) {
      const value = data[left + at];
      result[index * width + at] = fraction === 0 ? value : value + fraction * (data[left + width + at] - value);
    }
  }
  return result;
}

/** Where a value lies along a rising axis, as a fractional index. Within rounding of a point, it is at that point. */
export function positionOn(axis: Float64Array, value: number): number {
  const high = firstWhere(axis.length - 1, (at) => at > 0 && value < axis[at]);
  const low = Math.max(high - 1, 0);
  const exact = [low, high].find((index) => Math.abs(axis[index] - value) <= 1e-12 * Math.abs(value));
  return exact ?? low + (value - axis[low]) / (axis[high] - axis[low]);
}

/** The first point of a rising axis at or above a value, within rounding; the axis' length if there is none. */
export function firstFrom(axis: Float64Array, value: number): number {
  return firstWhere(axis.length, (at) => axis[at] + 1e-12 * Math.abs(axis[at]) >= value);
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

export function sameAxis(a: Float64Array, b: Float64Array): boolean {
  if (a === b || bytesOf(a).equals(bytesOf(b))) return true;
  return a.length === b.length && a.every((value, at) => Math.abs(value - b[at]) <= 1e-12 * Math.abs(value));
}

/** The step of an axis; undefined if it is uneven, or a single point. */
export function evenStep(axis: Float64Array): number | undefined {
  const step = (axis[axis.length - 1] - axis[0]) / (axis.length - 1);
  for (let at = 0; at < axis.length; at++)
    if (!(Math.abs(axis[at] - axis[0] - at * step) < 1e-7 * step)) return undefined;
  return step;
}
