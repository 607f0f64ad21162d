import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { inBand, RATE, seriesOf, START, white } from '../support/compared.js';
import { expectSame } from '../support/same.js';
import { scratch } from '../support/scratch.js';

const fan = white(160, 'fan');
const coupled = inBand(fan, 20, 30);
const target = white(160, 'own').map((value, at) => value + (at < 80 * RATE ? 0 : 3 * coupled[at]));
const channels = { 'X1:OUT': target, 'X1:FAN': fan, 'X1:A': white(160, 'a'), 'X1:B': white(160, 'b') };

const COMMAND = ['compare', 'data.h5', '--target', 'X1:OUT', '--good', `${START}`, `${START + 64}`];

it('names what changed, alike from times or a file, on one thread or several', async () => {
  const cwd = scratch();
  const series = Object.entries(channels).map(([name, data]) => [name, seriesOf(data)] as const);
  await sf.write(join(cwd, 'data.h5'), new sf.TimeSeriesDict(series));
  writeFileSync(join(cwd, 'bad.txt'), `${START + 90} ${START + 160}\n`);
  const compare = (...args: string[]) => strainflow([...COMMAND, ...args], { cwd });
  const one = await compare('--bad', `${START + 90}`, `${START + 160}`, '--workers', '1', '--out', 'one');
  expect(one.stdout, one.stderr).toMatch(/X1:FAN appeared, \d+% of the change: the coupling is stronger/);
  const two = await compare('--bad', 'bad.txt', '--workers', '2', '--out', 'two');
  expect(two.stdout.replaceAll('two/', 'one/'), two.stderr).toBe(one.stdout);
  await expectSame(join(cwd, 'two/comparison.h5'), join(cwd, 'one/comparison.h5'));
});

it('refuses a duration in place of an end', async () => {
  const { code, stderr } = await strainflow([...COMMAND, '--bad', `${START + 90}`, '60']);
  expect([code, stderr.trim()]).toEqual([2, '--bad must end after it starts. Give START END, and not a duration.']);
});
