// Comparing the outputs of two runs, to rounding, which a later release or another Node may change.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { expect } from 'vitest';
import { read, type Result, type ResultType, type Spectrogram, Table } from '../../src/index.js';

/** A leaf as JSON holds it, with its axes run together. */
export function flattened(leaf: unknown): unknown[] {
  if (typeof leaf !== 'object' || leaf === null) return [leaf ?? NaN];
  return 'data' in leaf ? flattened(leaf.data) : Array.from(leaf as unknown[]).flatMap(flattened);
}

const LABELS = ['name', 'unit', 'quantity', 'complex', 'start', 'rate', 'epoch', 'averages'];

/** All that a result, table, series or spectrum holds, by name. */
function partsOf(value: object): object {
  if ('toTree' in value)
    return { format: (value.constructor as unknown as ResultType).format, ...(value as Result).toTree() };
  if (value instanceof Table)
    return Object.fromEntries(value.columns.map(({ name, unit, values }) => [`${name} (${unit})`, values]));
  const { data, frequencies, gaps = [] } = value as Spectrogram;
  return {
    ...Object.fromEntries(LABELS.map((key) => [key, String(value[key as keyof object])])),
    ...{ data, frequencies, gaps: gaps.map(({ start, end, reason }) => `${start} ${end} ${reason}`) },
  };
}

type Values = Iterable<readonly [name: string, value: object]>;

function leavesOf(values: Values) {
  return new Map(
    [...values].flatMap(([name, value]) =>
      Object.entries(partsOf(value)).map(([key, leaf]) => [`${name} ${key}`, flattened(leaf)] as const),
    ),
  );
}

/** Numbers may differ by 1e-12 of the largest in their array. All else must be equal, but for the `ignored` parts. */
export function expectSameValues(foundValues: Values, expectedValues: Values, where = '', ignored?: RegExp) {
  const [found, expected] = [foundValues, expectedValues].map(
    (values) => new Map([...leavesOf(values)].filter(([key]) => !ignored?.test(`${where} ${key}`))),
  );
  expect([...found.keys()].sort(), where).toEqual([...expected.keys()].sort());
  for (const [key, values] of expected) {
    const scale = (values.filter(Number.isFinite) as number[]).reduce((most, one) => Math.max(most, Math.abs(one)), 0);
    const isNear = (value: unknown, at: number) =>
      typeof value === 'number' && Math.abs(value - (values[at] as number)) <= 1e-12 * scale;
    expect(
      found.get(key)!.map((value, at) => (isNear(value, at) ? values[at] : value)),
      `${where} ${key}`,
    ).toEqual(values);
  }
}

/** Two files of data hold the same. */
export async function expectSame(path: string, expectedPath: string, ignored?: RegExp) {
  expectSameValues(await read(path, { as: Map }), await read(expectedPath, { as: Map }), path, ignored);
}

/** Hidden files count too, so that a spool that is left behind shows. */
export const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();

/** Two folders have the same files. Pictures and pages must match to the byte. */
export async function expectSameFiles(folder: string, expectedFolder: string, ignored?: RegExp) {
  expect(filesIn(folder)).toEqual(filesIn(expectedFolder));
  for (const name of filesIn(folder)) {
    const [found, expected] = [folder, expectedFolder].map((one) =>
      readFileSync(join(one, name), 'latin1').replaceAll(one, ''),
    );
    if (found === expected) continue;
    if (['.png', '.svg', '.html'].includes(extname(name))) expect.fail(`${name} differs.`);
    await expectSame(join(folder, name), join(expectedFolder, name), ignored);
  }
}
