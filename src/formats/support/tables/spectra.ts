// The columns of a sheet as spectra.
import { StrainflowError } from '../../../core/errors.js';
import { FrequencySeries } from '../../../series/frequency-series.js';
import type { OpenOptions, Value } from '../../format.js';
import { freeName } from '../arrays/store.js';
import { checkTableSize } from '../limits.js';
import { groupsOf, scaleOf } from './headings.js';
import { namedDensity } from './named-density.js';
import { complexOf, pairUp } from './pairs.js';
import { BLANK, type Sheet, stemOf } from './store.js';

export function spectraOf(sheet: Sheet, options: OpenOptions): [string, Value][] {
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
  const taken = new Set<string>();
  return pairUp(sheet, groups, options).map(({ name: heading, unit, complex, form, columns: parts }) => {
    const name = freeName(heading, taken);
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
    const data = rows.flatMap((row) => {
      const written = cells.map((values) => (values[row] === BLANK ? NaN : values[row]));
      return form ? complexOf(form, written[0], written[1]) : written;
    });
    const quantity = namedDensity(path, { names: `${name} ${stemOf(path)}`, unit, data }, options);
    const frequencies = rows.map((row) => all[row]);
    return [name, new FrequencySeries(data, { name, unit, complex, quantity, frequencies })];
  });
}
