// How strongly two sets of paired values go together. None of the sets may be constant.
import { mean, tabulate } from '../../dsp/arrays.js';
import { combineWith } from '../../dsp/elementwise.js';
import { sortedIndices } from '../../dsp/order.js';
import { dot, sum } from '../../dsp/statistics.js';

interface Runs {
  readonly order: Int32Array;
  readonly ends: Int32Array;
}

// A score and its chance level need the same order several times.
const knownRuns = new WeakMap<Float64Array, Runs>();

/** The indices in rising order of their values, and where each run of equal values ends. The values must never change. */
export function sortedRuns(values: Float64Array): Runs {
  const known = knownRuns.get(values);
  if (known) return known;
  const order = sortedIndices(values);
  const ends = new Int32Array(order.length);
  let last = 0;
  for (let at = 1; at < order.length; at++) if (values[order[at]] !== values[order[at - 1]]) ends[last++] = at;
  ends[last] = order.length;
  const runs = { order, ends: ends.subarray(0, last + 1) };
  knownRuns.set(values, runs);
  return runs;
}

/** Ranks from −1 to 1, with a mean of zero. Equal values share their mean rank. */
export function centredRanks(values: Float64Array): Float64Array {
  const { order, ends } = sortedRuns(values);
  const ranked = new Float64Array(values.length);
  for (let run = 0, from = 0; run < ends.length; from = ends[run++]) {
    for (let at = from; at < ends[run]; at++) ranked[order[at]] = (from + ends[run]) / values.length - 1;
  }
  return ranked;
}

/** The count of pairs whose two values differ. */
export function untiedPairs(values: Float64Array): number {
  const { ends } = sortedRuns(values);
  let pairs = 0;
  for (let run = 1; run < ends.length; run++) pairs += ends[run - 1] * (ends[run] - ends[run - 1]);
  return pairs;
}

/** Fenwick's tree: sums of what has been put at the places below any one. */
class PrefixSums {
  private readonly nodes: Float64Array;

  constructor(places: number) {
    this.nodes = new Float64Array(places + 1);
  }

  add(place: number, value: number): void {
    for (let node = place + 1; node < this.nodes.length; node += node & -node) this.nodes[node] += value;
  }

  below(place: number): number {
    let total = 0;
    for (let node = place; node > 0; node -= node & -node) total += this.nodes[node];
    return total;
  }
}

function normalised(values: Float64Array): Float64Array {
  const centred = combineWith('subtract', values, mean(values));
  return combineWith('divide', centred, Math.sqrt(dot(centred, centred)));
}

/** Spearman's ρ, with tied values given their mean rank. */
export function spearman(x: Float64Array, y: Float64Array): number {
  const [a, b] = [x, y].map((values) => normalised(centredRanks(values)));
  return dot(a, b);
}

/** For each value, the index of its run of equals. */
function denseRanks(values: Float64Array): Int32Array {
  const { order, ends } = sortedRuns(values);
  const places = new Int32Array(values.length);
  for (let run = 0, at = 0; run < ends.length; run++) while (at < ends[run]) places[order[at++]] = run;
  return places;
}

/** Kendall's τ-b, in n log n steps. */
export function kendall(x: Float64Array, y: Float64Array): number {
  const { order, ends } = sortedRuns(x);
  const places = denseRanks(y);
  const earlier = new PrefixSums(y.length);
  const equals = new Int32Array(y.length);
  let surplus = 0;
  for (let run = 0, from = 0; run < ends.length; from = ends[run++]) {
    for (let at = from; at < ends[run]; at++) {
      const place = places[order[at]];
      surplus += 2 * earlier.below(place) + equals[place] - from;
    }
    for (let at = from; at < ends[run]; at++) {
      earlier.add(places[order[at]], 1);
      equals[places[order[at]]]++;
    }
  }
  return surplus / Math.sqrt(untiedPairs(x) * untiedPairs(y));
}

/** Each value's distances from all the others, added up. The values must sum to zero. */
function distanceSums(values: Float64Array, order: Int32Array): Float64Array {
  const sums = new Float64Array(values.length);
  let below = 0;
  order.forEach((index, count) => {
    sums[index] = (2 * count - values.length) * values[index] - 2 * below;
    below += values[index];
  });
  return sums;
}

/** The mean distance between values, over the root of their distance variance. */
export function distanceSpread(values: Float64Array): number {
  const { length } = values;
  const x = normalised(values);
  const sums = distanceSums(x, sortedRuns(x).order);
  return sum(sums) / length / Math.sqrt(2 * length - (2 * dot(sums, sums)) / length + (sum(sums) / length) ** 2);
}

/** Székely's distance correlation, from 0 to 1, in n log n steps by the method of Huo and Székely. */
export function distanceCorrelation(first: Float64Array, second: Float64Array): number {
  const { length } = first;
  const x = normalised(first);
  const y = normalised(second);
  const xOrder = sortedRuns(x).order;
  const yOrder = sortedRuns(y).order;
  const places = new Int32Array(length);
  yOrder.forEach((index, place) => (places[index] = place));

  // |Δx|·|Δy| over earlier points is a sum of four products, with the sign of Δy.
  let products = 0;
  const ones = tabulate(length, () => 1);
  const both = x.map((value, index) => value * y[index]);
  for (const [own, others, sign] of [
    [both, ones, 1],
    [x, y, -1],
    [y, x, -1],
    [ones, both, 1],
  ] as const) {
    const earlier = new PrefixSums(length);
    let total = 0;
    for (const index of xOrder) {
      products += 2 * sign * own[index] * (2 * earlier.below(places[index]) - total);
      earlier.add(places[index], others[index]);
      total += others[index];
    }
  }
  const a = distanceSums(x, xOrder);
  const b = distanceSums(y, yOrder);
  const covariance = (paired: number, u: Float64Array, v: Float64Array): number =>
    paired - (2 * dot(u, v)) / length + (sum(u) * sum(v)) / length ** 2;
  const square = covariance(products, a, b) / Math.sqrt(covariance(2 * length, a, a) * covariance(2 * length, b, b));
  return Math.sqrt(Math.min(Math.max(square, 0), 1));
}
