// GWpy's layout, and saved results, for any store of arrays.
import { createHash } from 'node:crypto';
import { snapRate, snapTime } from '../../../core/time/snap.js';
import { tabulate } from '../../../dsp/arrays.js';
import { frequencyGrid, FrequencySeries } from '../../../series/frequency-series.js';
import { isResult, type Leaf, type Result, saveResult } from '../../../series/result.js';
import { Table } from '../../../series/table.js';
import type { ChannelInfo, Content, SampleType } from '../../format.js';
import { bytesOf } from '../bytes.js';
import { lengthOf, steps, valueSlices } from '../content.js';
import { LAYOUT_VERSION, type Note, NOTES, PROVENANCE } from './notes.js';
import { UNNAMED } from './read-layout.js';
import {
  type ArrayEntry,
  type Attributes,
  type Axis,
  type Elements,
  freeName,
  joinPath,
  keyOf,
  type Layout,
} from './store.js';

type Described = Omit<ArrayEntry, 'path'> & { note: Note };

function timeAxis(info: ChannelInfo): Axis {
  const length = lengthOf(info);
  const first = info.start.toNumber();
  const rate = info.rate.toNumber();
  return {
    name: 'time',
    key: `${info.start.toString()} ${info.rate.toString()} ${length}`,
    *values(): Generator<Float64Array> {
      for (const [from, to] of steps(0, length, 2 ** 16)) yield tabulate(to - from, (at) => first + (from + at) / rate);
    },
  };
}

function frequencyAxis(frequencies: Float64Array): Axis {
  const key = createHash('sha256').update(bytesOf(frequencies)).digest('hex');
  return { name: 'frequency', key, values: () => [frequencies] };
}

/** `x0` and `dx` for even steps, else `xindex`; or the same with `y`. */
function axisAttributes(letter: 'x' | 'y', frequencies: Float64Array): Attributes {
  const first = frequencies[0];
  const { length } = frequencies;
  const measured = (frequencies[length - 1] - first) / (length - 1);
  const isExact = (step: number): boolean =>
    frequencyGrid(length, step, first).every((frequency, bin) => frequency === frequencies[bin]);
  const isNear = (step: number): boolean =>
    frequencies.every((frequency, bin) => Math.abs(frequency - first - bin * step) <= 1e-13 * Math.abs(frequency));
  const steps = measured > 0 ? [snapRate(measured).inverse().toNumber(), measured] : [];
  const step = steps.find(isExact) ?? steps.find(isNear);
  const axis =
    step === undefined ? { [`${letter}index`]: frequencies } : { [`${letter}0`]: first, [`d${letter}`]: step };
  return { ...axis, [`${letter}unit`]: 'Hz' };
}

/** A channel's samples, in the type that they are to be stored in. */
export function seriesElements(content: Content, name: string, dtype?: SampleType): Elements {
  const isFloat32 = dtype === 'float32';
  function* slices(): Generator<Float64Array | Float32Array> {
    for (const slice of valueSlices(content, name)) yield isFloat32 ? new Float32Array(slice) : slice;
  }
  return { kind: content.describe(name).complex ? 'complex' : 'real', slices: slices(), isFloat32 };
}

function describeSeries(content: Content, name: string, dtype?: SampleType): Described {
  const info = content.describe(name);
  const { start, rate, unit, quantity, frequencies } = info;
  const x0 = start.toNumber();
  const dx = rate.inverse().toNumber();
  const gaps = content.gaps?.(name) ?? [];
  return {
    attributes: { x0, dx, xunit: 's', ...(frequencies && axisAttributes('y', frequencies)), unit, name, channel: name },
    shape: frequencies ? [lengthOf(info), frequencies.length] : [lengthOf(info)],
    elements: seriesElements(content, name, dtype),
    axes: frequencies ? [timeAxis(info), frequencyAxis(frequencies)] : [timeAxis(info)],
    note: {
      start: snapTime(x0, rate).equals(start) ? undefined : start.toString(),
      rate: snapRate(dx).equals(rate) ? undefined : rate.toString(),
      quantity,
      gaps: gaps.length > 0 ? gaps : undefined,
    },
  };
}

