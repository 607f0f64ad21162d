// Decides whether a sheet of columns holds time series, spectra or a table.
import { basename } from 'node:path';
import { listNames, located, StrainflowError } from '../../../core/errors.js';
import { rounded } from '../../../core/text.js';
import { unixToGps } from '../../../core/time/gps.js';
import { type Offset, Ratio } from '../../../core/time/ratio.js';
import { FrequencySeries } from '../../../series/frequency-series.js';
import { Table } from '../../../series/table.js';
import type { Content, OpenOptions, Value } from '../../format.js';
import { freeName } from '../arrays/store.js';
import { valuesContent } from '../content.js';
import { spanInName } from '../file-name.js';
import { checkTableSize } from '../limits.js';
import { type Grid, gridOfTimes, type Times, type Uneven } from './grid.js';
import { type AxisKind, axisOfHeading, type Group, groupColumns, scaleOf } from './headings.js';
import { namedDensity } from './named-density.js';
import { seriesOfColumns } from './series.js';
import { BLANK, type Sheet } from './store.js';

// Larger times are taken as Unix times: this is 2030 as a GPS time, and 2020 as a Unix time.
const SURELY_UNIX = 1.6e9;
// A first column above this holds absolute times, not frequencies or offsets.
const LARGE = 1e8;
export const EVENT_COLUMN = /^(snr|duration|end|bandwidth|q)$/i;

function stemOf(path: string): string {
  return basename(path).replace(/(\.[a-z]\w*)?(\.gz)?$/i, '');
}

function timesOf({ store, axis }: Sheet, scale = 1): Times {
  const { column, resolution } = axis!;
  return {
    length: store.length,
    resolution: resolution * scale,
    each: (visit) => store.each(column, (time, row) => visit(time * scale, row)),
  };
}

/** The columns of numbers from `first` on. Those without a heading are `fallback`, numbered if there are several. */
function groupsOf({ columns, path }: Sheet, first: number, fallback: string, { warn }: OpenOptions): Group[] {
  const rest = columns.map((column, at) => ({ ...column, at })).slice(first);
  const texts = rest.filter(({ texts }) => texts).map(({ name, at }) => name || `column ${at + 1}`);
  if (texts.length > 0) warn?.(`${path}: columns of text are left out: ${listNames(texts)}.`);
  const groups = groupColumns(rest.filter(({ texts }) => !texts));
  const taken = new Set<string>();
  return groups.map((group, at) => ({
    ...group,
    name: freeName(group.name || (groups.length > 1 ? `${fallback}_${at + 1}` : fallback), taken),
  }));
}

function withValues({ store }: Sheet, values: Iterable<[string, Value]>): Content {
  store.close();
  return valuesContent(values);
}

function asTable(sheet: Sheet): Content {
  const { path, columns, store } = sheet;
  checkTableSize(path, store.length, columns.length);
  const taken = new Set<string>();
  const table = new Table(
    columns.map(({ name, unit, texts }, at) => ({
      name: freeName(name || `column_${at + 1}`, taken),
      unit: unit || undefined,
      values: texts ?? store.read(at).map((value) => (value === BLANK ? NaN : value)),
    })),
  );
  return withValues(sheet, [['', table]]);
}

function asSpectra(sheet: Sheet, options: OpenOptions): Content {
  const { path, store, columns } = sheet;
  checkTableSize(path, store.length, columns.length);
  const scale = scaleOf(columns[0], true).toNumber();
  const all = store.read(0).map((frequency) => frequency * scale);
  const order = [...all.keys()];
  // A sweep may run downwards.
  if (all[0] > all[all.length - 1]) order.reverse();
  const groups = groupsOf(sheet, 1, stemOf(path), options);
  if (groups.length === 0)
    throw new StrainflowError(`${path} has no values beside its frequencies. Give two columns: frequency and value.`);
  const spectra = groups.map(({ name, unit, complex, columns: parts }): [string, Value] => {
    const cells = parts.slice(0, complex ? 2 : 1).map((column) => store.read(column));
    const filled = order.filter((row) => cells[0][row] !== BLANK);
    const rows = filled.filter((row, at) => at === 0 || all[row] !== all[filled[at - 1]]);
    if (rows.length < filled.length)
      options.warn?.(`${path} gives some frequencies twice. The first value of each is kept.`);
    const wrong = rows.find(
      (row, at) => !Number.isFinite(all[row]) || all[row] === BLANK || (at > 0 && all[row] < all[rows[at - 1]]),
    );
    if (wrong !== undefined)
      throw new StrainflowError(
        `${path}, ${sheet.placeOf(wrong)}: the frequency is missing or out of order. Sort the rows.`,
      );
    const data = rows.flatMap((row) => cells.map((values) => (values[row] === BLANK ? NaN : values[row])));
    const quantity = namedDensity(path, { names: `${name} ${stemOf(path)}`, unit, data }, options);
    const frequencies = rows.map((row) => all[row]);
    return [name, new FrequencySeries(data, { name, unit, complex, quantity, frequencies })];
  });
  return withValues(sheet, spectra);
}

