// The commands that scan take only the times of a condition.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { RATE, seriesOf, START, white } from '../support/compared.js';

const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
afterAll(() => rmSync(cwd, { recursive: true }));

// Out of lock there is a louder glitch, and a coupling that the locked times lack.
const isLocked = (at: number) => at < 100 * RATE || at >= 130 * RATE;
const burst = (time: number) => Math.exp(-((20 * time) ** 2)) * Math.cos(2 * Math.PI * 30 * time);

beforeAll(async () => {
  const fan = white(160, 'fan');
  const target = white(160, 'own').map(
    (value, at) => value + (isLocked(at) ? 0 : fan[at]) + 8 * burst(at / RATE - 30) + 40 * burst(at / RATE - 115),
  );
  const channels = { 'X1:STRAIN': target, 'X1:FAN': fan, 'X1:LOCK': fan.map((_, at) => Number(isLocked(at))) };
  const series = Object.entries(channels).map(([name, data]) => [name, seriesOf(data)] as const);
  await sf.write(join(cwd, 'data.h5'), new sf.TimeSeriesDict(series));
});

const TARGET = ['--target', 'X1:STRAIN'];
const TIMES = ['--good', `${START}`, `${START + 64}`, '--bad', `${START + 80}`, `${START + 160}`];

it.each([
  ['bruco', TARGET, /X1:FAN, coherence/, /Kept 130 s of 160 s/],
  ['compare', [...TARGET, ...TIMES], /The bad time: (7\d|80) s/, /The bad time: 50 s/],
  ['qscan', [], /The tile is at GPS 100000011[45]/, /The tile is at GPS 10000000(29|30)/],
  ['qscan', [...TARGET, '--duration', '1'], /At GPS 1000000115/, /At GPS 1000000030/],
])('%s %j leaves out the other times', async (command, flags, unlocked, locked) => {
  const run = (...more: string[]) => strainflow([command, 'data.h5', ...flags, ...more], { cwd });
  const all = await run();
  expect(all.stdout, all.stderr).toMatch(unlocked);
  const kept = await run('--when', '{X1:LOCK} == 1');
  expect(kept.stdout, kept.stderr).toMatch(locked);
  expect(kept.stdout).not.toMatch(unlocked);
});
