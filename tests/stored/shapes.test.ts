// Fails when the shape of an element's state changes while the version of the state does not.
// Add a migration in src/core/state/migrations, which raises the version. Then store its shapes, and a checkpoint of
// each case. A new element needs no migration: its line is added to the present file.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { STATE_VERSION } from '../../src/core/state/migrations/migrate.js';
import type { SavedRun } from '../../src/core/state/run-state.js';
import * as sf from '../../src/index.js';
import { FIXTURES } from '../support/fixtures.js';
import { scratch } from '../support/scratch.js';
import { caseNames, loadCase } from './cases.js';

const STORED = join(FIXTURES, `state-shapes-${STATE_VERSION}.json`);

/** The keys that have been seen in an object, or in any item of a list. */
type Shape = { [key: string]: Shape };

/** A class is described once, and by its name wherever else it stands. */
function note(value: unknown, shape: Shape, shapes: Shape) {
  if (typeof value !== 'object' || value === null || value instanceof Set) return;
  if (ArrayBuffer.isView(value)) shape[`<${value.constructor.name}>`] = {};
  else if (Array.isArray(value) || value instanceof Map) {
    for (const item of value.values()) note(item, (shape['[]'] ??= {}), shapes);
  } else {
    const { $class, ...fields } = value as { $class?: string };
    if ($class) shape[`<${$class}>`] = {};
    const own = $class ? (shapes[`class ${$class}`] ??= {}) : shape;
    for (const [key, item] of Object.entries(fields)) note(item, (own[key] ??= {}), shapes);
  }
}

const describe = (shape: Shape): string =>
  Object.keys(shape)
    .sort()
    .map((key) => (Object.keys(shape[key]).length > 0 ? `${key}{${describe(shape[key])}}` : key))
    .join(' ');

async function presentShapes() {
  const shapes: Shape = {};
  for (const name of caseNames()) {
    const { pipeline } = await loadCase(sf, name);
    const save = (state: object) => {
      const { elements, parts } = state as SavedRun;
      for (const [key, part] of Object.entries(parts)) {
        const [role, element] = key.split(' ');
        const label = ['source', 'transform', 'sink'].includes(role) ? `${role} ${elements[element].type}` : role;
        note(part, (shapes[label] ??= {}), shapes);
      }
    };
    await pipeline.run({ outputDir: scratch(), checkpoints: { every: sf.Ratio.from(10), save } });
  }
  return Object.fromEntries(Object.entries(shapes).map(([label, shape]) => [label, describe(shape)]));
}

test('the state of every element has the shape that its version stored', { timeout: 120_000 }, async () => {
  const present = await presentShapes();
  const stored = JSON.parse(readFileSync(STORED, 'utf8')) as Record<string, string>;
  const added = Object.keys(present).filter((label) => !(label in stored));
  if (added.length > 0 && !process.env.CI) {
    const all = Object.entries({ ...present, ...stored }).sort(([a], [b]) => (a < b ? -1 : 1));
    writeFileSync(STORED, `${JSON.stringify(Object.fromEntries(all), undefined, 2)}\n`);
  }
  expect(present).toEqual(stored);
});
