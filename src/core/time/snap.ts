// Law 1: the rule by which a float from a file becomes an exact rate or time.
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
