import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { Deferred } from '../../../src/core/stream/deferred.js';
import { ownSink } from '../../../src/core/run/own-sink.js';
import * as sf from '../../../src/index.js';
import { finishSpec, runShard } from '../../../src/parallel/jobs.js';
import { readShards } from '../../../src/parallel/shard-file.js';
import { Registry } from '../../../src/spec/registry.js';
import { bytesIn, START, writeRagged } from '../../parallel/ragged.js';
import { succeeds } from '../../support/cli.js';
import { ndsServer, T0 } from '../../support/nds.js';
import { noise } from '../../support/numbers.js';

const series = (name: string, rate: number | string, values: ArrayLike<number>, start: string | number = START) =>
  new sf.TimeSeries(values, { name, rate, start });

async function ran(source: sf.Source, options?: sf.RunOptions) {
  const pipeline = new sf.Pipeline();
  const buffers = new Map<string, sf.SeriesBuffer[]>();
  const keep = ({ channels }: sf.Frame) => {
    for (const [name, own] of channels) buffers.set(name, [...(buffers.get(name) ?? []), ...own]);
  };
  pipeline.from(source).to(ownSink('keep', keep));
  const journal = await pipeline.run(options);
  const reasons = (name: string) => buffers.get(name)!.flatMap(({ gap, length }) => Array(length).fill(gap));
  return { names: [...buffers.keys()], reasons, journal, lines: [...journal.findings.values()].flat() };
}

describe('each sample', () => {
  // No two of these grids have all their samples in common. A tick is 1/1200 s.
  const lock = noise(160, 'lock').map((value, at) => (at >= 50 && at < 55 ? NaN : value > -0.5 ? 600 : 101));
  const wind = noise(100, 'wind');
  const data = new sf.TimeSeriesDict([
    series('FAST', 300, noise(3000, 1)),
    series('SLOW', 3, noise(30, 2)),
    series('LOCK', 16, lock),
    series('WIND', 10, wind, `${START}.025`),
  ]);
  const when = '{LOCK} == 600 and {WIND} < 0.7';
  const reasonAt = (tick: number) => {
    const [state, speed] = [lock[Math.floor(tick / 75)], wind[Math.floor((tick - 30) / 120)] ?? NaN];
    if (Number.isNaN(state + speed)) return `gated: ${when} is unknown`;
    return state === 600 && speed < 0.7 ? undefined : `gated: ${when} is false`;
  };

  it.each([100, 1, '7/97'])('is kept if the condition is true at its own time, in frames of %s s', async (length) => {
    const source = sf.fromSeries(data, { when, channels: ['FAST', 'SLOW'], bufferDuration: length });
    const { names, reasons, lines } = await ran(source);
    expect(names).toEqual(['FAST', 'SLOW']);
    expect(reasons('FAST').slice(0, 3000)).toEqual(Array.from({ length: 3000 }, (_, at) => reasonAt(4 * at)));
    expect(reasons('SLOW').slice(0, 30)).toEqual(Array.from({ length: 30 }, (_, at) => reasonAt(400 * at)));
    const kept = Array.from({ length: 12_000 }, (_, tick) => reasonAt(tick)).filter((reason) => !reason).length;
    expect(Number(/^Kept (\S+) s of 10.025 s/.exec(lines[0])![1])).toBeCloseTo(kept / 1200, 7);
    expect(lines[0]).toContain(`when ${when}. For 0.3625 s that is not known.`);
  });
});

it('every source of series takes a condition', () => {
  const sources = [...new Registry()].filter(({ role }) => role === 'source').map(({ declaration }) => declaration);
  expect(sources.filter(({ options }) => !options.shape.when).map(({ type }) => type)).toEqual(['ptaSimulate']);
});

it("a user's source keeps an option of its own by that name", async () => {
  const frames = (name: string) => [
    {
      start: sf.Ratio.of(0),
      end: sf.Ratio.of(1),
      records: [],
      channels: new Map([[name, series(name, 1, [1], 0).toBuffers()]]),
    },
  ];
  const options = z.strictObject({ when: z.string() });
  const own = sf.defineSource({
    type: 'own',
    summary: '',
    options,
    example: { when: '' },
    open: ({ when }) => ({ frames: () => frames(when) }),
  });
  expect((await ran(own({ when: 'today' }))).names).toEqual(['today']);
});

