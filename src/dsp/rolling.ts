// Statistics of a sliding window, at a cost per sample that does not grow with the window. Nothing is ever subtracted
// from a running sum, so a loud glitch leaves no trace once it has passed.
import { kurtosisOf, skewnessOf } from './statistics.js';

export const ROLLING_STATISTICS = ['mean', 'median', 'std', 'min', 'max', 'skewness', 'kurtosis'] as const;
type RollingStatistic = (typeof ROLLING_STATISTICS)[number];

/** A window over the latest values. NaN is a step with no value, so the window can slide past the data's end. */
interface RollingWindow {
  readonly state: object;
  /** Takes the next values, and writes the statistic of the window after each, which then holds `count` values. */
  slide(values: Float64Array, count: number, output: Float64Array): void;
}

// As in van Herk's algorithm, a window is the tail of one block of its own length plus the head of the next.

function rollingExtreme(length: number, pick: (a: number, b: number) => number, none: number): RollingWindow {
  // From `at` on, `values` holds the extremes of the last block's tails.
  const state = { values: new Float64Array(length + 1).fill(none), at: 0, head: none };
  return {
    state,
    slide(input, _, output) {
      const { values } = state;
      for (let index = 0; index < input.length; index++) {
        const value = input[index];
        if (state.at === length) {
          for (let at = length - 1; at >= 0; at--) values[at] = pick(values[at], values[at + 1]);
          state.at = 0;
          state.head = none;
        }
        state.head = pick(state.head, (values[state.at++] = Number.isNaN(value) ? none : value));
        output[index] = pick(state.head, values[state.at]);
      }
    },
  };
}

interface PowerSums {
  /** This block's values so far, and then the rest of the last block's. */
  readonly values: Float64Array;
  /** For each place in the last block, the sums of the powers from there on. */
  readonly tails: Float64Array;
  /** Of this block so far. */
  readonly sums: Float64Array;
  readonly at: number;
  readonly pivot: number;
}

/** The input `from` up to `to`, which lies in one block. */
type Run = Readonly<Record<'from' | 'to' | 'count' | 'orders' | 'ddof', number>>;

const offsetOf = (value: number, pivot: number): number => (Number.isNaN(value) ? 0 : value - pivot);

function sumTails({ values, tails, pivot }: PowerSums, orders: number): void {
  for (let at = values.length - 1, s1 = 0, s2 = 0, s3 = 0, s4 = 0; at >= 0; at--) {
    const offset = offsetOf(values[at], pivot);
    tails[at * orders] = s1 += offset;
    if (orders === 1) continue;
    tails[at * orders + 1] = s2 += offset * offset;
    if (orders > 2) tails[at * orders + 2] = s3 += offset * offset * offset;
    if (orders > 3) tails[at * orders + 3] = s4 += offset * offset * offset * offset;
  }
}

function slideMean(state: PowerSums, input: Float64Array, output: Float64Array, { from, to, count }: Run): void {
  const { values, tails, sums, pivot } = state;
  let sum = sums[0];
  for (let index = from, at = state.at; index < to; index++) {
    sum += offsetOf((values[at++] = input[index]), pivot);
    output[index] = pivot + (sum + tails[at]) / count;
  }
  sums[0] = sum;
}

function slideSpread(state: PowerSums, input: Float64Array, output: Float64Array, run: Run): void {
  const { values, tails, sums, pivot } = state;
  const { from, to, count, orders, ddof } = run;
  let s1 = sums[0];
  let s2 = sums[1];
  for (let index = from, at = state.at; index < to; index++) {
    const offset = offsetOf((values[at++] = input[index]), pivot);
    const t1 = (s1 += offset) + tails[at * orders];
    const t2 = (s2 += offset * offset) + tails[at * orders + 1];
    const shift = t1 / count;
    const m2 = Math.max(0, t2 - shift * t1);
    if (orders === 2) {
      output[index] = count > ddof ? Math.sqrt(m2 / (count - ddof)) : NaN;
      continue;
    }
    const t3 = (sums[2] += offset * offset * offset) + tails[at * orders + 2];
    if (orders === 3) output[index] = skewnessOf({ count, m2, m3: t3 - shift * (3 * t2 - 2 * shift * t1) });
    else {
      const t4 = (sums[3] += offset * offset * offset * offset) + tails[at * orders + 3];
      output[index] = kurtosisOf({ count, m2, m4: t4 - shift * (4 * t3 - shift * (6 * t2 - 3 * shift * t1)) });
    }
  }
  sums[0] = s1;
  sums[1] = s2;
}

