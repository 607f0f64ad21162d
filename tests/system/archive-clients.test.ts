// The official Python clients against our stand-ins, and GWpy on our segment files.
import { execFile } from 'node:child_process';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeEach, expect, it } from 'vitest';
import { Context } from '../../src/core/element/context.js';
import { datafind, gwosc, Ratio, readFlag, readSegments, type SegmentList, writeSegments } from '../../src/index.js';
import { eventTime } from '../../src/sources/archives/events.js';
import { likelyTypes } from '../../src/sources/archives/frametype-ranks.js';
import {
  datafindStandIn,
  dqsegdbStandIn,
  frameFile,
  gwoscStandIn,
  nameInEnvironment,
  ranSource,
} from '../support/archives.js';
import { describePeers, peerPython, PEERS } from '../support/peers.js';
import { scratch } from '../support/scratch.js';
import { describeShared, GW150914 } from '../support/shared.js';
import { isolateNetwork } from '../support/web.js';

beforeEach(isolateNetwork);

/** Runs a client without blocking this process, which is its server. The script sets `result`. */
async function client(host: string, script: string) {
  const folder = scratch();
  const whole = `import json, sys\nhost = sys.argv[1]\n${script}\nprint(json.dumps(result))`;
  const env = {
    HOME: folder,
    PATH: process.env.PATH,
    IGWN_AUTH_UTILS_FIND_SCITOKEN: '0',
    IGWN_AUTH_UTILS_FIND_X509: '0',
  };
  const { stdout } = await promisify(execFile)(join(PEERS, 'python'), ['-c', whole, host], { cwd: folder, env });
  return JSON.parse(stdout);
}

const pairs = (list: SegmentList) => list.segments.map(({ start, end }) => [start.toNumber(), end.toNumber()]);

describePeers('the official clients', () => {
  it('dqsegdb2 reads the same flags', async () => {
    const database = await dqsegdbStandIn({
      'H1:READY:1': {
        known: [
          [90, 104],
          [104, 106],
        ],
        active: [
          [95, 102],
          [104, 105.5],
        ],
      },
      'H1:READY:2': { known: [[108, 120]], active: [[108, 109]] },
    });
    nameInEnvironment(database);
    const theirs = await client(
      database.url,
      `from dqsegdb2.query import query_segments
flags = [query_segments(name, 100, 110, host=host) for name in ('H1:READY:1', 'H1:READY')]
result = [[flag['known'], flag['active']] for flag in flags]`,
    );
    const asked = database.paths();
    const ours = [];
    for (const name of ['H1:READY:1', 'H1:READY']) ours.push(await readFlag(name, { start: 100, end: 110 }));
    expect(ours.map(({ known, active }) => [pairs(known), pairs(active)])).toEqual(theirs);
    expect(database.paths().slice(asked.length)).toEqual(asked);
  });

  it('gwdatafind makes the same requests, and GWpy finds the same frame types', async () => {
    const files = await Promise.all([
      frameFile('H1_R', 1400000040, 60, { 'H1:PEM-A': 1, 'H1:ODC-B': 2 }),
      frameFile('H1_HOFT_C00', 1400000040, 60, { 'H1:ODC-B': 3 }),
      frameFile('H1_T', 1400000040, 60, { 'H1:PEM-A.mean': 4 }, 1),
    ]);
    const server = await datafindStandIn({ files });
    const channels = ['H1:PEM-A', 'H1:ODC-B', 'H1:PEM-A.mean,s-trend'];
    const theirs = await client(
      server.url,
      `from gwpy.io.datafind import find_best_frametype
result = [find_best_frametype(name, 1400000040, 1400000100, host=host) for name in ${JSON.stringify(channels)}]`,
    );
    const asked = server.paths();
    for (const [at, name] of channels.entries()) {
      const { found } = await ranSource(
        datafind({ channels: name, start: 1400000040, end: 1400000100, url: server.url }),
      );
      expect(found).toMatch(`From the frames ${theirs[at]} (file)`);
    }
    expect(asked).toEqual(expect.arrayContaining(server.paths().slice(asked.length)));
  });

  it('GWpy ranks frame types alike', () => {
    const types =
      'H1_M H1_T H1_C H1_R H1_HOFT_C00_AR H1_HOFT_C01 H1_HOFT_C02_T1700406_v3 H1_GWOSC_O3a_4KHZ_R1 H1_R_bck H1_llhoft trend raw HoftOnline V1O3Repro1A'.split(
        ' ',
      );
    const script = 'from gwpy.io.datafind import _type_priority\nanswer(sorted(given, key=_type_priority))';
    expect(likelyTypes(types, 'H1:A', 1400000000)).toEqual(peerPython(scratch(), script, types));
  });

  describeShared('gwosc', () => {
    it('finds the same times and files', async () => {
      const files = [GW150914.H1, GW150914.L1];
      const site = await gwoscStandIn({
        events: [
          { name: 'GW150914', gps: 1126259462.4, files },
          { name: 'GW150915_000000', gps: 1126259462.3, detectors: ['L1'] },
        ],
        runs: [{ name: 'O1', start: 1126051217, end: 1137254417, files }],
        pageSize: 1,
        throttle: 3,
      });
      nameInEnvironment(site);
      const [time, ...urls] = await client(
        site.url,
        `from gwosc import datasets, locate
result = [datasets.event_gps('GW150914', host=host), *locate.get_event_urls('GW150914', host=host),
          *locate.get_event_urls('GW150915_000000', detector='L1', host=host),
          *locate.get_urls('H1', 1126259450, 1126259458, host=host)]`,
      );
      expect((await eventTime('GW150914', new Context('test'))).toNumber()).toBe(time);
      for (const options of [
        { event: 'GW150914' },
        { event: 'GW150915' },
        { ifo: 'H1', start: 1126259450, end: 1126259458 },
      ]) {
        await ranSource(gwosc({ ...options, cache: scratch() }));
      }
      const downloads = site.paths().filter((path) => path.startsWith('/files/'));
      expect(downloads.map((path) => basename(path))).toEqual(urls.map((url: string) => basename(url)));
    });
  });
});

