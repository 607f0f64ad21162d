// HTCondor's own tools parse what `submit` writes. They come without the daemons, so no pool runs it here.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { strainflow } from '../support/cli.js';
import { describePeers, PEERS } from '../support/peers.js';
import { folderWith } from '../support/scratch.js';

// No pool to talk to, and no names to look up.
const SETTINGS = `NO_DNS = True
DEFAULT_DOMAIN_NAME = test
NETWORK_INTERFACE = 127.0.0.1
NETWORK_HOSTNAME = localhost
ENABLE_IPV6 = False
COLLECTOR_HOST =
CONDOR_IDS = ${userInfo().uid}.${userInfo().gid}
`;

const SPEC = `elements:
  data: { type: simulate, duration: 16, auxChannels: 8 }
  scan: { type: bruco, target: X1:STRAIN }
  save: { type: write, path: scan.h5 }`;

describePeers('HTCondor', () => {
  it('takes the DAG and its submit files, and the jobs that it would start give the result', async () => {
    const cwd = folderWith({ 'scan.yaml': SPEC, condor_config: SETTINGS });
    const out = `it's "100%" work`;
    const flags = ['--shards', '2', '--memory', '900', '--scheduler-option', 'accounting_group=my.group'];
    await strainflow(['submit', 'scan.yaml', '--scheduler', 'condor', '--out', out, ...flags], { cwd });
    const jobs = join(cwd, out, 'jobs');
    const env = { PATH: `${PEERS}:${process.env.PATH}`, CONDOR_CONFIG: join(cwd, 'condor_config') };
    const condor = (tool: string, ...args: string[]) =>
      execFileSync(join(PEERS, `condor_${tool}`), args, { cwd: jobs, env, encoding: 'utf8' });

    const [dag] = JSON.parse(condor('dag_checker', '-json', 'strainflow.dag'));
    expect(dag).toMatchObject({ NumNodes: 3, NumArcs: 2, WidthByDepth: [2, 1] });
    expect(dag).not.toHaveProperty('Errors');
    condor('submit_dag', '-no_submit', '-force', 'strainflow.dag');
    expect(existsSync(join(jobs, 'strainflow.dag.condor.sub'))).toBe(true);

    for (const node of [['shard.sub', 'index=0'], ['shard.sub', 'index=1'], ['merge.sub']]) {
      const lines = condor('submit', '-dry-run', '-', ...node).matchAll(/^(\w+)=("(?:[^"\\]|\\.)*"|\d+)$/gm);
      const job = Object.fromEntries(Array.from(lines, ([, name, value]) => [name, JSON.parse(value)]));
      expect(job).toMatchObject({ RequestMemory: 900, AcctGroup: 'my.group', ShouldTransferFiles: 'NO', Iwd: jobs });
      // A job inherits no environment.
      execFileSync(job.Cmd, job.Args ? [job.Args] : [], { cwd: job.Iwd, env: {}, stdio: 'pipe' });
    }
    expect(existsSync(join(cwd, out, 'scan.h5'))).toBe(true);
  });

  it('hands on the variables and the files of a pool with no shared file system', async () => {
    const data = '{ type: datafind, frametype: X1_R, start: 1400000000, end: 1400000032 }';
    const cwd = folderWith({ 'scan.yaml': SPEC.replace(/\{.*/, data), condor_config: SETTINGS, token: 'sesame' });
    const jobs = join(cwd, 'output/jobs');
    const env = {
      PATH: `${PEERS}:${process.env.PATH}`,
      CONDOR_CONFIG: join(cwd, 'condor_config'),
      GWDATAFIND_SERVER: 'http://127.0.0.1:9',
      BEARER_TOKEN_FILE: 'token',
      UNRELATED: 'private',
    };
    await strainflow(['submit', 'scan.yaml', '--scheduler', 'condor', '--shards', '2', '--transfer'], { cwd, env });
    const condor = (tool: string, ...args: string[]) =>
      execFileSync(join(PEERS, `condor_${tool}`), args, { cwd: jobs, env, encoding: 'utf8' });

    condor('submit_dag', '-no_submit', '-force', 'strainflow.dag');
    expect(readFileSync(join(jobs, 'strainflow.dag.condor.sub'), 'utf8')).toMatch(/^getenv.*GWDATAFIND_SERVER/m);
    const shard = condor('submit', '-dry-run', '-', 'shard.sub', 'index=0');
    expect(shard).toContain('Environment="GWDATAFIND_SERVER=http://127.0.0.1:9"');
    expect(shard).toContain('TransferInput="jobs/shard-credentials,jobs/root,jobs/programs.tar.gz"');
    expect(shard).toContain('TransferOutput="shards-of-2"');
    // 12 is the local universe.
    expect(condor('submit', '-dry-run', '-', 'merge.sub')).toMatch(/^JobUniverse=12$/m);
  });
});
