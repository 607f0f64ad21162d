import { join } from 'node:path';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  Causes,
  fringes,
  Ratio,
  read,
  scattering,
  sidebands,
  slowCauses,
  type TimeSeries,
  TimeSeriesDict,
  wanderingLines,
  write,
} from '../../../src/index.js';
import { frameOf } from '../../laws/input.js';
import { expectClose } from '../../support/numbers.js';
import { scratch } from '../../support/scratch.js';
import { describeShared, shared } from '../../support/shared.js';
import { cut, processed } from '../../support/streams.js';
import { dictOf, DURATION, lookAlikes, motion, RATE, sensor, SITES, START, target, TARGET } from './signals.js';

const options = { target: TARGET };
const named = ({ findings }: Causes) => findings.flatMap(({ kind, channel }) => (channel ? `${kind} ${channel}` : []));

describe.each([
  ['sidebands', sidebands(options)],
  ['line', wanderingLines(options)],
  ['scattering', scattering(options)],
  ['trend', slowCauses(options)],
] as const)('the search for %s', (kind, search) => {
  let made: { site: TimeSeries[]; result: Causes } | undefined;
  const found = () => {
    const site = made?.site ?? SITES[kind]();
    return (made ??= { site, result: dictOf(site).apply(search) });
  };

  test('names the witness alone, across a lock loss', () => {
    const { result } = found();
    expect(named(result)).toEqual([`${kind} X1:CAUSE`]);
    const cause = result.findings.find(({ channel }) => channel)!;
    expect(cause.witnesses).toEqual([]);
    expect(cause.chance).toBeLessThan(1e-6);
    expect(cause.cost).toBeGreaterThan(0);
  });

  test('names no look-alike when the witness is not recorded', () => {
    const result = dictOf(found().site, 'X1:CAUSE').apply(search);
    expect(named(result)).toEqual([]);
    if (kind !== 'sidebands') expect(result.findings.map((cause) => cause.kind)).toContain(kind);
  });

  test('gives the same however the stream is cut or restored', () => {
    const { site, result } = found();
    const times = Array.from({ length: 54 }, (_, at) => Ratio.of(START).plus(Ratio.of(73 * (at + 1), 10)));
    const frames = processed(search, cut(frameOf(...site), times), [9, 30]);
    expect((frames.flatMap(({ records }) => records)[0].value as Causes).toTree()).toEqual(result.toTree());
  });
});

describe('sidebands', () => {
  test('tell phase from amplitude, and give the band of the motion', () => {
    const [cause] = dictOf(SITES.sidebands(0.1, true)).apply(sidebands({ ...options, lines: [60] })).findings;
    expect(cause.evidence).toMatch(/modulates the phase of the line at 60\.03 Hz/);
    expect(cause.high - 60).toBeGreaterThan(1.5);
    expect(cause.high - 60).toBeLessThan(3.2);
  });

  test('are not the leakage of a loud line beside a ramp, nor a tone that keeps in step with the windows', () => {
    const tone = (frequency: number) => (time: number) => Math.sin(2 * Math.PI * frequency * time);
    const line = target((time) => 300 * (1 + 0.01 * tone(1.3)(time)) * tone(60.03)(time));
    const site = [line, sensor('X1:RAMP', 16, (time) => time ** 2, 0), sensor('X1:TONE', 16, tone(1.3 + 1 / 8))];
    expect(named(dictOf(site).apply(sidebands(options)))).toEqual([]);
  });
});

test('a line is followed to a small part of a bin, and a steady one is listed as unexplained', () => {
  const { findings } = dictOf(SITES.line(0.05)).apply(wanderingLines(options));
  const wandering = findings.find(({ channel }) => channel === 'X1:CAUSE')!;
  expect(wandering.high - wandering.low).toBeGreaterThan(0.1);
  expect(wandering.high - wandering.low).toBeLessThan(0.35);
  expect(findings.filter(({ channel }) => !channel).map(({ low }) => Number(low.toFixed(1)))).toEqual([30]);
});

test('peaks that come and go at different frequencies are no wandering line', () => {
  const pitches = [40, 47, 43, 55, 51];
  const hopping = target((time) => Math.sin(2 * Math.PI * pitches[Math.floor(time / 16) % pitches.length] * time));
  const { findings } = dictOf([hopping, ...lookAlikes(1, 0.003, 0.02)]).apply(wanderingLines(options));
  expect(findings.filter(({ low, high }) => high > low)).toEqual([]);
});

describeShared('in an hour of real ground motion', () => {
  test('short chirps are no wandering line', async () => {
    const huddle = await read(shared('data/witnessed/huddle-*.mseed'), { as: TimeSeriesDict });
    expect(huddle.apply(wanderingLines({ target: 'CA.STS2..EHZ' })).findings).toEqual([]);
  });
});

