// What the seed draws for a site: each cause's frequencies, rates and strengths.
import { Random, randomKey } from '../../../dsp/random.js';
import type { Band } from '../shapes.js';

export const CAUSES = ['coherence', 'sidebands', 'line', 'scattering', 'glitches', 'trend'] as const;
export type Cause = (typeof CAUSES)[number];

export const SITE = {
  target: 'X1:STRAIN',
  state: 'X1:GRD-LOCK_STATE_N',
  locked: 600,
  rate: 2048,
  auxChannels: 48,
  duration: 600,
} as const;

export interface SiteOptions {
  readonly seed: number;
  readonly planted: readonly (Cause | 'none')[];
  /** The strain's sample rate in hertz, which is a whole number. */
  readonly rate: number;
  readonly auxChannels: number;
  readonly auxRates: readonly number[];
}

/** Random choices that depend only on their labels. */
export class Draws extends Random {
  constructor(...labels: readonly (string | number)[]) {
    super(randomKey(...labels));
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.uniform();
  }

  /** Evenly in the logarithm. */
  spread(low: number, high: number): number {
    return low * (high / low) ** this.uniform();
  }

  oneOf<Value>(values: readonly Value[]): Value {
    return values[Math.floor(this.uniform() * values.length)];
  }
}

/** A line's frequency is a whole number of centihertz, so that its phase is exact at any GPS time. */
export interface Line {
  readonly frequency: number;
  /** Its amplitude over the noise's amplitude spectral density, in √Hz. */
  readonly level: number;
}

/** Sine-Gaussian bursts at random times. */
export interface GlitchFamily {
  readonly label: string;
  readonly perSecond: number;
  readonly frequency: number;
  readonly q: number;
}

/** Each `level` is an amplitude over that of the detector's own noise. Slow motions have an RMS of 1. */
export interface Plan {
  readonly seed: number;
  /** The mains and a calibration line, which the strain has unless nothing is planted. */
  readonly lines: readonly Line[];
  readonly coherence: { readonly band: Band; readonly level: number; readonly delay: number };
  /** `depth` is in radians, or a share of the amplitude. */
  readonly sidebands: {
    readonly carrier: Line;
    readonly modulation: 'amplitude' | 'phase';
    readonly depth: number;
    readonly resonances: readonly number[];
  };
  /** `swing` is the RMS of the frequency in hertz, and negative if it falls as the witness rises. */
  readonly line: Line & { readonly swing: number };
  /** `fringe` is the RMS of the fringe frequency, and `microseism` the frequency of the motion. */
  readonly scattering: {
    readonly amplitude: number;
    readonly harmonic: number;
    readonly fringe: number;
    readonly microseism: number;
    readonly phase: number;
  };
  /** The witness sees the share `seen` of its family, `lead` seconds before the strain does. */
  readonly glitches: {
    readonly witnessed: GlitchFamily;
    readonly unexplained: GlitchFamily;
    readonly seen: number;
    readonly lead: number;
  };
  /** The band's added noise is `level` times exp(`slope` times the witness). */
  readonly trend: { readonly band: Band; readonly level: number; readonly slope: number };
}

// Each stationary cause has one of these to itself, above the scattering. The first two carry much of the range.
const SLOTS: readonly Band[] = [
  [75, 135],
  [140, 245],
  [255, 440],
  [450, 800],
];

const toCentihertz = (frequency: number): number => Math.round(100 * frequency) / 100;

export function planOf(seed: number): Plan {
  const draws = new Draws(seed, 'plan');
  const free = [...SLOTS];
  const takeSlot = (among = free.length): Band => free.splice(Math.floor(draws.uniform() * among), 1)[0];
  const sign = (): number => draws.oneOf([-1, 1]);
  const lineIn = ([low, high]: Band, level: number): Line => ({
    frequency: toCentihertz(draws.between(low + 10, high - 10)),
    level,
  });
  const bandIn = ([low, high]: Band, share: number): Band => {
    const from = low + (high - low) * (1 - share) * draws.uniform();
    return [Math.round(from), Math.round(from + (high - low) * share)];
  };
  const family = (label: string, perSecond: number, frequency: number): GlitchFamily => ({
    label,
    perSecond,
    frequency,
    q: draws.between(4, 12),
  });

  const trend = {
    band: bandIn(takeSlot(2), draws.between(0.7, 1)),
    level: draws.between(1, 1.6),
    slope: sign() * draws.between(0.3, 0.45),
  };
  const coherence = {
    band: bandIn(takeSlot(), draws.between(0.15, 0.45)),
    level: draws.between(1.2, 3),
    delay: draws.between(0, 0.004),
  };
  const line = { ...lineIn(takeSlot(), draws.spread(12, 40)), swing: sign() * draws.spread(0.12, 1.2) };
  const lines = [
    { frequency: draws.oneOf([50, 60]), level: draws.spread(150, 400) },
    lineIn(takeSlot(), draws.spread(150, 400)),
  ];
  const sidebands = {
    carrier: draws.oneOf(lines),
    modulation: draws.oneOf(['amplitude', 'phase'] as const),
    depth: draws.spread(0.06, 0.15),
    resonances: [draws.between(0.3, 0.7), draws.between(1, 2.5)],
  };
  const scattering = {
    amplitude: draws.spread(2e-22, 4e-22),
    harmonic: draws.oneOf([1, 1, 2]),
    fringe: draws.between(13, 20),
    microseism: draws.between(0.12, 0.25),
    phase: draws.between(0, 2 * Math.PI),
  };
  const pitches = [draws.spread(80, 150), draws.spread(220, 500)];
  if (sign() < 0) pitches.reverse();
  const glitches = {
    witnessed: family('witnessed', draws.between(0.06, 0.12), pitches[0]),
    unexplained: family('unexplained', draws.between(0.03, 0.06), pitches[1]),
    seen: draws.between(0.7, 0.9),
    lead: draws.between(0.002, 0.02),
  };
  return { seed, lines, coherence, sidebands, line, scattering, glitches, trend };
}
