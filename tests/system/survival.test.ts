import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { read } from '../../src/index.js';
import { CLI, start, strainflow } from '../support/cli.js';
import { until } from '../support/live.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';

const DURATION = 200;
const SPEC = `
params: { seed: 1, pace: 0 }
elements:
  detector: { type: simulate, seed: '\${seed}', pace: '\${pace}', start: 1400000000, duration: ${DURATION}, rate: 512, auxChannels: 3 }
  progress: { type: tick }
  good: { type: stateGate, channels: [X1:STRAIN, X1:STATE], state: X1:STATE, mask: 3 }
  clean: { type: gate, channels: X1:STRAIN }
  gated: { type: events }
  saveGated: { type: write, path: gated.csv }
  band: { type: bandpass, from: clean, low: 30, high: 100 }
  saveBand: { type: write, path: X1-BAND.h5, rotate: 32 }
  trends: { type: trend, from: detector, stride: 2 }
  saveTrends: { type: write, path: X1-TREND.gwf, rotate: 16, keep: 4 }
  saveRaw: { type: write, from: detector, channels: X1:STRAIN, path: raw.h5 }
  found: { type: triggers, from: good, channels: X1:STRAIN, frange: [20, 150] }
  saveFound: { type: write, path: triggers.jsonl }
  rumble: { type: blrms, from: good, channels: X1:STRAIN, low: 14, high: 24 }
  loud: { type: alert, above: 1.8e-22 }
  saveLoud: { type: write, path: alerts.jsonl, rotate: 64 }
  scan: { type: bruco, from: detector, target: X1:STRAIN, fftLength: 1, outputStride: 8, averaging: sliding, averagingTime: 32 }
  saveScan: { type: write, path: scan.h5 }
  picture: { type: plot, from: rumble, plotType: timeseries, plotStride: 64, outputDir: plots, dpi: 40 }
`;

// Tells how far the run has come, so that kills fall all over it however fast the machine is.
const PLUGIN = `
import { writeSync } from 'node:fs';
import { defineSink, z } from '${new URL('../../dist/index.js', import.meta.url)}';
const write = ({ end }) => void writeSync(2, 'at ' + end.minus(1400000000) + '\\n');
export const tick = defineSink({ type: 'tick', summary: '', options: z.strictObject({}), example: {}, open: () => ({ write }) });
`;

function site() {
  const cwd = scratch();
  writeFileSync(join(cwd, 'spec.yaml'), SPEC);
  writeFileSync(join(cwd, 'tick.mjs'), PLUGIN);
  const args = ['run', 'spec.yaml', '--plugin', 'tick.mjs', '--checkpoint', 'state', '--checkpoint-every', '7'];
  const run = (...more: string[]) => {
    const started = start([...args, ...more], { cwd });
    onTestFinished(() => void started.child.kill('SIGKILL'));
    return started;
  };
  /** Signals the run some milliseconds after it has reached a second. */
  const interrupt = (signal: NodeJS.Signals, second: number, delay = 0) => {
    const { child, output, done } = run();
    child.stderr!.on('data', function look() {
      if (![...output.stderr.matchAll(/^at (\d+)$/gm)].some(([, at]) => Number(at) >= second)) return;
      child.stderr!.off('data', look);
      setTimeout(() => child.kill(signal), delay);
    });
    return done;
  };
  const files = () =>
    Object.fromEntries(
      (readdirSync(join(cwd, 'output'), { recursive: true }) as string[])
        .filter((name) => statSync(join(cwd, 'output', name)).isFile())
        .map((name) => [
          name,
          createHash('md5')
            .update(readFileSync(join(cwd, 'output', name)))
            .digest('hex'),
        ]),
    );
  return { cwd, args, run, interrupt, files };
}

let unbroken: Promise<{ files: object; stdout: string }> | undefined;
const expected = () =>
  (unbroken ??= (async () => {
    const { run, files } = site();
    const { code, stdout, stderr } = await run().done;
    expect(code, stderr).toBe(0);
    expect(Object.keys(files()).length).toBeGreaterThan(20);
    return { files: files(), stdout };
  })());

async function expectToFinish({ run, files }: ReturnType<typeof site>) {
  const { code, stdout, stderr } = await run().done;
  expect(code, stderr).toBe(0);
  expect({ files: files(), stdout }).toEqual(await expected());
}

