// What the commands that take a spec share.
import { type Command, InvalidArgumentError } from 'commander';
import { loadSpec, type Spec } from '../spec/load.js';
import { loadPlugins } from '../spec/plugins.js';
import { readyPipelines } from '../spec/ready.js';
import { repeated } from './flags.js';
import { warn } from './terminal.js';

export interface SpecFlags {
  set?: Record<string, string>;
  plugin?: string[];
}

function assignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as name=value.');
  return { ...earlier, [text.slice(0, at).trim()]: text.slice(at + 1) };
}

export const SET_FLAG = ['--set <name=value>', 'changes a param of the spec; may be repeated', assignment] as const;

export const PLUGIN_FLAG = [
  '--plugin <file>',
  'a JavaScript module that exports elements of your own',
  repeated,
] as const;

export function withSpecFlags(command: Command): Command {
  const ready = `Ready pipelines: ${[...readyPipelines().keys()].join(', ')}.`;
  return command
    .argument('<spec>', 'a YAML file, or a ready pipeline')
    .addHelpText('after', `\n${ready}`)
    .showHelpAfterError(`Give one spec, and its params as --set name=value. --help lists the options.\n${ready}`)
    .option(...SET_FLAG)
    .option(...PLUGIN_FLAG);
}

export async function specFrom(name: string, { set, plugin }: SpecFlags): Promise<Spec> {
  const spec = loadSpec(name, { set, elements: await loadPlugins(plugin) });
  if (!spec.pipeline.nodes.some(({ element }) => element.role === 'sink'))
    warn(`${spec.file} has no sink, so nothing is saved. End it with one, such as { type: plot }.`);
  return spec;
}
