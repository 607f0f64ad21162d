// What witnesses have in common with each other, from their sampled spectra.
import { gammaSurvival } from '../../dsp/distributions.js';
import { meanOf, strongest, type SumHistory } from './evidence.js';
import type { Cell } from './interim.js';

// A partial coherence needs this many independent FFT segments, beyond one for each witness.
const LEAST_FREEDOM = 6;
// Standard deviations by which an estimated partial coherence is lowered.
const CAUTION = 2.5;

/** Whether the channel of `cells` sees, in their bins, the source that `leader` sees. */
export function seesSameSource(sums: SumHistory, leader: string, cells: readonly Cell[]): boolean {
  const pairs = strongest(cells).flatMap((cell) => {
    const other = sums.past({ channel: leader, bin: cell.bin }).at(-1);
    return other ? [[other, cell] as const] : [];
  });
  // Separate sources cannot explain more than all of the noise.
  if (meanOf(pairs, ([a, b]) => a.coherence + b.coherence) > 1.25) return true;
  const measured = pairs.flatMap(([a, b]) => {
    const [, first, second] = sums.sampled([a, b]);
    const chance = sums.chanceOf(first.pairs.length / 2);
    const coherence = Math.min(first.coherence(second), 1 - 1e-12);
    // Two views of one source are at least as coherent with each other as this.
    const least = a.coherence * b.coherence;
    const excess = chance.unbiased(coherence) - least / 2;
    return chance.averages >= 2 ? [{ surprise: chance.surprise(coherence), excess }] : [];
  });
  // Neighbouring bins share their noise, so each counts as half.
  const independent = Math.max(1, measured.length / 2);
  return (
    meanOf(measured, ({ excess }) => excess) > 0 &&
    gammaSurvival(independent * meanOf(measured, ({ surprise }) => surprise), independent) < 1e-3
  );
}

/**
 * The share of the target's power in one bin that some witnesses explain together, erring low. The best one's is exact.
 * Each further one adds its partial coherence, in the sampled FFT segments, with what the earlier ones leave.
 */
export function estimatedMultipleCoherence(sums: SumHistory, witnesses: readonly Cell[]): number {
  const [best, ...others] = witnesses.toSorted((a, b) => b.coherence - a.coherence);
  const taken = [best];
  let explained = best.coherence;
  for (const witness of others) {
    const [target, ...columns] = sums.sampled([...taken, witness]);
    const samples = target.pairs.length / 2;
    const freedom = sums.chanceOf(samples).averages - taken.length;
    if (freedom < LEAST_FREEDOM) continue;
    while (columns.length > 1) {
      const earlier = columns.shift() as typeof target;
      for (const column of [target, ...columns]) column.remove(earlier);
    }
    const partial = target.coherence(columns[0]);
    const error = Math.sqrt((2 * partial) / freedom) * (1 - partial);
    // If the other FFT segments were louder, the witness is not known to explain any of that excess.
    const open = Math.min(1 - explained, target.power / samples / (best.xx / best.count));
    explained += open * Math.max(0, partial - (1 - partial) / (freedom - 1) - CAUTION * error);
    taken.push(witness);
  }
  return explained;
}
