import { add, mul } from './simd';

/** Adds `depth` products to each cell of four rows and four columns of `sums`. Pitches are in bytes. */
function tile(a: usize, aPitch: usize, b: usize, pitch: usize, depth: usize, sums: usize): void {
  let s00 = v128.load(sums);
  let s01 = v128.load(sums, 16);
  let s10 = v128.load(sums + pitch);
  let s11 = v128.load(sums + pitch, 16);
  let s20 = v128.load(sums + 2 * pitch);
  let s21 = v128.load(sums + 2 * pitch, 16);
  let s30 = v128.load(sums + 3 * pitch);
  let s31 = v128.load(sums + 3 * pitch, 16);
  for (const end = a + depth * aPitch; a < end; a += aPitch, b += pitch) {
    const y0 = v128.load(b);
    const y1 = v128.load(b, 16);
    let x = v128.load64_splat(a);
    s00 = add(s00, mul(x, y0));
    s01 = add(s01, mul(x, y1));
    x = v128.load64_splat(a, 8);
    s10 = add(s10, mul(x, y0));
    s11 = add(s11, mul(x, y1));
    x = v128.load64_splat(a, 16);
    s20 = add(s20, mul(x, y0));
    s21 = add(s21, mul(x, y1));
    x = v128.load64_splat(a, 24);
    s30 = add(s30, mul(x, y0));
    s31 = add(s31, mul(x, y1));
  }
  v128.store(sums, s00);
  v128.store(sums, s01, 16);
  v128.store(sums + pitch, s10);
  v128.store(sums + pitch, s11, 16);
  v128.store(sums + 2 * pitch, s20);
  v128.store(sums + 2 * pitch, s21, 16);
  v128.store(sums + 3 * pitch, s30);
  v128.store(sums + 3 * pitch, s31, 16);
}

/**
 * Adds Aᵀ·B to `sums`, one row of both at a time. `rows` and `columns` are those of `sums`, and multiples of 4. `upper`
 * says that no cell below its diagonal is needed.
 */
export function addOuterProducts(
  a: usize,
  b: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  upper: bool,
  sums: usize,
): void {
  for (let row: usize = 0; row < rows; row += 4) {
    for (let column: usize = upper ? row : 0; column < columns; column += 4) {
      tile(a + (row << 3), rows << 3, b + (column << 3), columns << 3, depth, sums + ((row * columns + column) << 3));
    }
  }
}