it('decodes only the channels of the condition', async () => {
  const decoded = new Set<string>();
  const stored = (name: string, values: number[]) => {
    const decode = () => (decoded.add(name), Float32Array.from(values));
    const grid = { offset: sf.Ratio.of(0), rate: sf.Ratio.of(1), unit: '' };
    return [name, [sf.SeriesBuffer.ofRaw(grid, Deferred.of({ length: 4, isWhole: true, decode }))]] as const;
  };
  const channels = new Map([stored('STATE', [1, 0, 1, 1]), stored('AUX', [1, 2, 3, 4])]);
  const frames = () => [{ start: sf.Ratio.of(0), end: sf.Ratio.of(4), channels, records: [] }];
  const source = sf.defineSource({
    type: 'own',
    summary: '',
    options: z.strictObject({}),
    example: {},
    open: () => ({ frames }),
  });
  const pipeline = new sf.Pipeline();
  pipeline.from(source({ when: '{STATE} == 1' })).to(ownSink('idle'));
  await pipeline.run();
  expect([...decoded]).toEqual(['STATE']);
});

it('asks a server for the channel of the condition, however slow it is', async () => {
  const { host } = await ndsServer([
    { name: 'X1:A', rate: 64 },
    { name: 'X1:RAMP', rate: 4 },
  ]);
  const common = { host, start: T0, end: T0 + 4, when: '{X1:RAMP} >= 1.25' };
  for (const source of [
    sf.nds({ ...common, channels: 'X1:A' }),
    sf.byName({ ...common, channels: 'X1:*', minRate: 32 }),
  ]) {
    const { names, reasons, lines } = await ran(source);
    expect([names, reasons('X1:A').indexOf(undefined)]).toEqual([['X1:A'], 80]);
    expect(lines).toEqual([expect.stringContaining('NDS2'), 'Kept 2.75 s of 4 s (68.8%), when {X1:RAMP} >= 1.25.']);
  }
});

describe('on the simulated detector, which does not observe from 98 to 108 s of a cycle', () => {
  // GPS 1400000000 begins a cycle.
  const options = { start: 1400000096, duration: 16, auxChannels: 0, rate: 256, channels: 'X1:STRAIN' };
  const when = 'bit({X1:STATE}, 1)';
  const line = `Kept 6 s of 16 s (37.5%), when ${when}. For 4 s that is not known.`;

  it('a live run keeps those times, and only warns of a condition that is never true', async () => {
    expect((await ran(sf.simulate({ ...options, when, pace: 1e6 }))).lines).toEqual([line]);
    const { journal } = await ran(sf.simulate({ ...options, when: '{X1:STATE} == 9', pace: 1e6 }));
    expect([...journal.warnings.keys()]).toEqual([expect.stringContaining('never true')]);
  });

  it('a run goes on from a checkpoint in the middle of a sample of the state', async () => {
    const source = () => sf.simulate({ ...options, when, bufferDuration: '0.33' });
    const stop = new AbortController();
    let restored: object | undefined;
    const save = (state: object) => void (restored = structuredClone(state));
    const onProgress = (position: sf.Ratio) => void (position.isBelow(1400000097) || stop.abort());
    const first = await ran(source(), { checkpoints: { save }, signal: stop.signal, onProgress });
    const second = await ran(source(), { checkpoints: { save, restored } });
    expect(first.reasons('X1:STRAIN')).toHaveLength(Math.ceil(1.32 * 256));
    const whole = (await ran(source())).reasons('X1:STRAIN');
    expect([[...first.reasons('X1:STRAIN'), ...second.reasons('X1:STRAIN')], second.lines]).toEqual([whole, [line]]);
  });

  it.each([
    ['{X1:STATE} == 600', /never true in the 16 s of data.* X1:STATE is from 1 to 3\./],
    ['{X1:STAT} == 3', /needs 'X1:STAT', .* Did you mean 'X1:STATE'\?/],
  ])('%s is an error', (faulty, message) =>
    expect(ran(sf.simulate({ ...options, when: faulty }))).rejects.toThrow(message),
  );
});

