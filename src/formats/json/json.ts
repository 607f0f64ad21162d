// JSON, laid out as HDF5 is: attributes are plain values, arrays are nested lists, and an array that has attributes is
// an object with `data`. `_types` says what lists cannot: integers, complex pairs, and the shapes of empty arrays.
import { StrainflowError } from '../../core/errors.js';
import { EVERYTHING, type Format } from '../format.js';
import { readLayout } from '../support/arrays/read-layout.js';
import {
  type ArrayEntry,
  type Attributes,
  joinPath,
  type Layout,
  product,
  type ArrayKind,
  splitPath,
  type Store,
  type StoredArray,
} from '../support/arrays/store.js';
import { layoutOf } from '../support/arrays/write-layout.js';
import { writeParts } from '../support/bytes.js';
import { headText, wholeText } from '../text/source.js';
import { jsonRows } from './lines.js';
import { attributeFields, attributesFrom, isObject, jsonNumber, parseJson, tableFromObjects } from './values.js';

const TYPES = '_types';
const MAX_DEPTH = 8;
// A result's list of texts whose name ends so holds JSON, which is written as it is, under the name without the ending.
const NESTED = '_json';

/** An entry of `_types`. Files call the array's kind `sort`. */
interface TypeHint {
  readonly sort?: ArrayKind | 'json';
  readonly shape?: readonly number[];
  readonly columns?: readonly string[];
}

const isNested = ({ path, elements }: ArrayEntry): boolean => elements.kind === 'text' && path.endsWith(NESTED);
const pathOf = (entry: ArrayEntry): string => (isNested(entry) ? entry.path.slice(0, -NESTED.length) : entry.path);

function* listOf(entry: ArrayEntry): Generator<string, void, void> {
  const { shape, elements } = entry;
  if (elements.kind === 'text' && isNested(entry))
    return yield `[${elements.texts.map((text) => `\n${text}`).join(',')}]`;
  if (elements.kind === 'text') return yield JSON.stringify(elements.texts);
  if (elements.kind === 'table')
    return yield `[${Array.from(jsonRows(elements.table), (row) => `\n${row}`).join(',')}]`;
  const lengths = elements.kind === 'complex' ? [...shape, 2] : shape;
  if (product(lengths) === 0) return yield '[]';
  // Numbers in each of the inner lists.
  const sizes = lengths.slice(1).map((_, axis) => product(lengths.slice(axis + 1)));
  let index = 0;
  yield '['.repeat(lengths.length);
  for (const slice of elements.slices) {
    let text = '';
    for (const value of slice) {
      let ended = 0;
      for (const size of sizes) if (index % size === 0) ended++;
      if (index++ > 0) text += ended === 0 ? ',' : `${']'.repeat(ended)},${'['.repeat(ended)}`;
      text += jsonNumber(value);
    }
    yield text;
  }
  yield ']'.repeat(lengths.length);
}

function hintOf(entry: ArrayEntry): TypeHint | undefined {
  const { shape, elements } = entry;
  if (isNested(entry)) return { sort: 'json' };
  const { kind } = elements;
  if (kind === 'table')
    return shape[0] === 0 ? { sort: kind, columns: elements.table.columns.map(({ name }) => name) } : undefined;
  return product(shape) === 0 || kind === 'integer' || kind === 'complex' ? { sort: kind, shape } : undefined;
}

