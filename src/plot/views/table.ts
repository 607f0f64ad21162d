import { Ratio } from '../../core/time/ratio.js';
import type { Axis, Panel } from '../../series/figure.js';
import type { Column, Table } from '../../series/table.js';
import type { Style } from '../options.js';

const MAX_COLUMNS = 6;
// These columns of a trigger table span decades, so they get log axes.
const LOGARITHMIC = /^(frequency|snr|energy)$/i;

function axisOf({ name, unit, values }: Column): Axis {
  const isLog = LOGARITHMIC.test(name) && [...values].every((value) => Number(value) > 0);
  return { label: name, unit, scale: isLog ? 'log' : 'linear' };
}

/** Each column of numbers against the time column, or else against the first. */
export function tablePanels({ columns, length }: Table, style: Style): Panel[] {
  const numeric = columns.filter(({ values }) => length > 0 && [...values].every((value) => typeof value === 'number'));
  const time = numeric.find(({ name }) => /^(time|gps|start)$/i.test(name));
  const base =
    time ?? (numeric.length > 1 ? numeric[0] : { name: 'Row', values: Array.from({ length }, (_, row) => row) });
  const values = base.values as ArrayLike<number>;
  const first = Array.from(values).reduce((least, value) => (value < least ? value : least), Infinity);
  const epoch = time && Number.isFinite(first) ? (style.epoch ?? Ratio.of(Math.floor(first))) : undefined;
  const x = Array.from(values, (value) => value - (epoch?.toNumber() ?? 0));
  const others = numeric.filter((column) => column !== base && !(time && /^(start|end)$/i.test(column.name)));
  return others.slice(0, MAX_COLUMNS).map((column) => ({
    x: epoch ? { label: 'Time', epoch } : axisOf(base),
    y: axisOf(column),
    marks: [{ type: 'points', x, y: column.values as ArrayLike<number> }],
  }));
}
