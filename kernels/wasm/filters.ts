import { add, mul, sub, total } from './simd';

// The second lane trails the first by this many bytes, so that it never stalls on the first one's output.
const LAG: usize = 32 * 8;
// Bytes of a pair of sections: seven vectors, of b0, b1, b2, a1, a2 and the two delays of the transposed direct form II.
const PAIR: usize = 112;

/** Runs one lane's sections alone, for the samples at either end where the lanes do not overlap. */
function runLane(sections: usize, pairs: usize, x: usize, bytes: usize, step: isize): void {
  for (let done: usize = 0; done < bytes; done += 8, x += step) {
    let value = load<f64>(x);
    for (let at = sections; at < sections + pairs * PAIR; at += PAIR) {
      const out = load<f64>(at) * value + load<f64>(at, 80);
      store<f64>(at, load<f64>(at, 16) * value + load<f64>(at, 96) - load<f64>(at, 48) * out, 80);
      store<f64>(at, load<f64>(at, 32) * value - load<f64>(at, 64) * out, 96);
      value = out;
    }
    store<f64>(x, value);
  }
}

/**
 * Filters `length` samples in place through 1 to 3 `pairs` of sections, from `x` on in steps of `step` bytes (8, or −8
 * to go backwards). Half run in one lane and half, a little behind, in the other. Their delays stay in registers, since
 * each sample waits for the last.
 */
export function sosfilt(at: usize, pairs: usize, x: usize, length: usize, step: isize): void {
  const lead = min(LAG, length << 3);
  runLane(at, pairs, x, lead, step);
  let a1 = v128.load(at, 80);
  let a2 = v128.load(at, 96);
  let b1 = v128.load(at, PAIR + 80);
  let b2 = v128.load(at, PAIR + 96);
  let c1 = v128.load(at, 2 * PAIR + 80);
  let c2 = v128.load(at, 2 * PAIR + 96);
  let ahead = step > 0 ? x + lead : x - lead;
  for (let left = length - (lead >> 3); left > 0; left--, x += step, ahead += step) {
    const value = v128.load64_lane(x, v128.load64_zero(ahead), 1);
    let out = add(mul(v128.load(at), value), a1);
    a1 = sub(add(mul(v128.load(at, 16), value), a2), mul(v128.load(at, 48), out));
    a2 = sub(mul(v128.load(at, 32), value), mul(v128.load(at, 64), out));
    if (pairs > 1) {
      const a = out;
      out = add(mul(v128.load(at, PAIR), a), b1);
      b1 = sub(add(mul(v128.load(at, PAIR + 16), a), b2), mul(v128.load(at, PAIR + 48), out));
      b2 = sub(mul(v128.load(at, PAIR + 32), a), mul(v128.load(at, PAIR + 64), out));
    }
    if (pairs > 2) {
      const b = out;
      out = add(mul(v128.load(at, 2 * PAIR), b), c1);
      c1 = sub(add(mul(v128.load(at, 2 * PAIR + 16), b), c2), mul(v128.load(at, 2 * PAIR + 48), out));
      c2 = sub(mul(v128.load(at, 2 * PAIR + 32), b), mul(v128.load(at, 2 * PAIR + 64), out));
    }
    v128.store64_lane(ahead, out, 0);
    v128.store64_lane(x, out, 1);
  }
  v128.store(at, a1, 80);
  v128.store(at, a2, 96);
  v128.store(at, b1, PAIR + 80);
  v128.store(at, b2, PAIR + 96);
  v128.store(at, c1, 2 * PAIR + 80);
  v128.store(at, c2, 2 * PAIR + 96);
  runLane(at + 8, pairs, x, lead, step);
}

/**
 * `count` dot products. Output i takes the `width` samples from ⌊(phase + i·down) / up⌋, and the row of `taps` given by
 * the remainder. `width` is a multiple of 4.
 */
export function polyphase(
  x: usize,
  taps: usize,
  width: usize,
  up: usize,
  down: usize,
  phase: usize,
  count: usize,
  to: usize,
): void {
  const size = width << 3;
  const end = to + (count << 3);
  // Outputs `up` apart share a row, so four are made at once from one load of each tap. Past the end, the last repeats.
  for (let first: usize = 0; first < min(up, count); first++) {
    const position = <u64>phase + <u64>first * <u64>down;
    const row = taps + <usize>(position % <u64>up) * size;
    let from = x + ((<usize>(position / <u64>up)) << 3);
    for (let out = to + (first << 3); out < end; out += up << 5, from += down << 5) {
      const more = (end - 8 - out) / (up << 3);
      const second = min<usize>(more, 1) << 3;
      const third = min<usize>(more, 2) << 3;
      const fourth = min<usize>(more, 3) << 3;
      let a = f64x2.splat(0);
      let b = a;
      let c = a;
      let d = a;
      const p = from + second * down;
      const q = from + third * down;
      const r = from + fourth * down;
      for (let at: usize = 0; at < size; at += 32) {
        const low = v128.load(row + at);
        const high = v128.load(row + at, 16);
        a = add(a, add(mul(v128.load(from + at), low), mul(v128.load(from + at, 16), high)));
        b = add(b, add(mul(v128.load(p + at), low), mul(v128.load(p + at, 16), high)));
        c = add(c, add(mul(v128.load(q + at), low), mul(v128.load(q + at, 16), high)));
        d = add(d, add(mul(v128.load(r + at), low), mul(v128.load(r + at, 16), high)));
      }
      store<f64>(out, total(a));
      store<f64>(out + second * up, total(b));
      store<f64>(out + third * up, total(c));
      store<f64>(out + fourth * up, total(d));
    }
  }
}
