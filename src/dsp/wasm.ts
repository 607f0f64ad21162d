import { readFileSync } from 'node:fs';
import type { Backend } from './backend.js';
import { Heap, type WasmMemory } from './heap.js';
import { packageFile } from './package-file.js';
import { wasmProduct } from './product.js';
import { WasmFft } from './wasm-fft.js';

type KernelName =
  | 'complexFft'
  | 'realFft'
  | 'interleave'
  | 'scaledPower'
  | 'addPower'
  | 'addCross'
  | 'sosfilt'
  | 'polyphase'
  | 'tileEnergies'
  | 'product'
  | 'median'
  | 'columnMedians';

/** The exports of `kernels/`, where their arguments are described. */
export type Kernels = Record<KernelName, (...values: number[]) => number> & { memory: WasmMemory };

// Node's types leave this global out.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

// Values at a time, so that they stay in the cache.
const BLOCK = 2 ** 15;
const PASS_THROUGH = [1, 0, 0, 0, 0];

/** Where the kernel keeps one of the seven numbers of a section. */
function slot(section: number, field: number): number {
  return 14 * (section % 3) + 2 * field + (section % 6 < 3 ? 0 : 1);
}

function wasmBackend(kernels: Kernels): Backend {
  const heap = new Heap(kernels.memory);
  const transforms = new WasmFft(kernels, heap);
  return {
    name: 'wasm-simd',
    fft: (pairs) => transforms.fft(pairs),
    rfft: (samples) => transforms.rfft(samples),
    segments: (window) => transforms.segments(window),
    tileEnergies: (bins, x0, dx, tiles) => transforms.tileEnergies(bins, x0, dx, tiles),
    product: wasmProduct(kernels.product, heap),

    sosfilt(sections, delays, parts, backwards = false): Float64Array {
      const length = parts.reduce((sum, part) => sum + part.length, 0);
      heap.begin();
      const [x, six] = [heap.put(parts), heap.scratch(42)];
      const layout = heap.view(six, 42);
      for (let first = 0; 2 * first < delays.length; first += 6) {
        for (let section = first; section < first + 6; section++) {
          const isReal = 2 * section < delays.length;
          for (let field = 0; field < 5; field++)
            layout[slot(section, field)] = isReal ? sections[5 * section + field] : PASS_THROUGH[field];
          for (let field = 0; field < 2; field++)
            layout[slot(section, 5 + field)] = isReal ? delays[2 * section + field] : 0;
        }
        kernels.sosfilt(six, backwards ? x + 8 * (length - 1) : x, length, backwards ? -8 : 8);
        for (let at = 2 * first; at < Math.min(2 * first + 12, delays.length); at++)
          delays[at] = layout[slot(at >> 1, 5 + (at % 2))];
      }
      return heap.take(x, length);
    },

    polyphase({ taps, width, up, down }, parts, phase, count): Float64Array {
      heap.begin();
      const bank = heap.resident(taps);
      const [x, output] = [heap.put(parts), heap.scratch(count)];
      kernels.polyphase(x, bank, width, up, down, phase, count, output);
      return heap.take(output, count);
    },

    median(values): number {
      heap.begin();
      return kernels.median(heap.put([values]), values.length);
    },

    columnMedians(rows): Float64Array {
      const medians = new Float64Array(rows[0].length);
      // An odd width keeps a column's values from crowding into one set of the cache.
      const width = Math.max(128, Math.floor(BLOCK / rows.length)) | 1;
      for (let from = 0; from < medians.length; from += width) {
        const columns = Math.min(width, medians.length - from);
        heap.begin();
        const [x, output] = [heap.put(rows.map((row) => row.subarray(from, from + columns))), heap.scratch(columns)];
        kernels.columnMedians(x, rows.length, columns, heap.scratch(rows.length), output);
        medians.set(heap.view(output, columns), from);
      }
      return medians;
    },
  };
}

/** Undefined where WebAssembly cannot start. */
export function loadWasmBackend(): Backend | undefined {
  const bytes = readFileSync(packageFile('dist/kernels.wasm'));
  let kernels: Kernels;
  try {
    kernels = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  } catch {
    return undefined;
  }
  return wasmBackend(kernels);
}
