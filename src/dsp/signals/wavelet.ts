import { nextPowerOfTwo } from '../arrays.js';
import { fromReal } from '../complex.js';
import { fft } from '../fft.js';

/** Cycles from the centre of a Morlet wavelet to where it has fallen below rounding. */
export function morletReach(bandwidth: number): number {
  return 6 * Math.sqrt(bandwidth);
}

/**
 * Gives the transform of some samples, with zeros beyond them, at any frequency from `lowest` up (in cycles per sample).
 * The wavelet is e^(−t²/B)·e^(2πit)/√(πB), stretched by the scale 1/frequency and divided by its root.
 */
export function morletTransform(
  samples: Float64Array,
  bandwidth: number,
  lowest: number,
): (frequency: number) => Float64Array {
  const length = nextPowerOfTwo(samples.length + Math.ceil(morletReach(bandwidth) / lowest));
  const padded = new Float64Array(length);
  padded.set(samples);
  const spectrum = fft(fromReal(padded));
  const product = new Float64Array(2 * length);
  return (frequency) => {
    product.fill(0);
    const centre = frequency * length;
    const reach = (6 * frequency * length) / (Math.PI * Math.sqrt(bandwidth));
    // What reaches past either end of the spectrum wraps round, as it does for a sampled wavelet.
    for (let bin = Math.ceil(centre - reach); bin <= centre + reach; bin++) {
      const gain = Math.exp(-bandwidth * (Math.PI * (bin / centre - 1)) ** 2) / (length * Math.sqrt(frequency));
      const at = 2 * (bin & (length - 1));
      // The inverse DFT is the DFT of the bins in reverse order.
      const to = 2 * (-bin & (length - 1));
      product[to] += gain * spectrum[at];
      product[to + 1] += gain * spectrum[at + 1];
    }
    return fft(product).subarray(0, 2 * samples.length);
  };
}
