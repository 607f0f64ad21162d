import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readOmegaConfig } from '../../src/formats/channel-list/omega.js';
import { omegaScan, OmegaScan, parseSpec, Ratio, read, TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { finishSpec, runShard } from '../../src/parallel/jobs.js';
import { readShards } from '../../src/parallel/shard-file.js';
import { succeeds } from '../support/cli.js';
import { expectSurvives } from '../support/mutants.js';
import { CONFIG, GPS, sensor, sensors, START } from '../support/omega.js';
import { folderWith, scratch } from '../support/scratch.js';

const quick = { gps: GPS, target: 'X1:STRAIN', qrange: [4, 16], duration: 16, plotDurations: [1, 32] } as const;
const namesOf = ({ shown }: OmegaScan) => shown.map(({ channel }) => channel);

function withGap(name: string, from: number) {
  const series = sensor(name, 256);
  return new TimeSeries(series.data.slice().fill(NaN, 256 * from, 256 * (from + 1)), { name, rate: 256, start: START });
}

const plain = (name: string, rate: number, value: (at: number) => number) =>
  new TimeSeries(
    Array.from({ length: 40 * rate }, (_, at) => value(at)),
    { name, rate, start: START },
  );

describe('a scan', () => {
  const bad = [
    plain('X1:FLAT', 64, () => 3),
    plain('X1:COUNTER', 64, (at) => 0.1 * at),
    plain('X1:STEP', 64, (at) => Number(at > 64 * 20)),
    sensor('X1:SLOW', 4),
    withGap('X1:GAP', 19.5),
    withGap('X1:NEAR', 22),
    withGap('X1:FAR', 26),
  ];
  const data = new TimeSeriesDict([...sensors().values(), ...bad]);
  const scan = data.apply(omegaScan({ ...quick, plotDurations: [...quick.plotDurations], exclude: 'X1:STEP' }));

  test('ranks the channels that are like the target above a louder one, with their delays', () => {
    expect(namesOf(scan)).toEqual(['X1:STRAIN', 'X1:PEM-MIC', 'X1:PEM-ACC', 'X1:PEM-MAG']);
    expect(scan.shown.slice(0, 3).map(({ delay }) => delay)).toEqual([0, -1 / 64, 1 / 32]);
    expect(scan.shown[3].snr).toBeGreaterThan(scan.shown[0].snr);
    expect(scan.shown[3].time - GPS).toBeCloseTo(0.05, 2);
  });

  test('lists the channels that it cannot scan, and says when a gap shortens one', () => {
    expect(Object.fromEntries(scan.skipped)).toEqual({
      'X1:FLAT': 'unanalysed: it is flat',
      'X1:COUNTER': 'unanalysed: it is flat',
      'X1:SLOW': expect.stringContaining('too slow'),
      'X1:GAP': expect.stringContaining('no data at the time'),
      'X1:NEAR': expect.stringContaining('gap, within 4.25 s'),
    });
    expect(scan.channels.find(({ channel }) => channel === 'X1:FAR')).toMatchObject({ duration: 15, isShown: false });
  });

  test('keeps the peak of a short glitch in a long picture, which is blank where there is no clean data', () => {
    const { energy } = scan.shown[3];
    const [near, far] = scan.data.pictures.filter(({ channel }) => channel === 'X1:PEM-MAG');
    for (const { values } of [near, far])
      expect(Math.max(...values.filter(Number.isFinite)) / energy).toBeCloseTo(1, 0.5);
    expect(far.values.filter(Number.isFinite).length / far.values.length).toBeCloseTo(14 / 32, 1.5);
    expect(() => scan.figure('X1:SUS-QUIET')).toThrow('Raise falseAlarmRate');
  });

  test.each(['h5', 'json', 'npz'])('comes back from .%s, also with no picture and no target', async (type) => {
    for (const one of [scan, sensor('X1:A', 64).apply(omegaScan({ gps: GPS }))]) {
      const path = join(scratch(), `scan.${type}`);
      await write(path, one);
      const { pictures, ...rest } = (await read(path, { as: OmegaScan })).data;
      expect({ ...rest, pictures: pictures.slice(-1) }).toEqual({ ...one.data, pictures: one.data.pictures.slice(-1) });
    }
  });

  test('refuses a time or a target that the data lacks', () => {
    expect(() => data.apply(omegaScan({ gps: GPS + 100 }))).toThrow('no data at GPS 1400000120');
    expect(() => data.apply(omegaScan({ gps: GPS, target: 'X1:STRAN' }))).toThrow(/no channel 'X1:STRAN'.*X1:STRAIN/);
  });
});

describe('a config', () => {
  const readText = (text: string, ifo?: string) => readOmegaConfig([join(folderWith({ 'a.ini': text }), 'a.ini')], ifo);

  test('gives each block its settings, its channels and the title of its parent', async () => {
    const { primary, blocks, warnings } = await readText(CONFIG, 'L1');
    expect(primary).toMatchObject({
      channel: 'L1:STRAIN',
      templateLength: Ratio.of(2),
      settings: { frange: [10, Infinity] },
    });
    expect(blocks.map(({ name, channels, isAlwaysShown }) => [name, channels.length, isAlwaysShown])).toEqual([
      ['Strain', 1, true],
      ['Environment', 4, false],
      ['Environment', 1, false],
      ['SUS', 1, true],
    ]);
    expect(blocks[2].settings).toMatchObject({
      rate: Ratio.of(1024),
      maxDelay: Ratio.of(1, 5),
      duration: Ratio.of(32),
    });
    expect(warnings).toEqual([]);
  });

  test.each([
    ['q-range = 3,3166,150', /line 3: q-range: .*two rising numbers/],
    ['max-mismatch = 0,2', /line 3: max-mismatch/],
    ['always-plot = maybe', /True or False/],
    ['duration = -4', /more than zero/],
  ])('refuses %s', async (line, message) => {
    await expect(readText(`[A]\nchannels = H1:A\n${line}`)).rejects.toThrow(message);
  });

  test('tells of an unknown key or parent, and of a detector that it cannot know', async () => {
    expect((await readText('[A]\nchannels = H1:A\nqrange = 4,8')).warnings).toEqual([
      expect.stringContaining('q-range'),
    ]);
    expect((await readText(CONFIG.replace('parent = PEM', 'parent = pem'), 'H1')).warnings[0]).toContain('no section');
    await expect(readText(CONFIG)).rejects.toThrow('Give the detector as ifo');
  });

  test('is refused by name when it is damaged', async () => {
    const path = join(folderWith({ 'a.ini': CONFIG }), 'a.ini');
    await expectSurvives(path, 200, () => readOmegaConfig([path], 'X1'));
  });
});

test('the command and three shards give the same scan of a config', { timeout: 60_000 }, async () => {
  const folder = folderWith({ 'omega.ini': `${CONFIG}  %(IFO)s:SUS-ABSENT\n` });
  const [path, config] = ['data.h5', 'omega.ini'].map((name) => join(folder, name));
  await write(path, sensors());
  await succeeds(
    'qscan',
    path,
    '--config',
    config,
    '--ifo',
    'X1',
    '--gps',
    `${GPS}`,
    '--duration',
    '1',
    '--out',
    folder,
  );
  const whole = await read(join(folder, 'omega.h5'), { as: OmegaScan });
  expect(namesOf(whole).toSorted()).toEqual(['X1:PEM-ACC', 'X1:PEM-MAG', 'X1:PEM-MIC', 'X1:STRAIN', 'X1:SUS-QUIET']);
  expect([...whole.skipped]).toEqual([['X1:SUS-ABSENT', 'not in the data']]);
  expect(existsSync(join(folder, 'report.html'))).toBe(true);

  const scan = { type: 'omegaScan', gps: GPS, config, ifo: 'X1', plotDurations: [1] };
  const spec = parseSpec(
    JSON.stringify({ elements: { data: { type: 'file', path }, scan, save: { type: 'write', path: 'merged.h5' } } }),
  );
  const parts: string[] = [];
  for (let index = 0; index < 3; index++)
    parts.push(await runShard(spec, { index, count: 3 }, 'channel', { outputDir: join(folder, 'parts') }));
  await finishSpec(spec, await readShards(parts), { outputDir: folder });
  expect((await read(join(folder, 'merged.h5'), { as: OmegaScan })).data).toEqual(whole.data);
});
