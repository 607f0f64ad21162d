// Runs the examples of a page, in order, in one empty folder that has strainflow installed.
//   js       run as a module            yaml   run as a spec           sh   run by bash
//   `check` after the language: a spec is only checked. `file=NAME`: the block is saved under that name, and not run.
//   `shown`: neither, for what needs a site, a scheduler or an install. `system`: run by the system tests.
// What an example says of its own output is checked: see `stated-output.ts`.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { CLI } from './cli.js';
import { PYTHON } from './python.js';
import { checkStatedFiles, checkStatedOutput, withMarkedOutput } from './stated-output.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** All of a page's examples, also those that are only `shown`. */
export function examplesIn(page: string) {
  const blocks = readFileSync(join(root, page), 'utf8').matchAll(/^```(js|yaml|sh|python)\b(.*)\n([^]*?)^```/gm);
  return Array.from(blocks, ([, language, tags, code]) => ({ language, tags: tags.trim().split(' '), code }));
}

export const pages = [...readdirSync(root), ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, examples: examplesIn(page).filter(({ tags }) => !tags.includes('shown')) }))
  .filter(({ examples }) => examples.length > 0);

type Example = (typeof pages)[number]['examples'][number];

export const isSystem = ({ language, tags }: Example) => language === 'python' || tags.includes('system');

/** Throws if an example fails, or gives other output than it states. Gives how many ran. */
export async function runExamples(examples: Example[], folder: string) {
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/strainflow'));
  symlinkSync(join(root, 'node_modules/rxjs'), join(folder, 'node_modules/rxjs'));
  writeFileSync(join(folder, 'node_modules/.bin/strainflow'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, {
    mode: 0o755,
  });
  const env = { ...process.env, PATH: `${join(folder, 'node_modules/.bin')}:${process.env.PATH}` };
  let count = 0;
  for (const { language, tags, code } of examples) {
    const saved = tags.find((tag) => tag.startsWith('file='))?.slice('file='.length);
    const file = saved ?? `example.${language === 'js' ? 'mjs' : language}`;
    writeFileSync(join(folder, file), language === 'js' && !saved ? withMarkedOutput(code) : code);
    if (saved) continue;
    const [command, ...args] = {
      js: [process.execPath, file],
      yaml: [process.execPath, CLI, tags.includes('check') ? 'check' : 'run', file],
      sh: ['bash', '-e', file],
      python: [PYTHON, file],
    }[language]!;
    const { stdout } = await promisify(execFile)(command, args, { cwd: folder, env }).catch((error) => {
      throw new Error(`This example failed:\n${code}\n${error.stderr}`);
    });
    if (language === 'js') checkStatedOutput(code, stdout);
    else checkStatedFiles(code, folder);
    count++;
  }
  return count;
}
