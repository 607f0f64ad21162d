// GWpy's layout, and saved results, from any store of arrays.
import { parseHertz, parseSeconds } from '../../../core/element/options.js';
import { listNames, located, StrainflowError } from '../../../core/errors.js';
import { Ratio } from '../../../core/time/ratio.js';
import { snapRate, snapTime } from '../../../core/time/snap.js';
import { frequencyGrid, FrequencySeries } from '../../../series/frequency-series.js';
import { isSavedResult, type Leaf, loadResult, type Result, type Tree } from '../../../series/result.js';
import { Table } from '../../../series/table.js';
import type { Content, OpenOptions, Value } from '../../format.js';
import { checkLimit, LIMITS } from '../limits.js';
import { type Note, NOTES, notesOf, PROVENANCE } from './notes.js';
import { plainContent } from './plain.js';
import { seriesContent, type StoredSeries, wholeArray } from './series.js';
import { type Attribute, type Attributes, nameOf, splitPath, type Store, type StoredArray, textOf } from './store.js';

const DESCRIBING = ['x0', 'dx', 'xunit', 'xindex', 'y0', 'dy', 'yindex', 'frequencies', 'unit', 'epoch'];

/** The name of a table or result that belongs to no channel. */
export const UNNAMED = { table: 'table', result: 'result' };

/** The exact value in a note, unless the float beside it has been changed since. */
function confirmed(exact: string | undefined, float: number): Ratio | undefined {
  const value = exact === undefined ? undefined : Ratio.from(exact);
  return value?.toNumber() === float ? value : undefined;
}

function frequenciesOf(count: number, listed?: Attribute, first: Attribute = 0, step?: Attribute): Float64Array {
  if (listed instanceof Float64Array && listed.length === count) return listed;
  checkLimit('The frequency axis has', count, LIMITS.array, 'Split it.');
  if (typeof step === 'number' && step > 0) return frequencyGrid(count, step, Number(first));
  throw new StrainflowError(`The attributes do not give its ${count} frequencies. Write it again with GWpy.`);
}

function spectrumOf(array: StoredArray, attributes: Attributes, note: Note, name: string): FrequencySeries {
  const { x0, dx, xindex, xunit, unit, epoch } = attributes;
  const data = wholeArray(array, 'The spectrum');
  const scale = parseHertz(`1 ${textOf(xunit)}`).toNumber();
  return new FrequencySeries(data, {
    name,
    unit: textOf(unit),
    quantity: note.quantity,
    averages: note.averages,
    complex: array.kind === 'complex',
    frequencies: frequenciesOf(array.shape[0], xindex, x0, dx).map((frequency) => frequency * scale),
    epoch: typeof epoch === 'number' ? (confirmed(note.start, epoch) ?? epoch) : undefined,
  });
}

function seriesOf(array: StoredArray, attributes: Attributes, note: Note): StoredSeries {
  const { x0 = 0, dx, xunit, unit, y0, dy, yindex = attributes.frequencies } = attributes;
  if (typeof dx !== 'number') {
    throw new StrainflowError('The samples are not evenly spaced in time. Put them on an even grid first.');
  }
  const noted = note.rate === undefined ? undefined : Ratio.from(note.rate);
  const rate = noted && noted.numerator > 0n && noted.inverse().toNumber() === dx ? noted : snapRate(dx);
  const scale = parseSeconds(`1 ${textOf(xunit)}`);
  return {
    array,
    unit: textOf(unit),
    quantity: note.quantity,
    gaps: note.gaps,
    start: (confirmed(note.start, Number(x0)) ?? snapTime(Number(x0), rate)).times(scale),
    rate: rate.over(scale),
    frequencies: array.shape.length === 2 ? frequenciesOf(array.shape[1], yindex, y0, dy) : undefined,
  };
}

