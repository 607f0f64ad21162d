// Statistics of a sliding window, at a cost per sample that does not grow with the window. Nothing is ever subtracted
// from a running sum, so a loud glitch leaves no trace once it has passed.
import { kurtosisOf, type Moments, skewnessOf } from './statistics.js';

export const ROLLING_STATISTICS = ['mean', 'median', 'std', 'min', 'max', 'skewness', 'kurtosis'] as const;
type RollingStatistic = (typeof ROLLING_STATISTICS)[number];

/** A window over the latest values. NaN is a step with no value, so the window can slide past the data's end. */
interface RollingWindow {
  readonly state: object;
  /** Takes the next value, and gives the statistic of the window, which then holds `count` values. */
  step(value: number, count: number): number;
}

// As in van Herk's algorithm, a window is the tail of one block of its own length plus the head of the next.

function rollingExtreme(length: number, pick: (a: number, b: number) => number, none: number): RollingWindow {
  // From `at` on, `values` holds the extremes of the last block's tails.
  const state = { values: new Float64Array(length + 1).fill(none), at: 0, head: none };
  return {
    state,
    step(value) {
      const { values } = state;
      if (state.at === length) {
        for (let at = length - 1; at >= 0; at--) values[at] = pick(values[at], values[at + 1]);
        state.at = 0;
        state.head = none;
      }
      state.head = pick(state.head, (values[state.at++] = Number.isNaN(value) ? none : value));
      return pick(state.head, values[state.at]);
    },
  };
}

function rollingMoments(length: number, orders: number, measure: (moments: Moments) => number): RollingWindow {
  // Powers are taken about a value that lies in every window of the block, so an offset costs no digits.
  const state = {
    values: new Float64Array(length),
    tails: new Float64Array((length + 1) * orders),
    sums: new Float64Array(4),
    at: 0,
    pivot: NaN,
    last: NaN,
  };
  const totals = new Float64Array(4);
  const add = (sums: Float64Array, offset: number): void => {
    if (Number.isNaN(offset)) return;
    for (let order = 0, power = offset; order < orders; order++, power *= offset) sums[order] += power;
  };
  return {
    state,
    step(value, count) {
      const { values, tails, sums } = state;
      if (!Number.isNaN(value)) state.last = value;
      if (state.at % length === 0) {
        state.pivot = state.last;
        sums.fill(0);
        for (; state.at > 0; state.at--) {
          add(sums, values[state.at - 1] - state.pivot);
          for (let order = 0; order < orders; order++) tails[(state.at - 1) * orders + order] = sums[order];
        }
        sums.fill(0);
      }
      values[state.at++] = value;
      add(sums, value - state.pivot);
      for (let order = 0; order < orders; order++) totals[order] = sums[order] + tails[state.at * orders + order];
      const shift = totals[0] / count;
      return measure({
        count,
        mean: state.pivot + shift,
        m2: Math.max(0, totals[1] - shift * totals[0]),
        m3: totals[2] - shift * (3 * totals[1] - 2 * shift * totals[0]),
        m4: totals[3] - shift * (4 * totals[2] - shift * (6 * totals[1] - 3 * shift * totals[0])),
      });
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
      if (child + 1 < size && keys[heap[child + 1]] < keys[heap[child]]) child++;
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
  return {
    state,
    step(value) {
      const { keys, heaps, sizes, at } = state;
      state.at = (at + 1) % length;
      const isHigh = sizes[0] > 0 && value > -keys[heaps[0][0]];
      if (!Number.isNaN(keys[at])) remove(at);
      if (Number.isNaN(value)) keys[at] = NaN;
      else insert(isHigh ? 1 : 0, at, isHigh ? value : -value);
      if (sizes[0] < sizes[1] || sizes[0] > sizes[1] + 1) {
        const side = sizes[0] < sizes[1] ? 1 : 0;
        const top = heaps[side][0];
        remove(top);
        insert(1 - side, top, -keys[top]);
      }
      return sizes[0] > sizes[1] ? -keys[heaps[0][0]] : (keys[heaps[1][0]] - keys[heaps[0][0]]) / 2;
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
      return rollingMoments(length, 1, ({ mean }) => mean);
    case 'std':
      return rollingMoments(length, 2, ({ count, m2 }) => (count > ddof ? Math.sqrt(m2 / (count - ddof)) : NaN));
    case 'skewness':
      return rollingMoments(length, 3, skewnessOf);
    case 'kurtosis':
      return rollingMoments(length, 4, kurtosisOf);
  }
}
