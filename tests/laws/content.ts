// What a stream says, in a form that can be compared.
import { assert } from 'vitest';
import { type Frame, Ratio, type SeriesBuffer, Spectrogram, Table, TimeSeries } from '../../src/index.js';
import { START } from './input.js';

function checkTiling({ start, end, channels }: Frame) {
  for (const [name, buffers] of channels) {
    const last = buffers.at(-1)!;
    assert(buffers[0].indexAt(start) === 0, `${name} does not start with its frame`);
    assert(last.indexAt(end) === last.length, `${name} does not end with its frame`);
    buffers.forEach(({ offset, data, gap }, at) => {
      assert(at === 0 || offset.equals(buffers[at - 1].end), `${name} is not tiled`);
      assert(data ? isFinite(data) : gap, `${name} is neither finite nor a gap with a reason`);
    });
  }
}

function isFinite(data: Float64Array) {
  for (let at = 0; at < data.length; at++) if (!Number.isFinite(data[at])) return false;
  return true;
}

function grouped<Item>(entries: (readonly [string, Item])[]) {
  const groups = new Map<string, Item[]>();
  for (const [key, item] of entries) groups.set(key, [...(groups.get(key) ?? []), item]);
  return [...groups].sort(([a], [b]) => (a < b ? -1 : 1));
}

function seriesOf(name: string, buffers: SeriesBuffer[]) {
  const { frequencies } = buffers[0];
  const series = frequencies ? Spectrogram.fromBuffers(buffers, name) : TimeSeries.fromBuffers(buffers, name);
  const { start, rate, unit, length, data, gaps } = series;
  return { name, start, rate, unit, frequencies, length, data, gaps };
}

/** What a stream says, apart from how it is cut into frames. It throws if the frames are malformed. */
export function content(frames: Frame[]) {
  frames.forEach((frame, index) => {
    assert(index === 0 || frame.start.equals(frames[index - 1].end), 'The frames do not follow on');
    checkTiling(frame);
  });
  const all = frames.flatMap(({ records }) => records);
  const tables = all.flatMap(({ channel = '', value }) => (value instanceof Table ? [[channel, value] as const] : []));
  return {
    series: grouped(frames.flatMap(({ channels }) => [...channels])).map(([name, parts]) =>
      seriesOf(name, parts.flat()),
    ),
    // The list of gaps beside a result is no part of it.
    records: all.filter(({ value }) => !(value instanceof Table)).map((record) => ({ ...record, gaps: undefined })),
    tables: grouped(tables).map(([channel, parts]) => ({ channel, value: Table.concatenate(parts) })),
  };
}

export type Content = ReturnType<typeof content>;
export type SeriesContent = Content['series'][number];

/** The values of a series from the first sample at or after `time`. */
export function valuesFrom({ start, rate, length, data }: SeriesContent, time: Ratio) {
  return data.subarray(Math.max(0, time.minus(start).times(rate).ceil()) * (data.length / length));
}

/**
 * The series from their first data to their last. All channels of a stream cover one span, so the gaps that lead and
 * trail one of them depend on the others, and cannot reach back before it was known.
 */
export function withinData(series: readonly SeriesContent[]) {
  return series
    .filter(({ data }) => data.some(Number.isFinite))
    .map((one) => {
      const { name, rate, unit, frequencies, length } = one;
      const start = one.gaps.reduce((time, gap) => (gap.start.equals(time) ? gap.end : time), one.start);
      const last = one.start.plus(rate.inverse().times(length));
      const end = one.gaps.reduceRight((time, gap) => (gap.end.equals(time) ? gap.start : time), last);
      const gaps = one.gaps.filter((gap) => start.isBelow(gap.start) && gap.start.isBelow(end));
      const data = valuesFrom(one, start).subarray(
        0,
        end.minus(start).times(rate).floor() * (one.data.length / length),
      );
      return { name, start, rate, unit, frequencies, data, gaps };
    });
}

