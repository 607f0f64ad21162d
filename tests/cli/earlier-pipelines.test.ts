import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { strainflow, succeeds } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const released = fileURLToPath(new URL('../../pipelines/earlier/bruco.1.yaml', import.meta.url));
const small = ['--set', 'auxChannels=2', '--set', 'duration=16'];

test("a ready pipeline goes on from a checkpoint of its released form, and still refuses another's", async () => {
  const flags = ['--checkpoint', scratch(), '--out', scratch(), '--workers', '1'];
  await succeeds('run', released, ...small, ...flags);
  expect((await succeeds('run', 'bruco', ...small, ...flags)).stderr).toMatch(/as an earlier release had it/);
  const other = await strainflow(['run', 'bruco', ...small, '--set', 'fftLength=1', ...flags]);
  expect([other.code, other.stderr]).toEqual([2, expect.stringMatching(/a different spec/)]);
});

test('shards of its released form merge under its name', async () => {
  const parts = scratch();
  await succeeds('run', released, ...small, '--shard', '0/1', '--out', parts);
  const { stdout } = await succeeds('merge', parts, '--spec', 'bruco', ...small, '--out', scratch());
  expect(stdout).toMatch(/bruco\.html/);
});
