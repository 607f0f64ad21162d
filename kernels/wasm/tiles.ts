// One row of a Q-transform, from its band of a spectrum to its normalised energies.
import { median } from './median';
import { passes } from './passes';
import { add, firsts, mul, seconds, swap } from './simd';

/**
 * Windows `count` complex bins with (1 − x²)², x going from `x0` in steps of `dx`, and writes the squared magnitudes of
 * their inverse DFT of length `tiles`, over their median, to `to`. `work` takes 32 bytes a tile. `roots` are those of
 * half of `tiles`, and `halfRoots` those of `tiles`.
 */
export function tileEnergies(
  bins: usize,
  count: usize,
  x0: f64,
  dx: f64,
  tiles: usize,
  work: usize,
  roots: usize,
  halfRoots: usize,
  to: usize,
): void {
  const points = tiles >> 1;
  memory.fill(work, 0, points << 5);
  // Swapping the parts of the input makes the forward DFT give the inverse's magnitudes. As in `complexFft`, the first
  // radix-2 step sends even and odd tiles to the two lanes.
  for (let bin: usize = 0; bin < count; bin++) {
    const x = x0 + dx * <f64>bin;
    const value = mul(swap(v128.load(bins + (bin << 4))), f64x2.splat((1 - x * x) * (1 - x * x)));
    const root = v128.load(halfRoots + ((bin & (tiles - 1)) << 4));
    const rotated = add(mul(firsts(value, value), root), mul(seconds(value, value), mul(swap(root), f64x2(-1, 1))));
    const point = work + ((bin & (points - 1)) << 5);
    v128.store(point, add(v128.load(point), firsts(value, rotated)));
    v128.store(point, add(v128.load(point, 16), seconds(value, rotated)), 16);
  }
  const result = passes(work, work + (points << 5), points, roots);
  for (let at: usize = 0; at < tiles << 3; at += 16) {
    const re = v128.load(result + 2 * at);
    const im = v128.load(result + 2 * at, 16);
    v128.store(to + at, add(mul(re, re), mul(im, im)));
  }
  memory.copy(work, to, tiles << 3);
  const middle = median(work, tiles);
  const scale = f64x2.splat(middle > 0 ? 1 / middle : 0);
  for (let at = to; at < to + (tiles << 3); at += 16) v128.store(at, mul(v128.load(at), scale));
}
