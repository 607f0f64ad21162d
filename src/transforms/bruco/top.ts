/** The largest coherences in each bin, descending, and whose they are. Both are `[bins, topN]`. */
export interface TopN {
  readonly topN: number;
  readonly coherence: Float64Array;
  /** Indices into a list of channels; −1 for none. */
  readonly channel: Int32Array;
}

export function emptyTop(bins: number, topN: number): TopN {
  return { topN, coherence: new Float64Array(bins * topN), channel: new Int32Array(bins * topN).fill(-1) };
}

/** Ranks one value in its bin. Of equals the lower index wins, so the order of offers does not matter. */
export function offer({ topN, coherence, channel }: TopN, bin: number, value: number, index: number): void {
  const first = bin * topN;
  let at = first + topN;
  for (; at > first && (value > coherence[at - 1] || (value === coherence[at - 1] && index < channel[at - 1])); at--) {
    if (at === first + topN) continue;
    coherence[at] = coherence[at - 1];
    channel[at] = channel[at - 1];
  }
  if (at === first + topN) return;
  coherence[at] = value;
  channel[at] = index;
}

/** Ranks one channel in every bin. Nearly all its values are below the last place, and cost one comparison. */
export function offerAll(top: TopN, values: Float64Array, index: number): void {
  const { topN, coherence } = top;
  for (let bin = 0; bin < values.length; bin++) {
    if (values[bin] >= coherence[(bin + 1) * topN - 1]) offer(top, bin, values[bin], index);
  }
}
