// Puts the rows of a sheet in time: by their first column, or by counting them.
import { StrainflowError } from '../../../core/errors.js';
import { rounded } from '../../../core/text.js';
import { unixToGps } from '../../../core/time/gps.js';
import { type Offset, Ratio } from '../../../core/time/ratio.js';
import type { Content, OpenOptions } from '../../format.js';
import { spanInName } from '../file-name.js';
import { isDayCount, timesOfDays } from './days.js';
import { type Grid, gridOfTimes, type Times, type Uneven } from './grid.js';
import { clockOf, type Declared, LARGE } from './guess.js';
import { groupsOf } from './headings.js';
import { seriesOfColumns } from './series.js';
import { type Sheet, timesOf } from './store.js';

/** The time that relative times count from. */
function epochOf({ path, stated }: Sheet, options: OpenOptions): Offset {
  return options.epoch ?? spanInName(path)?.start ?? stated.epoch?.() ?? Ratio.ZERO;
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
export function asCounted(sheet: Sheet, isIndexed: boolean, options: OpenOptions): Content {
  const { path, store, stated } = sheet;
  const rate = options.rate ?? stated.rate;
  if (!rate)
    throw new StrainflowError(
      `${path} does not say how fast it was sampled. Give the rate (--rate, or the option rate), or set axis to none to read a table.`,
    );
  const whole = { stretches: [{ row: 0, index: 0, length: store.length }], jitter: 0, repeats: 0 };
  const grid = isIndexed ? gridOfTimes({ ...timesOf(sheet), resolution: 0 }, Ratio.of(1)) : whole;
  if ('problem' in grid)
    throw new StrainflowError(`${path}, ${sheet.placeOf(grid.row)}: the index ${grid.problem}. Sort the rows.`);
  const { start = Ratio.ZERO } = stated;
  const origin = start.isBelow(LARGE) ? start.plus(epochOf(sheet, options)) : start;
  return asSeries(sheet, isIndexed ? 1 : 0, { ...grid, rate }, origin, options);
}

/** A header may give the rate of the converter, and not that of the rows, so even times overrule it. */
function gridFor({ path, stated }: Sheet, times: Times, { rate, warn }: OpenOptions): Grid | Uneven {
  const grid = gridOfTimes(times, rate ?? stated.rate);
  if (rate || !stated.rate || 'problem' in grid || (grid.stretches.length === 1 && grid.repeats === 0)) return grid;
  const own = gridOfTimes(times);
  if ('problem' in own || own.stretches.length > 1 || own.rate.equals(grid.rate) || times.length < 8) return grid;
  const [said, found] = [grid, own].map((one) => rounded(one.rate.toNumber(), 6));
  warn?.(
    `${path} gives a rate of ${said} Hz, but its times step at ${found} Hz, which is taken. If that is wrong, set rate.`,
  );
  return own;
}

export function asTimed(sheet: Sheet, declared: Declared, options: OpenOptions): Content | Uneven {
  const [scale, kind] = clockOf(sheet, declared, options);
  const [times, written] = isDayCount(kind)
    ? timesOfDays(sheet, kind, options)
    : [timesOf(sheet, scale.toNumber()), sheet.axis!.origin.times(scale)];
  const { rate = sheet.stated.rate } = options;
  const grid = gridFor(sheet, times, options);
  if ('problem' in grid) return grid;
  if (grid.jitter * grid.rate.toNumber() > 0.3 && grid.jitter > times.resolution) {
    options.warn?.(
      `${sheet.path}: rows are moved by up to ${rounded(grid.jitter)} s, onto a grid of ${grid.rate.toString()} Hz.`,
    );
  }
  const nearest = Ratio.of(written.times(grid.rate).round()).over(grid.rate);
  const exact = rate && sheet.stated.start;
  const first = Math.abs(nearest.minus(written).toNumber()) <= 2 * grid.jitter ? nearest : written;
  // Times of day count from midnight, and not from the time in a header.
  const relativeTo = sheet.axis!.kind ? { ...sheet, stated: {} } : sheet;
  const isUnix = kind === 'unix' || isDayCount(kind);
  const origin = isUnix ? unixToGps(first) : kind === 'gps' ? first : first.plus(epochOf(relativeTo, options));
  // The header's start time is exact, whereas the first cell is rounded.
  const isSame = exact && Math.abs(exact.minus(origin).toNumber()) < 1e-6;
  return asSeries(sheet, 1, grid, isSame ? exact : origin, options);
}
