import { concatenate, mean, tabulate } from '../arrays.js';
import type { FftSegments, SegmentTransform } from './interface.js';

export function evenUp(count: number): number {
  return count + (count % 2);
}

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
      let index = 0;
      for (const y of transformed(segments)) {
        const x = references[index++];
        for (let bin = 0, half = x.length / 2; bin < Math.min(third, bins); bin++) {
          sums[bin] += x[bin] * y[2 * bin] + x[half + bin] * y[2 * bin + 1];
          sums[third + bin] += x[bin] * y[2 * bin + 1] - x[half + bin] * y[2 * bin];
          sums[2 * third + bin] += power(y, bin);
        }
      }
    },
  };
}
