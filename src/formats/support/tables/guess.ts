// What a first column is when its file does not say. Each guess is told, with the option that overrides it.
import { toUtc, unixToGps } from '../../../core/time/gps.js';
import { Ratio } from '../../../core/time/ratio.js';
import type { OpenOptions } from '../../format.js';
import { spanInName } from '../file-name.js';
import { DAY, type DayCount, isDayCount } from './days.js';
import { gridOfTimes } from './grid.js';
import { type AxisKind, scaleOf } from './headings.js';
import { isResponse } from './pairs.js';
import { rangeOf, type Sheet, stemOf, timesOf } from './store.js';

// Larger times are taken as Unix times: this is 2030 as a GPS time, and 2020 as a Unix time.
const SURELY_UNIX = 1.6e9;
/** A first column above this holds absolute times, not frequencies or offsets. */
export const LARGE = 1e8;

const DAY_TITLES: Record<DayCount, string> = {
  spreadsheet: "a spreadsheet's days since 1899",
  mjd: 'Modified Julian Dates',
  datenum: "MATLAB's date numbers",
  jd: 'Julian Dates',
};

// What each count of days runs through from about 1980 to 2050. Where two overlap, the likelier one has the range.
const DAY_RANGES: readonly [DayCount, from: number, to: number][] = [
  ['spreadsheet', 29_000, 50_000],
  ['mjd', 50_000, 70_000],
  ['datenum', 723_000, 749_000],
  ['jd', 2_444_000, 2_470_000],
];

/** A kind of axis; `time` for times that the heading announces, and `unlabelled` for those that are a guess. */
export type Declared = AxisKind | 'time' | 'unlabelled';

function tell({ path }: Sheet, taken: string, others: string, { warn }: OpenOptions): void {
  warn?.(
    `${path} does not say what its first column is. It is taken as ${taken}; if it is not, set axis to ${others}.`,
  );
}

/** True if the rows are a whole number of seconds apart as days, and no round number apart as seconds. */
function stepsInDays({ store, axis }: Sheet): boolean {
  if (store.length < 2) return false;
  const [step] = store.read(axis!.column, 1, 2);
  const seconds = step * DAY;
  const isWhole = seconds > 0.5 && Math.abs(seconds - Math.round(seconds)) < Math.max(1e-3, axis!.resolution * DAY);
  const isRound = (value: number): boolean => Math.abs(Number(value.toPrecision(2)) / value - 1) < 1e-6;
  return isWhole && step < 1 && !isRound(step) && !Number.isInteger(Math.log2(step));
}

/** What one unit of a column of times is in seconds, and what they count from. */
export function clockOf(sheet: Sheet, declared: Declared, options: OpenOptions): [Ratio, AxisKind] {
  const { path, columns, axis, stated } = sheet;
  if (axis?.kind) return [Ratio.of(1), axis.kind];
  if (isDayCount(declared)) return [Ratio.of(DAY), declared];
  const scale = scaleOf(columns[0], false);
  const written = axis!.origin.times(scale);
  const first = written.toNumber();
  const isOpen = declared === 'time' || declared === 'unlabelled';
  const orFrequency = declared === 'unlabelled' ? ' or frequency' : '';
  // Milliseconds and finer units since 1970 show by their size.
  const power = scale.equals(1) && (isOpen || declared === 'unix') && [9, 6, 3].find((n) => first >= LARGE * 10 ** n);
  if (power) {
    const unit = ['milli', 'micro', 'nano'][power / 3 - 1];
    if (isOpen) tell(sheet, `Unix times in ${unit}seconds`, `seconds${orFrequency}`, options);
    return [Ratio.of(1, 10 ** power), 'unix'];
  }
  if (!isOpen) return [scale, declared];
  if (first >= LARGE) {
    const isNear = (start?: Ratio): boolean => start !== undefined && Math.abs(start.toNumber() - first) < DAY;
    const says = (word: string): boolean => new RegExp(`\\b${word}[ _]?(time|s\\b|sec)`, 'i').test(stated.notes ?? '');
    if (isNear(stated.start) || isNear(spanInName(path)?.start)) return [scale, 'gps'];
    if (says('gps') !== says('unix')) return [scale, says('gps') ? 'gps' : 'unix'];
    const isUnix = first >= SURELY_UNIX;
    const from = first < 1e11 ? `, from ${toUtc(isUnix ? unixToGps(written) : written)}` : '';
    tell(sheet, `${isUnix ? 'Unix' : 'GPS'} times${from}`, `${isUnix ? 'gps' : 'unix'}${orFrequency}`, options);
    return [scale, isUnix ? 'unix' : 'gps'];
  }
  const isInDays = scale.equals(DAY);
  const mayBeDays = isInDays || (scale.equals(1) && columns[0].unit === '');
  const [days] =
    (mayBeDays && DAY_RANGES.find(([, from, to]) => axis!.origin.isBelow(to) && !axis!.origin.isBelow(from))) || [];
  if (days && (isInDays || stepsInDays(sheet))) {
    tell(sheet, DAY_TITLES[days], `seconds or ${days === 'mjd' ? 'spreadsheet' : 'mjd'}`, options);
    return [Ratio.of(DAY), days];
  }
  if (days) tell(sheet, 'seconds', `${days}${orFrequency}`, options);
  else if (declared === 'unlabelled') tell(sheet, 'seconds', 'frequency or none', options);
  return [scale, 'seconds'];
}

/** Guesses from its values what the first column holds. */
export function guessAxis(sheet: Sheet, options: OpenOptions): Declared {
  const { path, store, axis, columns, stated } = sheet;
  const { rate = stated.rate } = options;
  let isRising = true;
  let isCounting = true;
  let repeats = 0;
  let previous = 0;
  store.each(axis!.column, (value, row) => {
    isRising &&= value >= previous;
    isCounting &&= row === 0 || value === previous + 1;
    if (row > 0 && value === previous) repeats++;
    previous = value;
  });
  const first = axis!.origin.toNumber();
  // The unit of a time or a frequency would have settled it already.
  if (columns.length === 1 || !isRising || previous === 0 || columns[0].unit !== '') return 'none';
  if (first >= LARGE) return 'unlabelled';
  const grid = gridOfTimes(timesOf(sheet));
  const taken = (kind: AxisKind, others: string): AxisKind => {
    tell(sheet, kind === 'index' ? 'an index' : kind, others, options);
    return kind;
  };
  if (rate) {
    if ('problem' in grid) return 'none';
    // Steps that match the rate are times.
    if (Math.abs(grid.rate.over(rate).toNumber() - 1) < 1e-3) return 'time';
    return isCounting ? taken('index', 'seconds or none') : 'unlabelled';
  }
  if (first < 0) return 'unlabelled';
  const isNamed = /(?<![a-z])([ap]sd|spec)/i.test(stemOf(path));
  if ('problem' in grid) {
    // A spectrum may repeat a frequency where two spans are joined, but not all along.
    if (!/^x?$/i.test(columns[0].name) || repeats > Math.max(store.length / 20, 1)) return 'none';
    const isSaid = isNamed || /\bfreq|\bHz\b/i.test(stated.notes ?? '');
    return isSaid ? 'frequency' : taken('frequency', 'seconds or none');
  }
  const [least, most] = rangeOf(store, 1);
  const isComplex = columns[1].name === 'real';
  if (isResponse(sheet) || isComplex || (least > 0 && (most > 30 * least || isNamed)))
    return taken('frequency', 'seconds');
  return isCounting && !(least > 0) ? 'index' : 'unlabelled';
}
