import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it, vi } from 'vitest';
import { BrucoResult, byName, findChannels, get, read, type TimeSeriesDict } from '../../src/index.js';
import { waysFor } from '../../src/sources/by-name/ways.js';
import {
  datafindStandIn,
  dqsegdbStandIn,
  frameFile,
  gwoscStandIn,
  nameInEnvironment,
  ranSource,
} from '../support/archives.js';
import { strainflow, succeeds } from '../support/cli.js';
import { examplesIn, runExamples } from '../support/examples.js';
import { closedPort, ndsServer, noiseAt, type Served, T0 } from '../support/nds.js';
import { scratch } from '../support/scratch.js';
import { describeShared, GW150914 } from '../support/shared.js';
import { isolateNetwork } from '../support/web.js';

const STRAIN = 'H1:GDS-CALIB_STRAIN';
const MIC = 'H1:PEM-CS_MIC_LVEA_VERTEX_DQ';
const SPAN = { start: T0, end: T0 + 8 };
const TIMES = ['--start', `${T0}`, '--end', `${T0 + 64}`];

// Without these, the names of real detectors would lead to real servers.
beforeEach(async () => {
  isolateNetwork();
  vi.stubEnv('NDSSERVER', await closedPort());
  nameInEnvironment(await gwoscStandIn({}));
});

/** The microphone is in the strain. */
async function site(more: Served[] = []) {
  const channels = [
    { name: STRAIN, rate: 256, kind: 'reduced' },
    { name: MIC, rate: 256 },
    { name: 'H1:PEM-CS_ACC_DQ', rate: 64 },
    { name: 'H1:PEM-CS_TEMP', rate: 16 },
  ];
  const sample = (name: string, index: number) => noiseAt(name, index) + (name === STRAIN ? noiseAt(MIC, index) : 0);
  const server = await ndsServer([...channels, ...more], { sample });
  vi.stubEnv('NDSSERVER', server.host);
  return server;
}

async function frames(urlTypes: ('file' | 'elsewhere' | 'https')[]) {
  const files = [
    await frameFile('H1_HOFT_C00', T0, 8, { [STRAIN]: 5 }),
    await frameFile('H1_R', T0, 8, { 'H1:PEM-A': 6 }),
  ];
  nameInEnvironment(await datafindStandIn({ files, urlTypes }));
}

const event = async () =>
  nameInEnvironment(
    await gwoscStandIn({ events: [{ name: 'GW150914', gps: 1126259462.4, files: Object.values(GW150914) }] }),
  );

it.each([
  [[STRAIN], {}, 'nds.ligo-wa.caltech.edu,nds.ligo.caltech.edu,nds.gwosc.org gwosc'],
  [['H1:A', 'L1:A'], {}, 'nds.ligo.caltech.edu,nds.gwosc.org'],
  [['H1:STRAIN', 'L1:STRAIN'], {}, 'gwosc'],
  [['H1'], { NDSSERVER: 'a', GWDATAFIND_SERVER: 'b' }, 'gwosc'],
  [['X1:STRAIN'], { NDSSERVER: 'a', GWDATAFIND_SERVER: 'b' }, 'frames a frames'],
])('looks for %j, with %j, only where the names lead', (channels, env, order) =>
  expect(
    waysFor({ channels }, env)
      .map((way) => ('host' in way ? way.host : way.via))
      .join(' '),
  ).toBe(order),
);

it('knows no server for a name of no known detector', () => {
  expect(() => waysFor({ channels: ['X1:STRAIN'] }, {})).toThrow('No server is known for X1:STRAIN. Name a host');
  expect(() => waysFor({ channels: [MIC], via: 'gwosc' }, {})).toThrow('GWOSC has only strain');
});

