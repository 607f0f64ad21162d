// A real Slurm: one node on loopback, with its daemons in the foreground and all its files in a temporary folder.
import { type ChildProcess, execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { read, type Result } from '../../src/index.js';
import { strainflow } from '../support/cli.js';

const folder = mkdtempSync(join(tmpdir(), 'strainflow-slurm-'));
const env = { ...process.env, SLURM_CONF: join(folder, 'slurm.conf'), PATH: `${process.env.PATH}:/usr/sbin` };
const daemons: ChildProcess[] = [];
const slurm = (command: string, ...args: string[]) => spawnSync(command, args, { env, encoding: 'utf8' });
const until = (check: () => unknown) => vi.waitUntil(check, { timeout: 200_000, interval: 300 });

// Slurm binds either to every address or to that of the host's name, so it keeps to loopback where the name does.
const { address: named } = await lookup(hostname(), 4).catch(() => ({ address: '' }));
const isPrivate = named.startsWith('127.');
const address = isPrivate ? named : '127.0.0.1';
const ports = [await freePort(), await freePort()];

async function freePort() {
  const server = createServer().listen(0, address);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

beforeAll(async () => {
  chmodSync(folder, 0o755);
  const [host, { username }, socket] = [hostname().split('.')[0], userInfo(), join(folder, 'munge.socket')];
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  const settings = `ClusterName=test
SlurmctldHost=${host}(${address})
SlurmctldPort=${ports[0]}
SlurmdPort=${ports[1]}
${isPrivate ? 'CommunicationParameters=NoInAddrAny,NoCtldInAddrAny' : ''}
SlurmUser=${username}
SlurmdUser=${username}
AuthInfo=socket=${socket}
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=2
NodeName=${host} NodeAddr=${address} CPUs=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
`;
  writeFileSync(env.SLURM_CONF, settings);
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  const launch = (command: string, ...args: string[]) => daemons.push(spawn(command, args, { env, stdio: 'ignore' }));
  const files = ['key', 'pid', 'seed'].map((kind) => `--${kind}-file=${join(folder, `munge.${kind}`)}`);
  launch('munged', '--foreground', '--force', `--socket=${socket}`, ...files);
  await until(() => existsSync(socket));
  launch('slurmctld', '-D');
  launch('slurmd', '-D');
  await until(() => slurm('sinfo', '--noheader', '--format=%t').stdout.trim() === 'idle');
});

afterAll(async () => {
  for (const daemon of daemons.toReversed()) if (daemon.kill()) await once(daemon, 'exit');
  rmSync(folder, { recursive: true, force: true });
});

it.runIf(isPrivate)('the daemons listen on loopback alone', () => {
  const tables = ['/proc/net/tcp', '/proc/net/tcp6'].filter(existsSync).map((path) => readFileSync(path, 'utf8'));
  const listening = [...tables.join('').matchAll(/: (\w+):(\w+) \w+:0000 0A/g)];
  const hosts = listening.filter(([, , port]) => ports.includes(parseInt(port, 16))).map(([, host]) => host);
  expect(hosts).toEqual(ports.map(() => expect.stringMatching(/^\w{6}7F$/)));
});

it('submit runs arrays within MaxArraySize and their merge, and again only the shard that failed', async () => {
  const cwd = join(folder, `it's "100%" work`);
  mkdirSync(cwd);
  writeFileSync(
    join(cwd, 'flaky one.mjs'),
    `import { existsSync } from 'node:fs';
import { defineTransform, z } from 'strainflow';
export const flaky = defineTransform({ type: 'flaky', summary: '', options: z.strictObject({}), example: {}, separable: true,
  create: () => ({ state: {}, finish: () => [], push: (frame, { run }) => (run.shard?.index === 1 && !existsSync('mended') ? process.exit(1) : [frame]) }) });`,
  );
  writeFileSync(
    join(cwd, 'my scan.yaml'),
    `params: { name: scan }
elements:
  data: { type: simulate, duration: 20, auxChannels: 12 }
  flaky: { type: flaky }
  scan: { type: bruco, target: X1:STRAIN }
  save: { type: write, path: "\${name}.h5" }`,
  );
  const name = 'a `b` $c; \'d\' "e"';
  const given = ['my scan.yaml', '--plugin', 'flaky one.mjs', '--set', `name=${name}`];
  const submit = (...more: string[]) =>
    strainflow(['submit', ...given, '--shards', '3', '--scheduler', 'slurm', '--memory', '1000', ...more], {
      cwd,
      env,
    });
  const drained = () => until(() => execFileSync('squeue', ['--noheader'], { env, encoding: 'utf8' }) === '');
  const [merged, first] = [join(cwd, 'output', `${name}.h5`), join(cwd, 'output/shards-of-3/scan.shard-0-of-3.h5')];

  const held = await submit('--scheduler-option=--hold');
  expect(held).toMatchObject({ code: 0, stdout: expect.stringMatching(/shards 0-1 as.*\n.*shards 2 as/) });
  expect(await submit()).toMatchObject({ code: 1, stderr: expect.stringContaining('still in the queue') });
  for (const [, job] of held.stdout.matchAll(/job (\d+)/g)) slurm('scontrol', 'release', job);
  await drained();
  expect(existsSync(merged)).toBe(false);
  const made = statSync(first).mtimeMs;

  writeFileSync(join(cwd, 'mended'), '');
  expect((await submit()).stdout).toContain('Submitted shards 1 as');
  await drained();
  expect(statSync(first).mtimeMs).toBe(made);
  await strainflow(['run', ...given, '--workers', '1', '--out', 'whole'], { cwd });
  const [ours, whole] = await Promise.all(
    [merged, join(cwd, 'whole', `${name}.h5`)].map((path) => read(path) as Promise<Result>),
  );
  expect(ours.toTree()).toEqual(whole.toTree());
});
