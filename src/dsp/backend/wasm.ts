import { readFileSync } from 'node:fs';
import { allFinite, uninitialised } from '../arrays.js';
import { packageFile } from '../package-file.js';
import { plainArithmetic } from './array-loops.js';
import { Heap, type Kernels } from './heap.js';
import { type Backend, KNOT } from './interface.js';
import { binsAbove, coherences } from './plain-segments.js';
import { wasmFfts } from './wasm-fft.js';
import { wasmSos } from './wasm-sos.js';

// Node's types leave this global out.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

// Counts of values that fit in the L1 cache and in the L2 cache.
const L1_VALUES = 2 ** 12;
const L2_VALUES = 2 ** 15;
// Fewer values than this are not worth a copy.
const MIN_COPY = 512;

function wasmBackend(kernels: Kernels): Backend {
  const heap = new Heap(kernels.memory);
  return {
    name: 'wasm-simd',
    ...plainArithmetic,
    ...wasmFfts(kernels, heap),
    ...wasmSos(kernels, heap),
    binsAbove,
    coherences,

    product(a, b, { depth, lowerA = false, lowerB = false, lowerResult = false }) {
      const rows = a.length / depth;
      const columns = b.length / depth;
      heap.begin();
      const first = heap.put([a]);
      const second = a === b ? first : heap.put([b]);
      const result = heap.scratch(rows * columns);
      kernels.product(first, second, rows, columns, depth, Number(lowerA), Number(lowerB), Number(lowerResult), result);
      return heap.take(result, rows * columns);
    },

    addOuterProducts(a, b, sums, { columns, upper = false }) {
      heap.begin();
      const first = heap.put([a]);
      const second = a === b ? first : heap.put([b]);
      const address = heap.put([sums]);
      const depth = b.length / columns;
      kernels.addOuterProducts(first, second, sums.length / columns, columns, depth, Number(upper), address);
      sums.set(heap.view(address, sums.length));
    },

    allFinite(values) {
      // Copying and then testing two at a time is several times quicker than a loop in JavaScript.
      const end = values.length < MIN_COPY ? 0 : values.length - (values.length % 8);
      for (let from = 0; from < end; from += L1_VALUES) {
        const part = values.subarray(from, Math.min(from + L1_VALUES, end));
        heap.begin();
        if (!kernels.allFinite(heap.put([part]), part.length)) return false;
      }
      return allFinite(values, end);
    },

    polyphase({ taps, width, up, down }, parts, phase, count) {
      heap.begin();
      const bank = heap.constant(taps);
      const x = heap.put(parts);
      const output = heap.scratch(count);
      kernels.polyphase(x, bank, width, up, down, phase, count, output);
      return heap.take(output, count);
    },

    splines({ knots, cells, fractions }, parts, count) {
      const width = cells.length;
      const last = knots.length / KNOT - 1;
      const output = uninitialised(count * width);
      const size = 2 * Math.ceil(L1_VALUES / width);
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

    median(values) {
      heap.begin();
      return kernels.median(heap.put([values]), values.length);
    },

    columnMedians(rows) {
      const medians = new Float64Array(rows[0].length);
      // An odd width keeps a column's values from crowding into one set of the cache.
      const width = Math.max(128, Math.floor(L2_VALUES / rows.length)) | 1;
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

/** Returns undefined where WebAssembly cannot start. */
export function loadWasmBackend(): Backend | undefined {
  const bytes = readFileSync(packageFile('dist/kernels.wasm'));
  try {
    return wasmBackend(new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports);
  } catch {
    return undefined;
  }
}
