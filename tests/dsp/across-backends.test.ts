// What one back end has begun, another can finish: a cluster's nodes differ, and a monitor may move to a new machine.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BACKENDS } from '../support/backends.js';
import { strainflow } from '../support/cli.js';
import { expectSame } from '../support/same.js';
import { scratch } from '../support/scratch.js';

const settings = BACKENDS.map(({ setting }) => setting);
const DATA = 'type: simulate, start: 1400000000, auxChannels: 8, rate: 512';

async function run(cwd: string, setting: string, ...args: string[]) {
  const { code, stderr } = await strainflow(args, { cwd, env: { ...process.env, STRAINFLOW_BACKEND: setting } });
  expect(code, stderr).toBe(0);
}

it('shards from every back end merge into the result of one run', async () => {
  const cwd = scratch();
  const spec = `elements:\n  data: { ${DATA}, duration: 40 }\n  scan: { type: bruco, target: X1:STRAIN }\n  save: { type: write, path: scan.h5 }`;
  writeFileSync(join(cwd, 's.yaml'), spec);
  await run(cwd, '', 'run', 's.yaml', '--workers', '1', '--out', 'one');
  for (const [index, setting] of settings.entries())
    await run(cwd, setting, 'run', 's.yaml', '--shard', `${index}/${settings.length}`, '--out', 'parts');
  await run(cwd, '', 'merge', 'parts', '--spec', 's.yaml', '--out', 'merged');
  await expectSame(join(cwd, 'merged/scan.h5'), join(cwd, 'one/scan.h5'));
});

it('a checkpoint goes on through every back end', async () => {
  const cwd = scratch();
  const stops = `import { defineSink, z } from 'strainflow';
export const stops = defineSink({ type: 'stops', summary: '', options: z.strictObject({}), example: {},
  open: () => ({ write: ({ end }) => void (end.equals(process.env.STOP_AT) && process.kill(process.pid, 'SIGKILL')) }) });`;
  writeFileSync(join(cwd, 'stops.mjs'), stops);
  writeFileSync(
    join(cwd, 's.yaml'),
    `elements:
  data: { ${DATA}, duration: 64 }
  stop: { type: stops }
  band: { type: bandpass, from: data, low: 20, high: 90 }
  power: { type: psd, fftLength: 1 }
  spectra: { type: write, path: psd.h5 }
  cross: { type: coherence, from: data, reference: X1:STRAIN, fftLength: 1 }
  coherences: { type: write, path: coherence.h5 }`,
  );
  const args = ['run', 's.yaml', '--plugin', 'stops.mjs', '--workers', '1'];
  const resumable = [...args, '--out', 'moved', '--checkpoint', 'saved', '--checkpoint-every', '5'];
  const runUntil = (stop: number, setting: string, given: string[]) =>
    strainflow(given, { cwd, env: { ...process.env, STRAINFLOW_BACKEND: setting, STOP_AT: `${1400000000 + stop}` } });
  expect(await runUntil(0, '', [...args, '--out', 'one'])).toMatchObject({ code: 0 });
  for (const [index, setting] of settings.entries())
    expect(await runUntil(12 + 10 * index, setting, resumable)).toMatchObject({ code: null });
  // A run that began afresh would be stopped at this time.
  expect(await runUntil(3, '', resumable)).toMatchObject({ code: 0 });
  for (const name of ['psd.h5', 'coherence.h5']) await expectSame(join(cwd, 'moved', name), join(cwd, 'one', name));
});