describePeers('GWpy', () => {
  it('opens our segment text files', async () => {
    const at = (ticks: number, rate: number) => Ratio.of(ticks, rate).plus(1126259462);
    const series = (rate: number) =>
      Array.from(
        { length: 300 },
        (_, index) => [at(index * index * 7, rate), at(index * index * 7 + index + 1, rate)] as const,
      );
    const lists = [[], ...[1, 10, 3, 1024, 16384, 1e9].map(series), [[at(1, 1e9), Ratio.of(1400000000)] as const]];
    const folder = scratch();
    const paths = lists.map((list, index) => {
      writeSegments(join(folder, `${index}.txt`), list);
      return join(folder, `${index}.txt`);
    });
    const script = `from gwpy.segments import SegmentList
answer([[str(time) for segment in SegmentList.read(path) for time in segment] for path in given])`;
    const theirs: string[][] = peerPython(folder, script, paths);
    for (const [index, list] of lists.entries()) {
      const times = list.flat();
      expect(theirs[index]).toHaveLength(times.length);
      const errors = times.map((time, place) => Math.abs(time.minus(Ratio.from(theirs[index][place])).toNumber()));
      expect(Math.max(0, ...errors)).toBeLessThan(1e-9);
      expect((await readSegments(paths[index])).segments).toHaveLength(list.length);
    }
  });

  it('agrees on the known and active times of its own flag files', async () => {
    const folder = scratch();
    const script = `from gwpy.segments import DataQualityFlag
flag = DataQualityFlag('X1:A:1', known=[(0, 5), (7, 9)], active=[(1, 2.5)])
for name in given: flag.write(name, format=name.split('.')[1])
answer(None)`;
    const names = ['flag.hdf5', 'flag.json'];
    peerPython(folder, script, names);
    for (const name of names) {
      const { known, active } = await readFlag(join(folder, name));
      expect([pairs(known), pairs(active)], name).toEqual([
        [
          [0, 5],
          [7, 9],
        ],
        [[1, 2.5]],
      ]);
    }
  });
});
