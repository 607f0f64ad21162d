// NumPy's files. An .npz is laid out as HDF5 is: a group's attributes are arrays with no axis, and the arrays' own
// attributes are JSON in `_attributes`. An .npy has room for one array and nothing else.
import { basename } from 'node:path';
import { listNames, StrainflowError } from '../../core/errors.js';
import { columnOf } from '../../dsp/arrays.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { Table } from '../../series/table.js';
import { type Content, EVERYTHING, type Format, type OpenOptions } from '../format.js';
import { attributeFields, attributesFrom, isObject, parseJson } from '../json/values.js';
import { readLayout } from '../support/arrays/read-layout.js';
import { wholeArray } from '../support/arrays/series.js';
import {
  type ArrayEntry,
  type Attribute,
  joinPath,
  type Layout,
  splitPath,
  type Store,
} from '../support/arrays/store.js';
import { layoutOf, withAxes } from '../support/arrays/write-layout.js';
import { type ByteFile, bytesOf, startsWith, writeParts } from '../support/bytes.js';
import { binaryOpener, valuesContent } from '../support/content.js';
import { pack } from './dtype.js';
import { NPY_MAGIC, npyHeader, openNpy } from './npy.js';
import { membersOf, zipParts } from './zip.js';

const ATTRIBUTES = '_attributes';

function* arrayParts(entry: Pick<ArrayEntry, 'shape' | 'elements'>): Generator<Buffer> {
  const { descr, parts } = pack(entry.elements);
  yield npyHeader(descr, entry.shape);
  yield* parts;
}

function scalarParts(key: string, value: Attribute): Buffer[] {
  if (typeof value === 'boolean') return [npyHeader('|b1', []), Buffer.of(Number(value))];
  if (typeof value === 'string') return [...arrayParts({ shape: [], elements: { kind: 'text', texts: [value] } })];
  if (key === 'format_version') return [npyHeader('<i4', []), bytesOf(Int32Array.of(value as number))];
  return [npyHeader('<f8', []), bytesOf(Float64Array.of(value as number))];
}

function* npzMembers({ groups, arrays }: Layout): Generator<[string, Iterable<Buffer>]> {
  for (const entry of arrays) yield [`${entry.path}.npy`, arrayParts(entry)];
  for (const [group, attributes] of groups) {
    for (const [key, value] of Object.entries(attributes)) {
      if (value !== undefined) yield [`${joinPath(group, key)}.npy`, scalarParts(key, value)];
    }
  }
  const described = arrays
    .filter(({ attributes }) => Object.keys(attributes).length > 0)
    .map(({ path, attributes }) => `${JSON.stringify(path)}: {${attributeFields(attributes).join(', ')}}`);
  if (described.length > 0) yield [`${ATTRIBUTES}.npy`, scalarParts('', `{${described.join(', ')}}`)];
}

export function npzStore(file: ByteFile): Store {
  const members = new Map(
    [...membersOf(file)].flatMap(([name, open]) => (name.endsWith('.npy') ? [[name.slice(0, -4), open]] : [])),
  );
  if (members.size === 0)
    throw new StrainflowError(
      `${file.path} is a ZIP archive with no NumPy arrays. Unpack it; from a spreadsheet, export CSV.`,
    );
  const scalarAt = (path: string): Attribute | undefined => {
    const open = members.get(path);
    const array = open && openNpy(open());
    if (array?.shape.length !== 0) return undefined;
    if (array.kind === 'text') return array.texts()[0];
    return array.isFlag ? array.rows(0, 1)[0] !== 0 : array.kind === 'table' ? undefined : array.rows(0, 1)[0];
  };
  const text = scalarAt(ATTRIBUTES);
  const described = typeof text === 'string' ? parseJson(text, `${file.path}: ${ATTRIBUTES}`) : {};
  members.delete(ATTRIBUTES);
  return {
    path: file.path,
    paths: [...members.keys()],
    attributes(path, names) {
      if (members.has(path)) return attributesFrom(isObject(described) ? described[path] : {});
      const keys = names ?? [...members.keys()].map(splitPath).flatMap(([group, key]) => (group === path ? key : []));
      return Object.fromEntries(
        keys.map((key) => [key, scalarAt(joinPath(path, key))] as const).filter(([, value]) => value !== undefined),
      );
    },
    array(path) {
      const array = openNpy(members.get(path)!());
      return array.shape.length > 0 || array.kind === 'complex' ? array : undefined;
    },
    close: () => file.close(),
  };
}

function readNpy(file: ByteFile, options: OpenOptions): Content {
  const array = openNpy(file, options);
  const name = basename(file.path).replace(/\.npy$/i, '');
  if (array.kind === 'real' && array.shape.length === 2 && options.axis === 'frequency' && array.shape[1] === 2) {
    const rows = wholeArray(array, file.path);
    const [frequencies, data] = [0, 1].map((column) => columnOf(rows, column, 2));
    return valuesContent([[name, new FrequencySeries(data, { frequencies, name })]]);
  }
  const path = array.kind === 'table' ? 'table' : 'data';
  return readLayout({ path: file.path, paths: [path], attributes: () => ({}), array: () => array }, options);
}

export const npy: Format = {
  name: 'npy',
  title: 'NumPy .npy',
  extensions: ['.npy'],
  detect: (head) => startsWith(head, NPY_MAGIC),
  open: binaryOpener(readNpy),
  holds: ['timeseries', 'complex', 'spectrogram', 'spectrum', 'table'],
  takesFloat32: true,
  save(target, content, { path, warn, dtype }) {
    const { arrays } = layoutOf(content, dtype);
    if (arrays.length !== 1) {
      const names = listNames(arrays.map((entry) => entry.path));
      throw new StrainflowError(
        `Cannot write ${path}: .npy holds one array, but there are ${arrays.length} (${names}). Write .npz, or choose one channel.`,
      );
    }
    const isTable = [...(content.values?.values() ?? [])].some((value) => value instanceof Table);
    if (!isTable) warn(`${path} has the values alone, without times, frequencies or units. Write .npz to keep those.`);
    writeParts(target, arrayParts(arrays[0]));
  },
};

export const npz: Format = {
  name: 'npz',
  title: 'NumPy .npz',
  extensions: ['.npz'],
  detect: (head) => startsWith(head, 'PK\x03\x04'),
  open: binaryOpener((file, options) => readLayout(npzStore(file), options)),
  holds: EVERYTHING,
  takesFloat32: true,
  save: (target, content, { dtype }) => writeParts(target, zipParts(npzMembers(withAxes(layoutOf(content, dtype))))),
};
