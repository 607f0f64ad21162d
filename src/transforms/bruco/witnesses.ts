// What witnesses have in common with each other, from their sampled spectra.
import { gammaSurvival } from '../../dsp/distributions.js';
import { meanOf, strongest, type SumHistory } from './evidence.js';
import type { Cell } from './interim.js';

// A partial coherence needs this many independent FFT segments, beyond one for each witness.
const LEAST_FREEDOM = 6;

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
 * The share of the target's power in one bin that some witnesses explain together. The best one's is exact. Each
 * further one adds its partial coherence, in the sampled FFT segments, with what the earlier ones leave.
 */
export function multipleCoherence(sums: SumHistory, witnesses: readonly Cell[]): number {
  const [best, ...others] = witnesses.toSorted((a, b) => b.coherence - a.coherence);
  const taken = [best];
  let left = 1;
  for (const witness of others) {
    const [target, ...columns] = sums.sampled([...taken, witness]);
    const freedom = sums.chanceOf(target.pairs.length / 2).averages - taken.length;
    if (freedom < LEAST_FREEDOM) continue;
    while (columns.length > 1) {
      const earlier = columns.shift() as typeof target;
      for (const column of [target, ...columns]) column.remove(earlier);
    }
    if (columns[0].power > 0) left *= ((1 - target.coherence(columns[0])) * freedom) / (freedom - 1);
    taken.push(witness);
  }
  return 1 - (1 - best.coherence) * Math.max(0, Math.min(left, 1));
}
