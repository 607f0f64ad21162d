// IAGA-2002, the text of geomagnetic observatories: labelled lines, then date, time, day of the year and elements.
import { within } from '../../core/errors.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { Lines } from '../support/recordings/lines.js';
import { interpret } from '../support/tables/interpret.js';
import { BLANK, ColumnStore } from '../support/tables/store.js';
import { AxisReader } from '../text/axis.js';
import { isCutRow, reportCutLine } from '../text/plain.js';
import { headText } from '../text/source.js';

// Cells before the elements.
const STAMP = 3;
const MISSING = /^9{5,}(\.|$)/;
const NOT_RECORDED = /^8{5,}(\.|$)/;
const DETAILS = { station: 'Station Name', 'data type': 'Data Type' };

/** A heading is the observatory's code and the element. Declination and inclination are angles. */
function unitOf(heading: string): string {
  return /^\w{3}[DI]$/.test(heading) ? 'arcmin' : /^\w{3}[XYZHEFGSV]$/.test(heading) ? 'nT' : '';
}

function open(path: string, options: OpenOptions): Content {
  const lines = new Lines(path);
  const { all } = lines;
  const wordsOf = (line: number): string[] => all[line].match(/[^\s|]+/g) ?? [];
  const top = all.findIndex((text) => /^\s*DATE\s+TIME\s+DOY\s+\w/i.test(text));
  if (top < 0) throw lines.damaged(Infinity, 'it has no line of headings that begins with DATE TIME DOY');
  const names = wordsOf(top).slice(STAMP);
  const rows = [...all.keys()].filter((line) => line > top && /^\s*[^\s#]/.test(all[line]));
  const last = all.length - 1;
  if (rows.at(-1) === last && isCutRow(wordsOf(last), rows.slice(-20, -1).map(wordsOf))) {
    reportCutLine(path, rows.pop()! + 1, options);
  }
  const axis = new AxisReader('date', '.', {});
  const times = new Float64Array(rows.length);
  const values = names.map(() => new Float64Array(rows.length));
  for (const [row, line] of rows.entries()) {
    const [date, clock, , ...cells] = wordsOf(line);
    const time = within(`${path}, line ${line + 1}`, () => axis.read(`${date} ${clock}`));
    if (time === undefined || cells.length !== names.length)
      throw lines.damaged(line, `it is not a date, a time, a day and ${names.length} values`);
    times[row] = time;
    for (const [at, cell] of cells.entries())
      values[at][row] = MISSING.test(cell) ? NaN : NOT_RECORDED.test(cell) ? BLANK : lines.number(line, cell);
  }
  if (!axis.origin) throw lines.damaged(top, 'no rows follow its headings');
  const columns = [{ name: 'time', unit: 'GPS s' }, ...names.map((name) => ({ name, unit: unitOf(name) }))];
  const first = axis.origin.toNumber();
  const content = interpret(
    {
      path,
      columns,
      store: new ColumnStore([times.map((time) => first + time), ...values, times]),
      axis: { origin: axis.origin, column: columns.length, resolution: axis.resolution, kind: 'gps' },
      stated: {},
      placeOf: (row) => `line ${rows[row] + 1}`,
    },
    options,
  );
  const details = Object.entries(DETAILS).flatMap(([key, label]) => {
    const text = all.slice(0, top).find((line) => line.trim().toLowerCase().startsWith(label.toLowerCase()));
    return text ? [[key, text.trim().slice(label.length).replace('|', '').trim()] as const] : [];
  });
  return { ...content, details: Object.fromEntries(details) };
}

export const iaga: Format = {
  name: 'iaga2002',
  title: 'IAGA-2002',
  extensions: ['.sec', '.min', '.hor'],
  detect: (head) => /^\s*Format +IAGA-?2002/i.test(headText(head)),
  open,
};
