import { nextPowerOfTwo } from '../arrays.js';
import { cached } from '../cache.js';
import { conjugatePairs, multiplyPairs } from '../complex.js';
import { rootOfUnity } from './roots.js';

type Fft = (pairs: Float64Array) => Float64Array;

/** An FFT of any length from one of powers of two, by writing the DFT as a convolution with a chirp. */
export function bluestein(fft: Fft): Fft {
  const plan = cached((length: number) => {
    const size = nextPowerOfTwo(2 * length - 1);
    const chirp = new Float64Array(2 * length);
    const kernel = new Float64Array(2 * size);
    // The square is kept modulo 2·length as it grows, so that it stays exact.
    for (let index = 0, square = 0; index < length; square = (square + 2 * index++ + 1) % (2 * length)) {
      const [re, im] = rootOfUnity(square, 2 * length);
      chirp.set([re, im], 2 * index);
      for (const at of [index, (size - index) % size]) kernel.set([re, -im], 2 * at);
    }
    return { size, chirp, response: fft(kernel) };
  }, 4);
  return (pairs) => {
    const { size, chirp, response } = plan(pairs.length / 2);
    const padded = multiplyPairs(pairs, chirp, new Float64Array(2 * size));
    const convolved = conjugatePairs(fft(conjugatePairs(multiplyPairs(fft(padded), response))), 1 / size);
    return multiplyPairs(convolved, chirp);
  };
}
