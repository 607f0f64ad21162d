import { tabulate } from '../arrays.js';
import { fromReal } from '../complex.js';
import type { Segments, SegmentTransform } from './backend.js';
import { bluestein } from './bluestein.js';
import type { Heap } from './heap.js';
import { evenUp, plainSegments } from './plain-segments.js';
import { rootOfUnity, rootsOfUnity } from './roots.js';
import type { Kernels } from './wasm.js';

// A pass costs in proportion to its radix. Past this, Bluestein's three transforms are quicker.
const LARGEST_RADIX = 61;

function isSmooth(length: number): boolean {
  for (let factor = 2; factor <= LARGEST_RADIX && length > 1; factor++) while (length % factor === 0) length /= factor;
  return length === 1;
}

function fitsRealKernel(length: number): boolean {
  return length % 4 === 0 && length >= 16 && isSmooth(length);
}

function realTurns(length: number): Float64Array {
  const turns = new Float64Array(8 * (Math.floor(length / 16) + 1));
  for (let bin = 0; bin < turns.length / 4; bin++) {
    const at = 8 * (bin >> 1) + (bin % 2);
    [turns[at], turns[at + 2]] = rootOfUnity(2 * bin, length);
    [turns[at + 4], turns[at + 6]] = rootOfUnity(bin, length);
  }
  return turns;
}

type RealTables = Record<'window' | 'roots' | 'turns', number>;
type UseSpectrum = (re: number, im: number, index: number, reference: number) => void;

/** The FFTs of the WebAssembly back end. */
export class WasmFft {
  private readonly anyFft = bluestein((pairs) => this.fft(pairs));

  constructor(
    private readonly kernels: Kernels,
    private readonly heap: Heap,
  ) {}

  fft(pairs: Float64Array): Float64Array {
    const { heap } = this;
    const length = pairs.length / 2;
    if (!isSmooth(length)) return this.anyFft(pairs);
    const points = length % 2 ? length : length / 2;
    heap.begin();
    const roots = this.roots(points);
    const halfRoots = this.roots(length);
    const z = heap.put([pairs]);
    this.kernels.complexFft(z, length, points, heap.scratch(8 * points), roots, halfRoots);
    return heap.take(z, pairs.length);
  }

  rfft(samples: Float64Array): Float64Array {
    const { heap } = this;
    const bins = (samples.length >> 1) + 1;
    if (!fitsRealKernel(samples.length)) return this.fft(fromReal(samples)).subarray(0, 2 * bins);
    heap.begin();
    const { re, im, work, transform } = this.prepare(samples.length, this.realTables(samples.length));
    transform(heap.put([samples]));
    this.kernels.interleave(re, im, bins, 0.5, work);
    return heap.view(work, 2 * bins);
  }

  tileEnergies(bins: Float64Array, x0: number, dx: number, tiles: number): Float64Array {
    const { heap } = this;
    heap.begin();
    const roots = this.roots(tiles / 2);
    const halfRoots = this.roots(tiles);
    const band = heap.put([bins]);
    const work = heap.scratch(4 * tiles);
    const energies = heap.scratch(tiles);
    this.kernels.tileEnergies(band, bins.length / 2, x0, dx, tiles, work, roots, halfRoots, energies);
    return heap.view(energies, tiles);
  }

  segments(window: Float64Array): SegmentTransform {
    const { length } = window;
    if (!fitsRealKernel(length)) return plainSegments(window, (samples) => this.rfft(samples));
    const { heap, kernels } = this;
    const bins = length / 2 + 1;
    const padded = evenUp(bins);
    // The kernel gives twice the DFT.
    const halved = tabulate(length, (at) => window[at] / 2);
    /** Places the segments, and gives a loop over their transforms and the addresses of their references. */
    const place = (segments: Segments, references: readonly Float64Array[] = []): ((use: UseSpectrum) => void) => {
      const tables = this.realTables(length, heap.resident(halved));
      const hosted = heap.host(references);
      const { re, im, transform } = this.prepare(length, tables);
      const samples = heap.put(segments.parts);
      heap.view(re, padded)[bins] = heap.view(im, padded)[bins] = 0;
      return (use) => {
        for (let index = 0; index < segments.count; index++) {
          transform(samples + 8 * index * segments.hop);
          use(re, im, index, hosted[index]);
        }
      };
    };
    const powerTable = (segments: Segments, scale: number): Float64Array => {
      heap.begin();
      const each = place(segments);
      const rows = heap.scratch(segments.count * bins);
      each((re, im, index) => kernels.scaledPower(re, im, bins, scale, rows + 8 * index * bins));
      return heap.take(rows, segments.count * bins);
    };
    return {
      spectra(segments): Float64Array[] {
        heap.begin();
        const spectra = Array.from({ length: segments.count }, () => new Float64Array(2 * padded));
        place(segments)((re, im, index) => {
          spectra[index].set(heap.view(re, bins));
          spectra[index].set(heap.view(im, bins), padded);
        });
        return spectra;
      },
      powerTable,
      powers(segments, scale): Float64Array[] {
        const table = powerTable(segments, scale);
        return Array.from({ length: segments.count }, (_, row) => table.subarray(row * bins, (row + 1) * bins));
      },
      addPowers(segments, sums): void {
        heap.begin();
        const each = place(segments);
        const address = heap.put([sums]);
        each((re, im) => kernels.addPower(re, im, bins, address));
        sums.set(heap.view(address, sums.length));
      },
      addCross(segments, references, sums): void {
        heap.begin();
        const third = sums.length / 3;
        const each = place(segments, references);
        const address = heap.put([sums]);
        each((re, im, index, x) =>
          kernels.addCross(x, x + 4 * references[index].length, re, im, third, address, 8 * third),
        );
        sums.set(heap.view(address, sums.length));
      },
    };
  }

  private roots(order: number): number {
    return this.heap.table(`roots ${order}`, () => rootsOfUnity(order));
  }

  private realTables(length: number, window = 0): RealTables {
    return {
      window,
      roots: this.roots(length / 4),
      turns: this.heap.table(`turns ${length}`, () => realTurns(length)),
    };
  }

  private prepare(
    length: number,
    { window, roots, turns }: RealTables,
  ): { re: number; im: number; work: number; transform: (x: number) => void } {
    const { heap, kernels } = this;
    const re = heap.scratch(length / 2 + 2);
    const im = heap.scratch(length / 2 + 2);
    const work = heap.scratch(2 * length + 264);
    return { re, im, work, transform: (x) => kernels.realFft(x, length, window, re, im, work, roots, turns) };
  }
}
