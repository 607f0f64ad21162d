import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { read, TimeSeries } from '../../src/index.js';
import { start, strainflow } from '../support/cli.js';
import { folderWith, scratch } from '../support/scratch.js';
import { describeShared, GW150914, shared } from '../support/shared.js';

describe('run', () => {
  it('the main job names the planted couplings in their bands, draws the chirp and leaves a report', async () => {
    const cwd = scratch();
    const { code, stdout } = await strainflow(['run', 'demo'], { cwd });
    expect(code).toBe(0);
    for (const [channel, band] of [
      ['MIRROR_PITCH', [14, 24]],
      ['TABLE_ACC', [80, 100]],
      ['BEAM_JITTER', [300, 360]],
    ] as const) {
      const edges = new RegExp(`([\\d.]+)–([\\d.]+) Hz: X1:\\w+-${channel}`).exec(stdout)!.slice(1).map(Number);
      edges.forEach((edge, side) => expect(Math.abs(edge - band[side])).toBeLessThanOrEqual(1));
    }
    expect(stdout).toMatch(/60 Hz: X1:PEM-MAINS_VOLTAGE[^]*DEAD_SENSOR: flat channel[^]*output\/report\.html/);
    expect(stdout).not.toMatch(/X1:AUX/);
    expect(readFileSync(join(cwd, 'output/report.html'), 'utf8')).toContain('X1-STRAIN_QTRANSFORM-1400000036-6');
  });

  it.each([
    ['filtered-sine', ['overlay.png', 'subplots.png']],
    ['chirp-qtransform', ['qtransform.h5', 'qtransform.png', 'spectrogram.png']],
    ['strided-plots', ['X1-STRAIN_FILTERED-1400000035-4.png', 'X1-STRAIN_QTRANSFORM-1400000040-2.png']],
  ])('the ready pipeline %s', async (name, files) => {
    const out = scratch();
    expect(await strainflow(['run', name, '--out', out])).toMatchObject({ code: 0 });
    expect(readdirSync(out)).toEqual(expect.arrayContaining(files));
  });

  it('exits with 2 for a bad spec or flag and 1 for a failed run, and says why on standard error', async () => {
    const cwd = folderWith({
      'bad.yaml': 'elements:\n  a: { type: nope }',
      'lost.yaml': 'elements:\n  a: { type: file, path: lost.h5 }\n  b: { type: plot }',
    });
    expect(await strainflow(['run', 'bad.yaml'], { cwd })).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^bad\.yaml:2:14: /),
    });
    expect(await strainflow(['run', 'demo', '--nope'], { cwd })).toMatchObject({ code: 2, stdout: '' });
    expect(await strainflow(['run', 'lost.yaml'], { cwd })).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^a: .*lost\.h5/),
    });
  });

  it('flushes the sinks on Ctrl-C', async () => {
    const cwd = folderWith({
      's.yaml': `elements:
  a: { type: signal, rate: 64, frequency: 5, duration: 1e9, pace: 50, whenBehind: wait }
  tick: { type: plot, plotStride: 4, path: tick.png }
  slow: { type: lowpass, cutoff: 10 }
  save: { type: write, path: a.h5 }`,
    });
    const { child, done } = start(['run', 's.yaml'], { cwd });
    await vi.waitUntil(() => existsSync(join(cwd, 'output/tick.png')), { timeout: 200_000 });
    child.kill('SIGINT');
    expect(await done).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('a.h5'),
      stderr: expect.stringContaining('cover the data up to GPS'),
    });
    expect((await read(join(cwd, 'output/a.h5'), { as: TimeSeries })).length).toBeGreaterThanOrEqual(256);
  });

  it('gives the same without WebAssembly', async () => {
    const cwd = folderWith({
      's.yaml':
        'elements:\n  a: { type: simulate, duration: 16, auxChannels: 1 }\n  b: { type: bruco, target: X1:STRAIN }',
    });
    const usual = await strainflow(['run', 's.yaml', '--workers', '1'], { cwd });
    expect(usual.stdout).toContain('MIRROR_PITCH');
    expect(
      (await strainflow(['run', 's.yaml', '--workers', '1'], { cwd, env: { NODE_OPTIONS: '--jitless' } })).stdout,
    ).toBe(usual.stdout);
  });
});

