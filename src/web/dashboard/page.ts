// What every part of the page is drawn from.
import type { Age } from '../../sinks/live/dashboard/messages.js';
import type { ChartProps } from '../shared/chart.js';
import { utcText } from '../shared/text.js';
import type { Model } from './model.js';
import type { ChangeView, View } from './view.js';

// Seconds: the shortest that a time axis is.
const SHORTEST = 30;
const UNITS = [
  ['years', 365.25 * 86400],
  ['days', 86400],
  ['h', 3600],
  ['min', 60],
] as const;

export interface Page {
  readonly model: Model;
  readonly isLost: boolean;
  /** Seconds since the server last spoke. */
  readonly elapsed: number;
  readonly view: View;
  readonly change: ChangeView;
}

/** Such as `45 s`, `12 min` or `2.5 h`. */
export function durationText(seconds: number): string {
  const [unit, size] = UNITS.find(([, one]) => seconds >= 2 * one) ?? ['s', 1];
  const count = seconds / size;
  return `${count < 10 && size > 1 ? Number(count.toFixed(1)) : Math.round(count)} ${unit}`;
}

/** Seconds by which a time trails the feed. While the feed stands still, the clock adds to them. */
export function secondsSince({ model, elapsed }: Page, time: number): number {
  return Math.max((model.time ?? time) + model.idle + elapsed - time, 0);
}

export function isCurrent({ model, isLost }: Page): boolean {
  return !isLost && model.health.isFed;
}

export function isOld(page: Page, age: Age | undefined): boolean {
  if (!isCurrent(page)) return true;
  return age !== undefined && (age.time === undefined || secondsSince(page, age.time) > age.allowed);
}

export function ageText(page: Page, { time }: Age): string {
  return time === undefined ? 'no data yet' : `${durationText(secondsSince(page, time))} old`;
}

/** A GPS time in UTC, with its date if that is not the newest data's. */
export function clockText({ unixOffset, time: newest = NaN }: Model, time: number): string {
  const text = utcText(time + unixOffset);
  return text.slice(0, 10) === utcText(newest + unixOffset).slice(0, 10) ? text.slice(11) : text;
}

/** What makes a chart's time axis move with all the others. It spans the history, or as much as there is. */
export function timeAxis({ model, view, change }: Page): Pick<ChartProps, 'x' | 'zoom' | 'onZoom' | 'marker'> {
  const { time = 0, about, strips, unixOffset } = model;
  const whole = view.span === 'trend' ? about.trendHistory : about.history;
  const starts = [...strips.values()]
    .filter(({ columns }) => columns.length > 0)
    .map(({ first, step }) => first * step);
  const span = starts.length > 0 ? Math.min(Math.max(time - Math.min(...starts), SHORTEST), whole) : whole;
  return {
    x: { limits: [time - span, time], unixOffset },
    zoom: view.times,
    onZoom: (times) => change({ times }),
    marker: view.trigger,
  };
}
