import { expect, it } from 'vitest';
import { loadSpec, parseSpec } from '../../src/index.js';
import { readyPipelines } from '../../src/spec/ready.js';
import { describeElement, referencePage } from '../../src/spec/reference.js';
import { Registry } from '../../src/spec/registry.js';
import { specSchema } from '../../src/spec/schema.js';

const registry = new Registry();

it('the reference page and the schema are current (npm run reference)', async () => {
  await expect(referencePage(registry)).toMatchFileSnapshot('../../docs/elements.md');
  await expect(`${JSON.stringify(specSchema(registry))}\n`).toMatchFileSnapshot('../../schema.json');
});

it.each([...registry].map(describeElement))(
  '$type explains each option, and its example is a valid spec',
  ({ role, options, example }) => {
    expect(options.filter(({ description }) => description === '')).toEqual([]);
    const source = role === 'source' ? '' : '  data: { type: file, path: data.h5 }\n';
    expect(parseSpec(`elements:\n${source}  it: ${example}`).pipeline.nodes.at(-1)?.element.role).toBe(role);
  },
);

it.each([...readyPipelines().keys()])('the ready pipeline %s is valid', (name) => {
  const set = name === 'pta-compare' ? { baseline: 'a.npz', corrected: 'b.npz' } : {};
  expect(loadSpec(name, { set }).pipeline.nodes.length).toBeGreaterThan(1);
});
