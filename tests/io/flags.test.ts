// DQSegDB's flags, wherever segments are taken.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import {
  collect,
  datafind,
  file,
  Pipeline,
  read,
  readFlag,
  readSegments,
  type SegmentList,
  segments,
  TimeSeries,
} from '../../src/index.js';
import { datafindStandIn, dqsegdbStandIn, frameFile, nameInEnvironment, ranSource } from '../support/archives.js';
import { strainflow } from '../support/cli.js';
import { folderWith } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';
import { isolateNetwork, jwt } from '../support/web.js';

beforeEach(isolateNetwork);

const READY = 'H1:DMT-ANALYSIS_READY';
const spans = (list: SegmentList) => list.segments.map(({ start, end }) => `${start} ${end}`);
/** The whole seconds at which a series has data. */
const secondsOf = ({ data, start }: TimeSeries) =>
  [...data].flatMap((value, at) => (Number.isNaN(value) ? [] : start.toNumber() + at));

async function database(token?: string) {
  const server = await dqsegdbStandIn(
    {
      [`${READY}:1`]: {
        known: [
          [90, 104],
          [104, 106],
        ],
        active: [
          [95, 102],
          [104, 105],
        ],
      },
      [`${READY}:2`]: { known: [[108, 120]], active: [[107, 109]] },
      'H1:GLITCH:1': { known: [[100, 107]], active: [[101, 103]] },
    },
    token,
  );
  nameInEnvironment(server);
  return server;
}

const frame = () => frameFile('H1_R', 100, 10, { 'H1:A': 1 }, 1);

describe('readFlag', () => {
  it('keeps known and active apart, and cuts them to the request', async () => {
    const { paths } = await database();
    const { known, active } = await readFlag(`${READY}:1`, { start: 100.5, end: 110 });
    expect([spans(known), spans(active)]).toEqual([['100.5 106'], ['100.5 102', '104 105']]);
    expect(paths()).toEqual(['/dq/H1/DMT-ANALYSIS_READY/1?s=100&e=110&include=active%2Cknown']);
  });

  it.each([READY, `${READY}:*`])('joins all the versions of %s', async (name) => {
    await database();
    const { known, active } = await readFlag(name);
    expect([spans(known), spans(active)]).toEqual([
      ['90 106', '108 120'],
      ['95 102', '104 105', '108 109'],
    ]);
  });

  it.each([
    [`${READY}:3`, /no such flag. Its versions are: 1, 2/],
    ['H1:GLITSH', /no file 'H1:GLITSH'.* Did you mean 'H1:GLITCH'/],
    ['H1:GLITSH:1', /Did you mean 'H1:GLITCH'/],
  ])('explains that there is no %s', async (name, message) => {
    await database();
    await expect(readFlag(name)).rejects.toThrow(message);
  });

  it('sends a token with the scope of the database, and no other', async () => {
    const token = jwt({ aud: 'ANY', scope: 'dqsegdb.read' });
    const { tokens } = await database(token);
    vi.stubEnv('BEARER_TOKEN', 'opaque');
    await expect(readFlag('H1:GLITCH:1')).rejects.toThrow(/HTTP 401.*BEARER_TOKEN names no audience/);
    vi.stubEnv('BEARER_TOKEN', token);
    await readFlag('H1:GLITCH:1');
    expect(tokens()).toEqual([undefined, token]);
  });

  it('asks no server for a file, present or missing', async () => {
    const { requests } = await database();
    const folder = folderWith({ 'H1:GLITCH:1': '1 2\n', 'a.json': '{"known": [[0, 5]], "active": [[1, 2]]}' });
    expect(spans(await readSegments(join(folder, 'H1:GLITCH:1')))).toEqual(['1 2']);
    expect(spans((await readFlag(join(folder, 'a.json'))).known)).toEqual(['0 5']);
    for (const name of ['H1:science.txt', 'absent/H1:GLITCH'])
      await expect(readSegments(join(folder, name))).rejects.toThrow(name);
    expect(requests).toEqual([]);
  });
});

describeShared('a file of GWpy', () => {
  it('has known times', async () => {
    const path = shared('data/segments/X1-GWPY_TEST_SEGMENTS-0-10.xml.gz');
    expect(spans((await readFlag(path, { flag: 'X1:GWPY-TEST_SEGMENTS:1' })).known)).toEqual(['0 3', '6 7']);
  });
});