it("check gives each sink's latency", async () => {
  const cwd = folderWith({
    's.yaml':
      'elements:\n  a: { type: file, path: none.h5 }\n  b: { type: rms, stride: 5 }\n  c: { type: write, path: c.h5 }',
  });
  expect(await strainflow(['check', 's.yaml'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('c (write): latency up to 5 s'),
  });
});

it('elements lists and describes', async () => {
  const all = JSON.parse((await strainflow(['elements', '--json'])).stdout);
  expect(all.map(({ type }: { type: string }) => type)).toEqual(
    expect.arrayContaining(['file', 'bandpass', 'bruco', 'plot']),
  );
  expect((await strainflow(['elements', 'notch'])).stdout).toMatch(/frequency \(hertz or list; required\)/);
});

it('bruco scans files with no spec, and lists a channel that is missing', async () => {
  const cwd = folderWith({
    's.yaml': 'elements:\n  a: { type: simulate, duration: 32, auxChannels: 8 }\n  b: { type: write, path: data.h5 }',
  });
  await strainflow(['run', 's.yaml', '--out', '.'], { cwd });
  const { code, stdout } = await strainflow(
    ['bruco', 'data.h5', '--target', 'X1:STRAIN', '-c', 'X1:PEM*,X1:GONE', '--frequency', '60'],
    { cwd },
  );
  expect([code, readdirSync(join(cwd, 'output'))]).toEqual([0, ['bruco.h5', 'report.html']]);
  expect(stdout).toMatch(/TABLE_ACC[^]*X1:GONE: not in the data[^]*at 60 Hz:\n +X1:PEM-MAINS_VOLTAGE +0\.9/);
  expect(await strainflow(['bruco', 'data.h5', '--target', 'X1:STRIAN'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Did you mean 'X1:STRAIN'"),
  });
});

describeShared('GW150914', () => {
  it.each(Object.values(GW150914))("qscan gives GWpy's loudest tile", async (path) => {
    const out = scratch();
    const { gps, ...expected } = JSON.parse(readFileSync(shared('reference/gw150914-figures.json'), 'utf8')).files[
      path.split('/').at(-1)!
    ];
    const tile = JSON.parse(
      (await strainflow(['qscan', path, '--gps', `${gps}`, '--frange', '20,500', '--json', '--out', out])).stdout,
    );
    expect([tile.time, tile.frequency]).toEqual([expected.time, expected.frequency]);
    for (const key of ['q', 'energy', 'snr']) expect(tile[key] / expected[key]).toBeCloseTo(1, 6);
    expect(existsSync(tile.picture)).toBe(true);
  });

  it('qscan finds the event by itself, in both detectors', async () => {
    const tiles = JSON.parse(
      (await strainflow(['qscan', GW150914.H1, GW150914.L1, '--json', '--out', scratch()])).stdout,
    );
    expect(tiles.map(({ channel }: { channel: string }) => channel)).toEqual(['H1:STRAIN', 'L1:STRAIN']);
    for (const { time } of tiles) expect(time).toBeCloseTo(1126259462.42, 1);
  });

  it.each([
    [['--gps', '2015-09-14 09:50:45'], 0, /louder .* --gps 1126259462\.4/],
    [['--gps', '1126259462.4'], 0, /^$/],
    [['--gps', '2015-09-14', '09:50:45'], 2, /in quotes/],
    [['--gps', '1126259000'], 1, /cover GPS 1126259446 to 1126259478/],
    [['--frange', '1000-1200'], 1, /Nothing in the data reaches/],
    [[GW150914.L1, '--gps', '1126259462.4', '-o', 'one.png'], 2, /2 channels to draw/],
  ])('qscan with %j says what it should', async (flags, code, message) => {
    const outcome = await strainflow(['qscan', GW150914.H1, ...flags], { cwd: scratch() });
    expect(outcome).toMatchObject({ code, stderr: expect.stringMatching(message) });
  });

  it('its ready pipeline draws both detectors', async () => {
    const out = scratch();
    expect(await strainflow(['run', 'gw150914', '--out', out])).toMatchObject({ code: 0 });
    expect(readdirSync(out)).toContain('H1L1-GW150914_QSCAN-1126259462-1.png');
  });
});
