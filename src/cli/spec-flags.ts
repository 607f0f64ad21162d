// What the commands that take a spec share.
import { type Command, InvalidArgumentError } from 'commander';
import { loadSpec, type Spec } from '../spec/load.js';
import { readyPipelines } from '../spec/ready.js';
import { loadPlugins } from '../spec/plugins.js';
import { repeated } from './flags.js';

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
  return command
    .argument('<spec>', `a YAML file, or a ready pipeline: ${[...readyPipelines().keys()].join(', ')}`)
    .option(...SET_FLAG)
    .option(...PLUGIN_FLAG);
}

export async function specFrom(name: string, { set, plugin }: SpecFlags): Promise<Spec> {
  return loadSpec(name, { set, elements: await loadPlugins(plugin) });
}
