import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { read, type Result } from '../../src/index.js';
import { start, strainflow } from '../support/cli.js';

const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
const run = (...args: string[]) => strainflow(args, { cwd });
const treeAt = async (path: string) => ((await read(join(cwd, path))) as Result).toTree();
const shard = (index: number) => `parts/scan.shard-${index}-of-3.h5`;

const SPEC = `params: { seed: 1, name: scan, duration: 40 }
elements:
  data: { type: simulate, seed: "\${seed}", start: 1400000080, duration: "\${duration}", auxChannels: 12, rate: 1024 }
  noise: { type: rms, channels: X1:STRAIN }
  keep: { type: write, path: rms.h5 }
  high: { type: highpass, from: data, cutoff: 9, zeroPhase: false }
  scan: { type: bruco, target: X1:STRAIN, channels: [X1:*, Y1:GONE] }
  save: { type: write, path: "\${name}.h5" }
`;

let one: Awaited<ReturnType<typeof run>>;
beforeAll(async () => {
  writeFileSync(join(cwd, 's.yaml'), SPEC);
  one = await run('run', 's.yaml', '--workers', '1', '--out', 'one');
  for (const index of [0, 1, 2]) await run('run', 's.yaml', '--shard', `${index}/3`, '--out', 'parts');
});
afterAll(() => rmSync(cwd, { recursive: true }));

describe('workers', () => {
  it("give one thread's result, summary and other files", async () => {
    const three = await run('run', 's.yaml', '--workers', '3', '--out', 'three');
    expect(await treeAt('three/scan.h5')).toEqual(await treeAt('one/scan.h5'));
    expect(await read(join(cwd, 'three/rms.h5'))).toEqual(await read(join(cwd, 'one/rms.h5')));
    expect(three.stdout.replaceAll('three/', 'one/')).toBe(one.stdout);
    expect(one.stdout).toMatch(/TABLE_ACC[^]*Y1:GONE/);
  });

  it.each(['1', '2'])('refuse a scan of the target alone, with %s of them', async (workers) => {
    writeFileSync(
      join(cwd, 'alone.yaml'),
      'elements:\n  data: { type: signal, name: a, waveform: noise, duration: 8 }\n  scan: { type: bruco, target: a }\n  save: { type: write, path: alone.h5 }',
    );
    expect(await run('run', 'alone.yaml', '--workers', workers)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no channel to scan beside the target'),
    });
  });

  it('fail the run clearly when one dies', async () => {
    writeFileSync(
      join(cwd, 'dies.mjs'),
      `import { defineTransform, z } from 'strainflow';
export const dies = defineTransform({ type: 'dies', summary: '', options: z.strictObject({}), example: {}, separable: true,
  create: () => ({ state: {}, finish: () => [], push: (frame, { run }) => (run.shard.index === 1 && frame.end.equals(1400000090) ? process.exit(9) : [frame]) }) });`,
    );
    writeFileSync(join(cwd, 'dies.yaml'), SPEC.replace(/type: highpass.*}/, 'type: dies, from: data }'));
    const { code, stderr } = await run('run', 'dies.yaml', '--plugin', 'dies.mjs', '--workers', '2', '--out', 'dead');
    expect([code, stderr]).toEqual([1, expect.stringContaining('Worker 2 of 2 died: it exited with code 9')]);
    expect(existsSync(join(cwd, 'dead/scan.h5'))).toBe(false);
  });

  it('hand in what they have on Ctrl-C', async () => {
    writeFileSync(join(cwd, 'long.yaml'), `${SPEC}  tick: { type: plot, from: noise, plotStride: 16, path: tick.png }`);
    const { child, done } = start(['run', 'long.yaml', '--set', 'duration=1e8', '--workers', '2', '--out', 'cut'], {
      cwd,
    });
    await vi.waitUntil(() => existsSync(join(cwd, 'cut/tick.png')), { timeout: 200_000 });
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 0 });
    const { averages, channels } = await treeAt('cut/scan.h5');
    expect([(channels as string[]).length, new Set(averages as Float64Array).size]).toEqual([11, 1]);
  });
});

describe('merge', () => {
  it("gives one run's result, in any order, and draws the report", async () => {
    const { code } = await run('merge', shard(2), shard(0), shard(1), '-o', 'merged.h5', '--report', 'merged.html');
    expect(code).toBe(0);
    expect(await treeAt('merged.h5')).toEqual(await treeAt('one/scan.h5'));
    expect(readFileSync(join(cwd, 'merged.html'), 'utf8')).toContain('X1:PEM-TABLE_ACC');
  });

  it('refuses a missing, repeated or mismatched shard by name', async () => {
    await run('run', 's.yaml', '--shard', '2/3', '--set', 'seed=2', '--out', 'other');
    const refusal = async (...paths: string[]) => (await run('merge', ...paths, '-o', 'no.h5')).stderr;
    expect(await refusal(shard(0), shard(2))).toMatch(/^Shard 1\/3 is missing/);
    expect(await refusal('parts', shard(1))).toMatch(/shard-1-of-3\.h5 .* is repeated/);
    expect(await refusal('other', shard(0), shard(1))).toMatch(/^other\/scan\.shard-2-of-3\.h5 .* is mismatched/);
    expect(await refusal('one/scan.h5')).toMatch(/one\/scan\.h5 is not a shard/);
    expect(existsSync(join(cwd, 'no.h5'))).toBe(false);
  });
});

it.each([
  [
    'a scan that forgets',
    SPEC.replace('type: bruco,', 'type: bruco, outputStride: 4, averaging: sliding, averagingTime: 8,'),
    /scan \(bruco\) forgets old data/,
  ],
  [
    'a transform that mixes channels',
    SPEC.replace(/type: highpass.*}/, 'type: sum, from: data }'),
    /high \(sum\) needs all channels/,
  ],
  ['a live source', SPEC.replace('rate: 1024', 'pace: 1'), /source is live/],
])('a pipeline with %s is refused with the reason', async (_, text, reason) => {
  writeFileSync(join(cwd, 'whole.yaml'), text);
  expect(await run('run', 'whole.yaml', '--shard', '0/2')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(reason),
  });
});

it('submit writes an HTCondor DAG whose scripts keep odd text as text, and later only what is left to do', async () => {
  const [name, out] = [`it's "$(touch oops)" a scan`, 'a b'];
  const submit = () =>
    run('submit', 's.yaml', '--shards', '2', '--scheduler', 'condor', '--set', `name=${name}`, '--out', out);
  const jobs = join(cwd, out, 'jobs');
  const dag = () => readFileSync(join(jobs, 'strainflow.dag'), 'utf8');
  await submit();
  expect(dag()).toMatch(
    /^ENV .*\nJOB shard0 shard.sub\nVARS shard0 index="0"\n[^]*\nPARENT shard0 shard1 CHILD merge\n$/,
  );
  execFileSync('./shard.sh', ['0'], { cwd: jobs });
  await submit();
  expect(dag()).toMatch(/^ENV .*\nJOB shard1 [^]*PARENT shard1 CHILD/);
  execFileSync('./shard.sh', ['1'], { cwd: jobs });
  execFileSync('./merge.sh', { cwd: jobs });
  expect(await treeAt(join(out, `${name}.h5`))).toEqual(await treeAt('one/scan.h5'));
  expect(readdirSync(cwd)).not.toContain('oops');
});
