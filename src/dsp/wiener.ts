// The part of a target's short-time spectra that its witnesses explain, bin by bin.
import { mean, tabulate } from './arrays.js';
import { type ChanceCoherence, FIRST_SOUND_BIN } from './chance-coherence.js';
import { Residual } from './regression.js';
import { extremes, median } from './statistics.js';

/** One segment's DFTs, each as real parts and then imaginary. A witness has none in a gap, and fewer bins if slower. */
export interface Observation {
  readonly target: Float64Array;
  readonly witnesses: readonly (Float64Array | undefined)[];
}

// A segment with this many times the usual power in a bin holds a glitch, or a signal. Noise is hardly ever so loud.
const LOUD = 12;

/** Fills `into` with one bin of each spectrum times its weight, as pairs. */
function column(
  spectra: readonly (Float64Array | undefined)[],
  bin: number,
  weights: Float64Array,
  into: Float64Array,
): Residual {
  for (let row = 0; row < spectra.length; row++) {
    const spectrum = spectra[row];
    const half = (spectrum?.length ?? 0) >> 1;
    into[2 * row] = spectrum && bin < half ? spectrum[bin] * weights[row] : 0;
    into[2 * row + 1] = spectrum && bin < half ? spectrum[half + bin] * weights[row] : 0;
  }
  return new Residual(into);
}

/** Each FFT segment's weight: 1, or less for a loud one, so that it does not dominate the fit. */
function weightsIn(targets: readonly Float64Array[], bin: number): Float64Array {
  const powerOf = (spectrum: Float64Array): number => spectrum[bin] ** 2 + spectrum[spectrum.length / 2 + bin] ** 2;
  const powers = tabulate(targets.length, (row) => powerOf(targets[row]));
  const usual = extremes(powers)[1] > LOUD * mean(powers) ? median(powers) / Math.LN2 : 0;
  return powers.map((power) => (usual > 0 && power > LOUD * usual ? Math.sqrt(usual / power) : 1));
}

/** Repeatedly removes from `target` the witness that explains most, as long as its coherence passes its level. */
function explain(target: Residual, witnesses: Residual[], levels: readonly number[]): void {
  for (const level of levels) {
    const coherences = witnesses.map((witness) => witness.coherence(target));
    const best = Math.max(...coherences);
    if (!(best > level)) return;
    const [chosen] = witnesses.splice(coherences.indexOf(best), 1);
    for (const other of [target, ...witnesses]) other.remove(chosen);
  }
}

/**
 * Fits all the observations, and gives the prediction for those `from` up to `to`, as `bins` pairs each. A witness takes
 * part in a bin only if the chance that it would do as well by luck is below `chance`.
 */
export function wienerPrediction(
  observations: readonly Observation[],
  [from, to]: readonly [number, number],
  bins: number,
  chanceFor: (count: number) => ChanceCoherence,
  chance: number,
): Float64Array[] {
  const targets = observations.map(({ target }) => target);
  const count = Math.max(...observations.map(({ witnesses }) => witnesses.length));
  const channels = Array.from({ length: count }, (_, index) => {
    const spectra = observations.map(({ witnesses }) => witnesses[index]);
    const reach = Math.max(...spectra.map((spectrum) => (spectrum?.length ?? 0) / 2));
    return { spectra, reach, scratch: new Float64Array(2 * spectra.length) };
  });
  // Each witness that is taken out uses up one independent segment.
  const perAverage = targets.length / chanceFor(targets.length).averages;
  const levels = channels.map((_, used) =>
    chanceFor(Math.max(1, targets.length - used * perAverage)).level(chance / count),
  );
  const predictions = targets.slice(from, to).map(() => new Float64Array(2 * bins));
  const scratch = new Float64Array(2 * targets.length);
  for (let bin = FIRST_SOUND_BIN; bin < bins; bin++) {
    const present = channels.filter(({ reach }) => bin < reach);
    if (present.length === 0) break;
    const weights = weightsIn(targets, bin);
    const witnesses = present.map(({ spectra, scratch }) => column(spectra, bin, weights, scratch));
    explain(column(targets, bin, weights, scratch), witnesses, levels);
    for (let row = from; row < to; row++) {
      const target = targets[row];
      const weight = weights[row];
      predictions[row - from][2 * bin] = (target[bin] * weight - scratch[2 * row]) / weight;
      predictions[row - from][2 * bin + 1] = (target[target.length / 2 + bin] * weight - scratch[2 * row + 1]) / weight;
    }
  }
  return predictions;
}
