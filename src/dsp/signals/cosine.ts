// The orthonormal DCT of type II and its inverse, each by one real FFT of the reordered samples (Makhoul's method).
import { irfft, rfft } from '../fft.js';

/** Where a sample goes: the even ones forwards, then the odd ones backwards. */
const place = (index: number, length: number): number => (index & 1 ? length - 1 - (index >> 1) : index >> 1);

export function cosineTransform(samples: Float64Array): Float64Array {
  const { length } = samples;
  const values = new Float64Array(length);
  const weight = Math.sqrt(2 / length);
  for (let index = 0; index < length; index++) values[place(index, length)] = samples[index];
  const pairs = rfft(values);
  values[0] = pairs[0] / Math.sqrt(length);
  for (let bin = 1; 2 * bin <= length; bin++) {
    const cos = weight * Math.cos((Math.PI * bin) / (2 * length));
    const sin = weight * Math.sin((Math.PI * bin) / (2 * length));
    values[bin] = pairs[2 * bin] * cos + pairs[2 * bin + 1] * sin;
    values[length - bin] = pairs[2 * bin] * sin - pairs[2 * bin + 1] * cos;
  }
  return values;
}

export function inverseCosineTransform(values: Float64Array): Float64Array {
  const { length } = values;
  const pairs = new Float64Array(2 * ((length >> 1) + 1));
  const weight = Math.sqrt(length / 2);
  pairs[0] = values[0] * Math.sqrt(length);
  for (let bin = 1; 2 * bin <= length; bin++) {
    const cos = weight * Math.cos((Math.PI * bin) / (2 * length));
    const sin = weight * Math.sin((Math.PI * bin) / (2 * length));
    pairs[2 * bin] = values[bin] * cos + values[length - bin] * sin;
    pairs[2 * bin + 1] = values[bin] * sin - values[length - bin] * cos;
  }
  const reordered = irfft(pairs, length);
  const samples = new Float64Array(length);
  for (let index = 0; index < length; index++) samples[index] = reordered[place(index, length)];
  return samples;
}
