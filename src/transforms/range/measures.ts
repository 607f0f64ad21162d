// How far a detector with a given strain spectrum sees. Distances are in megaparsecs.
import { z } from 'zod';
import { FLAT } from '../../core/element/admit.js';
import { hertz } from '../../core/element/options.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { tabulate } from '../../dsp/arrays.js';
import { trapezoid } from '../../dsp/quadrature.js';
import { binsBetween, type FrequencySeries } from '../../series/frequency-series.js';
import { LIGHT_SPEED, luminosityDistance, MEGAPARSEC, sensitiveRadius, SOLAR_TIME } from './cosmology.js';
import { detectableFraction } from './orientation.js';
import { powerOf } from './power.js';
import { amplitudeShape } from './waveform.js';

const mass = (which: string): z.ZodDefault<z.ZodNumber> =>
  z.number().positive().max(1e10).default(1.4).describe(`The ${which} body of the binary, in solar masses.`);

export const rangeOptions = {
  snr: z.number().positive().default(8).describe('The signal-to-noise ratio that counts as seen.'),
  mass1: mass('first'),
  mass2: mass('second'),
  horizon: z.boolean().default(false).describe('The distance to the best placed binary, in place of the average.'),
  energy: z.number().positive().default(0.01).describe('What a burst radiates, in solar masses.'),
  fmin: hertz('Where the band starts. Default: the first bin above zero, or 100 Hz for a burst.', {
    allow: 'zero',
  }).optional(),
  fmax: hertz(
    "Where the band ends. Default: 0.8 of the last frequency at most, SenseMon's last stable orbit, or 500 Hz for a burst.",
  ).optional(),
};

/** For `refine`, on options that include `rangeOptions`. */
export const bandFits = [
  ({ fmin = 0, fmax = Infinity }: { fmin?: number; fmax?: number }): boolean => !(fmin >= fmax),
  { path: ['fmax'] as PropertyKey[], error: 'The band must end above fmin.' },
] as const;

const schema = z.strictObject(rangeOptions).refine(...bandFits);

/** Masses and energy are in solar masses, and frequencies in hertz. */
export type RangeOptions = z.input<typeof schema>;
export type RangeSettings = z.output<typeof schema>;

/** Checks the options, and fills in their defaults. */
export function rangeSettings(options: RangeOptions): RangeSettings {
  return parseOptions('range', schema, options);
}

/** One way of stating range. Its functions take positive frequencies, and the PSD at each. */
export interface Measure {
  /** The unit of its spectrum. */
  readonly unit: string;
  band(frequencies: Float64Array, settings: RangeSettings): [low: number, high: number];
  spectrum(frequencies: Float64Array, psd: Float64Array, settings: RangeSettings): Float64Array;
  range(frequencies: Float64Array, psd: Float64Array, settings: RangeSettings): number;
}

const LIGHT_SECOND = LIGHT_SPEED / MEGAPARSEC;

/** SNR² per hertz of the best placed Newtonian inspiral at 1 Mpc. */
function newtonianDensity(frequencies: Float64Array, psd: Float64Array, { mass1, mass2 }: RangeSettings): Float64Array {
  const chirpTime = (SOLAR_TIME * (mass1 * mass2) ** (3 / 5)) / (mass1 + mass2) ** (1 / 5);
  const factor = (5 * LIGHT_SECOND ** 2 * chirpTime ** (5 / 3)) / (6 * Math.PI ** (4 / 3));
  return tabulate(psd.length, (bin) => factor / (frequencies[bin] ** 2 * Math.cbrt(frequencies[bin]) * psd[bin]));
}

const sensemon: Measure = {
  unit: 'Mpc2 / Hz',
  band: (_, { fmin = 0, fmax = Infinity, mass1, mass2 }) => [
    fmin,
    Math.min(fmax, 1 / (6 ** 1.5 * Math.PI * SOLAR_TIME * (mass1 + mass2))),
  ],
  spectrum(frequencies, psd, settings) {
    const factor = ((settings.horizon ? 1 : 1.77 / 4) / settings.snr) ** 2;
    return newtonianDensity(frequencies, psd, settings).map((density) => density * factor);
  },
  range(frequencies, psd, settings) {
    const density = this.spectrum(frequencies, psd, settings);
    return Math.sqrt(trapezoid(frequencies, (bin) => density[bin]));
  },
};

/** The usual band of a burst's range, in hertz. */
export const BURST_BAND = [100, 500] as const;

const burst: Measure = {
  unit: 'Mpc',
  band: (_, { fmin = BURST_BAND[0], fmax = BURST_BAND[1] }) => [fmin, fmax],
  spectrum(frequencies, psd, { energy, snr }) {
    const factor = (LIGHT_SECOND * Math.sqrt(0.4 * energy * SOLAR_TIME)) / (Math.PI * snr);
    return tabulate(psd.length, (bin) => factor / (frequencies[bin] * Math.sqrt(psd[bin])));
  },
  range(frequencies, psd, settings) {
    const reach = this.spectrum(frequencies, psd, settings);
    const [low, high] = this.band(frequencies, settings);
    return Math.cbrt(trapezoid(frequencies, (bin) => reach[bin] ** 3) / (high - low));
  },
};

