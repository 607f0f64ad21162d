// The loops behind arithmetic on whole arrays, and their plain JavaScript form.
import { uninitialised } from '../arrays.js';

/** `multiplyPairs` is the complex product. The add-on knows each by its index. */
export const ARITHMETIC = ['add', 'subtract', 'multiply', 'divide', 'multiplyPairs'] as const;

type Arithmetic = (typeof ARITHMETIC)[number];

/** The lines along one axis of an array of complex pairs. */
export interface Lines {
  /** Pairs from one point of a line to the next. */
  readonly inner: number;
  /** For each point of the DFT's input, its place in the line. */
  readonly reads: Uint32Array;
  /** For each bin, where in the line it goes. */
  readonly writes: Uint32Array;
  readonly scale: number;
}

/** The least width from `count` up that `addOuterProducts` takes. */
export const paddedWidth = (count: number): number => 8 * Math.ceil(count / 8);

interface OuterShape {
  /** The columns of `b`. Both matrices have a count that `paddedWidth` gives. */
  readonly columns: number;
  /** Set if nothing below the diagonal is needed. What is left there has no meaning. */
  readonly upper?: boolean;
}

export interface ArrayLoops {
  /** Combines `a` and `b` value by value, in order. `b` repeats. The result may go `into` the place of either. */
  combine(operation: Arithmetic, a: Float64Array, b: Float64Array, into?: Float64Array): Float64Array;
  /** There must be at least one value, and none may be NaN. */
  largest(values: Float64Array): number;
  /** Cuts the samples evenly into `cells`, which are no more than they, and writes each one's mean. Gives the RMS about those. */
  cellMeans(samples: Float64Array, cells: Float64Array): number;
  magnitudes(pairs: Float64Array): Float64Array;
  /** In radians, from −π to π. */
  phases(pairs: Float64Array): Float64Array;
  /** Adds Aᵀ·B to `sums`, one row of both at a time, so that batching does not change them. */
  addOuterProducts(a: Float64Array, b: Float64Array, sums: Float64Array, shape: OuterShape): void;
  /** Replaces every line by its DFT, times `scale`. */
  fftLines(pairs: Float64Array, lines: Lines): void;
}

/** `Math.hypot` is slow, so it is kept for where the squares would underflow or overflow. */
function magnitude(re: number, im: number): number {
  const square = re * re + im * im;
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(re, im);
}

export const plainArithmetic: Omit<ArrayLoops, 'fftLines'> = {
  combine(operation, a, b, into = uninitialised(a.length)) {
    if (operation === 'multiplyPairs') {
      for (let at = 0, other = 0; at < a.length; at += 2, other = other + 2 === b.length ? 0 : other + 2) {
        const real = a[at] * b[other] - a[at + 1] * b[other + 1];
        into[at + 1] = a[at] * b[other + 1] + a[at + 1] * b[other];
        into[at] = real;
      }
      return into;
    }
    const isSum = operation === 'add' || operation === 'subtract';
    const isProduct = operation === 'multiply';
    const sign = operation === 'add' ? 1 : -1;
    for (let at = 0, other = 0; at < a.length; at++, other = other + 1 === b.length ? 0 : other + 1) {
      into[at] = isSum ? a[at] + sign * b[other] : isProduct ? a[at] * b[other] : a[at] / b[other];
    }
    return into;
  },

  largest(values) {
    let most = values[0];
    for (let at = 1; at < values.length; at++) if (values[at] > most) most = values[at];
    return most;
  },

  cellMeans(samples, cells) {
    let squares = 0;
    for (let cell = 0, from = 0; cell < cells.length; cell++) {
      const to = Math.ceil(((cell + 1) * samples.length) / cells.length);
      // Differences from the first sample keep their digits under a large offset.
      const first = samples[from];
      let sum = 0;
      let square = 0;
      for (let at = from; at < to; at++) {
        const value = samples[at] - first;
        sum += value;
        square += value * value;
      }
      cells[cell] = first + sum / (to - from);
      squares += square - (sum * sum) / (to - from);
      from = to;
    }
    return Math.sqrt(Math.max(squares, 0) / samples.length);
  },

  magnitudes(pairs) {
    const values = uninitialised(pairs.length / 2);
    for (let at = 0; at < values.length; at++) values[at] = magnitude(pairs[2 * at], pairs[2 * at + 1]);
    return values;
  },

  phases(pairs) {
    const values = uninitialised(pairs.length / 2);
    for (let at = 0; at < values.length; at++) values[at] = Math.atan2(pairs[2 * at + 1], pairs[2 * at]);
    return values;
  },

  addOuterProducts(a, b, sums, { columns, upper }) {
    const rows = sums.length / columns;
    for (let step = 0; step < b.length / columns; step++) {
      for (let row = 0; row < rows; row++) {
        const factor = a[step * rows + row];
        for (let column = upper ? row : 0; column < columns; column++)
          sums[row * columns + column] += factor * b[step * columns + column];
      }
    }
  },
};

/** `fftLines`, one line at a time. */
export function lineByLine(fft: (pairs: Float64Array) => Float64Array): ArrayLoops['fftLines'] {
  return (pairs, { inner, reads, writes, scale }) => {
    const step = 2 * inner;
    const line = new Float64Array(2 * reads.length);
    for (let block = 0; block < pairs.length; block += reads.length * step) {
      for (let first = block; first < block + step; first += 2) {
        for (let at = 0; at < line.length; at++) line[at] = pairs[first + reads[at >> 1] * step + (at & 1)];
        const bins = fft(line);
        for (let at = 0; at < line.length; at++) pairs[first + writes[at >> 1] * step + (at & 1)] = scale * bins[at];
      }
    }
  };
}