describe('scattering', () => {
  test('gives the harmonic of a sensor in any length, and finds one in counts too', () => {
    const evidence = (unit: string, scale: number) =>
      dictOf(SITES.scattering(unit, scale)).apply(scattering(options)).findings[0].evidence;
    expect(evidence('nm', 1000)).toMatch(/at harmonic 2,/);
    // Twice 2 / 1.064 Hz for each micrometre a second, in hundredths.
    expect(Number(/at ([\d.]+) Hz for each unit/.exec(evidence('ct', 100))![1]) / (0.04 / 1.064)).toBeCloseTo(1, 1);
  });

  test('fringes are exact for a parabola, up to the ends', () => {
    const position = sensor('X1:OPTIC', 16, (time) => 1e-9 * (time - 100) ** 2, 0, 'm');
    const { data, unit } = position.apply(fringes({ harmonic: 3 }));
    expect(unit).toBe('Hz');
    expectClose(
      data,
      data.map((_, at) => (3 * 2 * 2e-3 * Math.abs(at / 16 - 100)) / 1.064),
      1e-9,
    );
  });
});

describe('slow causes', () => {
  const heat = motion('room', 0.003, 0.02);

  test('explain a slow target, such as a range, by each of two drivers', () => {
    const wind = motion('wind', 0.003, 0.03);
    const range = sensor(TARGET, 1 / 4, (time) => 150 + 3 * heat(time + 2) - 2 * wind(time + 2), 0.2, 'Mpc');
    const site = [range, sensor('X1:HEAT', 1, heat), sensor('X1:WIND', 1, wind), ...lookAlikes(1, 0.003, 0.02)];
    expect(named(dictOf(site).apply(slowCauses(options)))).toEqual(['trend X1:HEAT', 'trend X1:WIND']);
  });

  test('see a level drift under loud glitches that come every few seconds', () => {
    const kicks = (time: number) => ((time * RATE) % 1871 === 0 ? 300 : 0);
    const strain = target(kicks, (time) => Math.exp(0.15 * heat(time)));
    const site = [strain, sensor('X1:HEAT', 1, heat), ...lookAlikes(1, 0.003, 0.02)];
    expect(named(dictOf(site).apply(slowCauses(options)))).toEqual(['trend X1:HEAT']);
  });

  test('name the one channel that oscillates as the target does, among others that drift at random', () => {
    const wave = (time: number) => Math.sin(time / 25);
    const site = [sensor(TARGET, 1, wave, 0.2), sensor('X1:FAN', 1, wave, 0.02), ...lookAlikes(1, 0.003, 0.02)];
    expect(named(dictOf(site).apply(slowCauses(options)))).toEqual(['trend X1:FAN']);
  });

  test.each([
    ['settling', (length: number) => (time: number) => Math.exp(-time / (80 + 10 * length))],
    ['a soft step', (place: number) => (time: number) => Math.tanh((time - 280 - 8 * place) / 60)],
    ['a bump', (place: number) => (time: number) => Math.exp(-(((time - 280 - 8 * place) / 90) ** 2))],
    ['a jump', (size: number) => (time: number) => (time > 200 ? size + 1 : 0)],
    [
      'one oscillation',
      (turns: number) => (time: number) => Math.sin((2 * Math.PI * (3 + turns / 20) * time) / DURATION),
    ],
  ])('do not rest on %s that many channels share', (_, shape) => {
    const others = [0, 1, 2, 3, 4, 5].map((at) => sensor(`X1:LIKE-${at}`, 1, shape(at), 0.02));
    const result = dictOf([sensor(TARGET, 1, shape(2.4), 0.2), ...others]).apply(slowCauses(options));
    expect(result.findings.map(({ channel }) => channel)).toEqual([null]);
  });
});

test('a search that cannot look says why', () => {
  const [strain, ...others] = SITES.trend();
  const short = dictOf([strain, ...others]).crop(START, START + 20);
  expect(short.apply(scattering(options)).notes).toEqual([
    `Arches were not sought: ${TARGET} has no unbroken 32 s of data.`,
  ]);
  expect(short.apply(slowCauses(options)).notes[0]).toMatch(/need a minute of data/);
  expect(short.apply(sidebands({ target: 'X1:CAUSE' })).notes[0]).toMatch(/sampled at under 32 Hz/);
  expect(() => short.apply(sidebands({ target: 'X1:TARGT' }))).toThrow(/no channel 'X1:TARGT'.*X1:TARGET/);
});

test('findings are a plain list in JSON, and read back from any format', async () => {
  const result = dictOf(SITES.line()).apply(wanderingLines(options));
  const folder = scratch();
  for (const name of ['findings.json', 'findings.h5']) {
    await write(join(folder, name), result);
    expect((await read(join(folder, name), { as: Causes })).summary()).toEqual(result.summary());
  }
  const stored = JSON.parse(readFileSync(join(folder, 'findings.json'), 'utf8'));
  expect(stored).toMatchObject({ format: 'strainflow.causes', format_version: 1, findings: result.findings });
  expect(stored.findings.map(({ channel }: { channel: unknown }) => channel).sort()).toEqual(['X1:CAUSE', null]);
});