describe('a run with checkpoints', () => {
  it('gives the files and results of an unbroken run after kill -9 at 20 seeded random points', async () => {
    const broken = site();
    const draws = [...noise(40, 'kills')].map((value) => Math.abs(value * 1000) % 1);
    const seconds = draws
      .slice(20)
      .map((draw) => draw * (DURATION - 10))
      .sort((a, b) => a - b);
    for (const [at, second] of seconds.entries()) {
      const { code, stderr } = await broken.interrupt('SIGKILL', second, 15 * draws[at]);
      expect(code, stderr).toBe(null);
    }
    await expectToFinish(broken);
  });

  it('flushes on SIGTERM and goes on, and when started again after its end changes nothing', async () => {
    const stopped = site();
    expect((await stopped.interrupt('SIGTERM', 50)).code).toBe(0);
    expect(Object.keys(stopped.files())).toEqual(expect.arrayContaining(['raw.h5', 'scan.h5']));
    await expectToFinish(stopped);
    await expectToFinish(stopped);
  });

  it('fails clearly when the disk takes no more, spoils no earlier file, and goes on once it does', async () => {
    const full = site();
    // A limit on the size of files stands in for a full disk.
    await full.interrupt('SIGTERM', 70);
    const before = Object.entries(full.files()).filter(
      ([name]) => /BAND.*-32\.h5$|png$/.test(name) && !name.includes('-1400000064'),
    );
    const child = spawn(
      'bash',
      ['-c', 'trap "" XFSZ; ulimit -f 400; exec "$@"', '-', process.execPath, CLI, ...full.args],
      { cwd: full.cwd },
    );
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/Cannot write .*: it would be larger than the system allows/),
    ]);
    expect(before.length).toBeGreaterThan(0);
    expect(full.files()).toMatchObject(Object.fromEntries(before));
    await expectToFinish(full);
  });

  it('refuses a second run on its folder, another spec and a damaged checkpoint, and leaves the checkpoint', async () => {
    const { cwd, run } = site();
    const path = join(cwd, 'state/checkpoint');
    const refusal = async (...more: string[]) => {
      const { code, stderr } = await run(...more).done;
      expect(code).toBe(2);
      return stderr;
    };
    const first = run('--set', 'pace=0.01');
    await until(() => existsSync(join(cwd, 'state')) && readdirSync(join(cwd, 'state')).length > 0);
    expect(await refusal('--set', 'pace=0.01')).toMatch(`in use by another run (process ${first.child.pid} `);
    first.child.kill('SIGTERM');
    await first.done;
    const saved = readFileSync(path);
    expect(await refusal('--set', 'seed=2')).toMatch(/different spec/);
    writeFileSync(path, saved.subarray(0, -1));
    expect(await refusal('--set', 'pace=0.01')).toMatch(/damaged.*left as it is/);
    expect([readdirSync(join(cwd, 'state')), readFileSync(path)]).toEqual([['checkpoint'], saved.subarray(0, -1)]);
  });
});

describe('standard input and output', () => {
  const specs = () => {
    const cwd = scratch();
    const source = 'a: { type: simulate, start: 96, duration: 10, auxChannels: 2 }';
    writeFileSync(
      join(cwd, 'out.yaml'),
      `elements: { ${source}, b: { type: stdout }, c: { type: write, path: sent.h5 } }`,
    );
    writeFileSync(join(cwd, 'in.yaml'), 'elements: { a: { type: stdin }, b: { type: write, path: got.h5 } }');
    const reader = start(['run', 'in.yaml'], { cwd, stdio: 'pipe' });
    onTestFinished(() => void reader.child.kill('SIGKILL'));
    const send = (end: boolean) =>
      spawn(process.execPath, [CLI, 'run', 'out.yaml'], { cwd, stdio: ['ignore', 'pipe', 'ignore'] }).on(
        'spawn',
        function () {
          this.stdout.pipe(reader.child.stdin, { end });
        },
      );
    return { cwd, reader, send, file: (name: string) => read(join(cwd, 'output', name)) };
  };

  it('carry frames and gaps from one run to another', async () => {
    const { reader, send, file } = specs();
    await once(send(true), 'close');
    expect((await reader.done).code).toBe(0);
    // The files differ in what made them.
    expect(await file('got.h5')).toEqual(await file('sent.h5'));
  });

  it('let a run stop and flush while its input stays open', async () => {
    const { cwd, reader, send } = specs();
    await once(send(false), 'close');
    reader.child.kill('SIGTERM');
    expect((await reader.done).code).toBe(0);
    expect((await strainflow(['info', 'output/got.h5'], { cwd })).stdout).toMatch(/X1:STRAIN/);
  });

  it('refuse what is not Arrow', async () => {
    const { reader } = specs();
    reader.child.stdin!.end('time,value\n0,1\n');
    expect(await reader.done).toMatchObject({ code: 1, stderr: expect.stringMatching(/no Arrow IPC stream/) });
  });
});
