import type { Command } from 'commander';
import { loadPlugins } from '../../spec/plugins.js';
import { describeDefault, describeElement, type ElementDescription, introduce, ROLES } from '../../spec/reference.js';
import { Registry } from '../../spec/registry.js';
import { specSchema } from '../../spec/schema.js';
import { PLUGIN_FLAG } from '../spec-flags.js';
import { aligned, indented, print, printJson, warn } from '../terminal.js';

interface Flags {
  json?: boolean;
  schema?: boolean;
  plugin?: string[];
}

function listLines(described: readonly ElementDescription[]): string[] {
  const lines = aligned(described.map(({ type, summary }) => [type, summary]));
  return Object.entries(ROLES).flatMap(([role, title]) => [
    `${title}:`,
    ...indented(lines.filter((_, index) => described[index].role === role).sort()),
  ]);
}

function optionLines(element: ElementDescription): string[] {
  const options = element.options.flatMap((option) => {
    const usual = describeDefault(option);
    const note = usual === '' ? '' : option.required ? '; required' : `; default ${usual}`;
    return [`${option.name} (${option.takes}${note})`, `    ${option.description}`];
  });
  return [`${element.type}: ${introduce(element)}`, '', ...indented(options), '', `Example: ${element.example}`];
}

async function elements(type: string | undefined, { json, schema, plugin }: Flags): Promise<void> {
  const registry = new Registry(await loadPlugins(plugin));
  if (schema && type !== undefined) warn(`--schema prints the schema of a whole spec, and not only of ${type}.`);
  if (schema) return printJson(specSchema(registry));
  const described = (type === undefined ? [...registry] : [registry.get(type)]).map(describeElement);
  if (json) return printJson(described);
  print(type === undefined ? listLines(described) : optionLines(described[0]));
}

export function define(command: Command): void {
  command
    .argument('[type]', 'the element to describe')
    .option('--json', 'prints an array of objects')
    .option('--schema', 'prints the JSON Schema of a spec, for editors')
    .option(...PLUGIN_FLAG)
    .action(elements);
}
