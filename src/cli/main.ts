#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { messageOf, StrainflowError, suggest, UsageError } from '../core/errors.js';
import { packageFile } from '../dsp/package-file.js';
import { needsRestart, runRestarted } from './restart.js';
import { print } from './terminal.js';

type Load = () => Promise<{ define(command: Command): void }>;

// Only the command that is named is loaded, so that --help starts at once.
const COMMANDS: Record<string, [summary: string, load: Load]> = {
  run: ['run a spec, or a ready pipeline', () => import('./commands/run.js')],
  init: ['write a spec to start from', () => import('./commands/init.js')],
  check: ["check a spec, and give each sink's latency", () => import('./commands/check.js')],
  graph: ['draw a spec as Mermaid or DOT text', () => import('./commands/graph.js')],
  elements: ['list the elements, or the options of one', () => import('./commands/elements.js')],
  info: ['show the format, times and channels of files', () => import('./commands/info.js')],
  channels: ["list a site's channels, with their rates and times", () => import('./commands/channels.js')],
  convert: ['write the data of files in another format', () => import('./commands/convert.js')],
  plot: ['draw the series, spectra or results in files', () => import('./commands/plot.js')],
  qscan: ['draw a Q-scan around a time, and give its loudest tile', () => import('./commands/qscan.js')],
  survey: ["name the causes of a target's noise, by every search there is", () => import('./commands/survey.js')],
  bruco: ['scan files for the channels coherent with a target', () => import('./commands/bruco.js')],
  compare: ['tell what changed between a good time and a bad one', () => import('./commands/compare.js')],
  range: ['tell how far a detector sees, in Mpc', () => import('./commands/range.js')],
  merge: ['join the shards of a scan into the result of one run', () => import('./commands/merge.js')],
  submit: ['run a scan as shards on a cluster, or redo those that failed', () => import('./commands/submit.js')],
  backend: ['tell which kernels do the arithmetic here, and why', () => import('./commands/backend.js')],
};

const manifest = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as Record<string, string>;

const program = new Command('strainflow')
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError('(--help lists the options)')
  .addHelpText('after', "\nTo begin: 'strainflow run demo', or 'strainflow init'.")
  .exitOverride();
for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
  const command = program.command(name).description(summary);
  if (process.argv.slice(2, 4).includes(name)) (await load()).define(command);
}

program.on('command:*', ([word]: string[]) => {
  const hint = /\.ya?ml$/i.test(word) ? `Did you mean 'run ${word}'?` : suggest(word, Object.keys(COMMANDS));
  throw new UsageError(`There is no command '${word}'. ${hint}`);
});

/** Describes a bug in strainflow or a plugin: the element in which it happened, and the stack of its first cause. */
function traceOf(error: unknown): string {
  let first = error;
  while (first instanceof Error && first.cause instanceof Error) first = first.cause;
  return first === error ? inspect(error) : `${messageOf(error)}\n${inspect(first)}`;
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  print((error instanceof StrainflowError ? error.message : traceOf(error)).split('\n'), process.stderr);
  return error instanceof UsageError ? 2 : 1;
}

// A reader such as `head` may close the pipe early, which is not a failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}
try {
  if (needsRestart()) process.exitCode = await runRestarted();
  else await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
  // Data that a stalled reader has not taken would keep the process alive.
  if (process.stdout.writableLength > 0) process.stderr.write('', () => process.exit());
}