/** The redshift at which `loudness`, the SNR over its threshold, is 1. It falls roughly as the redshift's inverse. */
function horizonOf(loudness: (redshift: number) => number): number {
  // The secant method works on the logarithms. A step that leaves the bracket, as when the binary is redshifted out of
  // the band, is replaced by bisection.
  let near = -200;
  let far = Math.log(1000);
  let at = -10;
  let slope = -1;
  let before = { at: NaN, excess: NaN };
  for (let round = 0; round < 100; round++) {
    const excess = Math.log(loudness(Math.exp(at)));
    if (Math.abs(excess) < 1e-11) break;
    if (excess > 0) near = at;
    else far = at;
    if (round > 0) slope = (excess - before.excess) / (at - before.at);
    before = { at, excess };
    at -= excess / slope;
    if (!(at > near && at < far)) at = (near + far) / 2;
  }
  return Math.exp(at);
}

/** The cosmological range, and how SNR² is spread over the bins at the horizon. */
function coalescence(
  frequencies: Float64Array,
  psd: Float64Array,
  settings: RangeSettings,
): { distance: number; density: (bin: number) => number } {
  const { mass1, mass2, snr, horizon } = settings;
  const shape = amplitudeShape((mass1 * mass2) / (mass1 + mass2) ** 2);
  const newtonian = newtonianDensity(frequencies, psd, settings);
  const densityAt = (redshift: number): ((bin: number) => number) => {
    const time = SOLAR_TIME * (mass1 + mass2) * (1 + redshift);
    const factor = (1 + redshift) ** (5 / 3) / (snr * luminosityDistance(redshift)) ** 2;
    return (bin) => factor * newtonian[bin] * shape(time * frequencies[bin]) ** 2;
  };
  const loudness = (redshift: number): number => Math.sqrt(trapezoid(frequencies, densityAt(redshift)));
  if (loudness(1e-80) === 0) return { distance: 0, density: () => 0 };
  const farthest = horizonOf(loudness);
  const distance = horizon
    ? luminosityDistance(farthest)
    : sensitiveRadius(farthest, (redshift) => detectableFraction(1 / loudness(redshift)));
  return { distance, density: densityAt(farthest) };
}

const inspiral: Measure = {
  unit: 'Mpc2 / Hz',
  band(frequencies, { fmin = 0, fmax }) {
    // Near Nyquist an anti-alias filter has removed the noise, which would be mistaken for high sensitivity.
    const last = frequencies[frequencies.length - 1];
    return [fmin, fmax ?? Math.min(2 ** Math.floor(Math.log2(last)), 0.8 * last)];
  },
  spectrum(frequencies, psd, settings) {
    const { distance, density } = coalescence(frequencies, psd, settings);
    return tabulate(psd.length, (bin) => distance ** 2 * density(bin));
  },
  range: (frequencies, psd, settings) => coalescence(frequencies, psd, settings).distance,
};

export const MEASURES = { inspiral, sensemon, burst };

/** The bins of a band, but never the one at zero. */
export function binsAboveZero(frequencies: Float64Array, [low, high]: readonly number[]): [from: number, to: number] {
  const [from, to] = low < high ? binsBetween(frequencies, Math.max(low, Number.MIN_VALUE), high) : [0, 0];
  if (to - from > 1) return [from, to];
  throw new StrainflowError(
    `The band from ${rounded(low)} up to ${rounded(high)} Hz holds fewer than two bins. Widen it with fmin and fmax.`,
  );
}

/** A band of a spectrum, as a PSD. Throws unless every bin in it is positive. */
function powerIn(spectrum: FrequencySeries, band: readonly number[]): FrequencySeries {
  const [from, to] = binsAboveZero(spectrum.frequencies, band);
  const psd = powerOf(spectrum).crop(spectrum.frequencies[from], spectrum.frequencies[to]);
  const bad = psd.data.findIndex((power) => !(power > 0));
  if (bad < 0) return psd;
  throw new StrainflowError(
    psd.data.every((power) => power === 0)
      ? `${spectrum.name || 'The spectrum'} is a ${FLAT}, and has no range.`
      : `The spectrum is ${psd.data[bad]} at ${psd.frequencies[bad]} Hz, but must be positive. Narrow the band with fmin and fmax.`,
  );
}

function rangeBy(name: keyof typeof MEASURES): (psd: FrequencySeries, options?: RangeOptions) => number {
  return (psd, options = {}) => {
    const settings = rangeSettings(options);
    const { frequencies, data } = powerIn(psd, MEASURES[name].band(psd.frequencies, settings));
    return MEASURES[name].range(frequencies, data, settings);
  };
}

function spectrumBy(name: keyof typeof MEASURES): (psd: FrequencySeries, options?: RangeOptions) => FrequencySeries {
  return (psd, options = {}) => {
    const settings = rangeSettings(options);
    const band = powerIn(psd, [settings.fmin ?? 0, settings.fmax ?? Infinity]);
    const values = MEASURES[name].spectrum(band.frequencies, band.data, settings);
    return band.with(values, { unit: MEASURES[name].unit, quantity: `${name} range` });
  };
}

/** The range to a binary in Mpc, with merger, ringdown and cosmology. `psd` may also be an ASD that says so. */
export const inspiralRange = rangeBy('inspiral');
/** SenseMon's range to a binary in Mpc: a Newtonian inspiral in flat space. */
export const sensemonRange = rangeBy('sensemon');
/** The range to a narrow-band burst in Mpc, averaged by volume over the band. */
export const burstRange = rangeBy('burst');
/** What each bin adds to the square of `inspiralRange`, in Mpc²/Hz. */
export const inspiralRangeSpectrum = spectrumBy('inspiral');
/** What each bin adds to the square of `sensemonRange`, in Mpc²/Hz. */
export const sensemonRangeSpectrum = spectrumBy('sensemon');
/** The range to a burst at each frequency, in Mpc. */
export const burstRangeSpectrum = spectrumBy('burst');
