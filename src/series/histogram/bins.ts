// The edges of a histogram's bins. A bin holds its lower edge, and the last one its upper edge too, as in NumPy.
import { StrainflowError } from '../../core/errors.js';
import { firstWhere, geometricSpace, tabulate, toFloat64 } from '../../dsp/arrays.js';

export const MAX_BINS = 2 ** 22;

export function checkedEdges(given: ArrayLike<number>): Float64Array {
  const edges = toFloat64(given);
  if (!(edges.length >= 2 && edges.length <= MAX_BINS + 1)) {
    throw new StrainflowError(`There are ${edges.length} edges, but a histogram has from 2 to ${MAX_BINS + 1}.`);
  }
  const odd = edges.findIndex((edge, at) => !Number.isFinite(edge) || (at > 0 && edge <= edges[at - 1]));
  if (odd < 0) return edges;
  throw new StrainflowError(`The edges must be finite and rise, but edge ${odd} is ${edges[odd]}. Sort them.`);
}

/** `count` bins from `low` to `high`, of equal width or, if `log`, of equal ratio. */
export function evenEdges(low: number, high: number, count: number, log = false): Float64Array {
  if (!(Number.isInteger(count) && count >= 1 && count <= MAX_BINS)) {
    throw new StrainflowError(`There cannot be ${count} bins. Give a whole number from 1 to ${MAX_BINS}.`);
  }
  if (log && !(low > 0)) throw new StrainflowError(`Logarithmic bins cannot start at ${low}. Give a range above zero.`);
  const step = (high - low) / count;
  return checkedEdges(
    log ? geometricSpace(low, high, count + 1) : tabulate(count + 1, (at) => (at === count ? high : low + at * step)),
  );
}

/** Where `value` goes in an array that has the underflow first, then the bins, then the overflow. */
export function slotOf(edges: Float64Array, value: number): number {
  const bins = edges.length - 1;
  if (value < edges[0]) return 0;
  if (value >= edges[bins]) return value > edges[bins] ? bins + 1 : bins;
  // Even bins are the usual case, and need no search.
  const guess = Math.floor(((value - edges[0]) / (edges[bins] - edges[0])) * bins);
  if (edges[guess] <= value && value < edges[guess + 1]) return guess + 1;
  return searchedSlot(edges, value);
}

/** It is a function of its own, since a closure in `slotOf` would cost every call an allocation. */
function searchedSlot(edges: Float64Array, value: number): number {
  return firstWhere(edges.length - 1, (at) => value < edges[at]);
}

/** The share of an old bin's width that lies in a new slot. */
export interface Overlap {
  readonly bin: number;
  readonly slot: number;
  readonly share: number;
}

/** How the bins between `edges` fall into the slots of `others`, in rising order. Slivers from rounding are dropped. */
export function overlapsOf(edges: Float64Array, others: Float64Array): Overlap[] {
  const overlaps: Overlap[] = [];
  for (let bin = 0, slot = 0; bin < edges.length - 1;) {
    const low = others[slot - 1] ?? -Infinity;
    const high = others[slot] ?? Infinity;
    const share = (Math.min(high, edges[bin + 1]) - Math.max(low, edges[bin])) / (edges[bin + 1] - edges[bin]);
    if (share > 1e-14) overlaps.push({ bin, slot, share: share > 1 - 1e-14 ? 1 : share });
    if (high < edges[bin + 1]) slot++;
    else bin++;
  }
  return overlaps;
}

/**
 * At most `count` bins that hold `least` and `greatest`. Their width is a power of two, and each edge a multiple of it,
 * so the bins for more data are always whole numbers of the earlier ones.
 */
export function binaryEdges(least: number, greatest: number, count: number): Float64Array {
  // No narrower than the digits of the values allow.
  const narrowest = Math.max(greatest / count - least / count, -least / 2 ** 48, greatest / 2 ** 48, 2 ** -1000);
  let width = 2 ** (Math.floor(Math.log2(narrowest)) - 1);
  while (width < narrowest || Math.floor(greatest / width) - Math.floor(least / width) >= count) width *= 2;
  const first = Math.floor(least / width);
  return tabulate(Math.floor(greatest / width) - first + 2, (at) => (first + at) * width);
}

/** Edges that split no bin of either set, if both come from `binaryEdges`. */
export function commonEdges(a: Float64Array, b: Float64Array): Float64Array | undefined {
  const isBinary = (edges: Float64Array): boolean => {
    const width = edges[1] - edges[0];
    const first = Math.round(edges[0] / width);
    return 2 ** Math.round(Math.log2(width)) === width && edges.every((edge, at) => edge === (first + at) * width);
  };
  if (!isBinary(a) || !isBinary(b)) return undefined;
  const low = Math.min(a[0], b[0]);
  const high = Math.max(a[a.length - 1], b[b.length - 1]);
  let width = Math.max(a[1] - a[0], b[1] - b[0]);
  while (Math.ceil(high / width) - Math.floor(low / width) > 2 * Math.max(a.length, b.length)) width *= 2;
  const first = Math.floor(low / width);
  return tabulate(Math.ceil(high / width) - first + 1, (at) => (first + at) * width);
}
