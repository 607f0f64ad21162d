import type { Steps } from '../../series/figure.js';
import type { Scale } from './scale.js';

/** The indices of the first, least, greatest and last finite values from `from` up to `to`. */
function keyIndices(y: ArrayLike<number>, from: number, to: number): number[] {
  while (from < to && !Number.isFinite(y[from])) from++;
  while (from < to && !Number.isFinite(y[to - 1])) to--;
  if (from === to) return [];
  let least = from;
  let greatest = from;
  let low = y[from];
  let high = y[from];
  for (let index = from; index < to; index++) {
    const value = y[index];
    if (value < low && value > -Infinity) {
      low = value;
      least = index;
    }
    if (value > high && value < Infinity) {
      high = value;
      greatest = index;
    }
  }
  return [from, Math.min(least, greatest), Math.max(least, greatest), to - 1];
}

/**
 * Min-max decimation. Of the points that follow each other within one of `columns` across the axis, it keeps the first,
 * the least, the greatest and the last, so that the line looks as it would with them all. NaN still leaves a hole.
 */
export function decimate(
  x: ArrayLike<number> | Steps,
  y: ArrayLike<number>,
  scale: Scale,
  columns: number,
): { x: number[]; y: number[] } {
  const kept: number[] = [];
  const xAt = (index: number): number => ('step' in x ? x.first + index * x.step : x[index]);
  for (let first = 0, next: number; first < y.length; first = next) {
    // All that lies beyond one end of the axis is a single column.
    const column = Math.min(Math.max(Math.floor(scale.fraction(xAt(first)) * columns), -1), columns);
    const edges = [column, column + 1].map((edge) =>
      scale.valueAt(edge < 0 ? -Infinity : edge > columns ? Infinity : edge / columns),
    );
    const from = Math.min(...edges);
    const to = Math.max(...edges);
    next = first + 1;
    if ('step' in x)
      next = Math.min(Math.max(Math.ceil(((x.step > 0 ? to : from) - x.first) / x.step) || 0, next), y.length);
    else while (next < y.length && x[next] >= from && x[next] < to) next++;
    kept.push(...new Set([first, ...keyIndices(y, first, next), next - 1]));
  }
  return { x: kept.map(xAt), y: kept.map((index) => (Number.isFinite(y[index]) ? y[index] : NaN)) };
}
