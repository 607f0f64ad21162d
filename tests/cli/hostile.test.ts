// Users' text stays text in what the commands print and write.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { write } from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { ramp } from '../support/files.js';
import { folderWith, scratch } from '../support/scratch.js';

const NAME = `=../<script>"a"]-->'b' $(touch oops)\n\x1b[2J\u202e&lt;`;
const ACTIVE = /[^\P{Cc}\n]|\p{Bidi_Control}/u;

const specWith = (elements: object) => folderWith({ 's.yaml': JSON.stringify({ params: { name: 'a' }, elements }) });

it('graph draws Mermaid and DOT, with a name as a label', async () => {
  const cwd = specWith({ [NAME]: { type: 'signal' }, plot: { type: 'plot' } });
  expect((await strainflow(['graph', 's.yaml'], { cwd })).stdout).toBe(`flowchart LR
  n0(["=../#60;script#62;#34;a#34;]--#62;'b' #36;(touch oops)  [2J #38;lt; (signal)"])
  n1[["plot"]]
  n0 --> n1
`);
  expect((await strainflow(['graph', 's.yaml', '--format', 'dot'], { cwd })).stdout).toContain(
    `  n0 [label="=../<script>\\"a\\"]-->'b' $(touch oops)  [2J &amp;lt; (signal)" shape=ellipse]\n`,
  );
});

it('a fault in a spec is one line', async () => {
  const { stderr } = await strainflow(['check', 's.yaml'], { cwd: specWith({ [NAME]: { type: NAME } }) });
  expect(stderr).toMatch(/^s\.yaml:1:\d+: =\.\.\/<script>.*\n$/);
  expect(stderr).not.toMatch(ACTIVE);
});

it("info's table keeps its rows and columns, and qscan's picture its folder", async () => {
  const cwd = scratch();
  await write(join(cwd, 'in.h5'), [ramp(0, 8, 256, NAME), ramp(0, 8, 256, 'plain')]);
  const { stdout } = await strainflow(['info', 'in.h5'], { cwd });
  const rows = stdout.split('\n').filter((line) => / 2048 /.test(line));
  expect(rows.map((line) => line.indexOf(' 2048 '))).toEqual(Array(2).fill(rows[0].indexOf(' 2048 ')));
  const scanned = await strainflow(['qscan', 'in.h5', '--gps', '1000000004', '-c', '=*'], { cwd });
  expect([scanned.code, readdirSync(join(cwd, 'output'))]).toEqual([0, [expect.stringMatching(/^[\w-]+\.png$/)]]);
  expect(stdout + scanned.stdout + scanned.stderr).not.toMatch(ACTIVE);
});

it("Slurm's commands and scripts pass it on as words", async () => {
  const cwd = specWith({
    data: { type: 'simulate', duration: 8, auxChannels: 2 },
    [NAME]: { type: 'bruco', target: 'X1:STRAIN' },
    page: { type: 'report', title: '${name}' },
  });
  const option = `--comment=${NAME}:$shard`;
  const flags = ['--shards', '1', '--scheduler', 'slurm', '--set', `name=${NAME}`, `--scheduler-option=${option}`];
  const { stdout } = await strainflow(['submit', 's.yaml', ...flags, '--dry-run'], { cwd });
  // A function stands in for sbatch.
  writeFileSync(join(cwd, 'submit.sh'), `sbatch() { printf '%s\\0' "$@" >> words; echo 7; }\n${stdout}\ncat words`);
  const words = execFileSync('sh', ['submit.sh'], { cwd, encoding: 'utf8' }).split('\0');
  expect(words).toEqual(expect.arrayContaining([option, '--dependency=afterok:7']));
  execFileSync('sh', ['-c', './shard.sh 0 && ./merge.sh'], { cwd: join(cwd, 'output/jobs') });
  expect(readdirSync(join(cwd, 'output'))).toEqual(['jobs', 'report.html', 'shards-of-1']);
  expect([cwd, join(cwd, 'output/jobs')].some((folder) => existsSync(join(folder, 'oops')))).toBe(false);
});
