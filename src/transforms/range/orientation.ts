// A binary's SNR, relative to the best possible at its distance, is the product of two independent factors: one from its
// sky position and one from its orientation. Both are √(u² + ((1 − u²)/2)² cos²φ), with u and φ uniform.
import { mean, tabulate } from '../../dsp/arrays.js';

const STEPS = 400;

/** The value at `fraction` of the way along a table, whose last value holds beyond it. */
function lookUp(table: Float64Array, fraction: number): number {
  const position = Math.min(fraction, 1) * STEPS;
  const step = Math.min(Math.floor(position), STEPS - 1);
  return table[step] + (position - step) * (table[step + 1] - table[step]);
}

/** The chance that one factor is above `level`. */
function factorAbove(level: number): number {
  const chances = tabulate(STEPS, (step) => {
    const u = ((step + 0.5) / STEPS) * level;
    return Math.acos(Math.min(1, (2 * Math.sqrt(level ** 2 - u ** 2)) / (1 - u ** 2))) / (Math.PI / 2);
  });
  return 1 - level + level * mean(chances);
}

function productAbove(): Float64Array {
  const single = tabulate(STEPS + 1, (step) => factorAbove(step / STEPS));
  return single.map((_, level) => {
    let chance = 0;
    for (let step = level; step < STEPS; step++) {
      chance += (single[step] - single[step + 1]) * lookUp(single, level / (step + 0.5));
    }
    return chance;
  });
}

let table: Float64Array | undefined;

/** The fraction of binaries that reach a threshold, given that threshold over the SNR of the best placed. */
export function detectableFraction(threshold: number): number {
  return lookUp((table ??= productAbove()), threshold);
}
