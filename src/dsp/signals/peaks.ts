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
export function localMaxima(values: Float64Array, sign = 1): number[] {
  const found: number[] = [];
  for (let index = 1; index < values.length - 1; index++) {
    if (!(sign * values[index] > sign * values[index - 1])) continue;
    const first = index;
    while (values[index + 1] === values[first]) index++;
    if (sign * values[index + 1] < sign * values[first]) found.push((first + index) >> 1);
  }
  return found;
}

/** Tallest first, drops the peaks that lie nearer than `distance` to one that is kept. */
export function thinPeaks(
  values: Float64Array,
  peaks: readonly number[],
  distance: number,
  position: (index: number) => number,
): number[] {
  const kept = peaks.map(() => true);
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

/** For each sample, the lowest value between it and the nearest higher one, NaN or end, looking against `step`. */
function bases(values: Float64Array, step: 1 | -1): Float64Array {
  const lowest = new Float64Array(values.length);
  const higher = new Int32Array(values.length);
  for (let index = step > 0 ? 0 : values.length - 1, depth = 0; index >= 0 && index < values.length; index += step) {
    lowest[index] = values[index];
    while (depth > 0 && values[higher[depth - 1]] <= values[index])
      lowest[index] = Math.min(lowest[index], lowest[higher[--depth]]);
    higher[depth++] = index;
  }
  return lowest;
}

/** The peaks whose prominence is at least `least`. */
export function measurePeaks(values: Float64Array, peaks: readonly number[], least = 0): Peak[] {
  const before = bases(values, 1);
  const after = bases(values, -1);
  const prominenceOf = (index: number): number => values[index] - Math.max(before[index], after[index]);
  return peaks
    .filter((index) => prominenceOf(index) >= least)
    .map((index) => {
      const prominence = prominenceOf(index);
      const level = values[index] - prominence / 2;
      const [left, right] = [-1, 1].map((step) => {
        let at = index;
        while (values[at] > level) at += step;
        return at === index ? at : at - (step * (level - values[at])) / (values[at - step] - values[at]);
      });
      return { index, prominence, left, right };
    });
}
