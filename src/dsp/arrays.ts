/** Samples in the type that their file has. Each converts to float64 exactly. */
export type Samples = Float64Array | Float32Array | Int32Array | Int16Array;

export function isSamples(values: unknown): values is Samples {
  return (
    values instanceof Float64Array ||
    values instanceof Float32Array ||
    values instanceof Int32Array ||
    values instanceof Int16Array
  );
}

/** Gives an array of zeros, perhaps cut from a larger one. */
export type Zeros = (length: number) => Float64Array;

export const newZeros: Zeros = (length) => new Float64Array(length);

// Longer arrays are rare, and their memory should go back.
const MOST_REUSED = 2 ** 24;

/** An array with whatever was in its memory, which saves a pass when every value is about to be written. */
export function uninitialised(length: number): Float64Array {
  return new Float64Array(Buffer.allocUnsafeSlow(8 * length).buffer, 0, length);
}

/** Gives arrays for passing work, each in the memory of the last. Fresh ones would keep the garbage collector busy. */
export function reusedMemory(): (length: number) => Float64Array {
  let memory: Float64Array = new Float64Array(0);
  return (length) => {
    if (length > MOST_REUSED) return uninitialised(length);
    if (memory.length < length) memory = uninitialised(length);
    return memory.subarray(0, length);
  };
}

/** The same values as float64, without a copy if they are that already. */
export function toFloat64(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

/** The parts end to end. A single part of float64 is returned as it is. */
export function concatenate(parts: readonly Samples[], memory = uninitialised): Float64Array {
  if (parts.length === 1 && parts[0] instanceof Float64Array) return parts[0];
  const whole = memory(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** `value(index)` for each index. Much quicker than `Float64Array.from`. */
export function tabulate(length: number, value: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let index = 0; index < length; index++) values[index] = value(index);
  return values;
}

/** Takes the square root of each value, in place. */
export function squareRoots(values: Float64Array): Float64Array {
  for (let at = 0; at < values.length; at++) values[at] = Math.sqrt(values[at]);
  return values;
}

/** Whether the values, or those `from` an index on, are all finite. */
export function allFinite(values: Samples, from = 0): boolean {
  for (let at = from; at < values.length; at++) if (!Number.isFinite(values[at])) return false;
  return true;
}

/** Sums differences from the first value, so that the mean of a constant is exact. */
export function mean(values: Float64Array): number {
  const first = values[0];
  let sum = 0;
  // Summing in blocks keeps the rounding of a long array as small as that of a short one.
  for (let from = 0; from < values.length; from += 256) {
    let part = 0;
    for (let index = from, end = Math.min(from + 256, values.length); index < end; index++)
      part += values[index] - first;
    sum += part;
  }
  return first + sum / values.length;
}

/** Linear interpolation in sorted `xs`, holding the end values beyond them. `at` must be sorted too. */
export function interpolate(
  at: Float64Array,
  xs: Float64Array,
  ys: Float64Array,
  values: Float64Array = new Float64Array(at.length),
): Float64Array {
  let right = 0;
  for (let index = 0; index < at.length; index++) {
    const x = at[index];
    while (right < xs.length && xs[right] <= x) right++;
    const left = Math.max(right - 1, 0);
    const isHeld = right === 0 || right === xs.length || xs[left] === x;
    values[index] = isHeld ? ys[left] : ys[left] + ((ys[right] - ys[left]) / (xs[right] - xs[left])) * (x - xs[left]);
  }
  return values;
}

/** `count` values from `first` to `last`, in equal ratios. */
export function geometricSpace(first: number, last: number, count: number): Float64Array {
  return tabulate(count, (index) => (index === count - 1 ? last : first * (last / first) ** (index / (count - 1))));
}

/** The first index below `length` that passes a test which, once true, stays true; `length` if none does. */
export function firstWhere(length: number, test: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function nextPowerOfTwo(value: number): number {
  let power = 1;
  while (power < value) power *= 2;
  return power;
}

/** One of the `columns` of a matrix whose cells have `parts` values each. */
export function columnOf(matrix: Float64Array, column: number, columns: number, parts = 1): Float64Array {
  const place = (at: number): number => (Math.floor(at / parts) * columns + column) * parts + (at % parts);
  return tabulate(matrix.length / columns, (at) => matrix[place(at)]);
}

/** A copy with zeros after it, up to `length`. */
export function zeroPadded(values: Float64Array, length: number): Float64Array {
  const padded = new Float64Array(length);
  padded.set(values);
  return padded;
}