/** The mean, standard deviation, skewness or kurtosis, which take sums of from 1 to 4 `orders` of powers. */
function rollingMoments(length: number, orders: number, ddof: number): RollingWindow {
  // Powers are taken about a value that lies in every window of the block, so an offset costs no digits.
  const state = {
    values: new Float64Array(length),
    tails: new Float64Array((length + 1) * orders),
    sums: new Float64Array(4),
    at: 0,
    pivot: NaN,
    last: NaN,
  };
  return {
    state,
    slide(input, count, output) {
      for (let from = 0, to; from < input.length; from = to) {
        if (state.at % length === 0) {
          state.pivot = Number.isNaN(input[from]) ? state.last : input[from];
          if (state.at > 0) sumTails(state, orders);
          state.sums.fill(0);
          state.at = 0;
        }
        to = Math.min(input.length, from + length - state.at);
        (orders === 1 ? slideMean : slideSpread)(state, input, output, { from, to, count, orders, ddof });
        state.at += to - from;
        for (let at = to - 1; at >= from; at--) {
          if (Number.isNaN(input[at])) continue;
          state.last = input[at];
          break;
        }
      }
    },
  };
}

function rollingMedian(length: number): RollingWindow {
  // Two heaps of slots in a ring. Side 0 has the lower half, negated, so that both have their least key on top.
  const state = {
    keys: new Float64Array(length).fill(NaN),
    sides: new Uint8Array(length),
    places: new Int32Array(length),
    heaps: [new Int32Array((length >> 1) + 2), new Int32Array((length >> 1) + 2)],
    sizes: [0, 0],
    at: 0,
  };
  const sift = (side: number, slot: number, place: number): void => {
    const { keys, places } = state;
    const heap = state.heaps[side];
    const size = state.sizes[side];
    const key = keys[slot];
    for (let parent; place > 0 && keys[heap[(parent = (place - 1) >> 1)]] > key; place = parent) {
      places[(heap[place] = heap[parent])] = place;
    }
    for (let child; (child = 2 * place + 1) < size; place = child) {
      if (child + 1 < size) child += Number(keys[heap[child + 1]] < keys[heap[child]]);
      if (keys[heap[child]] >= key) break;
      places[(heap[place] = heap[child])] = place;
    }
    places[(heap[place] = slot)] = place;
  };
  const insert = (side: number, slot: number, key: number): void => {
    state.keys[slot] = key;
    state.sides[slot] = side;
    sift(side, slot, state.sizes[side]++);
  };
  const remove = (slot: number): void => {
    const side = state.sides[slot];
    const last = state.heaps[side][--state.sizes[side]];
    if (last !== slot) sift(side, last, state.places[slot]);
  };
  /** Puts a value in the place of the one that leaves. If it belongs in the other half, the two tops change sides. */
  const replace = (slot: number, value: number): void => {
    const { keys, sides, heaps } = state;
    keys[slot] = sides[slot] ? value : -value;
    sift(sides[slot], slot, state.places[slot]);
    const low = heaps[0][0];
    const high = heaps[1][0];
    if (state.sizes[1] === 0 || -keys[low] <= keys[high]) return;
    keys[low] = -keys[low];
    keys[high] = -keys[high];
    sides[low] = 1;
    sides[high] = 0;
    sift(0, high, 0);
    sift(1, low, 0);
  };
  /** For a window that grows or shrinks. */
  const resize = (slot: number, value: number): void => {
    const { keys, heaps, sizes } = state;
    const isHigh = sizes[0] > 0 && value > -keys[heaps[0][0]];
    if (!Number.isNaN(keys[slot])) remove(slot);
    if (Number.isNaN(value)) keys[slot] = NaN;
    else insert(isHigh ? 1 : 0, slot, isHigh ? value : -value);
    if (sizes[0] < sizes[1] || sizes[0] > sizes[1] + 1) {
      const side = sizes[0] < sizes[1] ? 1 : 0;
      const top = heaps[side][0];
      remove(top);
      insert(1 - side, top, -keys[top]);
    }
  };
  return {
    state,
    slide(input, _, output) {
      const { keys, heaps, sizes } = state;
      for (let index = 0; index < input.length; index++) {
        const { at } = state;
        state.at = at + 1 === length ? 0 : at + 1;
        if (Number.isNaN(keys[at]) || Number.isNaN(input[index])) resize(at, input[index]);
        else replace(at, input[index]);
        output[index] = sizes[0] > sizes[1] ? -keys[heaps[0][0]] : (keys[heaps[1][0]] - keys[heaps[0][0]]) / 2;
      }
    },
  };
}

/** `std` divides by the count minus `ddof`. */
export function rollingWindow(statistic: RollingStatistic, length: number, ddof = 0): RollingWindow {
  switch (statistic) {
    case 'min':
      return rollingExtreme(length, Math.min, Infinity);
    case 'max':
      return rollingExtreme(length, Math.max, -Infinity);
    case 'median':
      return rollingMedian(length);
    case 'mean':
      return rollingMoments(length, 1, ddof);
    case 'std':
      return rollingMoments(length, 2, ddof);
    case 'skewness':
      return rollingMoments(length, 3, ddof);
    case 'kurtosis':
      return rollingMoments(length, 4, ddof);
  }
}
