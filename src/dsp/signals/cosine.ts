// The orthonormal DCT of type II and its inverse, each by one real FFT of the reordered samples (Makhoul's method).
import { uninitialised } from '../arrays.js';
import { backend } from '../backend/backend.js';
import { irfft } from '../fft.js';
import { phasors } from './phasors.js';

/** Where a sample goes: the even ones forwards, then the odd ones backwards. */
const place = (index: number, length: number): number => (index & 1 ? length - 1 - (index >> 1) : index >> 1);

export function cosineTransform(samples: Float64Array): Float64Array {
  const { length } = samples;
  const values = uninitialised(length);
  const turns = phasors((length >> 1) + 1, Math.PI / (2 * length), Math.sqrt(2 / length));
  for (let index = 0; index < length; index++) values[place(index, length)] = samples[index];
  const pairs = backend().rfft(values);
  values[0] = pairs[0] / Math.sqrt(length);
  for (let bin = 1; 2 * bin <= length; bin++) {
    const cos = turns[2 * bin];
    const sin = turns[2 * bin + 1];
    values[bin] = pairs[2 * bin] * cos + pairs[2 * bin + 1] * sin;
    values[length - bin] = pairs[2 * bin] * sin - pairs[2 * bin + 1] * cos;
  }
  return values;
}

export function inverseCosineTransform(values: Float64Array): Float64Array {
  const { length } = values;
  const pairs = phasors((length >> 1) + 1, Math.PI / (2 * length), Math.sqrt(length / 2));
  pairs[0] = values[0] * Math.sqrt(length);
  for (let bin = 1; 2 * bin <= length; bin++) {
    const cos = pairs[2 * bin];
    const sin = pairs[2 * bin + 1];
    pairs[2 * bin] = values[bin] * cos + values[length - bin] * sin;
    pairs[2 * bin + 1] = values[bin] * sin - values[length - bin] * cos;
  }
  const reordered = irfft(pairs, length);
  const samples = uninitialised(length);
  for (let index = 0; index < length; index++) samples[index] = reordered[place(index, length)];
  return samples;
}