it('readSegments tells of unknown times', async () => {
  await database();
  const warn = vi.fn();
  expect(spans(await readSegments('H1:GLITCH', { start: 100, end: 107, warn }))).toEqual(['101 103']);
  expect(warn).not.toHaveBeenCalled();
  await readSegments('H1:GLITCH', { start: 100, end: 110, warn });
  await readSegments('H1:GLITCH', { warn });
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringMatching(/^H1:GLITCH is not known.* 3 s: GPS 107 to 110/),
    expect.stringMatching(/all before GPS 100, all from GPS 107/),
  ]);
});

it('sources and read keep the active times, ask only for their own, and tell of the unknown ones', async () => {
  const { paths } = await database();
  const path = await frame();
  nameInEnvironment(await datafindStandIn({ files: [path] }));
  const UNKNOWN = /READY is not known.* 2 s: GPS 106 to 108. Those times are left out/;
  for (const source of [
    file({ path, segments: READY }),
    datafind({ channels: 'H1:A', start: 100, end: 110, segments: READY }),
  ]) {
    const result = await ranSource(source);
    expect(secondsOf(result.series())).toEqual([100, 101, 104, 108]);
    expect(result.warnings).toMatch(UNKNOWN);
  }
  const warn = vi.fn();
  expect(secondsOf(await read(path, { segments: READY, as: TimeSeries, warn }))).toEqual([100, 101, 104, 108]);
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(UNKNOWN));
  expect(paths().filter((one) => one.includes('?') && !one.includes('s=100&e=110'))).toEqual([]);
});

it.each([
  [
    { veto: 'H1:GLITCH' },
    [100, 103, 104, 105, 106, 107, 108, 109],
    /^H1:GLITCH is not known.* 3 s: GPS 107 to 110.* not vetoed/,
  ],
  [{ veto: 'H1:GLITCH', unknown: 'drop' }, [100, 103, 104, 105, 106], /3 s: GPS 107 to 110. Those times are left out/],
  [{ veto: 'H1:GLITCH', start: 102, end: 200, unknown: 'drop' }, [103, 104, 105, 106], /5 s: GPS 100 to 102, GPS 107/],
  [{ veto: 'H1:GLITCH', keep: [[100, 105]] }, [100, 103, 104], /^$/],
  [
    { veto: 'H1:GLITCH', keep: READY },
    [100, 104, 108],
    /READY is not known.* 2 s.*\nH1:GLITCH is not known.* 1 s: GPS 108 to 109/,
  ],
] as const)('the transform takes %j', async (options, kept, warning) => {
  await database();
  const pipeline = new Pipeline();
  const collected = pipeline
    .from(file({ path: await frame() }))
    .pipe(segments(options))
    .to(collect());
  const { warnings } = await pipeline.run();
  expect(secondsOf(collected.series())).toEqual(kept);
  expect([...warnings.values()].map(({ text }) => text).join('\n')).toMatch(warning);
});

it('a flag in memory serves a series in memory', async () => {
  await database();
  const series = await read(await frame(), { as: TimeSeries });
  const vetoed = series.apply(segments({ veto: await readFlag('H1:GLITCH'), unknown: 'drop' }));
  expect(secondsOf(vetoed)).toEqual([100, 103, 104, 105, 106]);
});

it('a spec and --segments take flags, and check asks no server', async () => {
  const { requests } = await database();
  const path = await frame();
  const folder = folderWith({});
  const elements = [
    `a: { type: file, path: '${path}' }`,
    `b: { type: segments, veto: 'H1:GLITCH:1' }`,
    'c: { type: write, path: out.csv }',
  ];
  writeFileSync(join(folder, 'spec.yaml'), `version: 1\nelements:\n  ${elements.join('\n  ')}\n`);
  expect((await strainflow(['check', join(folder, 'spec.yaml')])).code).toBe(0);
  expect(requests).toEqual([]);
  const ran = await strainflow(['run', join(folder, 'spec.yaml')], { cwd: folder });
  expect(ran).toMatchObject({ code: 0, stdout: expect.stringMatching(/H1:GLITCH:1 is not known/) });
  const converted = await strainflow(['convert', path, 'kept.csv', '--segments', 'H1:GLITCH:1'], { cwd: folder });
  expect(converted).toMatchObject({ code: 0, stdout: expect.stringMatching(/H1:GLITCH:1 is not known/) });
  expect(readFileSync(join(folder, 'kept.csv'), 'utf8')).toMatch(/\n101,1\n102,1\n$/);
});
