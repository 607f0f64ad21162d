// FFTs of any length, scaled as NumPy's are. Complex values are pairs: real part, then imaginary.
import { uninitialised } from './arrays.js';
import { backend } from './backend/backend.js';
import { conjugatePairs } from './complex.js';

export function fft(pairs: Float64Array): Float64Array {
  return pairs.length === 0 ? pairs : backend().fft(pairs);
}

export function ifft(pairs: Float64Array): Float64Array {
  return conjugatePairs(fft(conjugatePairs(pairs)), 2 / pairs.length);
}

/** Bins 0 to ⌊n/2⌋ of the DFT of real samples. */
export function rfft(samples: Float64Array, memory = uninitialised): Float64Array {
  if (samples.length === 0) return samples;
  const pairs = backend().rfft(samples);
  const kept = memory(pairs.length);
  kept.set(pairs);
  return kept;
}

/** The `length` real samples whose `rfft` this is. */
export function irfft(pairs: Float64Array, length = pairs.length - 2): Float64Array {
  return irfftInto(pairs, new Float64Array(length));
}

/** Multiplies the spectrum of some samples by a `response`, in place. */
export function filterCircularly(samples: Float64Array, response: Float64Array): Float64Array {
  const spectrum = backend().rfft(samples);
  return irfftInto(backend().combine('multiplyPairs', spectrum, response, spectrum), samples);
}

function irfftInto(pairs: Float64Array, samples: Float64Array): Float64Array {
  if (samples.length > 0) backend().irfft(pairs, samples);
  return samples;
}
