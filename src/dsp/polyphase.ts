import { tabulate } from './arrays.js';
import type { PolyphaseBank } from './backend/interface.js';

/**
 * Lays a kernel out for `Backend.polyphase`. With the input spread `up` apart, an output at position p (its row plus
 * `up` times its first sample) is the convolution at p + kernel.length − up.
 */
export function polyphaseBank(kernel: Float64Array, up = 1, down = 1): PolyphaseBank {
  const width = 4 * Math.ceil(kernel.length / up / 4);
  const tapAt = (row: number, column: number): number => kernel[kernel.length - up + row - column * up] ?? 0;
  return { taps: tabulate(up * width, (at) => tapAt(Math.floor(at / width), at % width)), width, up, down };
}

/** The Hamming-windowed sinc of GWpy's `resample`, ten zero crossings each side, for a change of rate by `up / down`. */
export function resamplingKernel(up: number, down: number): Float64Array {
  const factor = Math.max(up, down);
  const half = 10 * factor;
  const kernel = tabulate(2 * half + 1, (index) => {
    const angle = (Math.PI * (index - half)) / factor;
    return (angle === 0 ? 1 : Math.sin(angle) / angle) * (0.54 + 0.46 * Math.cos(angle / 10));
  });
  const sum = kernel.reduce((total, tap) => total + tap);
  return kernel.map((tap) => (tap * up) / sum);
}
