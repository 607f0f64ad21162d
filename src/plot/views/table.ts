import { Ratio } from '../../core/time/ratio.js';
import { extremes, finiteValues } from '../../dsp/statistics.js';
import type { Axis, Panel } from '../../series/figure.js';
import type { Column, Table } from '../../series/table.js';
import type { Style } from '../options.js';
import { type TimeAxis, timeAxis } from './time.js';

const MAX_COLUMNS = 6;
// These columns of a trigger table span decades, so they get log axes.
const LOGARITHMIC = /^(frequency|snr|energy)$/i;
export const START = /^(gps[ _]?)?start([ _]?(time|gps))?$/i;
export const END = /^(gps[ _]?)?(end|stop)([ _]?(time|gps))?$/i;

const isNumeric = ({ values }: Column): boolean =>
  values.length > 0 && values.every((value) => typeof value === 'number');

/** The first column of numbers whose name matches. */
export function numbersOf({ columns }: Table, name: RegExp): Float64Array | undefined {
  const column = columns.find((one) => name.test(one.name) && isNumeric(one));
  return column && Float64Array.from(column.values as ArrayLike<number>);
}

/** Each row's channel, or ''. */
export function channelsOf({ columns, length }: Table): string[] {
  const column = columns.find(({ name }) => /^channel$/i.test(name));
  return Array.from({ length }, (_, row) => String(column?.values[row] ?? ''));
}

/** An axis for the span that was searched, which shows the quiet times too, or else for the rows' own times. */
export function rowTimeAxis(times: Float64Array, style: Style): TimeAxis {
  const known = finiteValues(times);
  const [first, last] = known.length > 0 ? extremes(known) : [0, 1];
  const { span } = style;
  const holdsRows = span?.start.isBelow(span.end) && span.start.toNumber() <= last && first <= span.end.toNumber();
  const margin = (last - first) / 50 || 1;
  return timeAxis(
    [],
    holdsRows
      ? style
      : {
          ...style,
          epoch: style.epoch ?? Ratio.of(Math.floor(first)),
          span: { start: Ratio.from(first - margin), end: Ratio.from(last + margin) },
        },
  );
}

function axisOf({ name, unit, values }: Column): Axis {
  const isLog = LOGARITHMIC.test(name) && [...values].every((value) => Number(value) > 0);
  return { label: name, unit, scale: isLog ? 'log' : 'linear' };
}

/** Each column of numbers against the time column, or else against the first. */
export function tablePanels({ columns, length }: Table, style: Style): Panel[] {
  const numeric = columns.filter(isNumeric);
  const time = numeric.find(({ name }) => /^(time|gps)$/i.test(name) || START.test(name));
  const base =
    time ?? (numeric.length > 1 ? numeric[0] : { name: 'Row', values: Array.from({ length }, (_, row) => row) });
  const values = Float64Array.from(base.values as ArrayLike<number>);
  const across = time ? rowTimeAxis(values, style) : axisOf(base);
  const x = Array.from(values, (value) => value - (across.epoch?.toNumber() ?? 0));
  // The bars of segments show their times and lengths already.
  const hasBars = [START, END].every((pattern) => numeric.some(({ name }) => pattern.test(name)));
  const isInBars = ({ name }: Column): boolean =>
    START.test(name) || END.test(name) || /^(duration|time|seg|index)$/i.test(name);
  const others = numeric.filter((column) => column !== base && !(hasBars && isInBars(column)));
  return others.slice(0, MAX_COLUMNS).map((column) => ({
    x: across,
    y: axisOf(column),
    marks: [{ type: 'points', x, y: column.values as ArrayLike<number> }],
  }));
}
