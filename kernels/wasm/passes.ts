// Stockham passes of a complex FFT, run on two sequences at once, one in each lane.
// A point is 32 bytes: both real parts, then both imaginary parts. A root of unity is 16 bytes: real, then imaginary.
import { add, mul, sub } from './simd';

function put(to: usize, re: v128, im: v128): void {
  v128.store(to, re);
  v128.store(to, im, 16);
}

function putTwiddled(to: usize, re: v128, im: v128, root: usize): void {
  const c = v128.load64_splat(root);
  const s = v128.load64_splat(root, 8);
  put(to, sub(mul(re, c), mul(im, s)), add(mul(re, s), mul(im, c)));
}

/** `run` is the bytes of neighbouring points that share their roots; `size` is the bytes of all points. */
function radix4(x: usize, y: usize, size: usize, run: usize, roots: usize): void {
  const quarter = size >> 2;
  for (let block: usize = 0; block < quarter; block += run) {
    const twiddle = block >> 1;
    let to = y + (block << 2);
    for (let a = x + block, end = a + run; a < end; a += 32, to += 32) {
      const b = a + quarter;
      const c = b + quarter;
      const d = c + quarter;
      const sumRe = add(v128.load(a), v128.load(c));
      const difRe = sub(v128.load(a), v128.load(c));
      const sumIm = add(v128.load(a, 16), v128.load(c, 16));
      const difIm = sub(v128.load(a, 16), v128.load(c, 16));
      const oddSumRe = add(v128.load(b), v128.load(d));
      const oddDifRe = sub(v128.load(b), v128.load(d));
      const oddSumIm = add(v128.load(b, 16), v128.load(d, 16));
      const oddDifIm = sub(v128.load(b, 16), v128.load(d, 16));
      put(to, add(sumRe, oddSumRe), add(sumIm, oddSumIm));
      if (block == 0) {
        put(to + run, add(difRe, oddDifIm), sub(difIm, oddDifRe));
        put(to + 2 * run, sub(sumRe, oddSumRe), sub(sumIm, oddSumIm));
        put(to + 3 * run, sub(difRe, oddDifIm), add(difIm, oddDifRe));
      } else {
        putTwiddled(to + run, add(difRe, oddDifIm), sub(difIm, oddDifRe), roots + twiddle);
        putTwiddled(to + 2 * run, sub(sumRe, oddSumRe), sub(sumIm, oddSumIm), roots + 2 * twiddle);
        putTwiddled(to + 3 * run, sub(difRe, oddDifIm), add(difIm, oddDifRe), roots + 3 * twiddle);
      }
    }
  }
}

/** Only ever the last pass, which needs no roots. */
function radix2(x: usize, y: usize, size: usize): void {
  const half = size >> 1;
  for (let a = x; a < x + half; a += 32, y += 32) {
    const b = a + half;
    put(y, add(v128.load(a), v128.load(b)), add(v128.load(a, 16), v128.load(b, 16)));
    put(y + half, sub(v128.load(a), v128.load(b)), sub(v128.load(a, 16), v128.load(b, 16)));
  }
}

/** Any odd radix, by the definition. Outputs k and radix − k share their products. */
function radixOdd(x: usize, y: usize, size: usize, run: usize, roots: usize, radix: usize): void {
  const part = size / radix;
  for (let block: usize = 0; block < part; block += run) {
    let to = y + block * radix;
    for (let a = x + block, end = a + run; a < end; a += 32, to += 32) {
      for (let k: usize = 0; k + k < radix; k++) {
        let evenRe = v128.load(a);
        let evenIm = v128.load(a, 16);
        let oddRe = f64x2.splat(0);
        let oddIm = oddRe;
        for (let j: usize = 1, power = k; j + j < radix; j++, power += power + k < radix ? k : k - radix) {
          const b = a + j * part;
          const c = a + size - j * part;
          const cos = v128.load64_splat(roots + power * (part >> 1));
          const sin = v128.load64_splat(roots + power * (part >> 1), 8);
          evenRe = add(evenRe, mul(cos, add(v128.load(b), v128.load(c))));
          evenIm = add(evenIm, mul(cos, add(v128.load(b, 16), v128.load(c, 16))));
          oddRe = add(oddRe, mul(sin, sub(v128.load(c, 16), v128.load(b, 16))));
          oddIm = add(oddIm, mul(sin, sub(v128.load(b), v128.load(c))));
        }
        putTwiddled(to + k * run, add(evenRe, oddRe), add(evenIm, oddIm), roots + k * (block >> 1));
        if (k == 0) continue;
        putTwiddled(to + (radix - k) * run, sub(evenRe, oddRe), sub(evenIm, oddIm), roots + (radix - k) * (block >> 1));
      }
    }
  }
}

/** Transforms the `length` points at `x`, using as many at `y`. Gives the address of the result: one of the two. */
export function passes(x: usize, y: usize, length: usize, roots: usize): usize {
  const size = length << 5;
  for (let left = length, run: usize = 32; left > 1;) {
    let radix: usize = left % 4 == 0 ? 4 : left == 2 ? 2 : 3;
    while (left % radix != 0) radix += 2;
    if (radix == 4) radix4(x, y, size, run, roots);
    else if (radix == 2) radix2(x, y, size);
    else radixOdd(x, y, size, run, roots, radix);
    const done = y;
    y = x;
    x = done;
    left /= radix;
    run *= radix;
  }
  return x;
}