function leafOf(array: StoredArray, where: string): Leaf {
  const { shape, kind } = array;
  if (kind === 'text') return shape.length === 0 ? array.texts()[0] : array.texts();
  const numbers = wholeArray(array, where);
  const data = kind === 'integer' ? new Int32Array(numbers) : numbers;
  if (kind === 'complex') return { data, shape, complex: true };
  return shape.length === 1 ? data : { data, shape };
}

function resultIn(store: Store, group: string, leaves: readonly string[]): Result {
  const tree = { ...store.attributes(group) } as Record<string, Leaf>;
  delete tree[NOTES];
  delete tree[PROVENANCE];
  for (const path of leaves) tree[splitPath(path)[1]] = leafOf(store.array(path)!, `${store.path}: ${path}`);
  try {
    return loadResult(tree);
  } catch (error) {
    if (error instanceof StrainflowError) throw located(store.path, error);
    const format = textOf(tree.format as string);
    throw new StrainflowError(`${store.path} lacks parts of its ${format} result. Write it again.`, { cause: error });
  }
}

/** Reads a store, looking only at the arrays that are wanted. */
export function readLayout(store: Store, options: OpenOptions): Content {
  const { wants = (): boolean => true } = options;
  const noteOn = notesOf(store);
  const series = new Map<string, StoredSeries>();
  const values = new Map<string, Value>();
  const plain: string[] = [];
  const leaves = new Map<string, string[] | undefined>();
  const leavesOf = (group: string): string[] | undefined => {
    if (!leaves.has(group))
      leaves.set(group, isSavedResult(store.attributes(group, ['format']) as Tree) ? [] : undefined);
    return leaves.get(group);
  };
  let isWhole = true;

  const take = (path: string): void => {
    const name = nameOf(path);
    const [group] = splitPath(path);
    const result = leavesOf(group);
    if (!result && path !== UNNAMED.table && !wants(name)) {
      isWhole = false;
      return;
    }
    const array = store.array(path);
    // A result may be a group of attributes alone.
    if (!array) return void (group === '' && leavesOf(path));
    const attributes = store.attributes(path, DESCRIBING);
    const hasAxis = 'dx' in attributes || 'xindex' in attributes;
    if (array.kind === 'table') {
      const { units = [] } = noteOn(path);
      const columns = array.table().columns.map((column, at) => ({ ...column, unit: units[at] || undefined }));
      values.set(path === UNNAMED.table ? '' : name, new Table(columns));
    } else if (result && !hasAxis) result.push(path);
    else if (array.kind === 'text' || array.shape.length === 0 || array.shape.length > 2) return;
    else if (hasAxis && /hz$/i.test(textOf(attributes.xunit))) {
      if (array.shape.length === 1) values.set(name, spectrumOf(array, attributes, noteOn(path), name));
    } else if (hasAxis) series.set(name, seriesOf(array, attributes, noteOn(path)));
    else plain.push(path);
  };

  leavesOf('');
  for (const path of store.paths) {
    try {
      take(path);
    } catch (error) {
      const isPlaced = !(error instanceof StrainflowError) || error.message.includes(store.path);
      throw isPlaced ? error : located(`${store.path}: ${path}`, error);
    }
  }
  for (const [group, paths] of leaves) {
    if (paths) values.set(group === UNNAMED.result ? '' : nameOf(group), resultIn(store, group, paths));
  }
  if (series.size + values.size > 0 || (!isWhole && 'dx' in store.attributes(store.paths[0], ['dx'])))
    return { ...seriesContent(series), values, provenance: textOf(store.attributes('', [PROVENANCE])[PROVENANCE]) };
  // Arrays that are not wanted may still be the axis of those that are.
  if (!isWhole) return readLayout(store, { ...options, wants: undefined });
  const content = plain.length > 0 ? plainContent(store, plain, options) : undefined;
  if (content) return content;
  throw new StrainflowError(
    plain.length > 0
      ? `${store.path} does not say how fast its arrays (${listNames(plain)}) were sampled. Give the rate.`
      : `${store.path} holds no series, spectrum, table or result. Its contents: ${listNames(store.paths)}.`,
  );
}
