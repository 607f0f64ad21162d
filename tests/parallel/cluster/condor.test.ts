// What `submit` writes for HTCondor. A job is run here as a pool would run it: with only what its submit file names.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { read, type Result } from '../../../src/index.js';
import { strainflow } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';

type Variables = Record<string, string>;

const SCAN = `  scan: { type: bruco, target: X1:STRAIN }
  save: { type: write, path: scan.h5 }`;
const DATAFIND = `elements:
  data: { type: datafind, frametype: X1_R, start: 1400000000, end: 1400000032, urlType: http }
${SCAN}`;
const FRAMES = ['X-X1_R-1400000000-16.gwf', 'X-X1_R-1400000016-16.gwf'];

function project(files: Variables) {
  const cwd = join(scratch(), `it's, "my" work`);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  // The folders in which tokens and tickets are looked for are the test's own.
  const own = { PATH: process.env.PATH, HOME: cwd, XDG_RUNTIME_DIR: join(cwd, 'run'), KRB5CCNAME: join(cwd, 'none') };
  const run = (args: string[], env: Variables = {}) => strainflow(args, { cwd, env: { ...own, ...env } });
  const jobs = join(cwd, 'output/jobs');
  const commands = (job: string): Variables =>
    Object.fromEntries(
      Array.from(readFileSync(join(jobs, `${job}.sub`), 'utf8').matchAll(/^(\w+) *= *(.*)$/gm), (line) =>
        line.slice(1),
      ),
    );
  const listed = (job: string, name: string) => commands(job)[name]?.split(', ') ?? [];
  return {
    cwd,
    jobs,
    run,
    commands,
    listed,
    submit: (args: string[], env?: Variables) =>
      run(['submit', '--shards', '2', '--scheduler', 'condor', ...args], env),
    treeAt: async (path: string) => ((await read(join(cwd, path))) as Result).toTree(),
    jobFiles: () => filesIn(jobs).flatMap((path) => (lstatSync(path).isFile() ? readFileSync(path, 'latin1') : [])),
    async makeFrames() {
      const spec = `elements:
  data: { type: simulate, start: 1400000000, duration: 32, auxChannels: 4 }
  save: { type: write, path: X-X1_R.gwf, rotate: 16 }`;
      writeFileSync(join(cwd, 'make.yaml'), spec);
      await run(['run', 'make.yaml', '--out', 'data']);
    },
    /** Runs a job in a folder of its own, while `hidden` is moved out of its sight. */
    async runJob(job: string, args: string[], variables: Variables, hidden: string) {
      const sandbox = scratch();
      const first = join(jobs, commands(job).initialdir ?? '.');
      cpSync(join(jobs, `${job}.sh`), join(sandbox, 'job'));
      for (const name of listed(job, 'transfer_input_files')) {
        for (const path of lstatSync(join(first, name)).isFile() ? [join(first, name)] : filesIn(join(first, name)))
          cpSync(path, join(sandbox, basename(name), relative(join(first, name), path)), { dereference: true });
      }
      const passed = Object.entries(variables).filter(([name]) => listed(job, 'getenv').includes(name));
      renameSync(hidden, `${hidden}.away`);
      try {
        await promisify(execFile)('./job', args, { cwd: sandbox, env: Object.fromEntries(passed) });
      } finally {
        renameSync(`${hidden}.away`, hidden);
      }
      for (const name of listed(job, 'transfer_output_files').filter((name) => name !== '""'))
        cpSync(join(sandbox, name), join(first, name), { recursive: true });
    },
  };
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(folder, entry.name)) : join(folder, entry.name),
  );
}

