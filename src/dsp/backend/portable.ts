import FFT from 'fft.js';
import { allFinite, concatenate, nextPowerOfTwo, tabulate } from '../arrays.js';
import { cached } from '../cache.js';
import { fromReal } from '../complex.js';
import { steadyState } from '../sos.js';
import { lineByLine, plainArithmetic } from './array-loops.js';
import { bluestein } from './bluestein.js';
import { hartleyInverse } from './hartley.js';
import { type Backend, KNOT } from './interface.js';
import { binsAbove, coherences, plainSegments } from './plain-segments.js';

const planFor = cached((length: number) => new FFT(length));

function powerOfTwoFft(pairs: Float64Array): Float64Array {
  if (pairs.length <= 2) return pairs.slice();
  const result = new Float64Array(pairs.length);
  planFor(pairs.length / 2).transform(result, pairs);
  return result;
}

const anyFft = bluestein(powerOfTwoFft);

function fft(pairs: Float64Array): Float64Array {
  return nextPowerOfTwo(pairs.length) === pairs.length ? powerOfTwoFft(pairs) : anyFft(pairs);
}

function rfft(samples: Float64Array): Float64Array {
  const { length } = samples;
  const kept = 2 * ((length >> 1) + 1);
  if (length < 8 || nextPowerOfTwo(length) !== length) return fft(fromReal(samples)).subarray(0, kept);
  const result = new Float64Array(2 * length);
  planFor(length).realTransform(result, samples);
  return result.subarray(0, kept);
}

function median(values: Float64Array): number {
  const sorted = values.toSorted();
  const middle = sorted.length >> 1;
  return sorted.length % 2 ? sorted[middle] : (sorted[middle - 1] + sorted[middle]) / 2;
}

function sosfilt(sections: Float64Array, delays: Float64Array, input: Float64Array): Float64Array {
  const samples = input.slice();
  for (let section = 0; section < delays.length / 2; section++) {
    const [b0, b1, b2, a1, a2] = sections.subarray(5 * section);
    let [first, second] = delays.subarray(2 * section);
    for (let at = 0; at < samples.length; at++) {
      const value = samples[at];
      const out = (samples[at] = b0 * value + first);
      first = b1 * value + second - a1 * out;
      second = b2 * value - a2 * out;
    }
    delays.set([first, second], 2 * section);
  }
  return samples;
}

/** Plain JavaScript, for where WebAssembly cannot start, as under a cluster's `ulimit -v`. */
export const portableBackend: Backend = {
  name: 'portable',
  fft,
  rfft,
  irfft: hartleyInverse(rfft),
  binsAbove,
  coherences,
  median,
  allFinite,
  sosfilt,
  ...plainArithmetic,
  fftLines: lineByLine(fft),
  fftSegments: (window) => plainSegments(window, rfft),
  columnMedians: (rows) => rows[0].map((_, column) => median(tabulate(rows.length, (row) => rows[row][column]))),

  splines({ knots, cells, fractions }, parts, count) {
    const values = concatenate(parts);
    const last = knots.length / KNOT - 1;
    const width = cells.length;
    const output = new Float64Array(count * width);
    const slopes = new Float64Array(last + 1);
    for (let line = 0; line < count; line++) {
      const value = (knot: number): number => values[Math.min(knot, last) * count + line];
      for (let knot = 0, slope = 0; knot <= last; knot++) {
        const from = Math.max(Math.min(knot - 1, last - 2), 0);
        const side =
          knots[KNOT * knot] * (value(from + 1) - value(from)) +
          knots[KNOT * knot + 1] * (value(from + 2) - value(from + 1));
        slopes[knot] = slope = side - knots[KNOT * knot + 2] * slope;
      }
      for (let knot = last, slope = 0; knot >= 0; knot--)
        slopes[knot] = slope = (slopes[knot] - knots[KNOT * knot + 3] * slope) * knots[KNOT * knot + 4];
      for (let point = 0; point < width; point++) {
        const cell = cells[point];
        const t = fractions[point];
        const rise = value(cell + 1) - value(cell);
        const step = knots[KNOT * cell + 5];
        const linear = slopes[cell] * step;
        const cubic = linear + slopes[cell + 1] * step - (rise + rise);
        output[line * width + point] = value(cell) + t * (linear + t * (rise - linear - cubic + t * cubic));
      }
    }
    return output;
  },

  product(a, b, { depth, lowerA, lowerB, lowerResult }) {
    const rows = a.length / depth;
    const columns = b.length / depth;
    const result = new Float64Array(rows * columns);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns && !(lowerResult && column > row); column++) {
        const end = Math.min(depth, lowerA ? row + 1 : depth, lowerB ? column + 1 : depth);
        let sum = 0;
        for (let at = 0; at < end; at++) sum += a[row * depth + at] * b[column * depth + at];
        result[row * columns + column] = sum;
      }
    }
    return result;
  },

  sosfiltfilt(sections, delays, parts, count) {
    const samples = concatenate(parts);
    const own = sosfilt(sections, delays, samples.subarray(0, count));
    const reversed = concatenate([own, sosfilt(sections, delays.slice(), samples.subarray(count))]).reverse();
    return sosfilt(sections, steadyState(sections, reversed[0]), reversed).reverse().slice(0, count);
  },

  tileEnergies(bins, x0, dx, tiles) {
    const swapped = new Float64Array(2 * tiles);
    for (let at = 0; at < bins.length; at++)
      swapped[(at ^ 1) % swapped.length] += bins[at] * (1 - (x0 + dx * (at >> 1)) ** 2) ** 2;
    const pairs = fft(swapped);
    const energies = tabulate(tiles, (tile) => pairs[2 * tile] ** 2 + pairs[2 * tile + 1] ** 2);
    const middle = median(energies);
    return energies.map((energy) => (middle > 0 ? energy / middle : 0));
  },

  polyphase({ taps, width, up, down }, parts, phase, count) {
    const samples = concatenate(parts);
    return tabulate(count, (index) => {
      const position = phase + index * down;
      const from = Math.floor(position / up);
      const row = (position % up) * width;
      let sum = 0;
      for (let tap = 0; tap < width; tap++) sum += samples[from + tap] * taps[row + tap];
      return sum;
    });
  },
};
