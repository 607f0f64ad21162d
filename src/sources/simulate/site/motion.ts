// Slow random motions, which a sensor and the strain both read, each at its own rate.
import { tabulate } from '../../../dsp/arrays.js';
import { type RandomKey, randomKey } from '../../../dsp/random.js';
import { colouredNoise, HOP } from '../coloured-noise.js';
import type { Samples } from '../shapes.js';
import type { Plan } from './plan.js';

/** Gives a motion's samples at a rate. */
export type Motion = (rate: number) => Samples;

/** A motion that is known with its rate of change, per second. */
export interface SmoothMotion {
  readonly value: Motion;
  readonly slope: Motion;
}

/** The laser's wavelength in micrometres. */
export const WAVELENGTH = 1.064;

// Knots between the blocks of noise. A motion's spectrum is resolved to the rate of its knots over twice this.
const KNOTS = 4096;

/**
 * Gaussian noise whose spectrum has a `shape`, as a cubic B-spline with `knotRate` knots a second. It is scaled so that
 * the part named by `unit` has an RMS of 1.
 */
function smoothNoise(
  key: RandomKey,
  shape: (frequency: number) => number,
  knotRate: number,
  unit: keyof SmoothMotion = 'value',
): SmoothMotion {
  const step = knotRate / (2 * KNOTS);
  let power = 0;
  for (let frequency = step; frequency < knotRate / 2; frequency += step) {
    power += step * (shape(frequency) * (unit === 'slope' ? 2 * Math.PI * frequency : 1)) ** 2;
  }
  // The noise is made on a clock that runs slow, so that its blocks are long enough.
  const slowing = KNOTS / HOP / knotRate;
  const asd = (frequency: number): number => shape(frequency / slowing) / Math.sqrt(power * slowing);
  const knotsFrom = colouredNoise([{ key, asd }], KNOTS / HOP);
  const spline =
    (isSlope: boolean): Motion =>
    (rate) =>
    (first, count) => {
      const from = Math.floor((first * knotRate) / rate);
      const knots = knotsFrom(from - 1, Math.ceil((count * knotRate) / rate) + 5);
      return tabulate(count, (at) => {
        const position = ((first + at) * knotRate) / rate;
        const knot = Math.floor(position) - from;
        const t = position - Math.floor(position);
        const linear = (knots[knot + 2] - knots[knot]) / 2;
        const square = (knots[knot + 2] + knots[knot]) / 2 - knots[knot + 1];
        const cube = (knots[knot + 3] - knots[knot]) / 6 + (knots[knot + 1] - knots[knot + 2]) / 2;
        if (isSlope) return knotRate * (linear + t * (2 * square + 3 * t * cube));
        return knots[knot + 1] + square / 3 + t * (linear + t * (square + t * cube));
      });
    };
  return { value: spline(false), slope: spline(true) };
}

const lowPass = (frequency: number, corner: number, order: number): number =>
  1 / Math.sqrt(1 + (frequency / corner) ** (2 * order));

/** A mirror's angle: motion from 0.1 to 3 Hz, with the resonances of its suspension. */
export function angle({ seed, sidebands }: Plan, label: string): Motion {
  const shape = (frequency: number): number =>
    sidebands.resonances.reduce((sum, peak) => sum + 3 / Math.hypot(1, (12 * (frequency - peak)) / peak), 1) *
    lowPass(0.1, frequency, 4) *
    lowPass(frequency, 0.7, 1) *
    lowPass(frequency, 3, 6);
  return smoothNoise(randomKey(seed, 'angle', label), shape, 64).value;
}

/** An optic's position in micrometres, which the microseism drives. */
export function position({ seed, scattering }: Plan, label: string): Motion {
  const { microseism, fringe, harmonic } = scattering;
  const shape = (frequency: number): number => Math.exp(-((Math.log(frequency / microseism) / 0.3) ** 2));
  const { value } = smoothNoise(randomKey(seed, 'position', label), shape, 16, 'slope');
  const speed = (fringe * WAVELENGTH) / (2 * harmonic);
  return (rate) => (first, count) => value(rate)(first, count).map((one) => speed * one);
}

/**
 * A temperature or the like, which forgets itself in about `memory` seconds. It is the `slope`, so that the `value` is
 * its integral, which the phase of a line that follows it needs.
 */
export function drift({ seed }: Plan, label: string, memory = 30): SmoothMotion {
  const corner = 1 / (2 * Math.PI * memory);
  const shape = (frequency: number): number =>
    (lowPass(corner / 4, frequency, 2) * lowPass(frequency, corner, 1) * lowPass(frequency, 0.03, 3)) / frequency;
  return smoothNoise(randomKey(seed, 'drift', label), shape, 0.5, 'slope');
}

/** A random walk, which turns back only after an hour or so. */
export function randomWalk({ seed }: Plan, label: string): Motion {
  return smoothNoise(randomKey(seed, 'walk', label), (frequency) => lowPass(frequency, 2e-4, 1), 1).value;
}
