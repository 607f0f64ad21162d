// Sums over spectra, two bins at a time. Each array has room for an even number of bins.
import { add, firsts, mul, seconds, sub } from './simd';

export function interleave(re: usize, im: usize, bins: usize, scale: f64, to: usize): void {
  const factor = f64x2.splat(scale);
  for (let at: usize = 0; at < bins << 3; at += 16) {
    v128.store(to + 2 * at, mul(firsts(v128.load(re + at), v128.load(im + at)), factor));
    v128.store(to + 2 * at, mul(seconds(v128.load(re + at), v128.load(im + at)), factor), 16);
  }
}

export function scaledPower(re: usize, im: usize, bins: usize, scale: f64, to: usize): void {
  const factor = f64x2.splat(scale);
  for (let at: usize = 0; at < bins << 3; at += 16) {
    const a = v128.load(re + at);
    const b = v128.load(im + at);
    v128.store(to + at, mul(add(mul(a, a), mul(b, b)), factor));
  }
}

export function addPower(re: usize, im: usize, bins: usize, sums: usize): void {
  for (let at: usize = 0; at < bins << 3; at += 16) {
    const a = v128.load(re + at);
    const b = v128.load(im + at);
    v128.store(sums + at, add(v128.load(sums + at), add(mul(a, a), mul(b, b))));
  }
}

/** Adds conj(X)·Y and |Y|² to three arrays, `spacing` bytes apart: real part, imaginary part, power. */
export function addCross(
  xRe: usize,
  xIm: usize,
  yRe: usize,
  yIm: usize,
  bins: usize,
  sums: usize,
  spacing: usize,
): void {
  for (let at: usize = 0; at < bins << 3; at += 16) {
    const a = v128.load(xRe + at);
    const b = v128.load(xIm + at);
    const c = v128.load(yRe + at);
    const d = v128.load(yIm + at);
    const to = sums + at;
    v128.store(to, add(v128.load(to), add(mul(a, c), mul(b, d))));
    v128.store(to + spacing, add(v128.load(to + spacing), sub(mul(a, d), mul(b, c))));
    v128.store(to + 2 * spacing, add(v128.load(to + 2 * spacing), add(mul(c, c), mul(d, d))));
  }
}
