import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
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
    expect(validate({ elements: { it: parse(example) } })).toBe(true);
    const source = role === 'source' ? '' : '  data: { type: file, path: data.h5 }\n';
    expect(parseSpec(`elements:\n${source}  it: ${example}`).pipeline.nodes.at(-1)?.element.role).toBe(role);
  },
);

const validate = new Ajv2020({ strict: false, validateFormats: false }).compile(specSchema(registry));

it.each([...readyPipelines()])('the ready pipeline %s is valid, also to an editor', (name, file) => {
  const set = name === 'pta-compare' ? { baseline: 'a.npz', corrected: 'b.npz' } : {};
  expect(loadSpec(name, { set }).pipeline.nodes.length).toBeGreaterThan(1);
  validate(parse(readFileSync(file, 'utf8')));
  expect(validate.errors).toBeNull();
});

it.each([
  ['{ type: asd, fft_length: 4, overlap: }', true],
  ['{ type: kafka, brokers: "localhost:9092", topic: a }', true],
  ['{ type: asdd }', false],
  ['{ type: asd, fftLenght: 4 }', false],
  ['{ type: asd, method: mode }', false],
  ['{ type: bandpass, low: 30 }', false],
])('an editor that is shown %s takes it: %s', (element, isValid) => {
  expect(validate(parse(`elements:\n  it: ${element}`))).toBe(isValid);
});
