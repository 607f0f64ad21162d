// Declarations as JSON Schema, which editors, the spec reader and the reference page all use.
import { z } from 'zod';
import type { AnyFactory } from '../core/element/element.js';
import type { Registry } from './registry.js';

export interface JsonSchema {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  items?: JsonSchema;
  prefixItems?: JsonSchema[];
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  required?: string[];
  /** `seconds`, `hertz` or `time`. */
  measure?: string;
  /** The number must be read from its text. */
  exact?: boolean;
  /** Its texts are files to read. */
  inputPath?: boolean;
}

/** One option, or all of an element's, as a spec writes them. */
export function jsonSchemaOf(options: z.ZodType): JsonSchema {
  const schema = z.toJSONSchema(options, { io: 'input', unrepresentable: 'any' });
  delete schema.$schema;
  return schema as JsonSchema;
}

const OURS = new Set(['measure', 'exact', 'inputPath']);
const PARAM = { $ref: '#/$defs/param' };
const UNSET = { $ref: '#/$defs/unset' };

/** Removes our own keywords, and allows a param or an empty value in place of any value. */
function forEditors({ description, ...schema }: JsonSchema): object {
  const { items, prefixItems, anyOf } = schema;
  const standard = {
    ...Object.fromEntries(Object.entries(schema).filter(([key]) => !OURS.has(key))),
    ...(items && { items: forEditors(items) }),
    ...(prefixItems && { prefixItems: prefixItems.map(forEditors) }),
    ...(anyOf && { anyOf: anyOf.map(forEditors) }),
  };
  return { description, anyOf: [standard, UNSET] };
}

function elementSchema(factory: AnyFactory): object {
  const { properties = {}, required = [] } = jsonSchemaOf(factory.declaration.options);
  const spellings = Object.keys(properties)
    .filter((key) => /[A-Z]/.test(key))
    .map((key) => key.replace(/[A-Z]/g, (letter) => `[_-]?[${letter}${letter.toLowerCase()}]`));
  const options = Object.entries(properties).map(([key, schema]) => [key, forEditors(schema)] as const);
  return {
    if: { required: ['type'], properties: { type: { const: factory.declaration.type } } },
    then: {
      description: factory.declaration.summary,
      properties: { type: true, ...(factory.role !== 'source' && { from: true }), ...Object.fromEntries(options) },
      ...(spellings.length > 0 && { patternProperties: { [`^(${spellings.join('|')})$`]: true } }),
      required: required.filter((key) => !/[A-Z]/.test(key)),
      additionalProperties: false,
    },
  };
}

/** The JSON Schema of a whole spec. */
export function specSchema(registry: Registry): object {
  const factories = [...registry].sort((a, b) => (a.declaration.type < b.declaration.type ? -1 : 1));
  const twoWay = factories.flatMap(({ declaration }) => /^(.+)(Source|Sink)$/.exec(declaration.type)?.[1] ?? []);
  const types = factories.map(({ declaration }) => ({ const: declaration.type, description: declaration.summary }));
  for (const type of new Set(twoWay))
    types.push({ const: type, description: 'A source or a sink, by where it stands.' });
  const element = {
    type: 'object',
    required: ['type'],
    properties: {
      type: { anyOf: types },
      from: {
        description:
          'The element that feeds this one, or a list to join. Default: the nearest earlier one that is no sink.',
        type: ['string', 'array'],
        items: { type: 'string' },
      },
    },
    allOf: factories.map(elementSchema),
  };
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: 'strainflow pipeline',
    type: 'object',
    required: ['elements'],
    properties: {
      version: { const: 1 },
      description: { type: 'string' },
      params: {
        type: ['object', 'null'],
        description: 'Values that ${name} stands for, and that --set name=value changes.',
      },
      elements: { type: 'object', additionalProperties: { if: { type: 'string' }, then: PARAM, else: element } },
    },
    additionalProperties: false,
    $defs: { param: { type: 'string', pattern: '\\$\\{' }, unset: { anyOf: [PARAM, { type: 'null' }] } },
  };
}
