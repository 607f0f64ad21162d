// Peaks as SciPy's `find_peaks` defines them. Positions and lengths are in samples.

export interface Peak {
  readonly index: number;
  /** Its height over the higher of the two lowest points between it and a taller peak, or an end. */
  readonly prominence: number;
  /** Where it is half its prominence down, as fractional indices. */
  readonly left: number;
  readonly right: number;
}

/** Samples above both neighbours; of a flat top, the middle one. A `sign` of −1 finds the minima. */
export function localMaxima(values: Float64Array, sign = 1): Int32Array {
  const found = new Int32Array((values.length >> 1) + 1);
  let count = 0;
  for (let index = 1; index < values.length - 1; index++) {
    const first = index;
    const height = sign * values[first];
    while (index < values.length - 2 && values[index + 1] === values[first]) index++;
    // There is no branch on the heights, since one on noise would often be mispredicted.
    found[count] = (first + index) >> 1;
    count += Number(height > sign * values[first - 1]) & Number(height > sign * values[index + 1]);
  }
  return found.subarray(0, count);
}

/** Tallest first, drops the peaks that lie nearer than `distance` to one that is kept. */
export function thinPeaks(
  values: Float64Array,
  peaks: Int32Array,
  distance: number,
  position: (index: number) => number,
): Int32Array {
  const kept = Array.from(peaks, () => true);
  for (const at of [...peaks.keys()].sort((a, b) => values[peaks[b]] - values[peaks[a]] || b - a)) {
    for (const step of kept[at] ? [-1, 1] : []) {
      const isNear = (other: number): boolean =>
        Math.abs(position(peaks[other]) - position(peaks[at])) < distance * (1 - 1e-9);
      for (let other = at + step; other >= 0 && other < peaks.length && isNear(other); other += step)
        kept[other] = false;
    }
  }
  return peaks.filter((_, at) => kept[at]);
}

/** For each peak, the lowest value between it and the nearest higher one, NaN or end, looking against `step`. */
function bases(values: Float64Array, peaks: Int32Array, step: 1 | -1): Float64Array {
  const lowest = new Float64Array(peaks.length);
  // The earlier peaks that a search may yet meet, with the samples at which their own searches stopped.
  const earlier = new Int32Array(peaks.length);
  const stops = new Int32Array(peaks.length);
  for (let peak = step > 0 ? 0 : peaks.length - 1, depth = 0; peak >= 0 && peak < peaks.length; peak += step) {
    const height = values[peaks[peak]];
    let low = height;
    let at = peaks[peak];
    while (at >= 0 && at < values.length && values[at] <= height) {
      // On meeting a lower peak, the search skips all that was searched for that one.
      const isPeak = depth > 0 && at === peaks[earlier[depth - 1]];
      low = Math.min(low, isPeak ? lowest[earlier[--depth]] : values[at]);
      at = isPeak ? stops[depth] : at - step;
    }
    lowest[peak] = low;
    stops[depth] = at;
    earlier[depth++] = peak;
  }
  return lowest;
}

/** Where the values have fallen from a peak to `level`, going by `step`. */
function crossing(values: Float64Array, index: number, level: number, step: 1 | -1): number {
  let at = index;
  while (values[at] > level) at += step;
  return at === index ? at : at - (step * (level - values[at])) / (values[at - step] - values[at]);
}

/** The peaks, which must be in order, whose prominence is at least `least`. */
export function measurePeaks(values: Float64Array, peaks: Int32Array, least = 0): Peak[] {
  const before = bases(values, peaks, 1);
  const after = bases(values, peaks, -1);
  const measured: Peak[] = [];
  for (let peak = 0; peak < peaks.length; peak++) {
    const index = peaks[peak];
    const prominence = values[index] - Math.max(before[peak], after[peak]);
    if (!(prominence >= least)) continue;
    const level = values[index] - prominence / 2;
    measured.push({
      index,
      prominence,
      left: crossing(values, index, level, -1),
      right: crossing(values, index, level, 1),
    });
  }
  return measured;
}
