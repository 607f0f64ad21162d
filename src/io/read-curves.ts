// A simulation's curves: plain arrays or columns against one list of frequencies, as Finesse's solutions hold them.
import { listNames, StrainflowError } from '../core/errors.js';
import { columnOf, tabulate } from '../dsp/arrays.js';
import { openStore } from '../formats/hdf5/store.js';
import { npzStore } from '../formats/numpy/numpy.js';
import { detectFormat } from '../formats/registry.js';
import { wholeArray } from '../formats/support/arrays/series.js';
import {
  isNumeric,
  joinPath,
  nameOf,
  readAndClose,
  splitPath,
  type Store,
  textsAt,
} from '../formats/support/arrays/store.js';
import { ByteFile } from '../formats/support/bytes.js';
import { FrequencySeriesDict } from '../series/dict.js';
import { FrequencySeries } from '../series/frequency-series.js';
import { read } from './read.js';

const FREQUENCY = /^(f|freqs?|frequency|frequencies)$/i;

/** The names of the curves in an array with more axes than the frequency's: `[noises]`, or `[outputs, inputs]`. */
function namesAlong(store: Store, path: string, shape: readonly number[]): string[] {
  const keys = shape.length === 1 ? ['noises'] : ['outputs', 'inputs'];
  const names = keys.map((key) => textsAt(store, joinPath(splitPath(path)[0], key)));
  if (shape.length > 2 || shape.some((length, axis) => names[axis].length !== length)) {
    throw new StrainflowError(
      `'${path}' has [${shape.join(', ')}] curves for each frequency. Save their names as ${keys.join(' and ')}, in that order.`,
    );
  }
  return shape.length === 1 ? names[0] : names[0].flatMap((output) => names[1].map((input) => `${output} / ${input}`));
}

/** Undefined if the file has no array of frequencies. */
function curvesIn(store: Store): FrequencySeries[] | undefined {
  const axis = store.paths.find((path) => FREQUENCY.test(splitPath(path)[1]) && store.array(path)?.shape.length === 1);
  if (axis === undefined) return undefined;
  const frequencies = wholeArray(store.array(axis)!, axis);
  const unitOf = (path: string): string | undefined => store.attributes(path, ['unit']).unit as string | undefined;
  return store.paths.flatMap((path) => {
    const array = store.array(path);
    if (path === axis || !array || array.shape.length === 0 || !isNumeric(array)) return [];
    const [length, ...shape] = array.shape;
    if (length !== frequencies.length) {
      throw new StrainflowError(
        `'${path}' has ${length} rows for ${frequencies.length} frequencies. Put the frequency first, or leave it out.`,
      );
    }
    const names = shape.length === 0 ? [nameOf(splitPath(path)[1])] : namesAlong(store, path, shape);
    const values = wholeArray(array, path);
    const parts = array.kind === 'complex' ? 2 : 1;
    const about = { frequencies, complex: parts === 2, unit: String(unitOf(path) ?? unitOf('') ?? '') };
    return names.map((name, at) => new FrequencySeries(columnOf(values, at, names.length, parts), { ...about, name }));
  });
}

async function plainCurves(path: string): Promise<FrequencySeries[] | undefined> {
  const { name } = detectFormat(path);
  if (name !== 'hdf5' && name !== 'npz') return undefined;
  const store = name === 'hdf5' ? await openStore(path) : ByteFile.open(path, npzStore);
  // A file that strainflow or GWpy wrote describes its own axes.
  const hasAxes = (): boolean => store.paths.some((one) => 'xunit' in store.attributes(one, ['xunit']));
  return readAndClose(store, () => (hasAxes() ? undefined : curvesIn(store)));
}

const PART = /^(.*?)[\s_.]+(re|real|im|imag|imaginary|mag|magnitude|abs|phase)$/i;

/** Joins columns `NAME real` and `NAME imaginary`, or `NAME magnitude` and `NAME phase`, into complex curves. */
function paired(columns: readonly FrequencySeries[]): FrequencySeries[] {
  const partOf = ({ name }: FrequencySeries): [string, string] => {
    const [, stem = '', part = ''] = PART.exec(name) ?? [];
    return [stem, part.toLowerCase().replace('abs', 'mag').slice(0, 2)];
  };
  const sibling = (stem: string, part?: string): FrequencySeries | undefined =>
    columns.find((one) => !one.complex && partOf(one)[0] === stem && partOf(one)[1] === part);
  return columns.flatMap((column) => {
    const [stem, part] = partOf(column);
    const other = sibling(stem, ({ re: 'im', im: 're', ma: 'ph', ph: 'ma' } as Record<string, string>)[part]);
    if (!other) return column;
    if (part === 'im' || part === 'ph') return [];
    const inDecibels = /^db$/i.test(column.unit);
    const toRadians = /^rad/i.test(other.unit) ? 1 : Math.PI / 180;
    const data = tabulate(2 * column.length, (at) => {
      const first = column.data[at >> 1];
      const second = other.data[at >> 1];
      if (part === 're') return at % 2 ? second : first;
      return (inDecibels ? 10 ** (first / 20) : first) * (at % 2 ? Math.sin : Math.cos)(toRadians * second);
    });
    return column.with(data, { name: stem, complex: true, unit: inDecibels ? '' : column.unit });
  });
}

/**
 * Reads a simulation's curves from `.npz`, HDF5 or text: real ones are noise terms, and complex ones responses. `unit`
 * is for those that the file gives none.
 */
export async function readCurves(path: string, { unit = '' } = {}): Promise<FrequencySeriesDict> {
  const stored = (await plainCurves(path)) ?? [...(await read(path, { as: Map, axis: 'frequency' })).values()];
  const curves = paired(stored.filter((value) => value instanceof FrequencySeries));
  if (curves.length === 0) {
    const held = listNames(stored.map((value) => (value as object).constructor.name));
    throw new StrainflowError(
      `${path} holds no curve against frequency, but: ${held}. See docs/range.md for the layout.`,
    );
  }
  return new FrequencySeriesDict(curves.map((curve) => (curve.unit ? curve : curve.with(curve.data, { unit }))));
}
