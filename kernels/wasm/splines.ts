// Cubic splines, two at a time. `src/dsp/backend/interface.ts` describes the tables.
import { add, mul, sub } from './simd';

const KNOT: usize = 48;

/** Solves for the slopes, and leaves each cell's four coefficients in 64 bytes of `work`. */
function fit(x: usize, stride: usize, knots: usize, last: usize, work: usize): void {
  let slope = f64x2.splat(0);
  for (let knot: usize = 0; knot <= last; knot++) {
    const row = knots + knot * KNOT;
    const from = x + stride * <usize>max(min(<isize>knot - 1, <isize>last - 2), 0);
    const middle = v128.load(from + stride);
    const before = mul(v128.load64_splat(row), sub(middle, v128.load(from)));
    const after = mul(v128.load64_splat(row, 8), sub(v128.load(from + min<usize>(last, 2) * stride), middle));
    slope = sub(add(before, after), mul(v128.load64_splat(row, 16), slope));
    v128.store(work + (knot << 6), slope);
  }
  slope = mul(slope, v128.load64_splat(knots + last * KNOT, 32));
  for (let knot = last; knot-- > 0;) {
    const row = knots + knot * KNOT;
    const cell = work + (knot << 6);
    const step = v128.load64_splat(row, 40);
    const next = mul(slope, step);
    slope = mul(sub(v128.load(cell), mul(v128.load64_splat(row, 24), slope)), v128.load64_splat(row, 32));
    const value = v128.load(x + knot * stride);
    const rise = sub(v128.load(x + (knot + 1) * stride), value);
    const linear = mul(slope, step);
    const cubic = sub(add(linear, next), add(rise, rise));
    v128.store(cell, value);
    v128.store(cell, linear, 16);
    v128.store(cell, sub(sub(rise, linear), cubic), 32);
    v128.store(cell, cubic, 48);
  }
}

/**
 * Reads `count` splines off at `width` points each, into rows at `to`, which has room for an even count. Their values
 * lie side by side from `x`, and `stride` bytes on for each next knot. `work` takes 64 bytes a knot.
 */
export function splines(
  x: usize,
  stride: usize,
  count: usize,
  knots: usize,
  last: usize,
  cells: usize,
  fractions: usize,
  width: usize,
  work: usize,
  to: usize,
): void {
  for (const end = x + (count << 3); x < end; x += 16, to += width << 3) {
    fit(x, stride, knots, last, work);
    for (let point: usize = 0; point < width; point++, to += 8) {
      const cell = work + ((<usize>load<u32>(cells + (point << 2))) << 6);
      const t = v128.load64_splat(fractions + (point << 3));
      const upper = add(v128.load(cell, 32), mul(t, v128.load(cell, 48)));
      const value = add(v128.load(cell), mul(t, add(v128.load(cell, 16), mul(t, upper))));
      v128.store64_lane(to, value, 0);
      v128.store64_lane(to + (width << 3), value, 1);
    }
  }
}
