import { nextPowerOfTwo, reusedMemory, uninitialised } from './arrays.js';
import { cached } from './cache.js';
import { filterCircularly, rfft } from './fft.js';

// A causal filter runs many times a second.
const blockOf = reusedMemory();

/** Convolves with one long kernel, by FFTs of overlapping blocks. */
export class Convolver {
  private readonly responseAt = cached((size: number) => {
    const padded = blockOf(size).fill(0);
    padded.set(this.kernel);
    return rfft(padded);
  });

  constructor(readonly kernel: Float64Array) {}

  /** Σ kernel[m]·samples[n − m] for `count` values of n from `first`. Samples beyond the ends are zero. */
  run(samples: Float64Array, first: number, count: number): Float64Array {
    const history = this.kernel.length - 1;
    const size = nextPowerOfTwo(Math.max(16, history + Math.min(count, 3 * history + 1024)));
    const output = uninitialised(count);
    const response = this.responseAt(size);
    for (let done = 0; done < count; done += size - history) {
      const from = first + done - history;
      const block = blockOf(size).fill(0);
      block.set(samples.subarray(Math.max(from, 0), Math.max(from + size, 0)), Math.min(Math.max(-from, 0), size));
      output.set(filterCircularly(block, response).subarray(history, history + count - done), done);
    }
    return output;
  }
}
