import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { summaryOf } from '../../src/cli/summary.js';
import {
  checkpointsIn,
  loadSpec,
  parseSpec,
  Ratio,
  read,
  runSpec,
  type ThreadOptions,
  TimeSeries,
  write,
} from '../../src/index.js';
import { finishSpec, runShard } from '../../src/parallel/jobs.js';
import { readShards } from '../../src/parallel/shard-file.js';
import { start, strainflow } from '../support/cli.js';
import { noise } from '../support/numbers.js';
import { bytesIn, START, writeRagged } from './ragged.js';

const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
const EXIT = new URL('../stored/exit-at-checkpoint.js', import.meta.url).href;

const BRANCHES = `
  high: { type: highpass, from: data, cutoff: 8 }
  series: { type: write, path: high.json }
  found: { type: triggers, from: high, snr: 4, frange: [20, 50], channels: [X1:*, Y1:GONE] }
  rows: { type: write, path: triggers.csv }
  trends: { type: trend, from: data, stride: 2 }
  minutes: { type: write, path: X-TREND.json, rotate: 16 }
  spectra: { type: asd, from: data, fftLength: 1, outputStride: 4 }
  each: { type: write, path: X-ASD.json, rotate: 4 }
  scaled: { type: gain, from: spectra, factor: 2 }
  doubled: { type: write, path: doubled.json }
  moments: { type: moments, from: data }
  white: { type: whiten, from: data, channels: '*TARGET', fduration: 1, warmup: 4 }
  gated: { type: gate, threshold: 3, tzero: 0.1, tpad: 0.1 }
  spans: { type: events }
  gates: { type: write, path: gates.csv }
  scan: { type: bruco, from: high, target: X1:TARGET, fftLength: 1, outputStride: 4, exclude: X1:BROKEN }
  scans: { type: write, path: X-SCAN.json, rotate: 4 }
`;

// Only threads can run these, as the main thread must send them their input.
const FED = `
  sliding: { type: bruco, from: data, target: X1:TARGET, fftLength: 1, outputStride: 4, averaging: sliding, averagingTime: 8 }
  slid: { type: write, path: X-SLID.json, rotate: 4 }
  fading: { type: psd, from: data, fftLength: 1, outputStride: 2, averaging: exponential, averagingTime: 4 }
  faded: { type: write, path: X-PSD.json, rotate: 2 }
`;

const DATA = 'elements:\n  data: { type: file, path: data, bufferDuration: 3/2 }';
const specOf = (text: string) => parseSpec(text, { file: join(cwd, 'spec.yaml') });

async function outcome(name: string, run: (outputDir: string) => ReturnType<typeof runSpec>) {
  const folder = join(cwd, name);
  const summary = summaryOf(await run(folder)).map((line) => line.replace(/\S*strainflow-\w+\/[^/]+/, ''));
  return { summary, files: bytesIn(folder) };
}

const threaded = (name: string, text: string, options: ThreadOptions) =>
  outcome(name, (outputDir) => runSpec(specOf(text), { outputDir, ...options }));

let one: Awaited<ReturnType<typeof outcome>>;
beforeAll(async () => {
  await writeRagged(cwd, DATA + BRANCHES + FED);
  one = await threaded('one', DATA + BRANCHES + FED, { workers: 1 });
});
afterAll(() => rmSync(cwd, { recursive: true }));

describe('on ragged data, with many branches', () => {
  it('workers give the files and the summary of one thread, to the byte', async () => {
    expect(await threaded('three', DATA + BRANCHES + FED, { workers: 3 })).toEqual(one);
    expect(one.summary.join('\n')).toMatch(/Triggers: \d\d+[^]*Spans gated: \d\d+[^]*X1:WITNESS, coherence[^]*Y1:GONE/);
  });

  it('so do shards, also more than there are channels', async () => {
    const spec = specOf(DATA + BRANCHES);
    const paths: string[] = [];
    for (let index = 0; index < 9; index++)
      paths.push(await runShard(spec, { index, count: 9 }, 'channel', { outputDir: join(cwd, 'parts') }));
    const shards = await readShards(paths);
    const merged = await outcome('merged', (outputDir) => finishSpec(spec, shards, { outputDir }));
    expect(merged).toEqual(await threaded('whole', DATA + BRANCHES, { workers: 1 }));
  });

  it('a feed that can be read only once gives the same on workers', async () => {
    writeFileSync(join(cwd, 'send.yaml'), `${DATA}\n  out: { type: stdout }`);
    writeFileSync(join(cwd, 'live.yaml'), `elements:\n  data: { type: stdin }${BRANCHES}${FED}`);
    const sender = start(['run', 'send.yaml'], { cwd });
    const chunks: Buffer[] = [];
    sender.child.stdout!.on('data', (chunk: Buffer) => chunks.push(chunk));
    await sender.done;
    const live = async (workers: string) => {
      const out = `live${workers}`;
      const { child, done } = start(['run', 'live.yaml', '--workers', workers, '--out', out], { cwd, stdio: 'pipe' });
      child.stdin!.end(Buffer.concat(chunks));
      const { code, stdout, stderr } = await done;
      expect(code, stderr).toBe(0);
      return { summary: stdout.replaceAll(out, ''), files: bytesIn(join(cwd, out)) };
    };
    const [alone, shared] = await Promise.all([live('1'), live('2')]);
    expect(shared).toEqual(alone);
    expect(alone.files['triggers.csv']).toBe(one.files['triggers.csv']);
  });
});