it("takes the site's frames first, of as many types as it needs", async () => {
  const server = await site();
  await frames(['file']);
  const run = await ranSource(byName({ channels: [STRAIN, 'H1:PEM-*'], ...SPAN }));
  expect([STRAIN, 'H1:PEM-A'].map((name) => run.series(name).data[0])).toEqual([5, 6]);
  expect(run.found).toMatch(/^From the frames H1_HOFT_C00 \(file\), H1_R \(file\)/);
  expect(server.commands).toEqual([]);
  expect((await ranSource(byName({ channels: STRAIN, ...SPAN, via: 'nds' }))).found).toContain(server.host);
});

it('goes on to NDS for a channel that the frames lack', async () => {
  const { host } = await site();
  await frames(['file']);
  const run = await ranSource(byName({ channels: [STRAIN, MIC], ...SPAN }));
  expect(run.found).toBe(`From the NDS2 server ${host}`);
  expect(run.series(MIC).data[3]).toBe(noiseAt(MIC, 3));
});

it('downloads frames only if NDS does not serve', async () => {
  await frames(['elsewhere', 'https']);
  const { host } = await site();
  expect((await ranSource(byName({ channels: STRAIN, ...SPAN }))).found).toContain(host);
  expect((await ranSource(byName({ channels: 'H1:PEM-A', ...SPAN }))).found).toContain('H1_R (https)');
});

it('says why each place failed', () =>
  expect(get(STRAIN, T0, T0 + 8)).rejects.toThrow(
    /No place has H1:GDS-CALIB_STRAIN for GPS.*\n {2}NDS: .*cannot be reached.*\n {2}GWOSC: .*no H1 strain/,
  ));

it('gets series into memory, and refuses a name that is not there', async () => {
  await site([{ name: 'H1:GAPPY', rate: 4, gaps: [[2, 3]] }]);
  const said: string[] = [];
  const series = await get('H1:GAPPY', T0, T0 + 4, {
    warn: (text) => said.push(text),
    info: (text) => said.push(text),
  });
  expect(series.gaps.map(({ start, end }) => [start.toNumber(), end.toNumber()])).toEqual([[T0 + 2, T0 + 3]]);
  expect(said).toEqual([expect.stringContaining('lacks H1:GAPPY'), expect.stringContaining('From the NDS2 server')]);
  expect([...(await get(['H1:PEM-*', 'H1:GAPPY'], T0, T0 + 1, { minRate: 100 })).keys()]).toEqual(['H1:GAPPY', MIC]);
  await expect(get([MIC, 'H1:NONE'], T0, T0 + 1)).rejects.toThrow("No channel matches 'H1:NONE'");
});

it('scans the fast channels of the detector, within a flag, with no file', async () => {
  const { host } = await site();
  nameInEnvironment(await dqsegdbStandIn({ 'H1:READY:1': { known: [[T0, T0 + 64]], active: [[T0 + 4, T0 + 64]] } }));
  const out = scratch();
  const { stdout } = await succeeds(
    'bruco',
    '--target',
    STRAIN,
    ...TIMES,
    '--segments',
    'H1:READY:1',
    '--out',
    out,
    '--workers',
    '2',
  );
  expect(stdout).toContain(`From the NDS2 server ${host}`);
  expect(stdout).toContain('Not read, as they are under 32 Hz: H1:PEM-CS_TEMP');
  const result = await read(join(out, 'bruco.h5'), { as: BrucoResult });
  expect(result.data.channels).toEqual(['H1:PEM-CS_ACC_DQ', MIC]);
  expect(result.data.spans[0].start.toNumber()).toBe(T0 + 4);
  expect(stdout).toMatch(new RegExp(`${MIC}.*coherence`));
});

