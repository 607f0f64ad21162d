import { sub } from './simd';

/** Whether `length` values, a multiple of 8, are all finite. x − x is zero only for a finite x. */
export function allFinite(x: usize, length: usize): bool {
  let marks = f64x2.splat(0);
  for (let at = x; at < x + (length << 3); at += 64) {
    const low = v128.or(sub(v128.load(at), v128.load(at)), sub(v128.load(at, 16), v128.load(at, 16)));
    const high = v128.or(sub(v128.load(at, 32), v128.load(at, 32)), sub(v128.load(at, 48), v128.load(at, 48)));
    marks = v128.or(marks, v128.or(low, high));
  }
  return !v128.any_true(marks);
}