/** A GWDataFind server that wants a token. */
async function serve(folder: string, token: string) {
  const server = createServer(({ url = '', headers }, response) => {
    if (headers.authorization !== `Bearer ${token}`) response.writeHead(401).end();
    else if (url.endsWith('.gwf')) response.end(readFileSync(join(folder, basename(url))));
    else response.end(JSON.stringify(FRAMES.map((name) => `http://${headers.host}/${name}`)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe("HTCondor's jobs", () => {
  it("get the server's name and a token that only the access point has", async () => {
    const { cwd, jobs, submit, makeFrames, runJob, jobFiles } = project({
      's.yaml': DATAFIND,
      [`run/bt_u${process.geteuid!()}`]: 'sesame\n',
    });
    await makeFrames();
    const variables = { GWDATAFIND_SERVER: await serve(join(cwd, 'data'), 'sesame'), HOME: cwd };
    const submitted = await submit(['s.yaml', '--scheduler-option', 'accounting_group=a.b'], variables);
    expect(submitted).toMatchObject({ code: 0, stderr: '' });
    expect(readFileSync(join(jobs, 'strainflow.dag'), 'utf8')).toMatch(/^ENV GET .*GWDATAFIND_SERVER/);
    for (const index of ['0', '1']) await runJob('shard', [index], variables, join(cwd, 'run'));
    await runJob('merge', [], variables, join(cwd, 'run'));
    expect(existsSync(join(cwd, 'output/scan.h5'))).toBe(true);
    expect(jobFiles().join()).not.toContain('sesame');
  });

  it('get a secret by name, with a warning, and only if they have a use for it', async () => {
    const hook = `\n  found: { type: triggers, from: data }\n  chat: { type: webhook, url: 'http://127.0.0.1:9/a' }`;
    const { submit, listed, commands, jobFiles } = project({
      'find.yaml': DATAFIND + hook,
      'local.yaml': `elements:\n  data: { type: simulate, duration: 8 }\n${SCAN}`,
      token: 'sesame',
    });
    const secrets = {
      BEARER_TOKEN: 'sesame',
      https_proxy: 'http://me:sesame@127.0.0.1:9',
      STRAINFLOW_WEBHOOK_TOKEN: 'sesame',
      STRAINFLOW_KAFKA_PASSWORD: 'sesame',
    };
    const env = { ...secrets, SCITOKEN_FILE: 'token' };
    const passed = (job: string) => Object.keys(secrets).filter((name) => listed(job, 'getenv').includes(name));

    const { stderr } = await submit(['find.yaml', '--scheduler-option', 'getenv=MINE'], env);
    expect(passed('shard')).toEqual(['BEARER_TOKEN', 'https_proxy']);
    expect(passed('merge')).toEqual(['BEARER_TOKEN', 'https_proxy', 'STRAINFLOW_WEBHOOK_TOKEN']);
    expect(listed('shard', 'getenv')).toEqual(expect.arrayContaining(['MINE', 'NDSSERVER']));
    for (const name of passed('merge')) expect(stderr).toContain(`${name} is in no file, but other users may read it`);
    expect(stderr).toContain('no accounting_group');
    expect(jobFiles().join()).toMatch(/ENV GET .* MINE$/m);
    expect(jobFiles().join() + stderr).not.toContain('sesame');

    await submit(['find.yaml', '--scheduler-option', 'use_oauth_services = scitokens'], env);
    expect([passed('shard'), commands('shard').should_transfer_files]).toEqual([['https_proxy'], 'NO']);
    await submit(['local.yaml'], env);
    expect([passed('shard'), passed('merge'), commands('shard').should_transfer_files]).toEqual([[], [], 'NO']);
  });

  it('are not written where DAGMan would lose them, and warn of a token in their scripts', async () => {
    const spec = `params: { key: a }\n${DATAFIND.replace('urlType', "token: '${key}', urlType")}`;
    const { submit, run, jobs } = project({ 's.yaml': spec });
    const refusal = (text: string) => ({ code: 2, stderr: expect.stringContaining(text) });
    expect(await submit(['s.yaml', '--out', '$(a)'])).toMatchObject(refusal('Use another --out'));
    expect(await run(['submit', 's.yaml', '--shards', '2', '--scheduler', 'slurm', '--transfer'])).toMatchObject(
      refusal('is for HTCondor'),
    );
    expect(existsSync(jobs)).toBe(false);
    expect(await submit(['s.yaml', '--set', 'key=sesame'])).toMatchObject({ ...refusal('Use tokenFile'), code: 0 });
  });

  it('run under --transfer on a machine that sees none of the files', async () => {
    const { cwd, jobs, run, submit, makeFrames, runJob, treeAt, commands } = project({
      'specs/s.yaml': `params: { more: none }
elements:
  data: { type: file, path: [../first.lcf, '\${more}'], segments: '~/good, times.txt' }
  same: { type: same }
  scan: { type: bruco, target: X1:STRAIN, excludeList: lists/out.txt }
  save: { type: write, path: scan.h5 }`,
      'specs/lists/out.txt': 'X1:AUX*1\n',
      'first.lcf': `X X1_R 1400000000 16 data/${FRAMES[0]}\n`,
      'good, times.txt': '1400000002 1400000030\n',
      'unused.txt': '',
      'my plugin.mjs': `import { defineTransform, z } from 'strainflow';
import { push } from './lib/push.mjs';
export const same = defineTransform({ type: 'same', summary: '', options: z.strictObject({}), example: {}, separable: true,
  create: () => ({ state: {}, finish: () => [], push }) });`,
      'lib/push.mjs': `import wrap from 'wrap';\nexport const push = wrap;`,
      'node_modules/wrap/package.json': '{ "name": "wrap" }',
      'node_modules/wrap/index.js': 'module.exports = (frame) => [frame];',
    });
    await makeFrames();
    const given = ['specs/s.yaml', '--plugin', 'my plugin.mjs', '--set', 'more=data/*016-16.gwf'];
    const extras = ['accounting_group=a.b', 'requirements=HasCVMFS'].flatMap((line) => ['--scheduler-option', line]);
    expect(await submit([...given, ...extras, '--transfer'])).toMatchObject({ code: 0, stderr: '' });
    const sent = filesIn(join(jobs, 'root')).map((path) => basename(path));
    expect(sent.sort()).toEqual([...FRAMES, 'first.lcf', 'good, times.txt', 'out.txt', 's.yaml']);
    expect(commands('merge')).toMatchObject({ universe: 'local', accounting_group: 'a.b' });
    expect(commands('merge')).not.toHaveProperty('requirements');

    for (const index of ['0', '1']) await runJob('shard', [index], {}, cwd);
    await promisify(execFile)('./merge.sh', { cwd: jobs, env: { HOME: cwd } });
    await run(['run', ...given, '--workers', '1', '--out', 'whole']);
    expect(await treeAt('output/scan.h5')).toEqual(await treeAt('whole/scan.h5'));

    const fixed = join(cwd, 'data', FRAMES[1]);
    const { stderr } = await submit([...given, '--set', `more=${fixed}`, '--transfer']);
    expect(stderr).toContain(`the pool's machines must have ${fixed}`);
    expect(filesIn(join(jobs, 'root')).map((path) => basename(path))).not.toContain(FRAMES[1]);
  });
});
