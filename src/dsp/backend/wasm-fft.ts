import { tabulate } from '../arrays.js';
import { fromReal } from '../complex.js';
import { lineByLine, type Lines } from './array-loops.js';
import { bluestein } from './bluestein.js';
import { hartleyInverse } from './hartley.js';
import type { Heap, Kernels } from './heap.js';
import type { Backend, FftSegments, SegmentTransform } from './interface.js';
import { evenUp, finiteSegments, plainSegments, rowsOf } from './plain-segments.js';
import { rootOfUnity, rootsOfUnity } from './roots.js';

// A pass costs in proportion to its radix. Past this, Bluestein's three transforms are quicker.
const LARGEST_RADIX = 61;
// Counts of values that `fftLines` copies to the heap at once.
const LEAST_BATCH = 2 ** 14;
const LARGEST_BLOCK = 2 ** 24;

function isSmooth(length: number): boolean {
  for (let factor = 2; factor <= LARGEST_RADIX && length > 1; factor++) while (length % factor === 0) length /= factor;
  return length === 1;
}

function fitsRealKernel(length: number): boolean {
  return length % 4 === 0 && length >= 16 && isSmooth(length);
}

function realTwiddles(length: number): Float64Array {
  const twiddles = new Float64Array(8 * (Math.floor(length / 16) + 1));
  for (let bin = 0; bin < twiddles.length / 4; bin++) {
    const at = 8 * (bin >> 1) + (bin % 2);
    [twiddles[at], twiddles[at + 2]] = rootOfUnity(2 * bin, length);
    [twiddles[at + 4], twiddles[at + 6]] = rootOfUnity(bin, length);
  }
  return twiddles;
}

/** The addresses that a real FFT uses. `run` transforms the samples at address `x` into `re` and `im`. */
type RealPlan = Record<'re' | 'im' | 'work', number> & { references: number[]; run: (x: number) => void };
type UseSpectrum = (re: number, im: number, index: number, reference: number) => void;

