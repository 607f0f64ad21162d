import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { strainflow } from '../support/cli.js';
import { folderWith } from '../support/scratch.js';

// Its dates read either day first or month first.
const row = (at: number) =>
  `01/02/2024 00:${[at / 60, at % 60].map((part) => `${100 + Math.floor(part)}`.slice(1)).join(':')}`;
const LOG = `time,a,b\n${Array.from({ length: 600 }, (_, at) => `${row(at)},${Math.sin(at * at)},${Math.cos(at ** 3)}\n`).join('')}`;

const files = {
  'log.csv': LOG,
  'scan.yaml': 'params: { seed: 1 }\nelements:\n  a: { type: signal, duration: 1 }',
};

it.each([
  ['scan.yaml', 2, /Did you mean 'run scan\.yaml'/],
  ['qsacn', 2, /Did you mean 'qscan'/],
  ['run', 2, /Ready pipelines: .*demo/],
  ['run scan', 2, /Did you mean 'scan\.yaml'/],
  ['run demo.yaml', 2, /Did you mean 'demo'/],
  ['run .', 2, /is a folder.* scan\.yaml/],
  ['run scan.yaml seed=2', 2, /--set name=value/],
  ['run scan.yaml', 0, /has no sink/],
  ['run demo --out log.csv/out', 1, /log\.csv\/out.* is a file, not a folder/],
  ['run pta-leakage --plugin none.mjs', 2, /none\.mjs: it does not exist/],
  ['init --from monitr', 2, /Did you mean 'monitor'/],
  ['plot log.csv --type spectogram', 2, /^Bad value for --type\. .* 'spectrogram'/],
  ['bruco log.csv --target a --fft-length 0', 2, /^Bad value for --fft-length\./],
  ['convert log.csv ./log.csv', 2, /is an input, and would be lost/],
])('strainflow %s is told what to do', async (words, code, message) => {
  const cwd = folderWith(files);
  expect(await strainflow(words.split(' '), { cwd })).toMatchObject({ code, stderr: expect.stringMatching(message) });
  expect(readFileSync(join(cwd, 'log.csv'), 'utf8')).toBe(LOG);
});

it.each(['plot log.csv', 'bruco log.csv --target a --fft-length 16', 'convert log.csv log.h5'])(
  'strainflow %s passes on the flag that its error asks for',
  async (words) => {
    const cwd = folderWith(files);
    expect(await strainflow(words.split(' '), { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/date-?order/i),
    });
    expect(await strainflow([...words.split(' '), '--date-order', 'dmy'], { cwd })).toMatchObject({ code: 0 });
  },
);

it('a ready pipeline that fails lists its params', async () => {
  const { code, stderr } = await strainflow(['run', 'demo', '--out', 'log.csv/out'], { cwd: folderWith(files) });
  expect([code, stderr]).toEqual([1, expect.stringContaining('--set name=value changes: seed, duration')]);
});
