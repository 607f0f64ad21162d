import { steadyState } from '../sos.js';
import type { Heap, Kernels } from './heap.js';
import type { Backend } from './interface.js';

// The kernel takes up to three pairs of sections, of seven numbers each.
const PAIRS = 3;
const FIELDS = 7;
const PASS_THROUGH = [1, 0, 0, 0, 0];

export function wasmSos(kernels: Kernels, heap: Heap): Pick<Backend, 'sosfilt' | 'sosfiltfilt'> {
  /** Filters `length` samples in place, from the address `x` on in steps of `step` bytes. */
  const run = (sections: Float64Array, delays: Float64Array, x: number, length: number, step: number): void => {
    const count = delays.length / 2;
    const pairs = Math.ceil(count / 2 / Math.ceil(count / 2 / PAIRS));
    const address = heap.scratch(2 * PAIRS * FIELDS);
    const layout = heap.view(address, 2 * PAIRS * FIELDS);
    const slot = (place: number, field: number): number =>
      2 * (FIELDS * (place % pairs) + field) + (place < pairs ? 0 : 1);
    for (let first = 0; first < count; first += 2 * pairs) {
      for (let place = 0, section = first; place < 2 * pairs; place++, section++) {
        for (let field = 0; field < 5; field++)
          layout[slot(place, field)] = section < count ? sections[5 * section + field] : PASS_THROUGH[field];
        for (let field = 0; field < 2; field++)
          layout[slot(place, 5 + field)] = section < count ? delays[2 * section + field] : 0;
      }
      kernels.sosfilt(address, pairs, x, length, step);
      for (let at = 0; at < Math.min(4 * pairs, delays.length - 2 * first); at++)
        delays[2 * first + at] = layout[slot(at >> 1, 5 + (at % 2))];
    }
  };

  return {
    sosfilt(sections, delays, samples) {
      heap.begin();
      const x = heap.put([samples]);
      run(sections, delays, x, samples.length, 8);
      return heap.take(x, samples.length);
    },

    sosfiltfilt(sections, delays, parts, count) {
      const length = parts.reduce((sum, part) => sum + part.length, 0);
      heap.begin();
      const x = heap.put(parts);
      const last = x + 8 * (length - 1);
      run(sections, delays, x, count, 8);
      run(sections, delays.slice(), x + 8 * count, length - count, 8);
      run(sections, steadyState(sections, heap.view(last, 1)[0]), last, length, -8);
      return heap.take(x, count);
    },
  };
}
