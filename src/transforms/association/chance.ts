// The score that an unrelated channel reaches by chance, for each measure. The manual gives the equations.
import { mean } from '../../dsp/arrays.js';
import { betaCdf, inverseSurvival } from '../../dsp/distributions.js';
import { dot } from '../../dsp/statistics.js';
import { EffectiveSamples } from './effective-samples.js';
import { centredRanks, distanceSpread, untiedPairs } from './measures.js';
import { gridCells } from './mic.js';
import type { AssociationMeasure } from './result.js';

export const FALSE_ALARM = 0.01;

/** What a chance level needs of the data. The number of channels is known only once shards have merged. */
export interface ChanceTerms {
  readonly effectiveSamples: number;
  /** For Kendall's τ, its ratio to Spearman's ρ when both are small. For distance and MIC, what chance adds on average. */
  readonly term: number;
}

export const UNKNOWN: ChanceTerms = { effectiveSamples: NaN, term: NaN };

/** One side's factor in the ratio of τ-b to ρ, which ties raise from 2/3 towards 1. */
function tieFactor(values: Float64Array, ranked: Float64Array): number {
  return Math.sqrt((dot(ranked, ranked) * values.length) / untiedPairs(values));
}

/** Measures that see any dependence also see two spreads that both change slowly. */
function leastEffective(x: Float64Array, y: Float64Array): number {
  const [first, second] = [x, y].map((ranked) => {
    const sizes = ranked.map(Math.abs);
    const centre = mean(sizes);
    return sizes.some((size) => Math.abs(size - centre) > 1e-9) ? [ranked, sizes] : [ranked];
  });
  return Math.min(...first.flatMap((a) => second.map((b) => EffectiveSamples.of(a, b).value)));
}

/** For the measures that work on kept samples, which must be in order of time. Neither side may be constant. */
export function chanceTerms(measure: AssociationMeasure, x: Float64Array, y: Float64Array): ChanceTerms {
  const [a, b] = [x, y].map(centredRanks);
  if (measure === 'distance') {
    const effectiveSamples = Math.min(leastEffective(a, b), EffectiveSamples.of(x, y).value);
    return { effectiveSamples, term: Math.max(distanceSpread(x) * distanceSpread(y) - 1, 0) / effectiveSamples };
  }
  if (measure === 'mic') {
    const effectiveSamples = leastEffective(a, b);
    // No theory gives this bias. Its form is a bound on simulations of white, autoregressive and drifting noise.
    return { effectiveSamples, term: ((2.4 * gridCells(x.length)) / x.length) * (x.length / effectiveSamples) ** 0.25 };
  }
  const term = measure === 'kendall' ? Math.min(tieFactor(x, a) * tieFactor(y, b), 1) : 0;
  return { effectiveSamples: EffectiveSamples.of(a, b).value, term };
}

/** The magnitude of the score that one unrelated channel passes with this chance. At 1, no score tells anything. */
export function chanceLevel(
  measure: AssociationMeasure,
  { effectiveSamples, term }: ChanceTerms,
  chance: number,
): number {
  if (Number.isNaN(effectiveSamples)) return NaN;
  const freedom = effectiveSamples - 2;
  const r = freedom > 0 ? inverseSurvival((level) => betaCdf(1 - level ** 2, freedom / 2, 0.5), chance) : 1;
  if (measure === 'kendall') return term * r + (1 - term) * r ** 3;
  if (measure === 'distance') return Math.min(Math.sqrt(r * r + term), 1);
  return measure === 'mic' ? Math.min(r * r + term, 1) : r;
}
