// Law 9: no run harms its input, another run's output, or an earlier whole result.
import { cpSync, linkSync, mkdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import * as sf from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { handFed, running, second, spy, until } from '../support/live.js';
import { rawName, record, savedTimes, START, timesOf, visible } from '../support/recording.js';
import { scratch } from '../support/scratch.js';

type WriteOptions = Parameters<typeof sf.write.declaration.options.parse>[0] & { path: string };

function copying(path: string, options: WriteOptions, ...transforms: sf.Transform[]) {
  const pipeline = new sf.Pipeline();
  pipeline
    .from(sf.file({ path, bufferDuration: 1 }))
    .pipe(...transforms)
    .to(sf.write(options));
  return pipeline;
}

/** Checkpoints in memory, from which each run goes on. */
function inMemory() {
  let restored: object | undefined;
  return () => ({ restored, every: sf.Ratio.from(10), save: (state: object) => void (restored = state) });
}

function inFolder() {
  const folder = scratch();
  return () => sf.checkpointsIn(folder, { fingerprint: 'test' }, 10);
}

function stoppingAt(second: number) {
  const stop = new AbortController();
  return {
    signal: stop.signal,
    onProgress: (at: sf.Offset) => (at.isBelow(START + second) ? undefined : stop.abort()),
  };
}

const bytesIn = (folder: string) => visible(folder).map((name) => [name, readFileSync(join(folder, name), 'base64')]);

describe('a run with checkpoints', () => {
  test.each([
    ['in a folder', inFolder, ['0-100', '100-40']],
    ['of its own', inMemory, ['0-20', '20-80', '100-40']],
  ])('that has finished takes up the files that have come since, with checkpoints %s', async (_, store, spans) => {
    const [input, outputDir, checkpoints] = [scratch(), scratch(), store()];
    const run = () => copying(input, { path: 'X-OUT.h5', rotate: 100 }).run({ outputDir, checkpoints: checkpoints() });
    await record(input, 0, 20);
    await run();
    await run();
    await record(input, 20, 140);
    await run();
    expect(await savedTimes(outputDir)).toEqual(timesOf(0, 140));
    expect(visible(outputDir)).toEqual(
      spans.map((span) => `X-OUT-${span.replace(/\d+/, (at) => String(START + Number(at)))}.h5`),
    );
  });

  test.each([{}, { rotate: 100 }])('that was stopped refuses another output folder, with %j', async (options) => {
    const [input, first, checkpoints] = [scratch(), scratch(), inFolder()];
    await record(input, 0, 40);
    const pipeline = copying(input, { path: 'X-OUT.h5', ...options });
    await pipeline.run({ outputDir: first, checkpoints: checkpoints(), ...stoppingAt(20) });
    await expect(pipeline.run({ outputDir: scratch(), checkpoints: checkpoints() })).rejects.toThrow(
      "earlier run's --out",
    );
    await pipeline.run({ outputDir: first, checkpoints: checkpoints() });
    expect(await savedTimes(first)).toEqual(timesOf(0, 40));
  });

  test('refuses more data for a source that had ended before the others', async () => {
    const [short, long, checkpoints] = [scratch(), scratch(), inMemory()];
    await Promise.all([record(short, 0, 5), record(long, 0, 20)]);
    const pipeline = new sf.Pipeline();
    for (const path of [short, long]) pipeline.from(sf.file({ path })).to(spy().sink);
    await pipeline.run({ checkpoints: checkpoints() });
    await pipeline.run({ checkpoints: checkpoints() });
    await record(short, 5, 20);
    await expect(pipeline.run({ checkpoints: checkpoints() })).rejects.toThrow(`had ended at GPS ${START + 5}`);
  });
});

describe('two runs', () => {
  function live(outputDir: string, options: object) {
    const [{ queue, source }, seen, pipeline] = [handFed(), spy(), new sf.Pipeline()];
    const data = pipeline.from(source);
    data.to(sf.write({ path: 'X-OUT.h5', ...options }));
    data.to(seen.sink);
    return { queue, seen, ...running(pipeline, { outputDir }) };
  }

  test.each([{}, { rotate: 10 }])('cannot write one file at once, with %j', async (options) => {
    const outputDir = scratch();
    const first = live(outputDir, options);
    first.queue.push(second(0));
    await until(() => first.seen.position() === 1);
    const other = live(outputDir, options);
    other.queue.push(second(0));
    await expect(other.done).rejects.toThrow(/X-OUT.*h5 is in use by another run/);
    first.queue.push(second(1), undefined);
    await first.done;
    expect(await sf.read(join(outputDir, visible(outputDir)[0]))).toHaveLength(8);
  });

  test('can write the rotated files of different times at once', async () => {
    const outputDir = scratch();
    const runs = [0, 10].map((start) => ({ start, ...live(outputDir, { rotate: 10 }) }));
    for (const { queue, start } of runs) queue.push(second(start));
    await until(() => runs.every(({ seen, start }) => seen.position() === start + 1));
    await Promise.all(runs.map(({ stop }) => stop()));
    expect(visible(outputDir)).toEqual(['X-OUT-0-1.h5', 'X-OUT-10-1.h5']);
  });
});

describe('an input', () => {
  test.each([
    ['its own name', (raw: string) => raw],
    ['a symbolic link', (raw: string) => (symlinkSync(raw, `${raw}.h5`), `${raw}.h5`)],
    ['a hard link', (raw: string) => (linkSync(raw, `${raw}.h5`), `${raw}.h5`)],
    [
      'a linked folder',
      (raw: string, other: string) => (
        symlinkSync(join(raw, '..'), join(other, 'in')),
        join(other, 'in', rawName(0, 5))
      ),
    ],
  ])('is not written over through %s', async (_, pathTo) => {
    const input = scratch();
    await record(input, 0, 5);
    const path = pathTo(join(input, rawName(0, 5)), scratch());
    const before = bytesIn(input);
    const refused = copying(join(input, '*-5.h5'), { path }, sf.gain({ factor: 2 })).run();
    await expect(refused).rejects.toThrow('is an input of this run');
    await expect(refused).rejects.toBeInstanceOf(sf.UsageError);
    expect(bytesIn(input)).toEqual(before);
  });

  test('is not written over by a rotated file, nor behind worker threads', async () => {
    const input = scratch();
    await record(input, 0, 20);
    await expect(copying(input, { path: join(input, 'X-RAW.h5'), rotate: 5 }).run()).rejects.toThrow('is an input');
    const raw = join(input, 'both.h5');
    const noise = (name: string) => new sf.TimeSeries(Array.from({ length: 4096 }, Math.random), { name, rate: 64 });
    await sf.write(raw, [noise('A'), noise('B')]);
    const spec = join(scratch(), 'spec.yaml');
    writeFileSync(
      spec,
      `elements:\n  d: { type: file, path: ${raw} }\n  b: { type: bruco, target: A }\n  w: { type: write, path: ${raw} }`,
    );
    expect(await strainflow(['run', spec, '--workers', '2'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is an input'),
    });
  });

  test("is never deleted by keep, and nor is another spec's file, but an earlier run's own is", async () => {
    const folder = scratch();
    await record(folder, 0, 20, 1);
    const raw = visible(folder);
    const options = { path: join(folder, 'X-RAW.h5'), rotate: 4, keep: 2 };
    await copying(join(folder, '*-1.h5'), options).run();
    expect(visible(folder)).toEqual([...raw, rawName(12, 4), rawName(16, 4)].sort());
    const later = scratch();
    await record(later, 20, 24, 1);
    await copying(later, { ...options, keep: 1 }, sf.gain({ factor: 1 })).run();
    expect(visible(folder)).toHaveLength(23);
    await record(later, 24, 28, 1);
    await copying(join(later, rawName(27, 1)), options).run();
    expect(visible(folder)).toEqual([...raw, rawName(16, 4), rawName(20, 4), rawName(27, 1)].sort());
  });
});

describe('an earlier whole result', () => {
  function analysis(input: string) {
    const pipeline = new sf.Pipeline();
    const data = pipeline.from(sf.file({ path: input, bufferDuration: 1 }));
    data.to(sf.write({ path: 'all.h5' }));
    data.pipe(sf.alert({ above: 3 })).to(sf.write({ path: 'rows.jsonl' }));
    data.to(sf.plot({ path: 'all.png', outputDir: '.' }));
    data.to(sf.report({ outputStride: 5 }));
    return pipeline;
  }

  test.each(['fails', 'is stopped'])(
    'stays if a later run %s, whose own files say that they are partial',
    async (how) => {
      const [input, outputDir] = [scratch(), scratch()];
      await record(input, 0, 40, 2);
      await analysis(input).run({ outputDir });
      const good = bytesIn(outputDir);
      if (how === 'fails') {
        truncateSync(join(input, rawName(20, 2)), 1000);
        await expect(analysis(input).run({ outputDir })).rejects.toThrow(rawName(20, 2));
      } else await analysis(input).run({ outputDir, ...stoppingAt(20) });
      const partial = ['all.partial.h5', 'all.partial.png', 'report.partial.html', 'rows.partial.jsonl'];
      expect(visible(outputDir).filter((name) => name.includes('partial'))).toEqual(partial);
      expect(bytesIn(outputDir).filter(([name]) => !partial.includes(name))).toEqual(good);
      expect(await sf.read(join(outputDir, partial[0]))).toHaveLength(20 * 4);
    },
  );

  test('is replaced by a later whole one, with nothing partial left', async () => {
    const [input, outputDir] = [scratch(), scratch()];
    for (const end of [10, 20]) {
      await record(input, end - 10, end);
      await analysis(input).run({ outputDir });
    }
    expect(visible(outputDir)).toEqual(['all.h5', 'all.png', 'report.html', 'rows.jsonl']);
    expect(await savedTimes(outputDir)).toEqual(timesOf(0, 20));
    expect(await sf.read(join(outputDir, 'rows.jsonl'))).toHaveLength(1);
  });

  test('stays if convert fails', async () => {
    const [input, out] = [scratch(), join(scratch(), 'all.h5')];
    await record(input, 0, 40, 2);
    await strainflow(['convert', input, out]);
    truncateSync(join(input, rawName(6, 2)), 1000);
    expect((await strainflow(['convert', input, out])).code).toBe(1);
    expect(await sf.read(out)).toHaveLength(40 * 4);
  });

  test.each([true, false])(
    'stays when a killed monitor is restarted after its data has expired; checkpoints: %s',
    async (saves) => {
      const [ring, outputDir, killed] = [scratch(), scratch(), scratch()];
      const monitor = (end: number, onFrame?: (frame: sf.Frame) => void) => {
        const pipeline = new sf.Pipeline();
        const data = pipeline.from(sf.watch({ path: ring, start: START, end: START + end, wait: 0 }));
        data.to(sf.write({ path: 'X-OUT.h5', rotate: 20 }));
        data
          .pipe(sf.trend({ stride: 1, statistics: 'first' }), sf.stateSegments({ bits: [0] }))
          .to(sf.write({ path: 'odd.jsonl' }));
        data.to(spy(onFrame).sink);
        return pipeline;
      };
      await record(ring, 0, 80);
      let restored: object | undefined;
      const every = sf.Ratio.from(10);
      const save = (state: object) => void (restored ??= state);
      const kill = ({ end }: sf.Frame) =>
        void (end.equals(START + 55) && cpSync(outputDir, killed, { recursive: true }));
      await monitor(60, kill).run({ outputDir, checkpoints: saves ? { every, save } : undefined });
      for (let second = 0; second < 35; second += 5) rmSync(join(ring, rawName(second, 5)));
      await monitor(80).run({ outputDir: killed, checkpoints: saves ? { every, restored, save } : undefined });
      expect(await savedTimes(killed)).toEqual(timesOf(0, 80));
      const rows = await sf.read(join(killed, 'odd.jsonl'), { as: sf.Table });
      expect(rows.rows().map(({ start }) => Number(start) - START)).toEqual(
        Array.from({ length: 40 }, (_, at) => 2 * at + 1),
      );
    },
  );
});

test('qscan gives two files with unnamed channels two pictures', { timeout: 60_000 }, async () => {
  const cwd = scratch();
  for (const name of ['a.txt', 'b.txt'])
    writeFileSync(join(cwd, name), Array.from({ length: 4096 }, Math.random).join('\n'));
  const flags = ['--rate', '256', '--epoch', String(START), '--gps', String(START + 8), '--out'];
  for (const name of ['a.txt', 'b.txt']) await strainflow(['qscan', name, ...flags, 'apart'], { cwd });
  await strainflow(['qscan', 'a.txt', 'b.txt', ...flags, 'together'], { cwd });
  const names = ['X1-a_QSCAN-1000000007-1.png', 'X1-b_QSCAN-1000000007-1.png'];
  expect([visible(join(cwd, 'apart')), visible(join(cwd, 'together'))]).toEqual([names, names]);
});

describe('an output that cannot be written is found before the scan', () => {
  const SPEC =
    'elements:\n  d: { type: simulate, duration: 1000000 }\n  b: { type: bruco, target: X1:STRAIN }\n  w: { type: write, path: b.h5 }';
  test.each([
    [['--shard', '0/2', '--out', 'file/below'], 'a part of its path is a file'],
    [['--shard', '0/2', '--out', '.'], 'it is a folder'],
    [['--workers', '1', '--out', '.'], 'it is a folder'],
    [['--workers', '2', '--out', '.'], 'it is a folder'],
  ])('with %j', async (flags, cause) => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'spec.yaml'), SPEC);
    writeFileSync(join(cwd, 'file'), '');
    for (const folder of ['b.h5', 'b.shard-0-of-2.h5']) mkdirSync(join(cwd, folder));
    expect(await strainflow(['run', 'spec.yaml', ...flags], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
  });
});

describe('dtype', () => {
  const series = new sf.TimeSeries(
    Array.from({ length: 8192 }, (_, at) => 1e-21 * Math.sin(at)),
    { name: 'X1:A', rate: 512, start: START },
  );

  test.each(['h5', 'gwf', 'npz', 'zarr'])(
    'float32 rounds the samples in a .%s file, from memory or a stream',
    async (extension) => {
      const [direct, streamed] = ['a', 'b'].map((name) => join(scratch(), `${name}.${extension}`));
      await sf.write(direct, series, { dtype: 'float32' });
      const pipeline = new sf.Pipeline();
      pipeline.from(sf.fromSeries(series)).to(sf.write({ path: streamed, dtype: 'float32' }));
      await pipeline.run();
      for (const path of [direct, streamed])
        expect((await sf.read(path, { as: sf.TimeSeries })).data).toEqual(series.data.map(Math.fround));
    },
  );

  test('tells of values that float32 would spoil, and of a format that has no such type', async () => {
    const [folder, warn] = [scratch(), vi.fn()];
    const scaled = (factor: number) => series.with(series.data.map((value) => value * factor));
    await sf.write(join(folder, 'small.h5'), scaled(1e-25), { dtype: 'float32', warn });
    await sf.write(join(folder, 'a.csv'), series, { dtype: 'float32', warn });
    expect(warn.mock.calls.flat()).toEqual([
      expect.stringContaining('too small for float32'),
      expect.stringContaining('dtype is ignored'),
    ]);
    await expect(sf.write(join(folder, 'large.h5'), scaled(1e70), { dtype: 'float32' })).rejects.toThrow(
      'too large for float32',
    );
    await expect(sf.write(join(folder, 'a.h5'), series, { dtype: 'int8' as never })).rejects.toThrow(
      "Bad value for 'dtype'",
    );
  });

  test('an unknown option of write gets a warning that names it', async () => {
    const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    await sf.write(join(scratch(), 'a.h5'), series, { dtpye: 'float32' } as never);
    expect(emitted).toHaveBeenCalledWith("write ignores the unknown option 'dtpye'. Did you mean 'dtype'?");
    emitted.mockRestore();
  });
});
