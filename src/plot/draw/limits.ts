// Default axis limits. They cover the marks, except for filter roll-offs, which would flatten the rest of a spectrum.
import { median } from '../../dsp/statistics.js';
import type { Axis, Mark, Panel } from '../../series/figure.js';
import { unitPowers } from '../../core/units.js';
import { cellEdges } from './image.js';
import { Extent, type Scale } from './scale.js';

const MARGIN = 0.05;
const BANDS = 48;
// An amplitude spectrum whose log-log slope is steeper than this is taken to be a filter's roll-off.
const FILTER_SLOPE = 5;
// Amplitudes below this fraction of the peak are taken to be rounding error.
const ROUNDING_FLOOR = 1e-12;

type Line = Extract<Mark, { type: 'line' }> & { x: ArrayLike<number> };

export function horizontalScale({ x: axis, marks }: Panel): Scale {
  const extent = new Extent(axis);
  for (const mark of marks) {
    if (mark.type === 'line' && 'step' in mark.x) {
      const { first, step } = mark.x;
      const firstPositive = first + step * (Math.floor(-first / step) + 1);
      const last = first + step * (mark.y.length - 1);
      if (mark.y.length > 0) extent.addAll([first, last, first <= 0 && last > 0 ? firstPositive : first]);
    } else if (mark.type === 'image') extent.addAll(cellEdges(mark.x, mark.cellWidth));
    else if (mark.type === 'steps') extent.addAll(mark.edges);
    else if (mark.type === 'bars') extent.addAll(mark.from).addAll(mark.to);
    else if (mark.type === 'text') extent.add(mark.x);
    else if ('x' in mark) extent.addAll(mark.x as ArrayLike<number>);
    else if (mark.type === 'rule' && mark.axis === 'x') extent.add(mark.at);
  }
  const isEdgeToEdge = marks.some(({ type }) => type === 'image') || !marks.some(({ type }) => type === 'points');
  return extent.toScale(isEdgeToEdge ? 0 : MARGIN);
}

/** The median of a curve in each of some bands of equal ratio, and where the band's points lie. */
function bandLevels({ x, y }: Line, xScale: Scale): { at: number; level: number }[] {
  const bands: number[][] = Array.from({ length: BANDS }, () => []);
  for (let index = 0; index < y.length; index++) {
    if (y[index] > 0) bands[Math.floor(xScale.fraction(x[index]) * BANDS)]?.push(index);
  }
  return bands
    .filter(({ length }) => length > 0)
    .map((indices) => ({
      at: x[indices[indices.length >> 1]],
      level: median(Float64Array.from(indices, (index) => y[index])),
    }));
}

/** The lowest level of a spectral density that matters: a filter's roll-off at either end is shown only in part. */
function floorOf(line: Line, xScale: Scale, axis: Axis): number {
  // 1 for an amplitude density, and 2 for a power density.
  const order = -2 * (unitPowers(axis.unit ?? '').find(([name]) => name === 'Hz')?.[1] ?? 0);
  const levels = order === 1 || order === 2 ? bandLevels(line, xScale) : [];
  if (levels.length < BANDS / 3) return 0;
  // Slopes are taken across two bands, to smooth out ripple.
  const slopes = levels
    .slice(2)
    .map(({ at, level }, from) => Math.log(level / levels[from].level) / Math.log(at / levels[from].at) / order);
  const heights = levels.map(({ level }) => level);
  const peak = Math.max(...heights);
  const knee = slopes.findLastIndex((slope) => slope > -FILTER_SLOPE / 2);
  // A curve that is steep throughout is a power law, not a filter's edge.
  if (knee < 0) return 0;
  const last = slopes.slice(knee).some((slope) => slope < -FILTER_SLOPE) ? knee + 2 : heights.length - 1;
  const top = Math.min(heights.indexOf(peak), last);
  const below = Math.min(...heights.slice(0, top));
  const above = Math.min(...heights.slice(top, last + 1));
  // Below a high-pass the window's leakage makes a plateau, so the filter is detected by its rising edge alone.
  const isHighPassed = slopes.slice(0, top).some((slope) => slope > FILTER_SLOPE);
  const lowest = Math.min(above, isHighPassed ? Math.max(below, above / 10 ** order) : below);
  return Math.max(lowest / 10 ** order, peak * ROUNDING_FLOOR ** order);
}

/** `marks` are the panel's, with their lines decimated. Only what lies within `xScale` counts. */
export function verticalScale(axis: Axis, marks: readonly Mark[], xScale: Scale): Scale {
  const extent = new Extent(axis);
  const addShown = (x: ArrayLike<number>, y: ArrayLike<number>, floor = -Infinity): void => {
    for (let index = 0; index < y.length; index++) {
      if (xScale.shows(x[index]) && !(floor >= 0 && y[index] <= 0)) extent.add(Math.max(y[index], floor));
    }
  };
  const isSpectrum = xScale.isLog && axis.scale === 'log';
  for (const mark of marks) {
    if (mark.type === 'line') {
      addShown((mark as Line).x, mark.y, isSpectrum ? floorOf(mark as Line, xScale, axis) : -Infinity);
    } else if (mark.type === 'points') {
      for (const sign of [-1, 0, 1]) {
        const ends = Array.from(mark.y, (value, index) => value + sign * (mark.error?.[index] ?? 0));
        addShown(mark.x, ends);
      }
    } else if (mark.type === 'band') {
      for (const y of [mark.low, mark.high]) {
        addShown(mark.x, y, isSpectrum ? floorOf({ type: 'line', x: mark.x, y }, xScale, axis) : -Infinity);
      }
    } else if (mark.type === 'steps') extent.addAll(mark.y).addAll(mark.filled ? [0] : []);
    else if (mark.type === 'image') extent.addAll(cellEdges(mark.y));
    else if (mark.type === 'bars') extent.addAll([mark.y - 0.5, mark.y + 0.5]);
    else if (mark.type === 'text') extent.add(mark.y);
    else if (mark.type === 'rule' && mark.axis === 'y') extent.add(mark.at);
  }
  if (marks.some(({ type }) => type === 'image')) return extent.toScale();
  const standsOnZero = extent.low === 0 && marks.some((mark) => mark.type === 'steps' && mark.filled);
  return extent.toScale(standsOnZero ? 0 : MARGIN, MARGIN);
}
