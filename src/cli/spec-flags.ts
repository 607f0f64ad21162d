// What the commands that take a spec share.
import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { UsageError } from '../core/errors.js';
import { loadSpec, parseSpec, type Spec } from '../spec/load.js';
import { loadPlugins } from '../spec/plugins.js';
import { earlierForms, readyPipelines } from '../spec/ready.js';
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

/** The earlier form of a ready pipeline that `fits` what a run has stored, if there is one. */
export function earlierSpec(name: string, { file, set }: Spec, fits: (spec: Spec) => boolean): Spec | undefined {
  for (const path of file === readyPipelines().get(name) ? earlierForms(name) : []) {
    try {
      const spec = parseSpec(readFileSync(path, 'utf8'), { file, set });
      if (!fits(spec)) continue;
      warn(`This goes on with ${name} as an earlier release had it. Start afresh to have what it has gained since.`);
      return spec;
    } catch (error) {
      // It lacks a param that is set, or what is stored is of yet another spec.
      if (!(error instanceof UsageError)) throw error;
    }
  }
  return undefined;
}
