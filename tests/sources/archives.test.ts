// Downloads, and the older APIs of both archives, with replies that are recorded or written out.
import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { datafind, file, gwosc, TimeSeries, write } from '../../src/index.js';
import { ranSource as run } from '../support/archives.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { describeShared, GW150914, shared } from '../support/shared.js';
import { type Handler, isolateNetwork, serve } from '../support/web.js';

beforeEach(isolateNetwork);

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true })
    .map(String)
    .filter((name) => /\.\w+$/.test(name));
const busy: Handler = (_, response) => response.writeHead(503, { 'retry-after': 0 }).end();

describeShared('gwosc', () => {
  const recorded = (name: string) => readFileSync(shared(`data/gwosc-json/${name}.json`));
  const EVENTS = '/eventapi/json/allevents/';
  const entry = (detector: string, url: string, more = {}) => ({
    ...{
      GPSstart: 1126259446,
      duration: 32,
      detector,
      sampling_rate: 4096,
      format: 'hdf5',
      url: `https://gwosc.org${url}`,
    },
    ...more,
  });
  const version = (number: number, strain?: object[]) => ({
    events: {
      [`GW150914-v${number}`]: {
        commonName: 'GW150914',
        version: number,
        GPS: 1126259462.4,
        jsonurl: `https://gwosc.org/v${number}`,
        strain,
      },
    },
  });
  const site = () =>
    serve({
      [EVENTS]: { ...version(1), next: `${EVENTS}?page=2` },
      [`${EVENTS}?page=2`]: { events: { ...version(2).events, ...version(3).events }, next: null },
      '/v1': version(1, [entry('L1', '/L1.hdf5')]),
      '/v2': version(2, [
        entry('H1', '/long.hdf5', { GPSstart: 1126257414, duration: 4096 }),
        entry('H1', '/fast.hdf5', { sampling_rate: 16384 }),
        entry('H1', '/H1.gwf', { format: 'gwf' }),
        entry('H1', '/H1.hdf5'),
        entry('L1', '/L1.hdf5'),
      ]),
      '/v3': version(3, []),
      '/H1.hdf5': readFileSync(GW150914.H1),
      '/L1.hdf5': readFileSync(GW150914.L1),
    });
  const H1 = { event: 'GW150914', ifo: 'H1' };
  const expectH1 = async ({ data }: TimeSeries, span = {}) => {
    const expected = (await run(file({ path: GW150914.H1, ...span }))).series().data;
    expect(Buffer.from(data.slice().buffer).equals(Buffer.from(expected.slice().buffer))).toBe(true);
  };

  it("reads the shortest files of an event's newest version that has any, and then needs no server", async () => {
    const { options, requests } = await site();
    const strains = (await run(gwosc({ event: 'gw150914', ...options }))).dict();
    expect([...strains.keys()]).toEqual(['H1:STRAIN', 'L1:STRAIN']);
    await expectH1(strains.get('H1:STRAIN')!);
    requests.length = 0;
    await expectH1((await run(gwosc({ ...H1, duration: 4, ...options }))).series(), {
      start: 1126259460,
      end: 1126259464,
    });
    expect(requests).toEqual([]);
  });

  it('falls back on old listings when the server fails', async () => {
    const { options, routes } = await site();
    await run(gwosc({ ...H1, ...options }));
    for (const name of filesIn(options.cache)) utimesSync(join(options.cache, name), 0, 0);
    routes[EVENTS] = busy;
    expect((await run(gwosc({ ...H1, ...options }))).warnings).toMatch(/earlier listings are used/);
  });

  it('uses old listings of version 1 when the whole site is down', async () => {
    const { options, server } = await site();
    await run(gwosc({ ...H1, ...options }));
    for (const name of filesIn(options.cache)) utimesSync(join(options.cache, name), 0, 0);
    server.close().closeAllConnections();
    const offline = await run(gwosc({ ...H1, ...options, retries: 0 }));
    await expectH1(offline.series());
    expect(offline.warnings).toMatch(/earlier listings are used/);
  });

  it('reads a mirror that has one web page for every unknown address', async () => {
    const { options, routes } = await site();
    routes['/api/v2/event-versions?name-contains=GW150914&pagesize=100'] = Buffer.from('<html>');
    await expectH1((await run(gwosc({ ...H1, ...options, retries: 0 }))).series());
  });

  it("takes an event's small file for a span that it covers", async () => {
    const { options } = await site();
    const span = { start: '2015-09-14 09:50:44', end: 1126259463.5 };
    await expectH1((await run(gwosc({ ifo: 'h1', ...span, ...options }))).series(), span);
  });

  it("finds a span in a run's recorded listing", async () => {
    const O1 = { GPSstart: 1126051217, GPSend: 1137254417, detectors: ['H1', 'L1'] };
    const { options } = await serve({
      [EVENTS]: recorded('eventapi-v1-Initial_LIGO_Virgo'),
      '/archive/1126259450/1126259458/json/': { runs: { history: O1, O1 } },
      '/archive/links/O1/H1/1126259450/1126259458/json/': recorded('archive-links-O1-H1'),
      '/archive/links/O1/L1/1126259450/1126259458/json/': { strain: [] },
      '/archive/data/O1/1126170624/H-H1_LOSC_4_V1-1126256640-4096.hdf5': readFileSync(GW150914.H1),
    });
    const span = { start: 1126259450, duration: 8, ...options };
    await expectH1((await run(gwosc({ ifo: 'H1', ...span }))).series(), { start: 1126259450, end: 1126259458 });
    await expect(run(gwosc({ ifo: 'L1', ...span }))).rejects.toThrow(/no L1 strain .* not observing/);
    await expect(run(gwosc({ ifo: 'V1', ...span }))).rejects.toThrow(/No released run/);
    await expect(run(gwosc({ event: 'GRB051103', ...options }))).rejects.toThrow(/no strain .* at GPS 815043278/);
  });

  it.each([
    [{ event: 'GW150915' }, /Did you mean 'GW150914'/],
    [{ event: 'GW150914-v1', ifo: 'H1' }, /GW150914-v1 has no H1 strain. Its detectors are: L1/],
    [{ ...H1, rate: 16384 }, /fast.hdf5 answered HTTP 404/],
    [{ ...H1, segments: [[1, 2]] as const }, /None of the files lies in the segments/],
  ])('explains why it has nothing for %j', async (request, message) => {
    await expect(run(gwosc({ ...request, ...(await site()).options }))).rejects.toThrow(message);
  });

  it.each([
    ['is busy', busy, /in 3 tries: it answered HTTP 503/],
    ['sends nothing', (_, response) => response.end(), /reply is empty/],
    ['sends a page', (_, response) => response.end('<html>'), /not JSON/],
    ['hangs up', (request) => request.socket.destroy(), /Cannot get/],
    ['is silent', () => undefined, /silent for 0.2 s/],
    ['sends other JSON', { events: 3 }, /unexpected reply \(events: /],
    ['pages in a circle', { events: {}, next: EVENTS }, /never end/],
  ] as [string, Handler, RegExp][])('fails plainly if the server %s', async (name, route, message) => {
    const { options } = await serve({ [EVENTS]: route });
    const patience = { retries: name === 'is busy' ? 2 : 0, timeout: name === 'is silent' ? 0.2 : 30 };
    await expect(run(gwosc({ ...H1, ...options, ...patience }))).rejects.toThrow(message);
    expect(filesIn(options.cache)).toEqual([]);
  });

  it.each([true, false])('finishes a cut download, from a server that serves ranges: %s', async (ranges) => {
    const { options, routes, requests } = await site();
    const whole = readFileSync(GW150914.H1);
    routes['/H1.hdf5'] = (({ headers, socket }, response, count) => {
      const from = Number(/\d+/.exec(headers.range ?? '0')![0]);
      if (count === 0)
        response
          .writeHead(200, { 'content-length': whole.length })
          .write(whole.subarray(0, 500000), () => setTimeout(() => socket.destroy(), 200));
      else if (!ranges) response.end(whole);
      else
        response
          .writeHead(206, { 'content-range': `bytes ${from}-${whole.length - 1}/${whole.length}` })
          .end(whole.subarray(from));
    }) satisfies Handler;
    await expectH1((await run(gwosc({ ...H1, ...options }))).series());
    expect(requests.at(-1)!.headers.range).toMatch(/^bytes=[1-9]\d*-$/);
  });

  it.each([0, 500000])('keeps no file that ends after %i bytes', async (length) => {
    const { options, routes } = await site();
    routes['/H1.hdf5'] = readFileSync(GW150914.H1).subarray(0, length);
    await expect(run(gwosc({ ...H1, ...options, retries: 0 }))).rejects.toThrow(/H1.hdf5: the .* do not open/);
    expect(filesIn(options.cache).filter((name) => name.endsWith('hdf5'))).toEqual([]);
  });

  it('stops cleanly in a download', async () => {
    const { options, routes } = await site();
    const stop = new AbortController();
    routes['/H1.hdf5'] = ((_, response) => response.write('\x89HDF', () => stop.abort())) satisfies Handler;
    expect((await run(gwosc({ ...H1, ...options }), { signal: stop.signal })).samplesCollected).toBe(0);
    expect(filesIn(options.cache).filter((name) => name.endsWith('hdf5'))).toEqual([]);
  });
});

it.each([
  [{}, /Give an event, or an ifo/],
  [{ ifo: 'H1', start: 5 }, /end or duration/],
  [{ ifo: 'H1', start: 5, end: 4 }, /after start/],
  [{ event: 'A', ifo: 'Hanford' }, /such as H1/],
  [{ event: 'A', rate: 2048 }, /4096 or 16384/],
  [{ event: 'A', url: 'ftp://127.0.0.1' }, /web address/],
])('gwosc refuses %j', (options, message) =>
  expect(() => gwosc({ url: 'http://127.0.0.1', ...options })).toThrow(message),
);

describe('datafind', () => {
  const API = '/LDR/services/data/v1/gwf';
  const request = { frametype: 'X1_R', start: 1000000001.5, end: 1000000011 };
  const listing = (type: string) => `${API}/X/X1_R/1000000001,1000000011/${type}.json`;
  const samples = noise(12 * 16);

  /** Two frame files of 4 s, with 4 s between them. */
  async function frames() {
    const folder = scratch();
    const paths = [0, 8].map((second) => join(folder, `X-X1_R-${1000000000 + second}-4.gwf`));
    for (const [at, path] of paths.entries()) {
      await write(
        path,
        new TimeSeries(samples.subarray(128 * at, 128 * at + 64), {
          name: 'X1:A',
          start: 1000000000 + 8 * at,
          rate: 16,
        }),
      );
    }
    return paths;
  }
  const expected = [...samples.slice().fill(NaN, 64, 128).subarray(24, 176)];

  it("reads the listed files from the site's disks, each once", async () => {
    const links = (await frames()).map((path) => pathToFileURL(path).href.replace('file://', 'file://localhost'));
    const { options, requests } = await serve({
      [listing('file')]: [...links, 'file:///absent/X-X1_R-1000000000-4.gwf'],
    });
    vi.stubEnv('BEARER_TOKEN', 'of.another.server');
    expect([...(await run(datafind({ ...request, ...options }))).series().data]).toEqual(expected);
    expect(requests[0].headers.authorization).toBeUndefined();
    await expect(run(datafind({ ...request, ...options, gap: 'error' }))).rejects.toThrow(/No file has X1:A/);
  });

  it('downloads from pages of links, and shows the token to its own server alone', async () => {
    const [first, second] = (await frames()).map((path) => readFileSync(path));
    const other = await serve({ '/X-X1_R-1000000008-4.gwf': second });
    const { options, routes, requests } = await serve({ '/X-X1_R-1000000000-4.gwf': first });
    routes[listing('http')] = { results: [`${options.url}/X-X1_R-1000000000-4.gwf`], next: '/more' };
    routes['/more'] = { results: [`${other.options.url}/X-X1_R-1000000008-4.gwf`] };
    const tokenFile = join(scratch(), 'token');
    writeFileSync(tokenFile, 'a.b.c\n');
    expect([...(await run(datafind({ ...request, ...options, urlType: 'http', tokenFile }))).series().data]).toEqual(
      expected,
    );
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(Array(4).fill('Bearer a.b.c'));
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });

  it.each([
    [
      { [listing('file')]: [], [`${API}/X.json`]: ['X1_R'] },
      /no X1_R files for GPS 1000000001.5 to .* Check the times/,
    ],
    [{ [listing('file')]: [], [`${API}/X.json`]: ['X1_RAW'] }, /Did you mean 'X1_RAW'/],
    [{ [listing('file')]: ['file:///absent/X-X1_R-1000000000-4.gwf'] }, /not on this machine/],
    [{ [listing('file')]: ['gsiftp://x/frames/X-X1_R-1000000000-4.gwf'] }, /Try another urlType/],
    [
      { [listing('file')]: ((_, response) => response.writeHead(401).end()) satisfies Handler },
      /HTTP 401. Give a valid token/,
    ],
  ])('explains reply %#', async (routes, message) => {
    await expect(run(datafind({ ...request, ...(await serve(routes)).options }))).rejects.toThrow(message);
  });

  it('refuses a token that is not one word, without showing it', async () => {
    const { options, requests } = await serve({});
    await expect(run(datafind({ ...request, ...options, token: 'two\nlines' }))).rejects.toThrow(
      /^(?!.*lines).*more than one word/s,
    );
    expect(requests).toEqual([]);
  });
});
