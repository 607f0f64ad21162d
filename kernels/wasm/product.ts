import { add, mul, total } from './simd';

// Bytes of each row that one pass takes, so that four rows stay in the L1 cache.
const DEPTH: usize = 4096;

/** Adds to a cell the two lanes of its sum, and the product of the odd values at `a` and `b`, if `odd`. */
function addToCell(cell: usize, sum: v128, a: usize, b: usize, odd: bool): void {
  store<f64>(cell, load<f64>(cell) + total(sum) + (odd ? load<f64>(a) * load<f64>(b) : 0));
}

/** Adds to `to` the dot products, over `bytes`, of up to four rows of `a` with up to two rows of `b`. */
function tile(
  a: usize,
  rows: usize,
  b: usize,
  columns: usize,
  pitch: usize,
  bytes: usize,
  to: usize,
  step: usize,
): void {
  // At an edge the last row stands in for the missing ones, and their sums are dropped.
  const a1 = a + min<usize>(1, rows - 1) * pitch;
  const a2 = a + min<usize>(2, rows - 1) * pitch;
  const a3 = a + min<usize>(3, rows - 1) * pitch;
  const b1 = b + min<usize>(1, columns - 1) * pitch;
  let s00 = f64x2.splat(0);
  let s01 = s00;
  let s10 = s00;
  let s11 = s00;
  let s20 = s00;
  let s21 = s00;
  let s30 = s00;
  let s31 = s00;
  const even = bytes & ~15;
  for (let at: usize = 0; at < even; at += 16) {
    const y0 = v128.load(b + at);
    const y1 = v128.load(b1 + at);
    let x = v128.load(a + at);
    s00 = add(s00, mul(x, y0));
    s01 = add(s01, mul(x, y1));
    x = v128.load(a1 + at);
    s10 = add(s10, mul(x, y0));
    s11 = add(s11, mul(x, y1));
    x = v128.load(a2 + at);
    s20 = add(s20, mul(x, y0));
    s21 = add(s21, mul(x, y1));
    x = v128.load(a3 + at);
    s30 = add(s30, mul(x, y0));
    s31 = add(s31, mul(x, y1));
  }
  const odd = even < bytes;
  addToCell(to, s00, a + even, b + even, odd);
  if (rows > 1) addToCell(to + step, s10, a1 + even, b + even, odd);
  if (rows > 2) addToCell(to + 2 * step, s20, a2 + even, b + even, odd);
  if (rows > 3) addToCell(to + 3 * step, s30, a3 + even, b + even, odd);
  if (columns < 2) return;
  addToCell(to + 8, s01, a + even, b1 + even, odd);
  if (rows > 1) addToCell(to + step + 8, s11, a1 + even, b1 + even, odd);
  if (rows > 2) addToCell(to + 2 * step + 8, s21, a2 + even, b1 + even, odd);
  if (rows > 3) addToCell(to + 3 * step + 8, s31, a3 + even, b1 + even, odd);
}

/**
 * A·Bᵀ, for A of `rows` rows and B of `columns` rows, each `depth` long. `lowerA` and `lowerB` say that there are only
 * zeros above that one's diagonal, and `lowerResult` that no cell above the result's diagonal is needed.
 */
export function product(
  a: usize,
  b: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  lowerA: bool,
  lowerB: bool,
  lowerResult: bool,
  to: usize,
): void {
  const pitch = depth << 3;
  const step = columns << 3;
  memory.fill(to, 0, rows * step);
  for (let from: usize = 0; from < pitch; from += DEPTH) {
    for (let row: usize = 0; row < rows; row += 4) {
      const rowEnd = min(from + DEPTH, lowerA ? min(pitch, (row + 4) << 3) : pitch);
      const last = lowerResult ? min(columns, row + 4) : columns;
      for (let column: usize = 0; column < last; column += 2) {
        const end = lowerB ? min(rowEnd, (column + 2) << 3) : rowEnd;
        if (end <= from) continue;
        const cell = to + row * step + (column << 3);
        tile(
          a + row * pitch + from,
          rows - row,
          b + column * pitch + from,
          columns - column,
          pitch,
          end - from,
          cell,
          step,
        );
      }
    }
  }
}