function asSeries(sheet: Sheet, first: number, grid: Grid, origin: Offset, options: OpenOptions): Content {
  const { path, store, stated } = sheet;
  const groups = groupsOf(sheet, first, 'data', options);
  if (groups.length === 0)
    throw new StrainflowError(
      `${path} has no column of numbers beside its times. If its only column is data, set axis to none.`,
    );
  if (stated.rows !== undefined && stated.rows !== store.length) {
    throw new StrainflowError(
      `${path} ends at ${sheet.placeOf(store.length - 1)} with ${store.length} samples, but its header promises ${stated.rows}. Fetch it again.`,
    );
  }
  if (grid.repeats > 0)
    options.warn?.(`${path}: ${grid.repeats} rows fall on the same sample as the row above, and are left out.`);
  return seriesOfColumns(store, groups, grid, origin);
}

/** Rows that are samples, one after another or at the index in the first column. */
function asCounted(sheet: Sheet, isIndexed: boolean, options: OpenOptions): Content {
  const { path, store, stated } = sheet;
  const rate = options.rate ?? stated.rate;
  if (!rate)
    throw new StrainflowError(
      `${path} does not say how fast it was sampled. Give the rate (--rate, or the option rate).`,
    );
  const whole = { stretches: [{ row: 0, index: 0, length: store.length }], jitter: 0, repeats: 0 };
  const grid = isIndexed ? gridOfTimes({ ...timesOf(sheet), resolution: 0 }, Ratio.of(1)) : whole;
  if ('problem' in grid)
    throw new StrainflowError(`${path}, ${sheet.placeOf(grid.row)}: the index ${grid.problem}. Sort the rows.`);
  const start = stated.start?.isBelow(LARGE) ? stated.start.plus(options.epoch ?? 0) : stated.start;
  const origin = start ?? options.epoch ?? spanInName(path)?.start ?? Ratio.ZERO;
  return asSeries(sheet, isIndexed ? 1 : 0, { ...grid, rate }, origin, options);
}

/** What one unit of the first column is in seconds, and what its times count from. */
function clockOf(
  { path, columns, axis }: Sheet,
  declared: AxisKind | 'time',
  { warn }: OpenOptions,
): [Ratio, AxisKind] {
  if (axis?.kind) return [Ratio.of(1), axis.kind];
  const scale = scaleOf(columns[0], false);
  const first = axis!.origin.times(scale).toNumber();
  // Milliseconds and finer units since 1970 show by their size.
  const mayBeUnix = scale.equals(1) && (declared === 'time' || declared === 'unix');
  const power = mayBeUnix && [9, 6, 3].find((digits) => first >= 1e8 * 10 ** digits);
  if (power) return [Ratio.of(1, 10 ** power), 'unix'];
  if (declared !== 'time') return [scale, declared];
  // A spreadsheet counts days from 1900, and these are the years 1995 to 2064.
  if (first > 35_000 && first < 60_000 && scale.equals(1) && columns[0].unit === '') {
    warn?.(`${path}: its times are taken as seconds. If they are a spreadsheet's days, save them as dates.`);
  }
  if (first >= SURELY_UNIX) warn?.(`${path}: its times are taken as Unix times. If they are GPS, set axis to gps.`);
  else if (first >= LARGE && /stamp/i.test(columns[0].name))
    warn?.(`${path}: its times are taken as GPS. If they are Unix times, set axis to unix.`);
  return [scale, first >= SURELY_UNIX ? 'unix' : first >= LARGE ? 'gps' : 'seconds'];
}

