// Scripts stand in for Slurm's commands here, so that any limit can be tried. The system tests run a real Slurm.
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { strainflow } from '../../support/cli.js';
import { folderWith } from '../../support/scratch.js';

const SPEC = `elements:
  data: { type: simulate, duration: 8 }
  scan: { type: bruco, target: X1:STRAIN }
  save: { type: write, path: scan.h5 }`;

it.each([
  ['MaxArraySize = 4', 10, ['0-3 shard.sh', '0-3 shard.sh +4', '0-1 shard.sh +8']],
  ['MaxArraySize = 9\nSchedulerParameters = max_array_tasks=3', 4, ['0-2 shard.sh', '0 shard.sh +3']],
  ['MaxArraySize = 0', 2, ['shard.sh 0', 'shard.sh 1']],
  ['', 1002, ['0-1000 shard.sh', '0 shard.sh +1001']],
])('submit keeps within the settings %j', async (settings, shards, expected) => {
  const cwd = folderWith({ 's.yaml': SPEC, scontrol: `#!/bin/sh\necho '${settings}'` });
  chmodSync(join(cwd, 'scontrol'), 0o755);
  const flags = ['--shards', String(shards), '--scheduler', 'slurm', '--dry-run'];
  const { stdout } = await strainflow(['submit', 's.yaml', ...flags], { cwd, env: { PATH: cwd } });
  const sbatch = 'sbatch() { echo "$@" >> calls; grep -c "" calls; }';
  const calls = execFileSync('sh', ['-c', `${sbatch}\n${stdout}\ncat calls`], { encoding: 'utf8' })
    .trim()
    .split('\n');
  expect(calls.pop()).toContain(`--dependency=afterok:${expected.map((_, at) => at + 1).join(':')} `);
  expect(calls.map((call) => call.replace(/--array=|--\S+ /g, ''))).toEqual(expected);
});
