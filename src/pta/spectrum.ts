// The background's spectrum on the fine grid of frequencies, and the windows that take it to the bins.
import { mean, tabulate } from '../dsp/arrays.js';
import { backend } from '../dsp/backend/backend.js';
import { skyMap } from './sky.js';
import { MONOPOLE, type PtaStudy } from './study.js';

/** A Julian year, in seconds. */
export const YEAR = 365.25 * 86400;

// The fine grid runs from 0.5/span in steps of 0.1/span. Counted in steps, a frequency on a bin's edge is exactly on it.
export const STEPS_PER_BIN = 10;
export const FIRST_STEP = 5;

/** One frequency of the fine grid. */
export interface FineFrequency {
  /** The frequency times the span. */
  readonly cycles: number;
  /** S(f)/(2πf)², by which the sky's power becomes that of timing residuals. */
  readonly strength: number;
  /** The power from each pixel, per steradian. */
  readonly sky: Float64Array;
}

export function fineGrid({ bins, years, nside, injected, injectionBins }: PtaStudy): FineFrequency[] {
  // A sky that touches zero may round to just below it.
  const anisotropic = skyMap(injected, nside).map((power) => Math.max(power, 0));
  const isotropic = anisotropic.map(() => MONOPOLE ** 2);
  return Array.from({ length: STEPS_PER_BIN * (bins + 1) - FIRST_STEP }, (_, index) => {
    const cycles = (FIRST_STEP + index) / STEPS_PER_BIN;
    const strength = (cycles / years) ** (-7 / 3) / ((2 * Math.PI * cycles) / (years * YEAR)) ** 2;
    const bin = Math.min(Math.ceil(cycles), bins) - 1;
    return { cycles, strength, sky: injectionBins.includes(bin) ? anisotropic : isotropic };
  });
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** W⁻ and W⁺, as `[bins, fine frequencies]`: each bin's weight for each frequency, and for its negative. */
export function windowsOf(study: PtaStudy, grid: readonly FineFrequency[]): [Float64Array, Float64Array] {
  const windowFor = (sign: number): Float64Array =>
    tabulate(study.bins * grid.length, (at) => {
      const centre = Math.floor(at / grid.length) + 1;
      const { cycles } = grid[at % grid.length];
      const correction = study.window === 'corrected' ? (cycles / centre) * (-1) ** centre * sinc(cycles) : 0;
      return sinc(centre + sign * cycles) - sign * correction;
    });
  return [windowFor(-1), windowFor(1)];
}

/** N, as `[bins, bins]`: how the windows correlate the bins, for the sky's mean power. */
export function binCovariance(study: PtaStudy): Float64Array {
  const grid = fineGrid(study);
  const weights = grid.map(({ strength, sky }) => (4 / 3) * 4 * Math.PI * strength * mean(sky));
  const [minus, plus] = windowsOf(study, grid).map((window) => {
    const weighted = window.map((value, at) => value * weights[at % grid.length]);
    return backend().product(weighted, window, { depth: grid.length });
  });
  return minus.map((value, at) => value + plus[at]);
}
