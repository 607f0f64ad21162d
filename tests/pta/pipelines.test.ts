import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { strainflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const SMALL = ['pulsars=15', 'nside=3', 'runs=9'].flatMap((param) => ['--set', param]);

async function succeed(cwd: string, ...args: string[]) {
  const { code, stderr } = await strainflow(args, { cwd });
  expect(code, stderr).toBe(0);
}

it('pta-leakage writes the same files alone, on workers and in shards', { timeout: 300_000 }, async () => {
  const folder = scratch();
  const study = (...more: string[]) => succeed(folder, 'run', 'pta-leakage', ...SMALL, ...more);
  await study('--out', 'alone');
  await study('--out', 'workers', '--workers', '2');
  for (const shard of ['0/2', '1/2']) await study('--out', 'shards', '--shard', shard);
  const parts = readdirSync(join(folder, 'shards')).map((name) => join('shards', name));
  await succeed(folder, 'merge', ...parts, '-o', 'merged/pta.npz');

  const bytes = (path: string) => readFileSync(join(folder, path));
  expect(bytes('workers/pta.npz').equals(bytes('alone/pta.npz'))).toBe(true);
  expect(bytes('merged/pta.npz').equals(bytes('alone/pta.npz'))).toBe(true);
  expect(bytes('alone/pta.txt').toString()).toMatch(/Runs: 9, of which 0 failed[^]*c\(1,0\)/);
  const pictures = ['pta-bias.png', 'pta-bins.png', 'pta-estimates.png', 'pta.png'];
  expect(readdirSync(join(folder, 'alone')).sort()).toEqual([...pictures, 'pta.html', 'pta.npz', 'pta.txt'].sort());
});

it('saved results are plotted and compared again', { timeout: 300_000 }, async () => {
  const folder = scratch();
  for (const window of ['baseline', 'corrected']) {
    await succeed(folder, 'run', 'pta-leakage', ...SMALL, '--set', `window=${window}`, '--out', window);
  }
  const elements = '{ saved: { type: file, path: baseline/pta.npz }, figures: { type: plot, path: pta.png } }';
  writeFileSync(join(folder, 'again.yaml'), `version: 1\nelements: ${elements}\n`);
  await succeed(folder, 'run', 'again.yaml', '--out', 'again');
  const bytes = (path: string) => readFileSync(join(folder, path));
  expect(bytes('again/pta-bias.png').equals(bytes('baseline/pta-bias.png'))).toBe(true);

  await succeed(
    folder,
    'run',
    'pta-compare',
    '--set',
    'baseline=baseline/pta.npz',
    '--set',
    'corrected=corrected/pta.npz',
  );
  expect(bytes('output/comparison.txt').toString()).toMatch(/c\(1,0\), corrected window: .* run by run/);
  expect(
    bytes('output/comparison.csv')
      .toString()
      .match(/window/g),
  ).toHaveLength(8);
});
