// Where an axis has its ticks. uPlot rounds its own to some decimal places, which at 1e-21 leaves none.

export type Range = readonly [low: number, high: number];

const CLOCK_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

function multiples([low, high]: Range, step: number): number[] {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.max(Math.floor(high / step) - first + 1, 0) }, (_, at) => (first + at) * step);
}

/** At most about `count` round values, but at least the two that give an axis its scale. */
export function linearTicks(range: Range, count: number): number[] {
  const least = (range[1] - range[0]) / count;
  const power = 10 ** Math.floor(Math.log10(least));
  if (!(least > 0)) return [];
  const ticks = multiples(range, power * ([1, 2, 5].find((one) => one * power >= least) ?? 10));
  return ticks.length < 2 && count < 5 ? linearTicks(range, count + 1) : ticks;
}

export function logTicks(range: Range, count: number): number[] {
  const [low, high] = range;
  const decades = Math.log10(high / low);
  if (decades < 1) return linearTicks(range, count / (1 + decades));
  const digits = 3 * decades <= count ? [1, 2, 5] : [1];
  return multiples([Math.floor(Math.log10(low)), Math.log10(high)], Math.ceil(decades / count))
    .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
}

/** Round times of a clock that is `offset` seconds ahead of the axis. */
export function clockTicks([low, high]: Range, count: number, offset: number): number[] {
  const least = (high - low) / count;
  const shifted: Range = [low + offset, high + offset];
  const step = CLOCK_STEPS.find((one) => one >= least) ?? 86400 * Math.ceil(least / 86400);
  return (least < 0.5 ? linearTicks(shifted, count) : multiples(shifted, step)).map((tick) => tick - offset);
}