export const rowsOf = ({ tables }: Content) => tables.flatMap(({ value }) => value.rows());

/** No value of any input comes near the GPS times of its span, so a time is known by its size. */
export const isTime = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value - START.toNumber()) < 1e4;

export const timesIn = (row: object) => Object.values(row).filter(isTime);

/** A lone number is an array of one. */
export type Leaf = Float64Array | Ratio | string;

/** Every number, array of numbers and text in a value, by its path. */
export function leaves(value: unknown, path = '', found = new Map<string, Leaf>()) {
  const isNumbers = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'number');
  if (value instanceof Float64Array || value instanceof Ratio) found.set(path, value);
  else if (typeof value === 'number') found.set(path, Float64Array.of(value));
  else if (isNumbers || ArrayBuffer.isView(value)) found.set(path, Float64Array.from(value as number[]));
  else if (value instanceof Map || value instanceof Set) leaves([...value], path, found);
  else if (typeof value === 'object' && value !== null) {
    for (const [key, item] of Object.entries(value)) leaves(item, `${path}/${key}${labelOf(value, item)}`, found);
  } else if (value !== undefined) found.set(path, String(value));
  return found;
}

/** A failure is easier to place by a channel or column than by an index. */
function labelOf(parent: object, item?: { name?: unknown; channel?: unknown }) {
  const label = Array.isArray(parent) ? (item?.name ?? item?.channel) : undefined;
  return typeof label === 'string' ? `(${label})` : '';
}

/** The leaves but for those within fields of these names. */
export function without(found: Map<string, Leaf>, fields: Record<string, string> = {}) {
  return new Map([...found].filter(([path]) => !path.split('/').some((key) => Object.hasOwn(fields, key))));
}

/** How one array fails to match another of its length, if it does. */
type Mismatch = (actual: Float64Array, expected: Float64Array) => string | undefined;

export const bitForBit: Mismatch = (actual, expected) => {
  for (let at = 0; at < actual.length; at++) {
    if (!Object.is(actual[at], expected[at])) return `${actual[at]} at ${at}, not ${expected[at]}`;
  }
};

/** The largest finite magnitude. */
export function sizeOf(values: Float64Array) {
  let size = 0;
  for (const value of values) if (Number.isFinite(value)) size = Math.max(size, Math.abs(value));
  return size;
}

export const toRounding: Mismatch = (actual, expected) => {
  const allowed = 1e-9 * sizeOf(expected);
  const at = expected.findIndex(
    (value, index) => !Object.is(actual[index], value) && !(Math.abs(actual[index] - value) <= allowed),
  );
  return at < 0 ? undefined : `${actual[at]} at ${at}, not ${expected[at]}`;
};

/** A line for each leaf that differs. */
export function differences(actual: Map<string, Leaf>, expected: Map<string, Leaf>, mismatch = bitForBit) {
  const shown = (leaf?: Leaf) => (leaf instanceof Float64Array ? `${leaf.length} values` : String(leaf ?? 'absent'));
  return [...new Set([...expected.keys(), ...actual.keys()])].flatMap((path) => {
    const one = actual.get(path);
    const other = expected.get(path);
    if (shown(one) !== shown(other)) return `${path} is ${shown(one)}, not ${shown(other)}`;
    const how = one instanceof Float64Array && mismatch(one, other as Float64Array);
    return how ? `${path} has ${how}` : [];
  });
}

/** Fails with the first few faults, if there are any. */
export function expectNone(faults: string[], what: string) {
  const more = faults.length > 4 ? [`and ${faults.length - 4} more`] : [];
  assert(faults.length === 0, [`${what}:`, ...faults.slice(0, 4), ...more].join('\n  '));
}

export function expectSame(actual: unknown, expected: unknown, what: string) {
  expectNone(differences(leaves(actual), leaves(expected)), what);
}
