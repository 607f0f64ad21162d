// A histogram's content as slots: the underflow, then the bins, then the overflow.
import { overlapsOf } from './bins.js';
import type { Contents } from './types.js';

/** Rebinning makes a covariance matrix for up to this many bins, and past that keeps only the variances. */
const MAX_COVARIANCE_BINS = 2048;

/** The slots of the values, and those of `sumw2`. */
export function slotsOf({ values, sumw2, underflow, overflow, length }: Contents): Float64Array[] {
  return (['value', 'sumw2'] as const).map((part) => {
    const slots = new Float64Array(length + 2);
    slots.set(part === 'value' ? values : sumw2, 1);
    slots[0] = underflow[part];
    slots[length + 1] = overflow[part];
    return slots;
  });
}

/** An entry of the covariance matrix, whether or not the histogram keeps one. */
export function covarianceAt({ covariance, sumw2, length }: Contents, at: number): number {
  return covariance?.[at] ?? (at % (length + 1) === 0 ? sumw2[at / (length + 1)] : 0);
}

/** Redistributes the content over the slots of other edges. The parts of a bin that is split are correlated. */
export function rebinned(
  histogram: Contents,
  edges: Float64Array,
): { totals: Float64Array; squares: Float64Array; covariance?: Float64Array } {
  const { length, covariance: old } = histogram;
  const count = edges.length - 1;
  const overlaps = overlapsOf(histogram.edges, edges);
  const [totals, squares] = slotsOf(histogram).map((slots) => {
    const flows = new Float64Array(count + 2);
    flows[0] = slots[0];
    flows[count + 1] = slots[length + 1];
    return flows;
  });
  const isInside = (slot: number): boolean => slot > 0 && slot <= count;
  const splits = overlaps.some(({ bin, slot }, at) => slot < count && slot > 0 && overlaps[at + 1]?.bin === bin);
  const covariance = (old || splits) && count <= MAX_COVARIANCE_BINS ? new Float64Array(count * count) : undefined;
  overlaps.forEach((a, first) => {
    totals[a.slot] += a.share * histogram.values[a.bin];
    for (let second = first; second < overlaps.length; second++) {
      const b = overlaps[second];
      if ((!old && b.bin !== a.bin) || (!covariance && b.slot !== a.slot)) break;
      const term = a.share * b.share * covarianceAt(histogram, a.bin * length + b.bin);
      if (a.slot === b.slot) squares[a.slot] += a === b ? term : 2 * term;
      else if (covariance && isInside(a.slot) && isInside(b.slot)) {
        covariance[(a.slot - 1) * count + b.slot - 1] = covariance[(b.slot - 1) * count + a.slot - 1] += term;
      }
    }
  });
  for (let bin = 0; covariance && bin < count; bin++) covariance[bin * (count + 1)] = squares[bin + 1];
  return { totals, squares, covariance };
}
