// Describes elements in words, for `strainflow elements` and the reference page.
import { stringify } from 'yaml';
import type { AnyFactory, Kind } from '../core/element/element.js';
import { type JsonSchema, jsonSchemaOf } from './schema.js';

export interface OptionDescription {
  readonly name: string;
  /** What it takes, in words. */
  readonly takes: string;
  readonly required: boolean;
  readonly default?: unknown;
  readonly description: string;
}

export interface ElementDescription {
  readonly type: string;
  readonly role: string;
  readonly summary: string;
  readonly details?: string;
  readonly accepts?: readonly Kind[];
  readonly emits?: Kind;
  readonly options: OptionDescription[];
  /** In YAML. */
  readonly example: string;
}

/** The headings under which elements are listed. */
export const ROLES = { source: 'Sources', transform: 'Transforms', sink: 'Sinks' };

const inlineYaml = (value: unknown): string => stringify(value, { collectionStyle: 'flow', lineWidth: 0 }).trim();

function takes(schema: JsonSchema): string {
  if (schema.measure) return schema.measure === 'time' ? 'GPS or date' : schema.measure;
  if (schema.enum) return schema.enum.join(', ');
  if (schema.anyOf) return [...new Set(schema.anyOf.map(takes))].join(' or ');
  if (schema.prefixItems) return `[${schema.prefixItems.map(takes).join(', ')}]`;
  const words: Record<string, string> = { string: 'text', boolean: 'true or false', object: 'map', array: 'list' };
  const types = [schema.type ?? 'value'].flat();
  return types.map((type) => words[type] ?? type).join(' or ');
}

export function describeElement(factory: AnyFactory): ElementDescription {
  const { role, declaration } = factory;
  const { type, summary, details, example } = declaration;
  const { accepts = [role === 'sink' ? 'any' : 'timeseries'], emits = 'timeseries' } = declaration as {
    accepts?: Kind[];
    emits?: Kind;
  };
  const { properties = {}, required = [] } = jsonSchemaOf(factory.declaration.options);
  const options = Object.entries(properties).map(([name, schema]) => ({
    name,
    takes: takes(schema),
    required: required.includes(name),
    default: schema.default,
    description: schema.description ?? '',
  }));
  return {
    type,
    role,
    summary,
    details,
    options,
    accepts: role === 'source' ? undefined : accepts,
    emits: role === 'sink' ? undefined : emits,
    example: inlineYaml({ type, ...example }),
  };
}

/** What an element does, what goes in and what comes out, as a paragraph. */
export function introduce({ summary, details, accepts, emits }: ElementDescription): string {
  const input = accepts && `Takes ${accepts.includes('any') ? 'any stream' : accepts.join(' or ')}.`;
  const output = emits && `Emits ${emits === 'same' ? 'the same kind' : emits === 'any' ? 'what it reads' : emits}.`;
  return [summary, details, input, output].filter(Boolean).join(' ');
}

/** An option's default, or that it must be given. */
export function describeDefault(option: OptionDescription): string {
  if (option.required) return 'required';
  return option.default === undefined ? '' : inlineYaml(option.default);
}

function section(element: ElementDescription): string {
  const cell = (text: string): string => text.replaceAll('|', '\\|');
  const row = (option: OptionDescription): string =>
    `| \`${option.name}\` | ${[option.takes, describeDefault(option), option.description].map(cell).join(' | ')} |`;
  const rows = element.options.filter(({ name }) => name !== 'channels').map(row);
  const table = ['| Option | Takes | Default | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n');
  const text = `### ${element.type}\n\n${introduce(element)}\n\nExample: \`${element.example}\``;
  return rows.length > 0 ? `${text}\n\n${table}` : text;
}

/** The reference page, in Markdown. */
export function referencePage(factories: Iterable<AnyFactory>): string {
  const all = [...factories].map(describeElement).sort((a, b) => (a.type < b.type ? -1 : 1));
  const parts = Object.entries(ROLES).flatMap(([role, title]) => {
    const elements = all.filter((element) => element.role === role);
    const links = elements.map(({ type }) => `[${type}](#${type.toLowerCase()})`).join(' · ');
    return [`## ${title}`, links, ...elements.map(section)];
  });
  const opening =
    '`npm run reference` makes this page from the declarations, and `strainflow elements TYPE` prints the same. Every ' +
    'element also takes `channels`: names or globs of the channels that it sees. In a program, each is a function of ' +
    'the same name that takes the same options.';
  return `${['# Elements', opening, ...parts].join('\n\n')}\n`;
}
