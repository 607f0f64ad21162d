// Smooths a complex response along frequency. Complex values know no phase wrap.
import { tabulate } from '../../dsp/arrays.js';
import { generalCosine } from '../../dsp/window-shapes.js';

export const USUAL_SMOOTHING = 3;

/** Over three bins these are the weights that amount to Hamming's lag window, and over more they are his window. */
function weightsOf(width: number): Float64Array {
  return width === 3 ? Float64Array.of(0.23, 0.54, 0.23) : generalCosine(width, 0.54, 0.46);
}

/** Near an end or a NaN the window narrows on both sides, so that a slope does not shift the value. */
export function smoothedPairs(pairs: Float64Array, width: number): Float64Array {
  if (width === 1) return pairs;
  const weights = weightsOf(width).subarray(width >> 1);
  return tabulate(pairs.length, (at) => {
    let sum = weights[0] * pairs[at];
    let total = weights[0];
    for (let step = 1; step < weights.length; step++) {
      const both = pairs[at - 2 * step] + pairs[at + 2 * step];
      if (Number.isNaN(both)) break;
      sum += weights[step] * both;
      total += 2 * weights[step];
    }
    // Weighting a value that stands alone would round it.
    return total === weights[0] ? pairs[at] : sum / total;
  });
}
