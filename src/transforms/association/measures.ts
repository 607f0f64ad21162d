// How strongly two sets of paired values go together. None of the sets may be constant.
import { mean, tabulate } from '../../dsp/arrays.js';
import { dot, sum } from '../../dsp/statistics.js';

/** The indices in rising order of their values, and where in that order each run of equal values ends. */
export function sortedRuns(values: Float64Array): { order: Int32Array; ends: number[] } {
  const order = new Int32Array(values.length).map((_, index) => index).sort((a, b) => values[a] - values[b]);
  const ends: number[] = [];
  for (let at = 1; at <= order.length; at++) if (values[order[at]] !== values[order[at - 1]]) ends.push(at);
  return { order, ends };
}

/** For each value, `rank` of the places in rising order that it shares with its equals. */
export function ranks(values: Float64Array, rank: (from: number, to: number) => number): Float64Array {
  const { order, ends } = sortedRuns(values);
  const ranked = new Float64Array(values.length);
  let from = 0;
  for (const to of ends) {
    for (let at = from; at < to; at++) ranked[order[at]] = rank(from, to);
    from = to;
  }
  return ranked;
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
  const centre = mean(values);
  const centred = values.map((value) => value - centre);
  const norm = Math.sqrt(dot(centred, centred));
  return centred.map((value) => value / norm);
}

/** Spearman's ρ, with tied values given their mean rank. */
export function spearman(x: Float64Array, y: Float64Array): number {
  const [a, b] = [x, y].map((values) => normalised(ranks(values, (from, to) => from + to)));
  return dot(a, b);
}

/** Kendall's τ-b, in n log n steps. */
export function kendall(x: Float64Array, y: Float64Array): number {
  const { order, ends } = sortedRuns(x);
  const places = ranks(y, (from) => from);
  const earlier = new PrefixSums(y.length);
  let surplus = 0;
  let untied = 0;
  let from = 0;
  for (const to of ends) {
    for (let at = from; at < to; at++) {
      const place = places[order[at]];
      surplus += earlier.below(place) - (from - earlier.below(place + 1));
    }
    for (let at = from; at < to; at++) earlier.add(places[order[at]], 1);
    untied += from * (to - from);
    from = to;
  }
  return surplus / Math.sqrt(untied * sum(places));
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
