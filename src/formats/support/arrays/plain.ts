// Arrays that people saved themselves, with no attributes to say what their axis is.
import { StrainflowError } from '../../../core/errors.js';
import { toGps } from '../../../core/time/gps.js';
import { Ratio } from '../../../core/time/ratio.js';
import { columnOf } from '../../../dsp/arrays.js';
import type { Content, OpenOptions } from '../../format.js';
import { spanInName } from '../file-name.js';
import { checkLimit, LIMITS } from '../limits.js';
import { axisOfHeading, scaleOf } from '../tables/headings.js';
import { interpret } from '../tables/interpret.js';
import { ColumnStore, type SheetColumn } from '../tables/store.js';
import { seriesContent, type StoredSeries, wholeArray } from './series.js';
import { nameOf, type Store, type StoredArray } from './store.js';

type Timing = Pick<StoredSeries, 'rate' | 'start' | 'unit'>;

/** A 1-D array is one series, and a 2-D array has one in each column. */
function seriesIn(path: string, array: StoredArray, timing: Timing, where: string): [string, StoredSeries][] {
  const [length, columns] = array.shape;
  if (columns === undefined) return [[nameOf(path), { array, ...timing }]];
  if (columns > Math.max(length, 64)) {
    throw new StrainflowError(
      `${where}: ${path} has ${length} rows of ${columns} columns. Transpose it, so that each column is a channel.`,
    );
  }
  checkLimit(`${where}: ${path} has`, columns, LIMITS.channels, 'Split it.');
  const parts = array.kind === 'complex' ? 2 : 1;
  // The columns are read one after another, over the same rows.
  let held: { from: number; to: number; rows: Float64Array } | undefined;
  return Array.from({ length: columns }, (_, column) => {
    const rows = (from: number, to: number): Float64Array => {
      if (held?.from !== from || held.to !== to) held = { from, to, rows: array.rows(from, to) };
      return columnOf(held.rows, column, columns, parts);
    };
    return [
      `${nameOf(path)}_${column + 1}`,
      { array: { kind: array.kind, block: array.block, shape: [length], rows }, ...timing },
    ];
  });
}

/** The arrays as the columns of a sheet, if one of them is named as times or frequencies are. */
function withAxisArray(store: Store, arrays: Map<string, StoredArray>, options: OpenOptions): Content | undefined {
  const headingOf = (path: string): { name: string; unit: string } => {
    const { unit, units = unit } = store.attributes(path, ['unit', 'units']);
    return { name: nameOf(path), unit: typeof units === 'string' ? units : '' };
  };
  const flat = [...arrays].filter(([, { shape, kind }]) => shape.length === 1 && shape[0] > 0 && kind !== 'complex');
  const found = flat.find(([path]) => ![undefined, 'index'].includes(axisOfHeading({ name: nameOf(path), unit: '' })));
  const others = flat.filter((entry) => entry !== found && entry[1].shape[0] === found?.[1].shape[0]);
  if (!found || others.length === 0) return undefined;
  const columns = [found, ...others].map(([path]) => headingOf(path));
  const cells = [found, ...others].map(([path, array]) => wholeArray(array, `${store.path}: ${path}`));
  return Number.isFinite(cells[0][0]) ? columnsContent(store.path, columns, cells, options) : undefined;
}

/** Arrays of one length as the columns of a sheet. The first is their axis, and begins with a finite number. */
export function columnsContent(
  path: string,
  columns: readonly SheetColumn[],
  cells: readonly Float64Array[],
  options: OpenOptions,
): Content {
  const [first] = cells[0];
  // xarray keeps dates as `milliseconds since 2015-09-14`.
  const [, unit, date] = /^(\w+) since (.+)$/.exec(columns[0].unit) ?? [];
  const scale = date ? scaleOf({ name: '', unit }, false) : Ratio.of(1);
  const origin = date ? toGps(date).plus(scale.times(first)) : Ratio.from(String(first));
  const step = scale.toNumber();
  const axis = { origin, column: cells.length, resolution: 0, kind: date ? ('gps' as const) : undefined };
  const values = new ColumnStore([...cells, cells[0].map((time) => (time - first) * step)]);
  const placeOf = (row: number): string => `index ${row}`;
  return interpret({ path, columns, store: values, axis, stated: {}, placeOf }, options);
}

/** Undefined if neither an array of times nor the user gives their rate. */
export function plainContent(store: Store, paths: readonly string[], options: OpenOptions): Content | undefined {
  const arrays = new Map(paths.map((path) => [path, store.array(path) as StoredArray]));
  const { rate, epoch = spanInName(store.path)?.start ?? Ratio.ZERO } = options;
  const timed = options.axis === 'none' ? undefined : withAxisArray(store, arrays, options);
  if (timed || !rate) return timed;
  const timing = { rate, start: epoch, unit: '' };
  return seriesContent(new Map([...arrays].flatMap(([path, array]) => seriesIn(path, array, timing, store.path))));
}
