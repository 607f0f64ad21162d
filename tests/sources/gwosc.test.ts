// Version 2 of GWOSC's API.
import { readFileSync } from 'node:fs';
import { beforeEach, expect, it, vi } from 'vitest';
import { Context } from '../../src/core/element/context.js';
import { gwosc, read, TimeSeries } from '../../src/index.js';
import { eventTime, isEventName } from '../../src/sources/archives/events.js';
import { type GwoscData, gwoscStandIn, nameInEnvironment, ranSource } from '../support/archives.js';
import { describeShared, GW150914 } from '../support/shared.js';
import { isolateNetwork, status } from '../support/web.js';

beforeEach(isolateNetwork);

it('tells the names of events from other text', () => {
  expect(['GW150914', 'gw190521_074359', 'GW230601', 'GW150914-V3'].filter(isEventName)).toHaveLength(4);
  expect(['GW15091', '1126259462', 'GW150914.h5', 'H1:GW150914', 'GW190521_07'].filter(isEventName)).toEqual([]);
});

const NAMES = [
  { name: 'GW190521', gps: 1242442967.4, version: 3 },
  { name: 'GW190521_074359', gps: 1242459857.5, version: 2 },
  { name: 'GW230601_224134', gps: 1369694512.3 },
  { name: 'GW230601_224134', gps: 1369694512.4, version: 2 },
  { name: 'GW190828_063405', gps: 1251009263.8 },
  { name: 'GW190828_065509', gps: 1251010527.9 },
];

it.each([
  ['gw230601', '1369694512.4'],
  ['GW230601-v1', '1369694512.3'],
  ['GW190521', '1242442967.4'],
  ['GW190521_074359', '1242459857.5'],
])('gives the time of %s, and then from the cache', async (name, time) => {
  const site = await gwoscStandIn({ events: NAMES, pageSize: 1 });
  nameInEnvironment(site);
  expect(`${await eventTime(name, new Context('test'))}`).toBe(time);
  site.requests.length = 0;
  expect(`${await eventTime(name, new Context('test'))}`).toBe(time);
  expect(site.requests).toEqual([]);
});

it.each([
  ['GW190828', /may be any of GW190828_063405, GW190828_065509/],
  ['GW190522', /no event 'GW190522'. Did you mean 'GW190521'/],
  ['GW190521-v2', /no event 'GW190521-v2'/],
  ['a&page=9/..', /no event 'a&page=9\/..'/],
])('has no time for %s', async (name, message) => {
  nameInEnvironment(await gwoscStandIn({ events: NAMES }));
  await expect(eventTime(name, new Context('test'))).rejects.toThrow(message);
});

it('names a bad GWOSC_URL', () => {
  vi.stubEnv('GWOSC_URL', 'ftp://127.0.0.1');
  expect(() => gwosc({ event: 'GW150914' })).toThrow(/GWOSC_URL: Give a web address/);
});

describeShared('gwosc', () => {
  const files = [GW150914.H1, GW150914.L1];
  const gps = 1126259462.4;
  const O1 = { name: 'O1', start: 1126051217, end: 1137254417, files };
  const site = async (data: GwoscData) => {
    const standIn = await gwoscStandIn(data);
    nameInEnvironment(standIn);
    return standIn;
  };
  const expectH1 = async (series: TimeSeries | undefined, span = {}) => {
    const { data } = await read(GW150914.H1, { ...span, as: TimeSeries });
    expect(Buffer.from(series!.data.slice().buffer).equals(Buffer.from(data.slice().buffer))).toBe(true);
  };

  it('reads an event through pages and throttling, from the site that GWOSC_URL names', async () => {
    const events = [1, 2, 3].map((version) => ({ name: 'GW150914', gps, version, files: version < 3 ? files : [] }));
    const { url, paths } = await site({ events, pageSize: 1, throttle: 2 });
    const result = await ranSource(gwosc({ event: 'gw150914' }));
    expect([...result.dict().keys()]).toEqual(['H1:STRAIN', 'L1:STRAIN']);
    await expectH1(result.dict().get('H1:STRAIN'));
    expect(result.found).toBe(`GW150914-v2, from ${new URL(url).host}`);
    expect(paths().filter((path) => !/^\/(api\/v2|files)\//.test(path))).toEqual([]);
  });

  it("reads the run's files for an event that has none", async () => {
    await site({ events: [{ name: 'GW150914_095045', gps, detectors: ['H1', 'L1', 'V1'] }], runs: [O1] });
    const result = await ranSource(gwosc({ event: 'GW150914' }));
    await expectH1(result.dict().get('H1:STRAIN'));
    expect(result.found).toMatch(/^GW150914_095045-v1, in the files of its run/);
    expect(result.warnings).toMatch(/no V1 strain/);
    const short = await ranSource(gwosc({ event: 'GW150914', ifo: 'H1', duration: 4 }));
    await expectH1(short.series(), { start: 1126259460, end: 1126259464 });
    await expect(ranSource(gwosc({ event: 'GW150914', ifo: ['H1', 'V1'] }))).rejects.toThrow(/no V1 strain at 4096 Hz/);
    await expect(ranSource(gwosc({ event: 'GW150914', rate: 16384 }))).rejects.toThrow(/no strain at 16384 Hz/);
  });

  it.each([undefined, 'O1', 'O1_4KHZ_R1'])('reads a span of the dataset %s', async (dataset) => {
    await site({ runs: [O1] });
    const span = { start: 1126259450, end: 1126259458 };
    const result = await ranSource(gwosc({ ifo: 'H1', dataset, ...span }));
    await expectH1(result.series(), span);
    expect(result.found).toMatch(/^Open strain of H1 for GPS 1126259450 to 1126259458, from 127/);
  });

  it('waits until the date that a busy site names, and shows it no token', async () => {
    const { routes, tokens } = await site({ events: [{ name: 'GW150914', gps, files }] });
    vi.stubEnv('BEARER_TOKEN', 'opaque');
    const busy = status(429, { 'retry-after': 'Wed, 21 Oct 2015 07:28:00 GMT' });
    routes['/files/H-H1_LOSC_4_V2-1126259446-32.hdf5'] = (request, response, count) =>
      count === 0 ? busy(request, response, count) : response.end(readFileSync(GW150914.H1));
    const info = vi.fn();
    await ranSource(gwosc({ event: 'GW150914', ifo: 'H1' }), { logger: { info, warn: info, debug: info } });
    expect(info.mock.calls.join()).toMatch(/HTTP 429. Trying again in 0 s/);
    expect(tokens().filter(Boolean)).toEqual([]);
  });
});
