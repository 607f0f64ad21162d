// Turns what a chart shows into uPlot's options and data.
import uPlot from 'uplot';
import { axisOptions, type ChartAxis, fromDrawn, toDrawn, valueText } from './axes.js';
import { type ThemeColor, themeColor } from './theme.js';
import type { Range } from './ticks.js';

type Values = ArrayLike<number | null>;

export interface Curve {
  readonly label: string;
  /** One for each x. Null and NaN leave a hole. */
  readonly values: Values;
  readonly color: ThemeColor;
  readonly width?: number;
  readonly isDashed?: boolean;
  /** Each value holds until the next x. */
  readonly isStepped?: boolean;
  /** Shades the room between this curve and the one before, which lies below it. */
  readonly isFilled?: boolean;
}

/** Where values lie on the canvas, in its own pixels. */
export interface Placing {
  readonly x: (value: number) => number;
  readonly y: (value: number) => number;
}

export interface Drawing {
  readonly x: ChartAxis;
  readonly y: ChartAxis;
  /** Rising. Without them both axes need `limits`. */
  readonly xs?: ArrayLike<number>;
  readonly curves?: readonly Curve[];
  /** What the user has zoomed to along x. Charts that share it move together. */
  readonly zoom?: Range;
  /** Draws a line at this x. */
  readonly marker?: number;
  /** Lists the curves, with their values under the pointer. */
  readonly hasLegend?: boolean;
  /** Draws whatever is no curve, over the curves and within the data area. */
  readonly paint?: (context: CanvasRenderingContext2D, at: Placing) => void;
}

/** The first of `xs` that the axis can show. */
function firstShown({ x, xs = [] }: Drawing): number {
  let first = 0;
  while (x.isLog && xs[first] <= 0) first++;
  return first;
}

/** What the chart shows along x when it is not zoomed. */
export function wholeRange(drawing: Drawing): Range {
  const { x, xs = [] } = drawing;
  const low = xs[firstShown(drawing)] ?? 1;
  const high = xs[xs.length - 1];
  return x.limits ?? [low, high > low ? high : low + 1];
}

export function dataOf(drawing: Drawing): uPlot.AlignedData {
  const { x, y, xs, curves = [] } = drawing;
  // uPlot draws nothing at all without a series.
  if (!xs || curves.length === 0) return [wholeRange(drawing).map((value) => toDrawn(x, value)), [0, 0]];
  const first = firstShown(drawing);
  const drawn = (axis: ChartAxis, values: Values): (number | null)[] =>
    Array.from({ length: xs.length - first }, (_, at) => {
      const value = toDrawn(axis, values[first + at] ?? NaN);
      return Number.isFinite(value) ? value : null;
    });
  return [drawn(x, xs) as number[], ...curves.map(({ values }) => drawn(y, values))];
}

/** The extent of the data with a margin, or some room around a constant. */
function padded(low: number | null, high: number | null): [number, number] {
  if (low === null || high === null) return [0, 1];
  const margin = (high - low) * 0.08 || Math.abs(high) * 0.1 || 1;
  return [low - margin, high + margin];
}

function paintOver(chart: uPlot, { x, y, marker, paint }: Drawing): void {
  const { ctx: context, bbox } = chart;
  const at: Placing = {
    x: (value) => chart.valToPos(toDrawn(x, value), 'x', true),
    y: (value) => chart.valToPos(toDrawn(y, value), 'y', true),
  };
  context.save();
  context.beginPath();
  context.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  context.clip();
  paint?.(context, at);
  context.fillStyle = themeColor('third');
  if (marker !== undefined)
    context.fillRect(at.x(marker) - devicePixelRatio / 2, bbox.top, devicePixelRatio, bbox.height);
  context.restore();
}

/** `current` gives the drawing as it is now. The options hold until its curves or scales change. */
export function optionsOf(current: () => Drawing): Omit<uPlot.Options, 'width' | 'height'> {
  const { curves = [], hasLegend = false } = current();
  const drawnRange = (axis: ChartAxis, [low, high]: Range): [number, number] => [
    toDrawn(axis, low),
    toDrawn(axis, high),
  ];
  const legendValue =
    (side: 'x' | 'y', digits: number) =>
    (_: uPlot, value: number | null): string =>
      value === null ? '–' : valueText(current()[side], fromDrawn(current()[side], value), digits);
  const series = curves.map(({ label, color, width = 1.2, isDashed, isStepped }): uPlot.Series => ({
    label,
    width,
    stroke: () => themeColor(color),
    dash: isDashed ? [6, 4] : undefined,
    points: { show: false },
    value: legendValue('y', 4),
    ...(isStepped && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
  }));
  return {
    padding: [8, 24, 0, 0],
    legend: { show: hasLegend },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false }, bind: { dblclick: () => null } },
    scales: {
      x: { time: false, range: () => drawnRange(current().x, current().zoom ?? wholeRange(current())) },
      y: {
        range(_, low, high): [number, number] {
          const { y } = current();
          return y.limits ? drawnRange(y, y.limits) : padded(low, high);
        },
      },
    },
    axes: [axisOptions('x', () => current().x), axisOptions('y', () => current().y)],
    series: [
      { label: current().x.label ?? 'UTC', value: legendValue('x', 7) },
      ...(series.length > 0 ? series : [{ paths: () => null, points: { show: false } }]),
    ],
    bands: curves.flatMap(({ isFilled, color }, at): uPlot.Band[] =>
      isFilled ? [{ series: [at + 1, at], fill: () => `${themeColor(color)}70` }] : [],
    ),
    hooks: { draw: [(chart): void => paintOver(chart, current())] },
  };
}
