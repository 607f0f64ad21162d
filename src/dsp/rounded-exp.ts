// Correctly rounded exp and log, which C's nearly always are. JavaScript's may be one float off. These are slow, so use
// them only where the last digit matters.
import { cached } from './cache.js';

const BITS = 160n;
const ONE = 1n << BITS;

const toFixedPoint = (value: number): bigint => BigInt(Math.round(value * 2 ** 160));
const toFloat = (value: bigint): number => Number(value) / 2 ** 160;

function series(x: bigint): bigint {
  let sum = 0n;
  for (let term = ONE, order = 1n; term !== 0n; order++) {
    sum += term;
    term = (term * x) / (order * ONE);
  }
  return sum;
}

/** For x from −30 to 30. */
export const roundedExp = cached((x: number): number => toFloat(series(toFixedPoint(x))));

/** One step of Newton's method doubles the digits of JavaScript's own. */
export const roundedLog = cached((x: number): number => {
  const rough = toFixedPoint(Math.log(x));
  return toFloat(rough + (toFixedPoint(x) * ONE) / series(rough) - ONE);
});