it('a further pass keeps the same times', async () => {
  const passes: string[] = [];
  const logger = { debug: (_: object, message: string) => void passes.push(message), info() {}, warn() {} };
  const options = { start: 1400000080, duration: 40, auxChannels: 6, rate: 256, channels: 'X1:{STRAIN,ASC*,PEM*}' };
  const scanned = async (source: sf.Source, ...before: sf.Transform[]) => {
    const pipeline = new sf.Pipeline();
    const scan = sf.bruco({ target: 'X1:STRAIN', fftLength: 0.5 });
    const result = pipeline
      .from(source)
      .pipe(...before, scan)
      .to(sf.collect());
    await pipeline.run({ logger });
    return (result.records.at(-1)!.value as sf.BrucoResult).summary();
  };
  const kept = await scanned(sf.simulate({ ...options, when: '{X1:STATE} == 3' }));
  expect(passes).toContainEqual(expect.stringMatching(/^reads .* again/));
  expect(kept).toEqual(await scanned(sf.simulate(options), sf.segments({ veto: [[1400000098, 1400000108]] })));
});

describe('on ragged files', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
  const data = join(cwd, 'data');
  // A sample of the state lasts 7 s, so parts in time begin in the middle of one.
  const state = series('X1:LOCK', '1/7', [600, 600, 101, 600, 600, 600, 600]);
  const specOf = (when: string, elements: string) =>
    sf.parseSpec(
      `params: { ifo: X1 }\nelements:\n  data: { type: file, path: [data, lock.h5], channels: 'X1:[TWEB]*', when: '${when}' }${elements}`,
      { file: join(cwd, 'spec.yaml') },
    );
  const WHEN = '{${ifo}:LOCK} == 600 and {X1:LATE} < 3';
  const FILTER = '\n  smooth: { type: fir, taps: [0.5, 0.5] }\n  save: { type: write, path: smooth.json }';
  const SCAN = '\n  scan: { type: bruco, target: X1:TARGET, fftLength: 0.5 }\n  save: { type: write, path: scan.json }';

  async function inShards(spec: sf.Spec, by: 'time' | 'channel', name: string) {
    const paths = [];
    for (let index = 0; index < 3; index++)
      paths.push(await runShard(spec, { index, count: 3 }, by, { outputDir: join(cwd, `${name}-parts`) }));
    return finishSpec(spec, await readShards(paths), { outputDir: join(cwd, name) });
  }

  beforeAll(async () => {
    await writeRagged(cwd, '');
    await sf.write(join(cwd, 'lock.h5'), state);
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  it.each([
    ['time', 'filter', FILTER],
    ['channel', 'filter', FILTER],
    ['channel', 'scan', SCAN],
  ] as const)('shards by %s give the %s of one run, to the byte', async (by, what, elements) => {
    const name = `${by}-${what}`;
    const spec = specOf(WHEN, elements);
    const merged = await inShards(spec, by, name);
    const whole = await spec.pipeline.run({ outputDir: join(cwd, `${name}-whole`) });
    expect(bytesIn(join(cwd, name))).toEqual(bytesIn(join(cwd, `${name}-whole`)));
    expect([merged.findings, merged.skipped]).toEqual([whole.findings, whole.skipped]);
    expect(whole.findings.get('data')).toEqual([expect.stringMatching(/^Kept 2\d\.\d+ s of 49 s/)]);
  });

  it('and so do threads', async () => {
    const spec = specOf(WHEN, SCAN);
    const merged = await sf.runSpec(spec, { outputDir: join(cwd, 'threads'), workers: 2 });
    const whole = await spec.pipeline.run({ outputDir: join(cwd, 'threads-whole') });
    expect([bytesIn(join(cwd, 'threads')), merged.findings]).toEqual([
      bytesIn(join(cwd, 'threads-whole')),
      whole.findings,
    ]);
  });

  it.each(['time', 'channel'] as const)('shards by %s tell of a condition that is never true', async (by) => {
    const spec = specOf(
      '{X1:LOCK} == 500',
      '\n  noise: { type: psd, method: mean, fftLength: 1 }\n  save: { type: write, path: a.csv }',
    );
    await expect(inShards(spec, by, `never-${by}`)).rejects.toThrow(/^data: .*never true.* from 101 to 600/);
  });

  it('read and the commands take a condition', async () => {
    const paths = [data, join(cwd, 'lock.h5')];
    const when = '{X1:LOCK} == 600';
    const early = await sf.read(paths, { channels: 'X1:EARLY', when, as: sf.TimeSeries });
    expect([
      early.data.findIndex(Number.isNaN),
      early.data.indexOf(early.data.find((value, at) => at > 14 * 512 && value)!),
    ]).toEqual([14 * 512, 21 * 512]);
    expect((await succeeds('info', ...paths, '--when', when)).stdout).toContain(
      `Kept 42 s of 49 s (85.7%), when ${when}.`,
    );
  });
});