function asTimed(sheet: Sheet, declared: AxisKind | 'time', options: OpenOptions): Content | Uneven {
  const [scale, kind] = clockOf(sheet, declared, options);
  const times = timesOf(sheet, scale.toNumber());
  const { rate = sheet.stated.rate } = options;
  const grid = gridOfTimes(times, rate);
  if ('problem' in grid) return grid;
  if (grid.jitter * grid.rate.toNumber() > 0.3 && grid.jitter > times.resolution) {
    options.warn?.(
      `${sheet.path}: rows are moved by up to ${rounded(grid.jitter)} s, onto a grid of ${grid.rate.toString()} Hz.`,
    );
  }
  const written = sheet.axis!.origin.times(scale);
  const nearest = Ratio.of(written.times(grid.rate).round()).over(grid.rate);
  const exact = rate && sheet.stated.start;
  const first = Math.abs(nearest.minus(written).toNumber()) <= 2 * grid.jitter ? nearest : written;
  const named = spanInName(sheet.path)?.start;
  const origin = kind === 'unix' ? unixToGps(first) : kind === 'gps' ? first : first.plus(options.epoch ?? named ?? 0);
  // The header's start time is exact, whereas the first cell is rounded.
  const isSame = exact && Math.abs(exact.minus(origin).toNumber()) < 1e-6;
  return asSeries(sheet, 1, grid, isSame ? exact : origin, options);
}

/** Guesses from its values what the first column holds. */
function guessAxis(sheet: Sheet, { rate = sheet.stated.rate, warn }: OpenOptions): AxisKind | 'time' {
  const { path, store, axis, columns } = sheet;
  let isRising = true;
  let isCounting = true;
  let previous = 0;
  store.each(axis!.column, (value, row) => {
    isRising &&= value >= previous;
    isCounting &&= row === 0 || value === previous + 1;
    previous = value;
  });
  const first = axis!.origin.toNumber();
  if (columns.length === 1 || !isRising || previous === 0) return 'none';
  if (first >= LARGE) return 'time';
  const isEven = !('problem' in gridOfTimes(timesOf(sheet)));
  if (rate) return isCounting && !rate.equals(1) ? 'index' : isEven ? 'time' : 'none';
  if (first < 0) return 'time';
  if (!isEven) return /^x?$/i.test(columns[0].name) ? 'frequency' : 'none';
  let least = Infinity;
  let most = -Infinity;
  store.each(1, (value) => {
    least = Math.min(least, value);
    most = Math.max(most, value);
  });
  if (!(least > 0)) return isCounting ? 'index' : 'time';
  const isSpectrum = most > 30 * least || /(?<![a-z])([ap]sd|spec)/i.test(stemOf(path));
  const taken = isSpectrum ? 'frequency' : 'seconds';
  const other = isSpectrum ? 'seconds' : 'frequency';
  warn?.(`${path} does not say what its first column is. It is taken as ${taken}; if it is not, set axis to ${other}.`);
  return isSpectrum ? 'frequency' : 'time';
}

function meaningOf(sheet: Sheet, options: OpenOptions): Content {
  const { path, columns, axis, store, stated } = sheet;
  const isHeaded = columns.some(({ name }) => name !== '');
  const isEvents = columns.some(({ name }) => EVENT_COLUMN.test(name)) && !options.axis && !options.rate;
  if (store.length === 0 || isEvents) return asTable(sheet);
  if (!axis && options.axis && options.axis !== 'none') {
    throw new StrainflowError(
      `${path}: its first column is not numbers or dates, so it is no ${options.axis} axis. Check the file.`,
    );
  }
  const heading = columns.length > 1 ? axisOfHeading(columns[0]) : undefined;
  const declared = options.axis ?? (axis ? (axis.kind ?? heading ?? guessAxis(sheet, options)) : 'none');
  const hasTexts = columns.some(({ texts }) => texts);
  if (declared === 'frequency') return hasTexts && !options.axis ? asTable(sheet) : asSpectra(sheet, options);
  if (declared === 'index') return asCounted(sheet, true, options);
  if (declared === 'none') {
    const isTable = options.axis === 'none' || hasTexts || (isHeaded && columns.length > 1);
    return isTable && !options.rate && !stated.rate ? asTable(sheet) : asCounted(sheet, false, options);
  }
  const timed = asTimed(sheet, declared, options);
  if (!('problem' in timed)) return timed;
  if (columns.slice(1).some(({ texts }) => texts) && !options.axis && !options.rate) return asTable(sheet);
  const isDisordered = /before|after/.test(timed.problem);
  const remedy = isDisordered ? 'Mend or sort the rows,' : 'Give the rate, to put each row on its nearest sample;';
  const place = `${path}, ${sheet.placeOf(timed.row)}`;
  throw new StrainflowError(`${place}: the time ${timed.problem}. ${remedy} or set axis to none, to read a table.`);
}

/** The content closes the sheet's store. */
export function interpret(sheet: Sheet, options: OpenOptions): Content {
  try {
    return meaningOf(sheet, options);
  } catch (error) {
    sheet.store.close();
    throw error instanceof StrainflowError && !error.message.includes(sheet.path) ? located(sheet.path, error) : error;
  }
}
