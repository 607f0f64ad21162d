// Medians by quickselect. The partition has no branch, since one on noise would be mispredicted half the time.

/** Moves the values that are below `pivot` (or also equal to it) to the front, and gives the address after them. */
function partition(from: usize, end: usize, pivot: f64, orEqual: bool): usize {
  let split = from;
  for (let at = from; at < end; at += 8) {
    const value = load<f64>(at);
    store<f64>(at, load<f64>(split));
    store<f64>(split, value);
    split += (<usize>(orEqual ? value <= pivot : value < pivot)) << 3;
  }
  return split;
}

/** A value of the range that is likely to lie just past the one that belongs at `wanted`, on the side of the middle. */
function pivotFor(from: usize, end: usize, wanted: usize): f64 {
  const length = (end - from) >> 3;
  if (length < 96) {
    const a = load<f64>(from + ((length >> 2) << 3));
    const b = load<f64>(from + ((length >> 1) << 3));
    const c = load<f64>(end - 8 - ((length >> 2) << 3));
    return max(min(a, b), min(max(a, b), c));
  }
  // Floyd and Rivest: the rank in a sample tells the rank in the whole.
  const count = <usize>(1.5 * sqrt(<f64>length));
  for (let at = from, other = from; at < from + (count << 3); at += 8, other += (length / count) << 3) {
    const value = load<f64>(other);
    store<f64>(other, load<f64>(at));
    store<f64>(at, value);
  }
  const share = <f64>(wanted - from) / <f64>(end - from);
  const rank = share * <f64>count + (1 - 2 * share) * (1 + 2 * sqrt(share * (1 - share) * <f64>count));
  const sampled = from + (min(<usize>rank, count - 1) << 3);
  place(from, from + (count << 3), sampled);
  return load<f64>(sampled);
}

/** Puts at `wanted` the value that sorting would, with none larger before it. */
function place(from: usize, end: usize, wanted: usize): void {
  while (end - from > 8) {
    const pivot = pivotFor(from, end, wanted);
    let split = partition(from, end, pivot, false);
    if (split == from) {
      split = partition(from, end, pivot, true);
      if (wanted < split || split == from) break;
    }
    if (wanted < split) end = split;
    else from = split;
  }
}

/** The median of `length` values, which it reorders. None may be NaN. */
export function median(x: usize, length: usize): f64 {
  const middle = x + ((length >> 1) << 3);
  place(x, x + (length << 3), middle);
  if (length & 1) return load<f64>(middle);
  let below = v128.load64_splat(x);
  for (let at = x; at < middle; at += 8) below = f64x2.pmax(below, v128.load64_splat(at));
  return (f64x2.extract_lane(below, 0) + load<f64>(middle)) / 2;
}

/** The median of each column of a matrix. `work` takes one column. */
export function columnMedians(x: usize, rows: usize, columns: usize, work: usize, to: usize): void {
  for (let column: usize = 0; column < columns << 3; column += 8) {
    for (let row: usize = 0; row < rows; row++)
      store<f64>(work + (row << 3), load<f64>(x + row * (columns << 3) + column));
    store<f64>(to + column, median(work, rows));
  }
}
