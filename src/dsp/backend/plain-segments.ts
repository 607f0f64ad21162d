import { allFinite, concatenate, mean, tabulate } from '../arrays.js';
import { coherenceAt } from '../coherence.js';
import type { Backend, FftSegments, SegmentTransform } from './interface.js';

export function evenUp(count: number): number {
  return count + (count % 2);
}

export function rowsOf(table: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: table.length / width }, (_, row) => table.subarray(row * width, (row + 1) * width));
}

/** How many FFT segments of `length` come before the first sample that is not finite. */
export function finiteSegments(samples: Float64Array, { count, hop }: FftSegments, length: number): number {
  if (allFinite(samples)) return count;
  const first = samples.findIndex((value) => !Number.isFinite(value));
  return first < length ? 0 : Math.min(count, Math.floor((first - length) / hop) + 1);
}

/** It multiplies where `coherenceOf` divides, and has no branch, as one that is seldom taken costs more than the sums. */
export const binsAbove: Backend['binsAbove'] = (level, sums, inverseXx, from, to, found) => {
  const third = (sums.length / 3) | 0;
  let count = 0;
  for (let bin = from; bin < to; bin++) {
    const re = sums[bin];
    const im = sums[third + bin];
    found[count] = bin;
    count += +(re * inverseXx[bin] * re + im * inverseXx[bin] * im > level * sums[2 * third + bin]);
  }
  return count;
};

export const coherences: Backend['coherences'] = (sums, xx, values) => {
  for (let bin = 0; bin < values.length; bin++) values[bin] = coherenceAt(sums, xx, bin);
};

/** Segment transforms in JavaScript, on any real FFT. */
export function plainSegments(window: Float64Array, rfft: (samples: Float64Array) => Float64Array): SegmentTransform {
  const bins = (window.length >> 1) + 1;
  function* transformed({ parts, count, hop }: FftSegments): Generator<Float64Array> {
    const samples = concatenate(parts);
    for (let index = 0; index < count; index++) {
      const segment = samples.subarray(index * hop, index * hop + window.length);
      const centre = mean(segment);
      yield rfft(tabulate(window.length, (at) => (segment[at] - centre) * window[at]));
    }
  }
  const power = (pairs: Float64Array, bin: number): number => pairs[2 * bin] ** 2 + pairs[2 * bin + 1] ** 2;
  const powers = (segments: FftSegments, scale: number): Float64Array[] =>
    Array.from(transformed(segments), (pairs) => tabulate(bins, (bin) => power(pairs, bin) * scale));
  return {
    spectra: (segments) =>
      Array.from(transformed(segments), (pairs) => {
        const spectrum = new Float64Array(2 * evenUp(bins));
        for (let bin = 0; bin < bins; bin++) {
          spectrum[bin] = pairs[2 * bin];
          spectrum[evenUp(bins) + bin] = pairs[2 * bin + 1];
        }
        return spectrum;
      }),
    powers,
    powerTable: (segments, scale) => concatenate(powers(segments, scale)),
    addPowers(segments, sums) {
      for (const pairs of transformed(segments)) for (let bin = 0; bin < bins; bin++) sums[bin] += power(pairs, bin);
    },
    addCross(segments, references, sums) {
      const third = sums.length / 3;
      const samples = concatenate(segments.parts);
      const count = finiteSegments(samples, segments, window.length);
      let index = 0;
      for (const y of transformed({ ...segments, parts: [samples], count })) {
        const x = references[index++];
        for (let bin = 0, half = x.length / 2; bin < Math.min(third, bins); bin++) {
          sums[bin] += x[bin] * y[2 * bin] + x[half + bin] * y[2 * bin + 1];
          sums[third + bin] += x[bin] * y[2 * bin + 1] - x[half + bin] * y[2 * bin];
          sums[2 * third + bin] += power(y, bin);
        }
      }
      return count;
    },
  };
}
