import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { read, TimeSeries } from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { folderWith } from '../support/scratch.js';

const PLUGIN = `import { defineSink, Ratio, z } from 'strainflow';
export const count = defineSink({ type: 'count', summary: '', options: z.strictObject({ word: z.string() }), example: { word: 'a' },
  open: ({ word }, context) => ({ write: ({ end }) => context.found([word + ' ' + end + ' ' + (end instanceof Ratio)]) }) });`;

/** In a folder that has no packages, as `npm init` leaves it. */
function runWith(name: string, text: string) {
  const cwd = folderWith({
    [name]: text,
    'package.json': '{ "type": "commonjs" }',
    's.yaml': 'elements:\n  a: { type: signal, duration: 3 }\n  b: { type: count, word: 007 }',
  });
  return strainflow(['run', 's.yaml', '--plugin', name], { cwd });
}

it.each([
  ['own.mjs', PLUGIN],
  ['own #1.js', PLUGIN],
  ['zod.mjs', `import { z } from 'zod';\nimport 'rxjs';\n${PLUGIN.replace(', z }', ' }')}`],
])('the plugin %s gets the strainflow that is running', async (name, text) => {
  expect(await runWith(name, text)).toMatchObject({ code: 0, stdout: expect.stringContaining('007 3 true') });
});

it.each([
  ['no export', PLUGIN.replace('export ', ''), 2, /exports no element/],
  ['bad syntax', `${PLUGIN})`, 2, /node --check own\.js/],
  ['a misspelt import', PLUGIN.replace('Ratio,', 'ratio,'), 2, /line 1: .* 'ratio'/],
  ['a bug as it loads', `${PLUGIN}\nnothing();`, 2, /line 4: nothing is not defined/],
  ['require', "require('strainflow');", 2, /import in place of require/],
  ['a bug as it runs', PLUGIN.replace('[word', '[wrd'), 1, /^b: wrd is not defined\n.*\n.*own\.js\S*:3:/],
])('a plugin with %s is told so', async (_, text, code, message) => {
  expect(await runWith('own.js', text)).toMatchObject({ code, stderr: expect.stringMatching(message) });
});

it('the element that CONTRIBUTING.md shows does what it says', async () => {
  const [, code] = /```ts\n([^]*?)```/.exec(readFileSync(new URL('../../CONTRIBUTING.md', import.meta.url), 'utf8'))!;
  const cwd = folderWith({
    'rectify.mjs': code.replace(/'\.\.\/.*'/g, "'strainflow'"),
    'in.csv': 'gps,x\n1000000000,-1\n1000000001,2\n1000000002,-3',
    's.yaml': 'elements:\n  a: { type: file, path: in.csv }\n  b: { type: rectify }\n  c: { type: write, path: c.h5 }',
  });
  await strainflow(['run', 's.yaml', '--plugin', 'rectify.mjs'], { cwd });
  expect([...(await read(join(cwd, 'output/c.h5'), { as: TimeSeries })).data]).toEqual([1, 2, 3]);
});
