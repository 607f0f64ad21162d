// A MATLAB file's arrays as series or spectra, by the times, frequencies or rate that lie beside them.
import { listNames, StrainflowError } from '../../core/errors.js';
import { columnOf } from '../../dsp/arrays.js';
import { Table } from '../../series/table.js';
import type { Content, OpenOptions } from '../format.js';
import { columnsContent } from '../support/arrays/plain.js';
import { seriesContent, type StoredSeries } from '../support/arrays/series.js';
import { freeName } from '../support/arrays/store.js';
import { appendTo, joinContents, valuesContent } from '../support/content.js';
import { axisHeading, Candidates, clockFinder, type Guesses } from './roles.js';
import type { Variable, Variables } from './variables.js';

// MATLAB's datenum counts days. These are 1970, and the years 1980 to 2100.
const DATENUM = { unix: 719_529, least: 723_181, most: 767_011 };

interface Channel {
  readonly name: string;
  readonly complex: boolean;
  readonly values: Float64Array;
}

/** A vector, or each line of a matrix along its axis of that `length`: by default the longer one. */
function channelsOf(array: Variable, guesses: Guesses, length = Math.max(...array.shape)): Channel[] {
  const { name, complex, shape } = array;
  const all = array.values();
  if (shape.length === 1) return [{ name, complex, values: all }];
  const width = complex ? 2 : 1;
  const isByColumn = shape[0] === length;
  if (!isByColumn)
    appendTo(guesses, 'each row of $ is taken as a channel. If each column is one, save it as vectors', name);
  return Array.from({ length: shape[isByColumn ? 1 : 0] }, (_, at) => ({
    name: `${name}_${at + 1}`,
    complex,
    values: isByColumn
      ? all.subarray(at * length * width, (at + 1) * length * width)
      : columnOf(all, at, shape[0], width),
  }));
}

/** Complex channels as two columns, as a sheet has them. */
function realColumns(channels: readonly Channel[]): { name: string; unit: string; values: Float64Array }[] {
  return channels.flatMap(({ name, complex, values }) =>
    complex
      ? ['real', 'imaginary'].map((part, at) => ({
          name: `${name} ${part}`,
          unit: '',
          values: columnOf(values, at, 2),
        }))
      : { name, unit: '', values },
  );
}

function alongAxis(path: string, axis: Channel, channels: readonly Channel[], options: OpenOptions): Content {
  const [first] = axis.values;
  if (!Number.isFinite(first))
    throw new StrainflowError(`${path}: ${axis.name} begins with ${first}, so it is no axis. Give the rate.`);
  const isDatenum = !options.axis && !/gps|f/i.test(axis.name) && first > DATENUM.least && first < DATENUM.most;
  if (isDatenum)
    options.warn?.(`${path}: its times are taken as MATLAB's datenum, in UTC. If not, set axis to seconds.`);
  // A datenum is only good to 10 µs.
  const unix = (days: number): number => Math.round((days - DATENUM.unix) * 86_400e4) / 1e4;
  const columns = realColumns([
    isDatenum ? { ...axis, name: 'unix', values: axis.values.map(unix) } : axis,
    ...channels,
  ]);
  const headings = columns.map(({ name, unit }) => ({ name, unit }));
  return columnsContent(
    path,
    headings,
    columns.map(({ values }) => values),
    options,
  );
}

/** For arrays that have no axis and no rate: a table, or a matrix whose first column the user calls an axis. */
function asAsked(
  path: string,
  arrays: readonly Variable[],
  options: OpenOptions,
  guesses: Guesses,
): Content | undefined {
  if (!options.axis || new Set(arrays.map(({ shape }) => Math.max(...shape))).size !== 1) return undefined;
  const [first, ...rest] = arrays.flatMap((array) => channelsOf(array, guesses));
  if (options.axis === 'none') return valuesContent([['', new Table(realColumns([first, ...rest]))]]);
  return arrays.length === 1 && rest.length > 0 ? alongAxis(path, first, rest, options) : undefined;
}

export function matlabContent(variables: Variables, options: OpenOptions): Content {
  const { path } = variables;
  const guesses: Guesses = new Map();
  const arrays = variables.arrays.filter(({ shape }) => shape.length > 0);
  const axes = new Candidates(options.axis === 'none' ? [] : arrays.filter(axisHeading));
  const mayBeAxis = new Set(axes.all);
  const onAxis = new Map<Variable, Variable[]>();
  const placed = new Set<Variable>();
  for (const array of arrays.filter((one) => !mayBeAxis.has(one))) {
    const [axis] = axes.near(array, ({ shape }) => array.shape.includes(shape[0]));
    if (!axis) continue;
    appendTo(onAxis, axis, array);
    placed.add(axis).add(array);
    appendTo(
      guesses,
      `${axis.name} is taken as the axis of $. If it is not, set axis to none and give the rate`,
      array.name,
    );
  }
  const parts = Array.from(onAxis, ([axis, along]) => {
    const channels = along.flatMap((array) => channelsOf(array, guesses, axis.shape[0]));
    return alongAxis(path, { name: axisHeading(axis)!, complex: false, values: axis.values() }, channels, options);
  });

  const clockOf = clockFinder(variables, options, guesses);
  const rest = arrays.filter((array) => !placed.has(array));
  const taken = new Set(parts.flatMap(({ channels }) => channels));
  const asked = parts.length === 0 && !options.rate ? asAsked(path, rest, options, guesses) : undefined;
  const series = new Map<string, StoredSeries>();
  const untimed: string[] = [];
  for (const array of asked ? [] : rest) {
    const clock = clockOf(array);
    if (!clock) untimed.push(array.name);
    for (const { name, complex, values } of clock ? channelsOf(array, guesses) : []) {
      const width = complex ? 2 : 1;
      const rows = (from: number, to: number): Float64Array => values.slice(from * width, to * width);
      const stored = { kind: complex ? 'complex' : 'real', shape: [values.length / width], rows } as const;
      series.set(freeName(name, taken), { ...clock!, unit: '', array: stored });
    }
  }

  const content = joinContents([...parts, asked ?? seriesContent(series)]);
  if (content.channels.length === 0 && !content.values?.size) throw nothingIn(variables, untimed);
  for (const [text, names] of guesses) options.warn?.(`${path}: ${text.replace('$', () => listNames(names))}.`);
  const leftOut = [...variables.leftOut, ...untimed.map((name) => `${name} (no rate is given)`)];
  if (leftOut.length > 0) options.warn?.(`${path}: these variables are left out: ${listNames(leftOut)}.`);
  return content;
}

function nothingIn({ path, leftOut }: Variables, untimed: readonly string[]): StrainflowError {
  if (untimed.length > 0) {
    return new StrainflowError(
      `${path} does not say how fast its arrays (${listNames(untimed)}) were sampled. Give the rate, or set axis if a matrix has times or frequencies as its first column.`,
    );
  }
  const others = leftOut.length > 0 ? ` These variables are not read: ${listNames(leftOut)}.` : '';
  return new StrainflowError(`${path} holds no vector or matrix of numbers.${others} Save the data as plain arrays.`);
}
