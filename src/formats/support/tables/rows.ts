// Content as a single set of rows, for the formats that can hold only one.
import { listNames, StrainflowError } from '../../../core/errors.js';
import { widthOf } from '../../../core/stream/buffer.js';
import type { Offset, Ratio } from '../../../core/time/ratio.js';
import { tabulate } from '../../../dsp/arrays.js';
import { FrequencySeries } from '../../../series/frequency-series.js';
import { isResult } from '../../../series/result.js';
import { type Column, Table } from '../../../series/table.js';
import type { Content, SaveOptions, Value } from '../../format.js';
import { gridOf, kindOf, spanOf, steps, valuesIn } from '../content.js';
import { BLANK } from './store.js';

type Heading = Omit<Column, 'values'>;

export interface Rows {
  readonly headings: readonly Heading[];
  readonly length: number;
  /** For series, whose first column is time: the exact time of the first row, and rows per second. */
  readonly clock?: { readonly start: Offset; readonly rate: Ratio };
  /** Rows `from` up to `to`, column by column, with `BLANK` where a column has no sample. */
  slice(from: number, to: number): Column['values'][];
}

function partsOf(name: string, unit: string, complex: boolean): Heading[] {
  return (complex ? [`${name} real`, `${name} imaginary`] : [name]).map((part) => ({ name: part, unit }));
}

function seriesRows(content: Content, path: string): Rows {
  const grids = content.channels.map((name) => gridOf(content.describe(name)));
  const fastest = grids.reduce((best, grid) => (best.rate.isBelow(grid.rate) ? grid : best));
  const start = fastest.timeAt(fastest.indexAt(spanOf(content)!.start));
  const { rate } = fastest;
  const channels = grids.map((grid, at) => {
    const name = content.channels[at];
    const stride = rate.over(grid.rate);
    const first = grid.offset.minus(start).times(rate);
    if (stride.isInteger && first.isInteger) return { name, grid, stride: stride.floor(), first: first.floor() };
    throw new StrainflowError(
      `Cannot write ${path}: the samples of ${name} do not fall on the rows of the fastest channel, at ${rate.toString()} Hz. Resample it, or write .h5.`,
    );
  });
  const headings = channels.flatMap(({ name, grid: { frequencies, unit, complex } }) => {
    const names = frequencies ? Array.from(frequencies, (hertz) => `${name} at ${hertz} Hz`) : [name];
    return names.flatMap((one) => partsOf(one, unit, complex));
  });
  return {
    headings: [{ name: 'time', unit: 'GPS s' }, ...headings],
    length: channels.reduce(
      (most, { first, stride, grid }) => Math.max(most, first + (grid.length - 1) * stride + 1),
      0,
    ),
    clock: { start, rate },
    slice(from, to) {
      const columns = channels.flatMap(({ name, grid, stride, first }) => {
        const sampleAt = (row: number): number => Math.min(Math.max(Math.ceil((row - first) / stride), 0), grid.length);
        const low = sampleAt(from);
        const high = sampleAt(to);
        const values = low < high ? valuesIn(content, name, grid.timeAt(low), grid.timeAt(high)) : new Float64Array(0);
        const width = widthOf(grid);
        return Array.from({ length: width }, (_, part) => {
          const cells = new Float64Array(to - from).fill(BLANK);
          for (let sample = low; sample < high; sample++)
            cells[first + sample * stride - from] = values[(sample - low) * width + part];
          return cells;
        });
      });
      const origin = start.toNumber();
      const hertz = rate.toNumber();
      return [tabulate(to - from, (row) => origin + (from + row) / hertz), ...columns];
    },
  };
}

function tableRows({ columns, length }: Table): Rows {
  return { headings: columns, length, slice: (from, to) => columns.map(({ values }) => values.slice(from, to)) };
}

function spectraRows(spectra: readonly [string, FrequencySeries][]): Rows {
  const known = new Set<number>();
  for (const [, { frequencies }] of spectra) for (const frequency of frequencies) known.add(frequency);
  const all = Float64Array.from(known).sort();
  const rowOf = new Map(Array.from(all, (frequency, row) => [frequency, row]));
  const columns = spectra.flatMap(([name, { frequencies, data, unit, complex }]) =>
    partsOf(name || 'data', unit, complex).map((heading, part, { length }) => {
      const values = new Float64Array(all.length).fill(BLANK);
      for (const [bin, frequency] of frequencies.entries()) values[rowOf.get(frequency)!] = data[bin * length + part];
      return { ...heading, values };
    }),
  );
  return tableRows(new Table([{ name: 'frequency', unit: 'Hz', values: all }, ...columns]));
}

/** The rows, and the values that they hold. */
function choose(content: Content, path: string): [Rows, Value[]] {
  if (content.channels.length > 0) return [seriesRows(content, path), []];
  const values = [...(content.values ?? [])];
  const spectra = values.filter((entry): entry is [string, FrequencySeries] => entry[1] instanceof FrequencySeries);
  if (spectra.length > 0) return [spectraRows(spectra), spectra.map(([, spectrum]) => spectrum)];
  const tables = values.flatMap(([name, value]) => {
    const table = isResult(value) ? value.table?.() : (value as Table);
    return table ? { name, value, table } : [];
  });
  if (tables.length === 0)
    throw new StrainflowError(`Cannot write ${path}: this result has no form as a table. Write .h5, .npz or .json.`);
  const namesOf = ({ columns }: Table): string[] => columns.map(({ name }) => name);
  const alike = tables.filter(({ table }) => namesOf(table).join('\n') === namesOf(tables[0].table).join('\n'));
  const isLabelled = alike.length > 1 && !namesOf(tables[0].table).includes('channel');
  const withChannel = (name: string, { columns, length }: Table): Table =>
    new Table([{ name: 'channel', values: Array<string>(length).fill(name) }, ...columns]);
  const labelled = alike.map(({ name, table }) => (isLabelled ? withChannel(name, table) : table));
  return [tableRows(Table.concatenate(labelled)), alike.map(({ value }) => value)];
}

export function warnOfLeftOut(content: Content, held: readonly Value[], { path, warn }: SaveOptions): void {
  const kept = new Set(held);
  const left = [...(content.values ?? [])].flatMap(([name, value]) =>
    kept.has(value) ? [] : `${kindOf(value)} ${name}`.trim(),
  );
  if (left.length > 0)
    warn(`${path} has one set of rows, and no room for: ${listNames(left)}. Write .h5 to keep everything.`);
}

/** Series if there are any, else spectra, else tables and the tables of results. */
export function rowsOf(content: Content, options: SaveOptions): Rows {
  const [rows, held] = choose(content, options.path);
  warnOfLeftOut(content, held, options);
  return rows;
}

/** The rows in parts of about `cells` cells, each with the number of its first row. */
export function* batchesOfRows(rows: Rows, cells: number): Generator<[number, Column['values'][]]> {
  const step = Math.ceil(cells / Math.max(rows.headings.length, 1));
  for (const [from, to] of steps(0, rows.length, step)) yield [from, rows.slice(from, to)];
}
