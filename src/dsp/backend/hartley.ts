import type { Backend } from './interface.js';

/** The inverse of a real FFT by way of the Hartley transform, which is its own inverse and costs one real FFT. */
export function hartleyInverse(rfft: Backend['rfft']): Backend['irfft'] {
  return (pairs, samples) => {
    const { length } = samples;
    for (let bin = 0, end = Math.min((length >> 1) + 1, pairs.length >> 1); bin < end; bin++) {
      const im = bin === 0 || 2 * bin === length ? 0 : pairs[2 * bin + 1];
      samples[bin] = pairs[2 * bin] - im;
      if (bin > 0) samples[length - bin] = pairs[2 * bin] + im;
    }
    const hartley = rfft(samples);
    for (let index = 0; 2 * index <= length; index++) {
      samples[index] = (hartley[2 * index] - hartley[2 * index + 1]) / length;
      if (index > 0) samples[length - index] = (hartley[2 * index] + hartley[2 * index + 1]) / length;
    }
  };
}
