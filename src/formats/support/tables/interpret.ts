// Decides whether a sheet of columns holds time series, spectra or a table.
import { located, StrainflowError } from '../../../core/errors.js';
import { Table } from '../../../series/table.js';
import type { Content, OpenOptions, Value } from '../../format.js';
import { freeName } from '../arrays/store.js';
import { valuesContent } from '../content.js';
import { checkTableSize } from '../limits.js';
import { isDayCount } from './days.js';
import { gridOfTimes } from './grid.js';
import { guessAxis } from './guess.js';
import { axisOfHeading } from './headings.js';
import { spectraOf } from './spectra.js';
import { BLANK, type Sheet, timesOf } from './store.js';
import { asCounted, asTimed } from './timed.js';

export const EVENT_COLUMN = /^(snr|duration|end|bandwidth|q)$/i;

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

/** True if a column is named as those of events are. Evenly spaced rows, such as those of I and Q, put that in doubt. */
function holdsEvents(sheet: Sheet, options: OpenOptions): boolean {
  const { path, columns, axis, store } = sheet;
  const named = columns.filter(({ name }) => EVENT_COLUMN.test(name));
  if (named.length === 0 || options.axis || options.rate) return false;
  const grid =
    named.length === 1 && store.length >= 8 && axis && axisOfHeading(columns[0]) && gridOfTimes(timesOf(sheet));
  if (grid && 'stretches' in grid && grid.stretches.length === 1) {
    options.warn?.(
      `${path} is taken as a table of events, for its column '${named[0].name}'. If it is not, set axis to seconds, gps or frequency.`,
    );
  }
  return true;
}

function meaningOf(sheet: Sheet, options: OpenOptions): Content {
  const { path, columns, axis, store, stated } = sheet;
  const isHeaded = columns.some(({ name }) => name !== '');
  if (store.length === 0 || holdsEvents(sheet, options)) return asTable(sheet);
  if (!axis && options.axis && options.axis !== 'none') {
    throw new StrainflowError(
      `${path}: its first column is not numbers or dates, so it is no ${options.axis} axis. Check the file.`,
    );
  }
  const heading = columns.length > 1 ? axisOfHeading(columns[0]) : undefined;
  const guess = (): ReturnType<typeof guessAxis> =>
    options.pairs && options.pairs !== 'none' ? 'frequency' : guessAxis(sheet, options);
  const declared = options.axis ?? (axis ? (axis.kind ?? heading ?? guess()) : 'none');
  const hasTexts = columns.some(({ texts }) => texts);
  if (declared === 'frequency')
    return hasTexts && !options.axis ? asTable(sheet) : withValues(sheet, spectraOf(sheet, options));
  if (declared === 'index') return asCounted(sheet, true, options);
  if (declared === 'none') {
    const isTable = options.axis === 'none' || hasTexts || (isHeaded && columns.length > 1);
    return isTable && !options.rate && !stated.rate ? asTable(sheet) : asCounted(sheet, false, options);
  }
  const timed = asTimed(sheet, declared, options);
  if (!('problem' in timed)) return timed;
  // Observations that are dated in days, such as a pulsar's, are seldom even.
  const isListing = isDayCount(declared) || columns.slice(1).some(({ texts }) => texts);
  if (isListing && !options.axis && !options.rate) return asTable(sheet);
  const isDisordered = /before|after/.test(timed.problem);
  const zone = axis?.kind === 'gps' && !options.timeZone ? ' name the timeZone if its clocks changed there,' : '';
  const remedy = isDisordered
    ? `Mend or sort the rows,${zone}`
    : 'Give the rate, to put each row on its nearest sample;';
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