function describeSpectrum(spectrum: FrequencySeries, name: string): Described {
  const { frequencies, data, unit, epoch, complex, quantity, averages } = spectrum;
  return {
    attributes: { ...axisAttributes('x', frequencies), unit, name, channel: name, epoch: epoch?.toNumber() },
    shape: [frequencies.length],
    elements: { kind: complex ? 'complex' : 'real', slices: [data] },
    axes: [frequencyAxis(frequencies)],
    note: { start: epoch?.isInteger === false ? epoch.toString() : undefined, quantity, averages },
  };
}

function describeTable(table: Table): Described {
  const units = table.columns.map(({ unit = '' }) => unit);
  const note = { units: units.some((unit) => unit !== '') ? units : undefined };
  return { attributes: {}, shape: [table.length], elements: { kind: 'table', table }, note };
}

function leafEntry(path: string, leaf: Exclude<Leaf, number | string | boolean>): ArrayEntry {
  if (Array.isArray(leaf))
    return { path, attributes: {}, shape: [leaf.length], elements: { kind: 'text', texts: leaf } };
  const { data, shape, complex } =
    'shape' in leaf ? leaf : { data: leaf as Float64Array, shape: [leaf.length], complex: false };
  const kind = complex ? 'complex' : data instanceof Int32Array ? 'integer' : 'real';
  return { path, attributes: {}, shape, elements: { kind, slices: [data] } };
}

/** A result that is alone, or about the whole stream, lies at the root. Others each have a group. */
export function layoutOf(content: Content, dtype?: SampleType): Layout {
  const root: Record<string, Attributes[string]> = { format_version: LAYOUT_VERSION };
  const groups = new Map([['', root]]);
  const arrays: ArrayEntry[] = [];
  const notes = new Map<string, Note>();
  const taken = new Set<string>();
  const values = [...(content.values ?? [])];

  const results = values.filter((entry): entry is [string, Result] => isResult(entry[1]));
  const atRoot = results.length === 1 ? results[0] : results.find(([name]) => name === '');
  for (const entry of results.toSorted((a, b) => Number(b === atRoot) - Number(a === atRoot))) {
    const group = entry === atRoot ? '' : freeName(keyOf(entry[0] || UNNAMED.result), taken);
    const attributes = groups.get(group) ?? {};
    groups.set(group, attributes);
    for (const [key, leaf] of Object.entries(saveResult(entry[1]))) {
      if (group === '') taken.add(key);
      if (typeof leaf === 'object') arrays.push(leafEntry(joinPath(group, key), leaf));
      else attributes[key] = leaf;
    }
  }

  const add = (name: string, { note, ...entry }: Described): void => {
    const path = freeName(keyOf(name), taken);
    arrays.push({ path, ...entry });
    if (Object.values(note).some((field) => field !== undefined)) notes.set(path, note);
  };
  for (const name of content.channels) add(name || 'data', describeSeries(content, name, dtype));
  for (const [name, value] of values) {
    if (value instanceof FrequencySeries) add(name || 'data', describeSpectrum(value, name));
    else if (value instanceof Table) add(name || UNNAMED.table, describeTable(value));
  }
  if (notes.size > 0 || !atRoot) root[NOTES] = JSON.stringify(Object.fromEntries(notes));
  if (content.provenance) root[PROVENANCE] = content.provenance;
  return { groups, arrays };
}

/** The layout with an array for each distinct axis, and the names of each array's axes. */
export function withAxes({ groups, arrays }: Layout): Layout & { dimensions: Map<string, string[]> } {
  const taken = new Set([...groups.keys(), ...arrays.map(({ path }) => path)]);
  const names = new Map<string, string>();
  const dimensions = new Map<string, string[]>();
  const added: ArrayEntry[] = [];
  for (const { path, axes, shape } of arrays) {
    if (!axes) continue;
    const named = axes.map((axis, at) => {
      if (names.has(axis.key)) return names.get(axis.key) as string;
      const name = freeName(axis.name, taken);
      names.set(axis.key, name);
      dimensions.set(name, [name]);
      const attributes = { unit: axis.name === 'time' ? 's' : 'Hz' };
      added.push({ path: name, attributes, shape: [shape[at]], elements: { kind: 'real', slices: axis.values() } });
      return name;
    });
    dimensions.set(path, named);
  }
  return { groups, arrays: [...arrays, ...added], dimensions };
}
