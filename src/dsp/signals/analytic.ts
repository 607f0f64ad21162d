import { tabulate } from '../arrays.js';
import { combine, paired, partOf, unwrap } from '../elementwise.js';
import { irfft, rfft } from '../fft.js';

/** The samples plus i times their Hilbert transform, as pairs. The stretch is taken to repeat, as in SciPy. */
export function analyticSignal(samples: Float64Array): Float64Array {
  const pairs = rfft(samples);
  const shifted = combine('multiply', { data: pairs, complex: true }, { data: Float64Array.of(0, -1), complex: true });
  return paired(samples, irfft(shifted.data, samples.length));
}

/** The instantaneous frequency in hertz, by central differences of the phase (one-sided at the ends). */
export function turningRate(pairs: Float64Array, rate: number): Float64Array {
  const phases = unwrap(partOf({ data: pairs, complex: true }, 'phase'));
  return tabulate(phases.length, (index) => {
    const before = Math.max(index - 1, 0);
    const after = Math.min(index + 1, phases.length - 1);
    return ((phases[after] - phases[before]) * rate) / (2 * Math.PI * (after - before));
  });
}
