// Putting values in order, wholly or in part.

// A range of fewer values is sorted.
const LEAST_SPLIT = 8;
// Bits in each digit of the radix sort.
const DIGIT = 11;

/** Moves the values that are below `pivot` to the front of a range, and gives the index after them. */
function partition(values: Float64Array, from: number, to: number, pivot: number, orEqual: boolean): number {
  let split = from;
  // There is no branch on the values, since one on noise would be mispredicted half the time.
  for (let at = from; at < to; at++) {
    const value = values[at];
    values[at] = values[split];
    values[split] = value;
    if (orEqual) split += Number(value <= pivot);
    else split += Number(value < pivot);
  }
  return split;
}

/** Gives the value that sorting would put at `wanted`. It moves it there, with none larger before it or smaller after. */
export function select(values: Float64Array, wanted: number): number {
  let from = 0;
  let to = values.length;
  // Should the pivots keep missing, sorting what is left bounds the cost.
  for (let rounds = 2 * Math.log2(to); rounds > 0 && to - from >= LEAST_SPLIT; rounds--) {
    const quarter = (to - from) >> 2;
    const a = values[from + quarter];
    const b = values[from + 2 * quarter];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), values[from + 3 * quarter]));
    let split = partition(values, from, to, pivot, false);
    if (split === from) {
      split = partition(values, from, to, pivot, true);
      if (wanted < split) return pivot;
    }
    if (wanted < split) to = split;
    else from = split;
  }
  values.subarray(from, to).sort();
  return values[wanted];
}

/** Writes `order` into `sorted`, by one digit of each index's key. Equal digits keep their order. */
function sortByDigit(keys: Int32Array, shift: number, order: Int32Array, sorted: Int32Array): void {
  const mask = 2 ** DIGIT - 1;
  const starts = new Int32Array(mask + 2);
  for (let at = 0; at < keys.length; at++) starts[((keys[at] >>> shift) & mask) + 1]++;
  for (let digit = 1; digit <= mask; digit++) starts[digit] += starts[digit - 1];
  for (let at = 0; at < order.length; at++) {
    const index = order[at];
    sorted[starts[(keys[index] >>> shift) & mask]++] = index;
  }
}

/** The indices in rising order of their values, none of which may be NaN. Equal values keep their order. */
export function sortedIndices(values: Float64Array): Int32Array {
  const { length } = values;
  const low = new Int32Array(length);
  const high = new Int32Array(length);
  const bits = new DataView(new ArrayBuffer(8));
  let order = new Int32Array(length);
  let spare = new Int32Array(length);
  for (let at = 0; at < length; at++) {
    // Adding zero turns −0 into 0. The bits rise as the values do once the sign is flipped, and all else of a negative.
    bits.setFloat64(0, values[at] + 0);
    const flip = bits.getInt32(0) >> 31;
    high[at] = bits.getInt32(0) ^ (flip | (1 << 31));
    low[at] = bits.getInt32(4) ^ flip;
    order[at] = at;
  }
  for (const keys of [low, high]) {
    for (let shift = 0; shift < 32; shift += DIGIT) {
      sortByDigit(keys, shift, order, spare);
      [order, spare] = [spare, order];
    }
  }
  return order;
}
