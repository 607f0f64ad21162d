// The best channels of each bin that are not unsafe. Near-copies of the target would otherwise take the places.
import type { BrucoData } from './data.js';
import { emptyTop, offer, offerAll, type TopN } from './top.js';

/** The values that come from coarsened curves are only the most that they can be, and `isBound` tells which. */
export function safeTop(data: BrucoData): TopN & { isBound(place: number): boolean } {
  const { top, channels, curves, target } = data;
  if (data.unsafe.length === 0) return { ...top, isBound: () => false };
  const { topN } = top;
  const { step = 1, rows = [] } = curves ?? {};
  const unsafe = new Set(data.unsafe);
  const isSafe = channels.map((name) => !unsafe.has(name));
  const byPoint = emptyTop(Math.ceil(target.length / step), topN);
  rows.forEach((row, index) => isSafe[index] && offerAll(byPoint, row, index));

  const placesOf = ({ channel }: TopN, bin: number): Int32Array => channel.subarray(bin * topN, (bin + 1) * topN);
  const safe = emptyTop(target.length, topN);
  for (let bin = 0; bin < target.length; bin++) {
    const ranked = placesOf(top, bin);
    const point = Math.floor(bin / step);
    const least = top.coherence[(bin + 1) * topN - 1];
    ranked.forEach((index, rank) => isSafe[index] && offer(safe, bin, top.coherence[bin * topN + rank], index));
    placesOf(byPoint, point).forEach((index, rank) => {
      if (index >= 0 && !ranked.includes(index))
        offer(safe, bin, Math.min(byPoint.coherence[point * topN + rank], least), index);
    });
  }
  const isBound = (place: number): boolean =>
    step > 1 && !placesOf(top, Math.floor(place / topN)).includes(safe.channel[place]);
  return { ...safe, isBound };
}
