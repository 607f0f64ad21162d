// A chart's axes. A logarithmic one is drawn as a linear axis of logarithms, since uPlot's own cannot reach 1e-21.
import type uPlot from 'uplot';
import { figure, utcText } from './text.js';
import { themeColor } from './theme.js';
import { clockTicks, linearTicks, logTicks, type Range } from './ticks.js';

export interface ChartAxis {
  readonly label?: string;
  readonly isLog?: boolean;
  /** What is shown when the chart is not zoomed. Default: the extent of the data. */
  readonly limits?: Range;
  /** Makes it an axis of GPS times that is labelled in UTC. It is Unix time less GPS time. */
  readonly unixOffset?: number;
}

const FONT = '12px system-ui, sans-serif';
// In pixels: the room for each tick of the two axes, and the width of a digit.
const ROOM = { x: 80, y: 34 };
const DIGIT = 7;

/** Where a value lies on the axis as uPlot knows it. */
export function toDrawn({ isLog }: ChartAxis, value: number): number {
  return isLog ? Math.log10(value) : value;
}

export function fromDrawn({ isLog }: ChartAxis, drawn: number): number {
  return isLog ? 10 ** drawn : drawn;
}

export function valueText({ unixOffset }: ChartAxis, value: number, digits: number): string {
  if (unixOffset === undefined) return figure(value, digits);
  const unixTime = Math.round((value + unixOffset) * 1000) / 1000;
  return utcText(unixTime).slice(11) + (unixTime % 1).toFixed(3).replace(/^0|\.?0*$/g, '');
}

function ticksOf(axis: ChartAxis, range: Range, count: number): number[] {
  if (axis.unixOffset !== undefined) return clockTicks(range, count, axis.unixOffset);
  return axis.isLog ? logTicks(range, count) : linearTicks(range, count);
}

/** `current` gives the axis as it is now, because a chart outlives its data. */
export function axisOptions(side: 'x' | 'y', current: () => ChartAxis): uPlot.Axis {
  return {
    stroke: () => themeColor('dim'),
    grid: { stroke: () => themeColor('line'), width: 1 },
    ticks: { show: false },
    font: FONT,
    labelFont: FONT,
    labelSize: 18,
    label: current().label === undefined ? undefined : (): string => current().label ?? '',
    incrs: [1e300],
    space: 0,
    // Charts that stand above each other line up, unless a label needs more room.
    size: (_, labels: string[] | null) =>
      side === 'x' ? 26 : Math.max(58, ...(labels ?? []).map(({ length }) => DIGIT * length + 10)),
    splits(chart, _, low, high): number[] {
      const axis = current();
      const pixels = (side === 'x' ? chart.bbox.width : chart.bbox.height) / devicePixelRatio;
      const range = [fromDrawn(axis, low), fromDrawn(axis, high)] as const;
      return ticksOf(axis, range, Math.max(pixels / ROOM[side], 2.5)).map((tick) => toDrawn(axis, tick));
    },
    values: (_, ticks) => ticks.map((tick) => valueText(current(), fromDrawn(current(), tick), 9)),
  };
}
