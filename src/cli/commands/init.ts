import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, extname, isAbsolute, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import { suggest, UsageError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import { packageFile } from '../../dsp/package-file.js';
import { readyPipelines } from '../../spec/ready.js';
import { print } from '../terminal.js';

/** The link to the schema. It is relative if strainflow is installed under `folder`, so that any checkout resolves it. */
function schemaLink(folder: string): string {
  const schema = packageFile('schema.json');
  const near = relative(folder, schema);
  const isInside = !near.startsWith('..') && !isAbsolute(near) && !/\s/.test(near);
  return isInside ? `./${near.replaceAll(sep, '/')}` : pathToFileURL(schema).href;
}

/** A ready pipeline's text, for use in another folder. */
function copyOf(source: string, folder: string): string {
  const text = readFileSync(source, 'utf8')
    .replace(/^# yaml-language-server.*\n/, '')
    .replace(/(?<=: )\.\.\/\S+/g, (path) => JSON.stringify(resolve(dirname(source), path)));
  return `# yaml-language-server: $schema=${schemaLink(folder)}\n${text}`;
}

function init(name: string, { from }: { from: string }): void {
  const ready = readyPipelines();
  const source = ready.get(from);
  if (!source) throw new UsageError(`There is no ready pipeline '${from}'. ${suggest(from, ready.keys())}`);
  const path = extname(name) === '' ? `${name}.yaml` : name;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, copyOf(source, resolve(dirname(path))), { flag: 'wx' });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code !== 'EEXIST' || syscall !== 'open') throw fileError('write', path, error);
    throw new UsageError(`${path} exists, and is left as it is. Name another file: strainflow init NAME.yaml`);
  }
  print([`Wrote ${path}. Run it with: strainflow run ${quoted(path)}`]);
}

export function define(command: Command): void {
  command
    .argument('[file]', 'the file to write; one that exists is never replaced', 'pipeline.yaml')
    .option('--from <name>', `the ready pipeline to copy: ${[...readyPipelines().keys()].join(', ')}`, 'starter')
    .action(init);
}
