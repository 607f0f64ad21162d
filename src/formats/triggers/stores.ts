// Triggers in HDF5: a table as Omicron and GWpy write it, SNAX's group of tables for each channel, and PyCBC's group of
// columns for each detector.
import type { Segment } from '../../core/time/segments.js';
import { floatTime } from '../../core/time/snap.js';
import { columnOf } from '../../dsp/arrays.js';
import { type Column, Table } from '../../series/table.js';
import type { Content, OpenOptions } from '../format.js';
import { readLayout, UNNAMED } from '../support/arrays/read-layout.js';
import { wholeArray } from '../support/arrays/series.js';
import { isNumeric, joinPath, nameOf, splitPath, type Store, textOf } from '../support/arrays/store.js';
import { checkTableSize } from '../support/limits.js';
import { isTriggerTable, type TriggerSource, triggersContent } from './columns.js';

function numbersAt(store: Store, path: string, shape: (shape: readonly number[]) => boolean): Float64Array | undefined {
  const array = store.paths.includes(path) ? store.array(path) : undefined;
  const fits = array && isNumeric(array) && array.kind !== 'complex' && shape(array.shape);
  return fits ? wholeArray(array, `${store.path}: ${path}`) : undefined;
}

function segmentsFrom(starts?: ArrayLike<number>, ends?: ArrayLike<number>): Segment[] | undefined {
  if (!starts || starts.length !== ends?.length) return undefined;
  const pairs = Array.from(starts, (start, row) => [start, ends[row]]);
  if (!pairs.every(([start, end]) => Number.isFinite(start + end) && start <= end)) return undefined;
  return pairs.map(([start, end]) => ({ start: floatTime(start), end: floatTime(end) }));
}

/** A table of starts and ends, perhaps with their nanoseconds apart, or an array of two columns. */
function segmentsAt(store: Store, path: string): Segment[] | undefined {
  const pairs = numbersAt(store, path, (shape) => shape.length === 2 && shape[1] === 2);
  if (pairs) return segmentsFrom(columnOf(pairs, 0, 2), columnOf(pairs, 1, 2));
  const array = store.paths.includes(path) ? store.array(path) : undefined;
  const columns = array?.kind === 'table' ? array.table().columns : [];
  const timesOf = (pattern: RegExp): number[] | undefined => {
    const whole = columns.find(({ name }) => pattern.test(name));
    const nanoseconds = columns.find(({ name }) => name === `${whole?.name}_ns`)?.values;
    return whole && Array.from(whole.values as number[], (time, row) => time + Number(nanoseconds?.[row] ?? 0) / 1e9);
  };
  return segmentsFrom(timesOf(/^(t|gps_?)?start(_time)?$/i), timesOf(/^(t|gps_?)?(end|stop)(_time)?$/i));
}

function pycbcSources(store: Store): TriggerSource[] {
  const isFlat = (shape: readonly number[]): boolean => shape.length === 1;
  const detectors = store.paths.flatMap((path) => /^([A-Z]\d)\/end_time$/.exec(path)?.[1] ?? []);
  return detectors.flatMap((detector) => {
    const [length] = store.array(`${detector}/end_time`)?.shape ?? [];
    const paths = store.paths.filter((path) => splitPath(path)[0] === detector);
    checkTableSize(store.path, length, paths.length);
    const columns = paths.flatMap((path): Column | [] => {
      const values = numbersAt(store, path, (shape) => isFlat(shape) && shape[0] === length);
      return values ? { name: splitPath(path)[1], values } : [];
    });
    const table = new Table(columns);
    const [starts, ends] = ['start', 'end'].map((edge) => numbersAt(store, `${detector}/search/${edge}_time`, isFlat));
    return isTriggerTable(table) ? { table, channel: detector, analysed: segmentsFrom(starts, ends) } : [];
  });
}

function sourceAt(store: Store, path: string, table: Table): TriggerSource {
  const [group] = splitPath(path);
  const stated = [path, group, ''].map((place) => textOf(store.attributes(place, ['channel']).channel));
  const channel = [...stated, path.split('/').find((part) => /^[A-Z]\d:/.test(part))].find(Boolean);
  return { table, channel, analysed: segmentsAt(store, joinPath(group, 'segments')) };
}

/** `readLayout`, with the trigger tables of other programs as one table that has the columns of `triggers`. */
export function readWithTriggers(store: Store, options: OpenOptions): Content {
  const pycbc = pycbcSources(store);
  if (pycbc.length > 0) return triggersContent(store.path, pycbc, options);
  const content = readLayout(store, options);
  const values = new Map(content.values);
  const tables = [...values].filter(
    (entry): entry is [string, Table] => entry[1] instanceof Table && isTriggerTable(entry[1]),
  );
  // Our own files are read as they were written.
  if (tables.length === 0 || 'format_version' in store.attributes('', ['format_version'])) return content;
  // So is a table that is asked for by its own name.
  const { wants } = options;
  if (wants && !wants('*') && tables.some(([name]) => name !== '' && wants(name))) return content;
  const places = new Map(store.paths.map((path) => [path === UNNAMED.table ? '' : nameOf(path), path]));
  const sources = tables.map(([name, table]) => sourceAt(store, places.get(name)!, table));
  const channels = sources.map(({ channel }) => channel ?? '');
  // Several tables that are not told apart by channel may be different things, such as signals and background.
  if (sources.length > 1 && channels.includes('')) return content;
  for (const [at, [name]] of tables.entries()) {
    values.delete(name);
    if (sources[at].analysed) values.delete(joinPath(splitPath(name)[0], 'segments'));
  }
  const { analysed, details, values: triggers = [] } = triggersContent(store.path, sources, options);
  return { ...content, analysed, details, values: new Map([...values, ...triggers]) };
}
