import { passes } from './passes';
import { firsts, mul, seconds } from './simd';

/**
 * Transforms in place the `lines` of complex pairs along one axis, two at a time. A line has `length` points, `inner`
 * pairs apart. `reads` and `writes` list the place of each point and of each bin.
 */
export function fftLines(
  z: usize,
  lines: usize,
  length: usize,
  inner: usize,
  reads: usize,
  writes: usize,
  scale: f64,
  work: usize,
  roots: usize,
): void {
  const step = inner << 4;
  for (let line: usize = 0; line < lines; line += 2) {
    const next = min(line + 1, lines - 1);
    const a = z + (line / inner) * length * step + ((line % inner) << 4);
    const b = z + (next / inner) * length * step + ((next % inner) << 4);
    for (let point: usize = 0; point < length; point++) {
      const place = <usize>load<u32>(reads + (point << 2)) * step;
      v128.store(work + (point << 5), firsts(v128.load(a + place), v128.load(b + place)));
      v128.store(work + (point << 5), seconds(v128.load(a + place), v128.load(b + place)), 16);
    }
    const result = passes(work, work + (length << 5), length, roots);
    for (let bin: usize = 0; bin < length; bin++) {
      const place = <usize>load<u32>(writes + (bin << 2)) * step;
      const re = mul(v128.load(result + (bin << 5)), f64x2.splat(scale));
      const im = mul(v128.load(result + (bin << 5), 16), f64x2.splat(scale));
      v128.store(a + place, firsts(re, im));
      v128.store(b + place, seconds(re, im));
    }
  }
}