it('lists channels with their rates and times', async () => {
  await site([{ name: 'H1:PEM-GAPPY', rate: 4, gaps: [[2, 5]] }]);
  const { stdout } = await succeeds('channels', 'H1:PEM-{GAPPY,CS_TEMP}');
  expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual([
    ['channel', 'rate [Hz]', 'kind', 'type', 'available'],
    ['H1:PEM-CS_TEMP', '16', 'raw', 'float32', `GPS ${T0} to ${T0 + 600}`],
    ['H1:PEM-GAPPY', '4', 'raw', 'float32', `GPS ${T0} to ${T0 + 600}, but for 3 s in 1 gap`],
    [''],
  ]);
  const listed = JSON.parse((await succeeds('channels', 'H1:PEM-GAPPY', ...TIMES, '--json')).stdout);
  expect(listed).toEqual([
    {
      name: 'H1:PEM-GAPPY',
      type: 'raw',
      rate: 4,
      dtype: 'float32',
      available: [
        [T0, T0 + 2],
        [T0 + 5, T0 + 64],
      ],
    },
  ]);
  await frames(['file']);
  const { channels } = await findChannels('H1:PEM-*', { ...SPAN, via: 'frames' });
  expect(channels.map(({ name, rate }) => [name, rate?.toNumber()])).toEqual([['H1:PEM-A', 16]]);
});

it.each([
  [['plot', MIC], /There is no file H1:PEM.*give --start and --end/],
  [['plot', ...TIMES], /Name files, or channels/],
  [['qscan', MIC], /together with --gps/],
  [['bruco', '--target', 'strain', ...TIMES], /Name the files to scan/],
  [['range', 'a.h5', '--tape'], /--tape is for channel names/],
  [['range', MIC, ...TIMES, '--rate', '4'], /--rate is for files/],
  [['plot', 'a.h5', MIC], /is no file.*put --channels before it/],
  [['plot', MIC, ...TIMES, '--host', 'a b;'], /--host.*is no NDS server/],
])('explains %j', async (args, message) => {
  const { code, stderr } = await strainflow(args, { cwd: scratch() });
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});

describeShared('with open data', () => {
  it("takes a condition on GWOSC's quality mask", async () => {
    await event();
    const lines: string[] = [];
    const options = { when: '{H1:DQMASK} & 3 == 3', info: (line: string) => lines.push(line) };
    const strain = await get(['H1'], 1126259450, 1126259452, options);
    expect([[...strain.keys()], lines.at(-1)]).toEqual([['H1'], `Kept 2 s of 2 s (100%), when ${options.when}.`]);
  });

  it("lets GWOSC's strain stand in for the site's, and says so", async () => {
    await event();
    const warnings: string[] = [];
    const got = await get([STRAIN, 'L1:STRAIN'], 'GW150914-2.4', 'gw150914 + 1.6 s', {
      warn: (text) => warnings.push(text),
    });
    const files = (await read(Object.values(GW150914), { start: 1126259460, end: 1126259464 })) as TimeSeriesDict;
    expect([...got.values()].map(({ data }) => data)).toEqual([...files.values()].map(({ data }) => data));
    expect(warnings).toEqual([expect.stringContaining(`${STRAIN} is GWOSC's open strain`)]);
  });

  it("finds GW150914 by its name, as in the event's file", async () => {
    await event();
    const out = scratch();
    const scan = (data: string) => succeeds('qscan', data, '--gps', 'GW150914', '--json', '--out', out);
    const [named, filed] = [await scan('H1'), await scan(GW150914.H1)];
    expect(named.stderr).toContain('127.0.0.1');
    for (const { stdout } of [named, filed])
      expect(Math.abs(JSON.parse(stdout).time - 1126259462.42)).toBeLessThan(0.02);
  });

  it('runs the examples of the manual', async () => {
    await event();
    await site([{ name: `${MIC}.mean`, rate: 1 / 60, kind: 'm-trend' }]);
    const folder = scratch();
    await runExamples(
      examplesIn('docs/nds.md').filter(({ tags }) => tags.includes('shown')),
      folder,
    );
    expect(existsSync(join(folder, 'trends.csv'))).toBe(true);
    expect(readdirSync(join(folder, 'output'))).toEqual(expect.arrayContaining(['asd.h5', 'bruco.h5', 'report.html']));
  });
});
