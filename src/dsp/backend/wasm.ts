import { readFileSync } from 'node:fs';
import { allFinite } from '../arrays.js';
import { packageFile } from '../package-file.js';
import type { Backend } from './backend.js';
import { Heap, type WasmMemory } from './heap.js';
import { KNOT } from './plain-splines.js';
import { wasmProduct } from './product.js';
import { WasmFft } from './wasm-fft.js';
import { wasmSos } from './wasm-sos.js';

type KernelName =
  | 'complexFft'
  | 'realFft'
  | 'interleave'
  | 'scaledPower'
  | 'addPower'
  | 'addCross'
  | 'allFinite'
  | 'sosfilt'
  | 'polyphase'
  | 'tileEnergies'
  | 'splines'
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

// Values that stay in the first cache, and in the second.
const NEAR = 2 ** 12;
const BLOCK = 2 ** 15;
// Fewer values than this are not worth a copy.
const FEW = 512;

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
    ...wasmSos(kernels.sosfilt, heap),

    allFinite(values): boolean {
      // Copying and then testing two at a time is several times quicker than a loop in JavaScript.
      const end = values.length < FEW ? 0 : values.length - (values.length % 8);
      for (let from = 0; from < end; from += NEAR) {
        const part = values.subarray(from, Math.min(from + NEAR, end));
        heap.begin();
        if (!kernels.allFinite(heap.put([part]), part.length)) return false;
      }
      return allFinite(values, end);
    },

    polyphase({ taps, width, up, down }, parts, phase, count): Float64Array {
      heap.begin();
      const bank = heap.resident(taps);
      const x = heap.put(parts);
      const output = heap.scratch(count);
      kernels.polyphase(x, bank, width, up, down, phase, count, output);
      return heap.take(output, count);
    },

    splines({ knots, cells, fractions }, parts, count): Float64Array {
      const width = cells.length;
      const last = knots.length / KNOT - 1;
      const output = new Float64Array(count * width);
      const size = 2 * Math.ceil(NEAR / width);
      heap.begin();
      const x = heap.put(parts);
      const table = heap.put([knots]);
      const indices = heap.putIndices(cells);
      const places = heap.put([fractions]);
      const work = heap.scratch(8 * (last + 1));
      const rows = heap.scratch(size * width);
      for (let first = 0; first < count; first += size) {
        const lines = Math.min(size, count - first);
        kernels.splines(x + 8 * first, 8 * count, lines, table, last, indices, places, width, work, rows);
        output.set(heap.view(rows, lines * width), first * width);
      }
      return output;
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
        const x = heap.put(rows.map((row) => row.subarray(from, from + columns)));
        const output = heap.scratch(columns);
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