export function wasmFfts(
  kernels: Kernels,
  heap: Heap,
): Pick<Backend, 'fft' | 'rfft' | 'irfft' | 'tileEnergies' | 'fftSegments' | 'fftLines'> {
  const rootsOf = (order: number): number => heap.table(`roots ${order}`, () => rootsOfUnity(order));
  const anyFft = bluestein(fft);

  /** Begins a heap call, and places what a real FFT needs. */
  function planReal(length: number, window?: Float64Array, spectra: readonly Float64Array[] = []): RealPlan {
    heap.begin();
    const weights = window ? heap.constant(window) : 0;
    const roots = rootsOf(length / 4);
    const twiddles = heap.table(`twiddles ${length}`, () => realTwiddles(length));
    const references = heap.cacheInputs(spectra);
    const re = heap.scratch(length / 2 + 2);
    const im = heap.scratch(length / 2 + 2);
    const work = heap.scratch(2 * length + 264);
    return { re, im, work, references, run: (x) => kernels.realFft(x, length, weights, re, im, work, roots, twiddles) };
  }

  function fft(pairs: Float64Array): Float64Array {
    const length = pairs.length / 2;
    if (!isSmooth(length)) return anyFft(pairs);
    const points = length % 2 ? length : length / 2;
    heap.begin();
    const roots = rootsOf(points);
    const halfRoots = rootsOf(length);
    const z = heap.put([pairs]);
    kernels.complexFft(z, length, points, heap.scratch(8 * points), roots, halfRoots);
    return heap.take(z, pairs.length);
  }

  function rfft(samples: Float64Array): Float64Array {
    const bins = (samples.length >> 1) + 1;
    if (!fitsRealKernel(samples.length)) return fft(fromReal(samples)).subarray(0, 2 * bins);
    const { re, im, work, run } = planReal(samples.length);
    run(heap.put([samples]));
    kernels.interleave(re, im, bins, 0.5, work);
    return heap.view(work, 2 * bins);
  }

  function fftLines(pairs: Float64Array, lines: Lines): void {
    const { inner, reads, writes, scale } = lines;
    const { length } = reads;
    const block = 2 * length * inner;
    if (!isSmooth(length) || block > LARGEST_BLOCK) return lineByLine(fft)(pairs, lines);
    const size = block * Math.ceil(LEAST_BATCH / block);
    for (let from = 0; from < pairs.length; from += size) {
      const batch = pairs.subarray(from, from + size);
      heap.begin();
      const roots = rootsOf(length);
      const z = heap.put([batch]);
      const places = [heap.putIndices(reads), heap.putIndices(writes)];
      kernels.fftLines(z, batch.length / 2 / length, length, inner, ...places, scale, heap.scratch(8 * length), roots);
      batch.set(heap.view(z, batch.length));
    }
  }

  function tileEnergies(bins: Float64Array, x0: number, dx: number, tiles: number): Float64Array {
    heap.begin();
    const roots = rootsOf(tiles / 2);
    const halfRoots = rootsOf(tiles);
    const band = heap.put([bins]);
    const work = heap.scratch(4 * tiles);
    const energies = heap.scratch(tiles);
    kernels.tileEnergies(band, bins.length / 2, x0, dx, tiles, work, roots, halfRoots, energies);
    return heap.view(energies, tiles);
  }

  function fftSegments(window: Float64Array): SegmentTransform {
    const { length } = window;
    if (!fitsRealKernel(length)) return plainSegments(window, rfft);
    const bins = length / 2 + 1;
    const padded = evenUp(bins);
    // The kernel computes twice the DFT.
    const halved = tabulate(length, (at) => window[at] / 2);
    /**
     * Copies the samples to the heap, and returns a loop that transforms each FFT segment in turn and counts them.
     * With the `spectra` of a reference, the loop stops at a sample that is not finite.
     */
    const place = (segments: FftSegments, spectra?: readonly Float64Array[]): ((use: UseSpectrum) => number) => {
      const { re, im, references, run } = planReal(length, halved, spectra);
      const samples = heap.put(segments.parts);
      heap.view(re, padded)[bins] = heap.view(im, padded)[bins] = 0;
      const used = (segments.count - 1) * segments.hop + length;
      // The kernel tests eight values at a time, so its two calls overlap.
      const isFinite =
        !spectra || (kernels.allFinite(samples, used - (used % 8)) && kernels.allFinite(samples + 8 * (used - 8), 8));
      const count = isFinite ? segments.count : finiteSegments(heap.view(samples, used), segments, length);
      return (use) => {
        for (let index = 0; index < count; index++) {
          run(samples + 8 * index * segments.hop);
          use(re, im, index, references[index]);
        }
        return count;
      };
    };
    const powerTable = (segments: FftSegments, scale: number): Float64Array => {
      const each = place(segments);
      const rows = heap.scratch(segments.count * bins);
      each((re, im, index) => kernels.scaledPower(re, im, bins, scale, rows + 8 * index * bins));
      return heap.take(rows, segments.count * bins);
    };
    return {
      spectra(segments) {
        const spectra = Array.from({ length: segments.count }, () => new Float64Array(2 * padded));
        place(segments)((re, im, index) => {
          spectra[index].set(heap.view(re, bins));
          spectra[index].set(heap.view(im, bins), padded);
        });
        return spectra;
      },
      powerTable,
      powers: (segments, scale) => rowsOf(powerTable(segments, scale), bins),
      addPowers(segments, sums) {
        const each = place(segments);
        const address = heap.put([sums]);
        each((re, im) => kernels.addPower(re, im, bins, address));
        sums.set(heap.view(address, sums.length));
      },
      addCross(segments, references, sums) {
        const third = sums.length / 3;
        const each = place(segments, references);
        const address = heap.put([sums]);
        const count = each((re, im, index, x) =>
          kernels.addCross(x, x + 4 * references[index].length, re, im, third, address, 8 * third),
        );
        sums.set(heap.view(address, sums.length));
        return count;
      },
    };
  }

  return { fft, rfft, irfft: hartleyInverse(rfft), tileEnergies, fftSegments, fftLines };
}
