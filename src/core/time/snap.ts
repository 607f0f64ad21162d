// Law 1: the rule by which a float from a file or a program becomes an exact rate or time.
import { StrainflowError } from '../errors.js';
import { type Offset, Ratio } from './ratio.js';

/**
 * The rate that a sample spacing `step` (seconds) plainly means: the simplest fraction within a relative `tolerance`.
 * Pass a wider tolerance for a float32, or for a step measured from rounded timestamps.
 */
export function snapRate(step: number, tolerance = 1e-12): Ratio {
  if (!(step > 0 && Number.isFinite(step))) {
    throw new StrainflowError(`The sample spacing is ${step} s, but it must be a positive number.`);
  }
  const rate = Ratio.from(String(step)).inverse();
  const whole = Ratio.of(rate.round());
  return Math.abs(whole.over(rate).toNumber() - 1) <= tolerance ? whole : rate.simplified(tolerance);
}

/**
 * The time that a float plainly means: the nearest multiple of the sample spacing if that is within `tolerance`
 * seconds (by default the float's own rounding), else its shortest decimal.
 */
export function snapTime(time: number, rate: Ratio, tolerance = Math.abs(time) * Number.EPSILON): Offset {
  if (!Number.isFinite(time)) throw new StrainflowError(`The start time is ${time}, but it must be a finite number.`);
  const decimal = Ratio.from(String(time));
  const onGrid = Ratio.of(decimal.times(rate).round()).over(rate);
  return Math.abs(onGrid.minus(decimal).toNumber()) <= tolerance ? onGrid : decimal;
}

// Options hold times as ratios, so this is how an element learns that one was a float.
const fromFloats = new WeakSet<Offset>();
// The share of a sample's spacing that covers the rounding of a sum near time zero, such as -8.1 + 8.2.
const NEAR_ZERO = 1e-6;

/** A time that a program gave as a float, which `snapToSample` may move by its rounding. */
export function floatTime(time: number): Offset {
  const exact = Ratio.from(time);
  fromFloats.add(exact);
  return exact;
}

/**
 * The sample of one of the `grids` that a float such as `start + 0.1` means, if one is within the rounding of that sum.
 * A time that was given exactly is never moved.
 */
export function snapToSample(time: Offset, grids: Iterable<{ readonly offset: Offset; readonly rate: Ratio }>): Offset {
  if (!fromFloats.has(time)) return time;
  let nearest = time;
  let least = Infinity;
  for (const { offset, rate } of grids) {
    const sample = offset.plus(Ratio.of(time.minus(offset).times(rate).round()).over(rate));
    const distance = Math.abs(sample.minus(time).toNumber());
    const rounding = Math.max(2 * Number.EPSILON * Math.abs(time.toNumber()), NEAR_ZERO / rate.toNumber());
    if (distance > rounding || distance >= least) continue;
    nearest = sample;
    least = distance;
  }
  return nearest;
}
