// One signal fills both SIMD lanes, so a transform does not need a second signal to pair with.
import { passes } from './passes';
import { add, firsts, mul, seconds, sub, swap, total } from './simd';

/**
 * The DFT of `length` complex pairs at `z`, in place. `work` takes 64 bytes for each of the `points` of the passes,
 * which are half the length if that is even. `roots` are those of `points`, and `halfRoots` those of `length`.
 */
export function complexFft(z: usize, length: usize, points: usize, work: usize, roots: usize, halfRoots: usize): void {
  const isSplit = points < length;
  // The first radix-2 step sends the even bins to one lane and the odd bins to the other.
  for (let j: usize = 0; j < points; j++) {
    const a = v128.load(z + (j << 4));
    const b = isSplit ? v128.load(z + ((j + points) << 4)) : f64x2.splat(0);
    const root = v128.load(halfRoots + (j << 4));
    const dif = sub(a, b);
    const rotated = add(mul(firsts(dif, dif), root), mul(seconds(dif, dif), mul(swap(root), f64x2(-1, 1))));
    v128.store(work + (j << 5), firsts(add(a, b), rotated));
    v128.store(work + (j << 5), seconds(add(a, b), rotated), 16);
  }
  const result = passes(work, work + (points << 5), points, roots);
  for (let from = result; from < result + (points << 5); from += 32, z += isSplit ? 32 : 16) {
    v128.store(z, firsts(v128.load(from), v128.load(from, 16)));
    if (isSplit) v128.store(z, seconds(v128.load(from), v128.load(from, 16)), 16);
  }
}

/** Sums differences from the first value, so that the mean of a constant is exact. */
function mean(x: usize, length: usize): f64 {
  const origin = load<f64>(x);
  const first = f64x2.splat(origin);
  let sum = f64x2.splat(0);
  // Summing in blocks keeps the rounding of a long segment as small as that of a short one.
  for (let from = x, end = x + (length << 3); from < end; from += 4096) {
    let a = f64x2.splat(0);
    let b = a;
    for (let at = from, stop = min(from + 4096, end); at < stop; at += 32) {
      a = add(a, sub(v128.load(at), first));
      b = add(b, sub(v128.load(at, 16), first));
    }
    sum = add(sum, add(a, b));
  }
  return origin + total(sum) / <f64>length;
}

/**
 * Twice the DFT of `length` real samples, a multiple of 4. With a `window`, their mean is removed and it is applied.
 * The real parts go to `re` and the imaginary parts to `im`, each with room for two more bins at either end.
 * `work` takes 16 bytes a sample and 2112 more. `twiddles` holds, for each pair of bins k and k + 1 up to length / 8, the
 * real and imaginary parts of the roots of `length` to the powers 2k and k.
 */
export function realFft(
  x: usize,
  length: usize,
  window: usize,
  re: usize,
  im: usize,
  work: usize,
  roots: usize,
  twiddles: usize,
): void {
  const size = length << 3;
  if (window == 0) memory.copy(work, x, size);
  else {
    const centre = f64x2.splat(mean(x, length));
    for (let at: usize = 0; at < size; at += 32) {
      v128.store(work + at, mul(sub(v128.load(x + at), centre), v128.load(window + at)));
      v128.store(work + at, mul(sub(v128.load(x + at, 16), centre), v128.load(window + at, 16)), 16);
    }
  }
  // In memory order, the even samples form a complex sequence in one lane and the odd samples in the other. The second
  // buffer is offset by half a page, to avoid 4K aliasing between its stores and the first one's loads.
  const z = passes(work, work + size + 2048, length >> 2, roots);
  memory.copy(z + size, z, 32);

  const quarter = length << 1;
  for (let at: usize = 0; at <= quarter >> 1; at += 16, twiddles += 64) {
    const up = z + (at << 2);
    const down = z + size - (at << 2) - 32;
    const c2 = v128.load(twiddles);
    const s2 = v128.load(twiddles, 16);
    // Each lane's real transform, at bins k and k + 1 and their mirror images.
    const sumRe0 = add(v128.load(up), v128.load(down, 32));
    const difRe0 = sub(v128.load(down, 32), v128.load(up));
    const sumIm0 = add(v128.load(up, 16), v128.load(down, 48));
    const difIm0 = sub(v128.load(up, 16), v128.load(down, 48));
    const sumRe1 = add(v128.load(up, 32), v128.load(down));
    const difRe1 = sub(v128.load(down), v128.load(up, 32));
    const sumIm1 = add(v128.load(up, 48), v128.load(down, 16));
    const difIm1 = sub(v128.load(up, 48), v128.load(down, 16));

    const evenP = sub(mul(firsts(sumIm0, sumIm1), c2), mul(firsts(difRe0, difRe1), s2));
    const evenQ = add(mul(firsts(sumIm0, sumIm1), s2), mul(firsts(difRe0, difRe1), c2));
    const oddP = sub(mul(seconds(sumIm0, sumIm1), c2), mul(seconds(difRe0, difRe1), s2));
    const oddQ = add(mul(seconds(sumIm0, sumIm1), s2), mul(seconds(difRe0, difRe1), c2));
    const evenRe = firsts(sumRe0, sumRe1);
    const evenIm = firsts(difIm0, difIm1);
    const oddRe = seconds(sumRe0, sumRe1);
    const oddIm = seconds(difIm0, difIm1);

    // A radix-2 step joins the even samples to the odd.
    const c = v128.load(twiddles, 32);
    const s = v128.load(twiddles, 48);
    let tRe = sub(mul(add(oddRe, oddP), c), mul(add(oddIm, oddQ), s));
    let tIm = add(mul(add(oddRe, oddP), s), mul(add(oddIm, oddQ), c));
    v128.store(re + at, add(add(evenRe, evenP), tRe));
    v128.store(im + at, add(add(evenIm, evenQ), tIm));
    v128.store(re + 2 * quarter - at - 8, swap(sub(add(evenRe, evenP), tRe)));
    v128.store(im + 2 * quarter - at - 8, swap(sub(tIm, add(evenIm, evenQ))));
    tRe = add(mul(sub(oddRe, oddP), s), mul(sub(oddIm, oddQ), c));
    tIm = sub(mul(sub(oddIm, oddQ), s), mul(sub(oddRe, oddP), c));
    v128.store(re + quarter + at, add(sub(evenRe, evenP), tRe));
    v128.store(im + quarter + at, add(sub(evenIm, evenQ), tIm));
    v128.store(re + quarter - at - 8, swap(sub(sub(evenRe, evenP), tRe)));
    v128.store(im + quarter - at - 8, swap(sub(tIm, sub(evenIm, evenQ))));
  }
}
