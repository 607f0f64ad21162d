// Families of glitches. Those of each cell of time are drawn alone, so that any span can be made alone.
import { cached } from '../../../dsp/cache.js';
import { type Burst, type Samples, sineGaussian } from '../shapes.js';
import { Draws, type GlitchFamily, type Plan } from './plan.js';

export interface Glitch {
  /** In GPS seconds. */
  readonly time: number;
  readonly frequency: number;
  readonly q: number;
  /** What a matched filter would find. */
  readonly snr: number;
  /** Whether the witness sees it, if its family has one. */
  readonly isSeen: boolean;
}

/** Gives the glitches from one GPS time up to another. */
export type Glitches = (start: number, end: number) => Glitch[];

// In seconds.
const CELL = 64;
// No burst reaches further from its peak than this, in seconds.
const REACH = 0.5;

/** A Poisson process, whose SNRs fall as a power law from 10. */
export function glitchesOf({ seed, glitches }: Plan, { label, perSecond, frequency, q }: GlitchFamily): Glitches {
  const inCell = cached((cell: number) => {
    const draws = new Draws(seed, 'glitches', label, cell);
    const wait = (): number => -Math.log(draws.uniform()) / perSecond;
    const found: Glitch[] = [];
    for (let time = wait(); time < CELL; time += wait()) {
      found.push({
        time: cell * CELL + time,
        frequency: frequency * draws.spread(0.85, 1.18),
        q: q * draws.spread(0.8, 1.25),
        snr: Math.min(10 * draws.uniform() ** -0.6, 200),
        isSeen: draws.uniform() < glitches.seen,
      });
    }
    return found;
  }, 3);
  return (start, end) => {
    const found: Glitch[] = [];
    for (let cell = Math.floor(start / CELL); cell * CELL < end; cell++) found.push(...inCell(cell));
    return found.filter(({ time }) => time >= start && time < end);
  };
}

/** What the witness shows of the strain's glitches: most of them, a little earlier, at a frequency of its own. */
export function seenByWitness(plan: Plan, frequency: number): Glitches {
  const { witnessed, lead } = plan.glitches;
  const inStrain = glitchesOf(plan, witnessed);
  return (start, end) =>
    inStrain(start + lead, end + lead)
      .filter(({ isSeen }) => isSeen)
      .map((glitch) => {
        const draws = new Draws(plan.seed, 'seen', glitch.time);
        return {
          ...glitch,
          time: glitch.time - lead + draws.between(-0.001, 0.001),
          frequency: frequency * draws.spread(0.85, 1.18),
          snr: glitch.snr * draws.spread(0.9, 2.5),
        };
      });
}

/** Adds glitches to noise whose amplitude spectral density is `asd`. */
export function withGlitches(
  samples: Samples,
  rate: number,
  glitches: Glitches,
  asd: (frequency: number) => number,
): Samples {
  return (first, count) => {
    const values = samples(first, count);
    for (const { time, frequency, q, snr } of glitches(first / rate - REACH, (first + count) / rate + REACH)) {
      const width = q / (Math.SQRT2 * Math.PI * frequency);
      const burst: Burst = {
        frequency,
        q,
        amplitude: (snr * asd(frequency)) / Math.sqrt(width * Math.sqrt(Math.PI / 2)),
      };
      const reach = Math.min(5 * width, 0.9 * REACH);
      const to = Math.min(Math.ceil((time + reach) * rate) - first, count);
      for (let at = Math.max(Math.ceil((time - reach) * rate) - first, 0); at < to; at++) {
        values[at] += sineGaussian(burst, (first + at) / rate - time);
      }
    }
    return values;
  };
}