describe('a checkpoint', () => {
  const killed = (name: string, ...flags: string[]) =>
    strainflow(
      ['run', 'spec.yaml', '--out', name, '--checkpoint', `${name}-state`, '--checkpoint-every', '24', ...flags],
      {
        cwd,
        env: { NODE_OPTIONS: `--import ${EXIT}` },
      },
    );

  async function resumed(name: string, workers?: number) {
    const warnings: string[] = [];
    const logger = {
      debug: () => undefined,
      info: () => undefined,
      warn: (_: object, text: string) => warnings.push(text),
    };
    const spec = loadSpec(join(cwd, 'spec.yaml'));
    const checkpoints = checkpointsIn(join(cwd, `${name}-state`), spec, 24);
    const { files } = await outcome(name, (outputDir) => runSpec(spec, { outputDir, checkpoints, workers, logger }));
    return { files, warnings: warnings.join('\n') };
  }

  it.each([
    ['2', 3, 'made on 2 workers'],
    ['1', 2, 'made on one thread'],
  ])('of %s workers that were killed goes on with as many when %i are asked for', async (first, then, warning) => {
    await killed(`killed${first}`, '--workers', first);
    expect(existsSync(join(cwd, `killed${first}/high.json`))).toBe(false);
    expect(await resumed(`killed${first}`, then)).toEqual({
      files: one.files,
      warnings: expect.stringContaining(warning),
    });
  });

  it.each(['channel', 'time'] as const)('of a shard by %s goes on with the rows that it had streamed', async (by) => {
    const spec = specOf(`${DATA}\n  trends: { type: trend }\n  save: { type: write, path: trend.json }`);
    const outputDir = join(cwd, `stopped-${by}`);
    const stop = new AbortController();
    const onProgress = (position: Ratio) => position.isBelow(START + 35) || stop.abort();
    const last = (options: ThreadOptions) =>
      runShard(spec, { index: 1, count: 2 }, by, {
        outputDir,
        checkpoints: checkpointsIn(join(outputDir, 'state'), spec, 4),
        ...options,
      });
    await expect(last({ signal: stop.signal, onProgress })).rejects.toThrow('Shard 1/2 was stopped');
    const shards = await readShards([await runShard(spec, { index: 0, count: 2 }, by, { outputDir }), await last({})]);
    const merged = await outcome(`resumed-${by}`, (folder) => finishSpec(spec, shards, { outputDir: folder }));
    expect(merged).toEqual(await outcome(`unstopped-${by}`, (folder) => spec.pipeline.run({ outputDir: folder })));
  });

  it('of workers that were stopped goes on without a flag', async () => {
    const spec = specOf(
      `${DATA}\n  found: { type: triggers, snr: 4, frange: [20, 50] }\n  rows: { type: write, path: t.csv }`,
    );
    const run = (name: string, options: ThreadOptions) => runSpec(spec, { outputDir: join(cwd, name), ...options });
    const stop = new AbortController();
    const onProgress = (position: Ratio) => position.isBelow(START + 22) || stop.abort();
    let restored: object | undefined;
    const save = (state: object) => void (restored = structuredClone(state));
    await run('stopped', { workers: 2, signal: stop.signal, onProgress, checkpoints: { save } });
    const { findings } = await run('stopped', { checkpoints: { restored, save } });
    expect(findings).toEqual((await run('unstopped', { workers: 1 })).findings);
    const [found, expected] = ['stopped', 'unstopped'].map((name) => readFileSync(join(cwd, name, 't.csv'), 'utf8'));
    expect(found).toBe(expected);
  });
});

it.each([
  ['no channel fits', 'a: { type: highpass, cutoff: 1000 }', /^a: channel X1:\w+: 1000 Hz is not below/],
  ['no channel has enough data', 'a: { type: asd, fftLength: 100 }', /^a: channel X1:\w+: .*100 s/],
  [
    'no name matches',
    'a: { type: gain, factor: 2 }\n  b: { type: rms, channels: X1:WITNES }',
    /^b: No channel matches .* Did you mean 'X1:WITNESS'/,
  ],
])('workers fail as one thread does if %s', async (_, elements, message) => {
  const spec = specOf(`${DATA}\n  ${elements}\n  save: { type: write, path: failed.json }`);
  await expect(runSpec(spec, { workers: 2, outputDir: join(cwd, 'failed') })).rejects.toThrow(message);
});

it('workers keep what they have of every channel when a file fails, as a partial result', async () => {
  await write(
    join(cwd, `more/X-R-${START + 48}-4.h5`),
    new TimeSeries(noise(256, 1), { name: 'X1:LATE', rate: 64, start: START + 48 }),
  );
  const spec = specOf(
    `elements:\n  data: { type: file, path: [data, more] }\n  s: { type: asd }\n  w: { type: write, path: s.h5 }`,
  );
  await expect(runSpec(spec, { workers: 2, outputDir: join(cwd, 'partial') })).rejects.toThrow(
    'The sample rate changes',
  );
  expect(await read(join(cwd, 'partial/s.partial.h5'), { as: Map })).toHaveProperty('size', 7);
});
