/**
 * Magnitude-squared coherence, from a cross spectrum `re + i·im` and the two powers; 0 where either power is 0. It is
 * taken as products of quotients, so that no scale of the data can overflow.
 */
export function coherenceOf(re: number, im: number, xx: number, yy: number): number {
  const value = (re / xx) * (re / yy) + (im / xx) * (im / yy);
  return value > 0 ? Math.min(value, 1) : 0;
}

/** The same in one bin of the sums that `SegmentTransform.addCross` makes. */
export function coherenceAt(sums: Float64Array, xx: Float64Array, bin: number): number {
  const third = (sums.length / 3) | 0;
  return coherenceOf(sums[bin], sums[third + bin], xx[bin], sums[2 * third + bin]);
}
