// A run's span, channels and grids are settled once, so that no buffer length, file or thread can move them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as sf from '../../../src/index.js';
import { strainflow } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { describeShared, shared } from '../../support/shared.js';

const START = 1e9;

describeShared('the failing runs', { timeout: 60_000 }, () => {
  const caseFile = (name: string) => shared(`cases/runs/${name}`);

  async function run(spec: string, workers: number) {
    const out = scratch();
    const { code, stdout, stderr } = await strainflow(['run', spec, '--workers', String(workers), '--out', out]);
    expect(code, stderr).toBe(0);
    return { out, stdout: stdout.replaceAll(out, ''), stderr };
  }
  const scanIn = async ({ out }: { out: string }) => (await sf.read(join(out, 'b.json'))) as sf.BrucoResult;
  const textIn = ({ out }: { out: string }) => readFileSync(join(out, 'b.json'), 'utf8');

  /** A spec that puts one element between `main.h5` and the given ones. */
  function specWith(middle: string, rest: string) {
    const path = join(scratch(), 'spec.yaml');
    writeFileSync(path, `elements:\n  d: { type: file, path: ${caseFile('main.h5')} }\n  m: ${middle}\n${rest}`);
    return path;
  }

  test.each(['early-channel', 'early-channel-filtered'])(
    '%s starts with its earliest channel on any workers',
    async (name) => {
      const one = await run(caseFile(`${name}.yaml`), 1);
      expect((await scanIn(one)).data.start.toNumber()).toBe(START);
      for (const workers of [2, 3]) expect(textIn(await run(caseFile(`${name}.yaml`), workers))).toBe(textIn(one));
    },
  );

  test("a scan gives its own reason for skipping a channel, not another branch's", async () => {
    const scan = await scanIn(await run(caseFile('skip-reason.yaml'), 1));
    expect(scan.skipped.get('SLOW')).toContain('too slow for an FFT of 1 s');
  });

  test.each([1, 2])('a change of rate is a gap in that channel alone, on %i workers', async (workers) => {
    const done = await run(caseFile('rate-change.yaml'), workers);
    const { channels, averages } = (await scanIn(done)).data;
    // Segments of 1 s that overlap by half, in 64 s and in 32 s.
    expect([channels, [...averages]]).toEqual([
      ['A', 'B'],
      [127, 63],
    ]);
    expect(done.stdout + done.stderr).toMatch(/channel B: The sample rate changes from 256 to 128 Hz/);
  });

  test.each([
    ['gate', '{ type: gate, threshold: 2, tzero: 0.05, tpad: 0.05 }', 'Y', 1],
    ['blrms', '{ type: blrms, stride: 0.125, bands: [[10, 30], [30, 60]] }', 'Y_BLRMS_10_30', 4],
    ['trend', '{ type: trend, stride: 0.125, statistics: [mean, max] }', 'Y.mean', 4],
  ])('a scan after %s gives the same on workers', async (type, middle, target, fftLength) => {
    const spec = specWith(
      middle,
      `  b: { type: bruco, target: ${target}, fftLength: ${fftLength} }\n  w: { type: write, path: b.json }`,
    );
    const one = await run(spec, 1);
    const three = await run(spec, 3);
    expect(textIn(three)).toBe(textIn(one));
    expect(three.stdout.split('\n').sort()).toEqual(one.stdout.split('\n').sort());
    expect((await scanIn(one)).channels).toHaveLength(type === 'gate' ? 3 : 7);
    if (type === 'gate') expect(one.stdout).toMatch(/Spans gated: [1-9]/);
  });

  test('a search for triggers gives the same on workers', async () => {
    const spec = specWith('{ type: triggers, snr: 4.5, frange: [20, 100] }', '  w: { type: write, path: t.csv }');
    const [one, two] = [await run(spec, 1), await run(spec, 2)];
    expect(readFileSync(join(two.out, 't.csv'), 'utf8')).toBe(readFileSync(join(one.out, 't.csv'), 'utf8'));
    expect(two.stdout).toBe(one.stdout);
  });

  test('a crop ends the run', async () => {
    const { out } = await run(caseFile('crop-ends.yaml'), 1);
    expect(await sf.read(join(out, 'c.h5'))).toHaveLength(4 * 1024);
  });
});

describe('a channel that begins in a later one of many files', () => {
  async function files() {
    const folder = scratch();
    for (let second = 0; second < 40; second += 2) {
      const series = ['EARLY', ...(second >= 10 ? ['LATE'] : [])].map((name) => {
        const data = Array.from({ length: 32 }, (_, at) => Math.sin(second * 16 + at) + second);
        return new sf.TimeSeries(data, { name, rate: 16, start: START + second });
      });
      await sf.write(join(folder, `X-T-${START + second}-2.h5`), new sf.TimeSeriesDict(series));
    }
    return folder;
  }
  async function through(path: string, transform: sf.Transform, bufferDuration?: number) {
    const pipeline = new sf.Pipeline();
    const sink = pipeline.from(sf.file({ path, bufferDuration })).pipe(transform).to(sf.collect());
    await pipeline.run();
    return sink;
  }

  test("has its strides from the run's start, whatever the buffers' length", async () => {
    const path = await files();
    const all = [];
    for (const length of [0.5, 1, 4, 7])
      all.push((await through(path, sf.rms({ stride: 3 }), length)).dict().get('LATE')!);
    expect(all[0].start.toNumber()).toBe(START);
    // The first whole stride after 10 s is the fifth.
    expect(all[0].data.findIndex(Number.isFinite)).toBe(4);
    for (const other of all) expect(other).toEqual(all[0]);
  });

  test('can be the target of a scan', async () => {
    const { records } = await through(await files(), sf.bruco({ target: 'LATE', fftLength: 2 }));
    expect([...(records[0].value as sf.BrucoResult).data.averages]).toEqual([29]);
  });
});

describe('demand', () => {
  const endless = (name: string, duration = 1e9) =>
    sf.signal({ name, waveform: 'noise', rate: 16, start: START, duration });

  test('stops a source that feeds only finished elements, while another goes on', async () => {
    const pipeline = new sf.Pipeline();
    const cropped = pipeline
      .from(endless('B'))
      .pipe(sf.gain({ factor: 2 }), sf.crop({ end: START + 4 }))
      .to(sf.collect());
    const whole = pipeline.from(endless('C', 100)).to(sf.collect());
    await pipeline.run();
    expect([cropped, whole].map((sink) => [...sink.dict().values()][0].length)).toEqual([4 * 16, 100 * 16]);
  });

  test('does not hold one input of a join while the other waits for its crop to start', async () => {
    const pipeline = new sf.Pipeline();
    const source = pipeline.from(endless('A', 2000));
    const late = source.pipe(sf.crop({ start: START + 1900 }), sf.gain({ factor: 2 }));
    let read = START;
    let longestWait = 0;
    const watcher = sf.defineSink({
      type: 'watcher',
      summary: '',
      options: sf.z.strictObject({}),
      example: {},
      open: () => ({ write: ({ start }) => void (longestWait = Math.max(longestWait, read - start.toNumber())) }),
    });
    source.join(late).to(watcher());
    const joined = source.join(late).to(sf.collect());
    await pipeline.run({ onProgress: (position) => (read = position.toNumber()) });
    expect(longestWait).toBe(0);
    const [whole, cropped] = joined.dict().values();
    expect(cropped.data).toEqual(whole.data.map((value, at) => (at < 1900 * 16 ? NaN : 2 * value)));
  });
});