function* groupText(layout: Layout, group: string): Generator<string> {
  const fields = attributeFields(layout.groups.get(group) ?? {});
  const hints = layout.arrays.flatMap((entry) =>
    group === '' && hintOf(entry) ? [[pathOf(entry), hintOf(entry)]] : [],
  );
  if (hints.length > 0) fields.push(`"${TYPES}": ${JSON.stringify(Object.fromEntries(hints))}`);
  yield `{\n${fields.join(',\n')}`;
  for (const entry of layout.arrays) {
    const [parent, key] = splitPath(pathOf(entry));
    if (parent !== group) continue;
    const own = attributeFields(entry.attributes);
    yield `,\n${JSON.stringify(key)}: ${own.length > 0 ? `{${own.join(', ')}, "data": ` : ''}`;
    yield* listOf(entry);
    if (own.length > 0) yield '}';
  }
  for (const name of group === '' ? [...layout.groups.keys()].slice(1) : []) {
    yield `,\n${JSON.stringify(name)}: `;
    yield* groupText(layout, name);
  }
  yield '\n}\n';
}

function storedList(list: unknown[], hint: TypeHint, where: string): StoredArray | undefined {
  const found: number[] = [];
  let first: unknown = list;
  for (; Array.isArray(first) && found.length < MAX_DEPTH; first = first[0]) found.push(first.length);
  const isNumber = (value: unknown): boolean => typeof value === 'number' || value === null;
  const plain = typeof first === 'string' ? 'text' : isObject(first) ? 'table' : 'real';
  const kind =
    plain !== 'real' || !['integer', 'complex', 'text', 'table'].includes(hint.sort ?? '')
      ? plain
      : (hint.sort as ArrayKind);
  const isEmpty = list.length === 0 && Array.isArray(hint.shape) && product(hint.shape) === 0;
  const shape = isEmpty ? hint.shape : kind === 'complex' ? found.slice(0, -1) : found;
  return {
    shape,
    kind,
    rows(from, to) {
      const numbers = list.slice(from, to).flat(MAX_DEPTH);
      if (numbers.length !== (Math.min(to, list.length) - from) * product(found.slice(1)) || !numbers.every(isNumber)) {
        throw new StrainflowError(`${where} is not an even list of numbers between rows ${from} and ${to}. Mend it.`);
      }
      return Float64Array.from(numbers as (number | null)[], (value) => value ?? NaN);
    },
    texts: () => list.map(String),
    table: () => tableFromObjects(list, where, Array.isArray(hint.columns) ? hint.columns.map(String) : []),
  };
}

function jsonStore(path: string): Store {
  const root = parseJson(wholeText(path), path);
  const hints = isObject(root) && isObject(root[TYPES]) ? root[TYPES] : {};
  const lists = new Map<string, unknown[]>();
  const attributes = new Map<string, Attributes>();
  const visit = (at: string, node: Record<string, unknown>, depth: number): void => {
    const isArray = at !== '' && Array.isArray(node.data) && !('format' in node);
    for (const [key, value] of Object.entries(node)) {
      if (key === TYPES) continue;
      if (isObject(value)) {
        if (depth < MAX_DEPTH) visit(joinPath(at, key), value, depth + 1);
      } else if (Array.isArray(value) && (hints[joinPath(at, key)] as TypeHint | undefined)?.sort === 'json') {
        lists.set(
          joinPath(at, key + NESTED),
          value.map((item) => JSON.stringify(item)),
        );
      } else if (Array.isArray(value) && (!isArray || key === 'data'))
        lists.set(isArray ? at : joinPath(at, key), value);
    }
    const own = Object.entries(node).filter(([key, value]) => !Array.isArray(value) || (isArray && key !== 'data'));
    attributes.set(at, attributesFrom(Object.fromEntries(own)));
  };
  visit('', isObject(root) ? root : { table: root }, 0);
  return {
    path,
    paths: [...new Set([...lists.keys(), ...attributes.keys()])].filter((at) => at !== ''),
    attributes: (at) => attributes.get(at) ?? {},
    array: (at) => lists.get(at) && storedList(lists.get(at)!, isObject(hints[at]) ? hints[at] : {}, `${path}: ${at}`),
  };
}

export const json: Format = {
  name: 'json',
  title: 'JSON',
  extensions: ['.json'],
  detect: (head) => /^\s*(\{\s*["}]|\[\s*[[{\]"\d-])/.test(headText(head)),
  open: (path, options) => readLayout(jsonStore(path), options),
  holds: EVERYTHING,
  save: (target, content) => writeParts(target, groupText(layoutOf(content), '')),
};
