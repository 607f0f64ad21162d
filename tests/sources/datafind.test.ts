// GWDataFind's current API, OSDF, and finding frame types.
import { writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { datafind } from '../../src/index.js';
import { likelyTypes } from '../../src/sources/archives/frametype-ranks.js';
import {
  type DatafindData,
  datafindStandIn,
  frameFile,
  nameInEnvironment,
  osdfStandIn,
  ranSource,
} from '../support/archives.js';
import { isolateNetwork, jwt, serve, status } from '../support/web.js';

beforeEach(isolateNetwork);

const T = 1400000040;
const span = { start: T, end: T + 8 };

async function site(data: DatafindData) {
  const server = await datafindStandIn(data);
  nameInEnvironment(server);
  const downloads = () =>
    server
      .paths()
      .filter((path) => path.startsWith('/files/'))
      .map((path) => path.split('-')[1]);
  return { ...server, downloads };
}

/** Each channel's distinct values, which tell what frames it came from. */
async function valuesOf(options: Partial<Parameters<typeof datafind>[0]>) {
  const result = await ranSource(datafind({ ...span, ...options }));
  const values = Object.fromEntries([...result.dict()].map(([name, { data }]) => [name, [...new Set(data)]]));
  return { values, warnings: result.warnings, found: result.found };
}

describe('addresses', () => {
  const raw = async () => [await frameFile('H1_R', T, 8, { 'H1:A': 1 })];

  it.each([
    [['file', 'osdf', 'https'], 'file'],
    [['elsewhere', 'osdf', 'https'], 'osdf'],
    [['elsewhere', 'https'], 'https'],
  ] as [DatafindData['urlTypes'], string][])('of %j takes %s', async (urlTypes, taken) => {
    const files = await raw();
    await site({ files, urlTypes });
    nameInEnvironment(await osdfStandIn(files));
    const { values, found } = await valuesOf({ frametype: 'H1_R' });
    expect(values).toEqual({ 'H1:A': [1] });
    expect(found).toMatch(`From the frames H1_R (${taken}), listed by 127.0.0.1`);
  });

  it('downloads nothing if urlType says file', async () => {
    await site({ files: await raw(), urlTypes: ['elsewhere', 'https'] });
    await expect(valuesOf({ frametype: 'H1_R', urlType: 'file' })).rejects.toThrow(/not on this machine/);
  });

  it('asks an old server at the new root only once', async () => {
    const { paths } = await site({ files: await raw(), root: '/LDR/services/data/v1' });
    expect((await valuesOf({ channels: 'H1:A' })).values).toEqual({ 'H1:A': [1] });
    expect(paths().filter((path) => path.startsWith('/api/'))).toEqual(['/api/v1/gwf/H.json']);
  });

  describe('through OSDF', () => {
    const token = jwt({ aud: 'ANY', scope: 'gwdatafind.read read:/ligo' });
    async function federation(needed?: string) {
      const files = await raw();
      await site({ files, urlTypes: ['osdf'] });
      const osdf = await osdfStandIn(files, needed);
      nameInEnvironment(osdf);
      return { ...osdf, path: `/igwn/ligo/frames/H-H1_R-${T}-8.gwf` };
    }

    it('shows a token to the cache, and not to the director', async () => {
      const { director, cache, path } = await federation(token);
      vi.stubEnv('BEARER_TOKEN', token);
      expect((await valuesOf({ frametype: 'H1_R' })).values).toEqual({ 'H1:A': [1] });
      expect([director.paths(), director.tokens(), cache.tokens()]).toEqual([[path], [undefined], [token]]);
    });

    it('shows it to a director that insists', async () => {
      const { director, cache, path } = await federation(token);
      vi.stubEnv('BEARER_TOKEN', token);
      director.routes[path] = ({ headers }, response) =>
        response.writeHead(headers.authorization ? 307 : 401, { location: cache.url + path }).end();
      expect((await valuesOf({ frametype: 'H1_R' })).values).toEqual({ 'H1:A': [1] });
    });

    it.each([
      ['opaque', /names no audience/],
      [jwt({ aud: 'ANY', scope: 'gwdatafind.read read:/virgo read:/lig' }), /lacks a scope to read \/igwn\/ligo/],
    ])('keeps token %# from it', async (unfit, message) => {
      const { director, cache } = await federation(token);
      vi.stubEnv('BEARER_TOKEN', unfit);
      await expect(valuesOf({ frametype: 'H1_R' })).rejects.toThrow(message);
      expect([...director.tokens(), ...cache.tokens()].filter(Boolean)).toEqual([]);
    });

    it('keeps it from a host that the cache redirects to', async () => {
      const { cache, path } = await federation();
      const other = await serve({ [path]: status(403) });
      cache.routes[path] = status(302, { location: other.url + path });
      vi.stubEnv('BEARER_TOKEN', token);
      await expect(valuesOf({ frametype: 'H1_R' })).rejects.toThrow(`redirected to ${other.url}`);
      expect(other.tokens()).toEqual([undefined]);
    });
  });
});

describe('without a frametype', () => {
  const frames = () =>
    Promise.all([
      frameFile('H1_R', T, 8, { 'H1:PEM-A': 1, 'H1:PEM-B': 2, 'H1:ODC': 3 }),
      frameFile('H1_HOFT_C00', T, 8, { 'H1:GDS-CALIB_STRAIN': 4, 'H1:ODC': 5 }),
      frameFile('H1_T', T, 120, { 'H1:PEM-A.mean': 6 }, 1),
      frameFile('H1_M', T, 120, { 'H1:PEM-A.mean': 7, 'H1:PEM-B.mean': 8 }, '1/60'),
      frameFile('L1_R', T, 8, { 'L1:PEM-A': 9 }),
    ]);

  it.each([
    [['H1:GDS-CALIB_STRAIN'], { 'H1:GDS-CALIB_STRAIN': [4] }, ['H1_HOFT_C00']],
    [['H1:PEM-*'], { 'H1:PEM-A': [1], 'H1:PEM-B': [2] }, ['H1_R']],
    [
      ['H1:*', 'H1:GDS-CALIB_STRAIN'],
      { 'H1:GDS-CALIB_STRAIN': [4], 'H1:PEM-A': [1], 'H1:PEM-B': [2], 'H1:ODC': [3] },
      ['H1_HOFT_C00', 'H1_R'],
    ],
    [['H1:*', 'H1:ODC'], { 'H1:PEM-A': [1], 'H1:PEM-B': [2], 'H1:ODC': [5] }, ['H1_HOFT_C00', 'H1_R']],
    [['H1:ODC', 'L1:PEM-A'], { 'H1:ODC': [5], 'L1:PEM-A': [9] }, ['H1_HOFT_C00', 'L1_R']],
    [['H1:PEM-A.mean'], { 'H1:PEM-A.mean': [6] }, ['H1_T']],
    [['H1:*.mean,m-trend'], { 'H1:PEM-A.mean,m-trend': [7], 'H1:PEM-B.mean,m-trend': [8] }, ['H1_M']],
    [
      ['H1:PEM-A.mean,m-trend', 'H1:PEM-A.mean,s-trend'],
      { 'H1:PEM-A.mean,m-trend': [7], 'H1:PEM-A.mean,s-trend': [6] },
      ['H1_M', 'H1_T'],
    ],
  ])('finds %j, and downloads nothing else', async (channels, expected, types) => {
    const { downloads } = await site({ files: await frames(), urlTypes: ['https'] });
    const { values, warnings } = await valuesOf({ channels });
    expect(values).toEqual(expected);
    expect(warnings).toBe('');
    expect(downloads()).toEqual(types);
  });

  it("keeps a trend's name when the type is given", async () => {
    await site({ files: await frames() });
    const { values } = await valuesOf({ frametype: 'H1_M', channels: 'H1:PEM-A.mean,m-trend', end: T + 120 });
    expect(values).toEqual({ 'H1:PEM-A.mean,m-trend': [7] });
  });

  it('reads long lists of two types side by side', async () => {
    const seconds = Array.from({ length: 10 }, (_, at) => at);
    const files = seconds.flatMap((at) => [
      frameFile('H1_R', T + at, 1, { 'H1:A': at, 'H1:S': -1 }),
      frameFile('H1_HOFT_C00', T + at, 1, { 'H1:S': 10 + at }),
    ]);
    await site({ files: await Promise.all(files) });
    const { values, warnings } = await valuesOf({ channels: ['H1:S', 'H1:*'], end: T + 10 });
    expect([values, warnings]).toEqual([{ 'H1:A': seconds, 'H1:S': seconds.map((at) => 10 + at) }, '']);
  });

  it('prefers a type that has all of the wanted times', async () => {
    const files = [
      await frameFile('H1_HOFT_C00', T, 4, { 'H1:S': 1 }),
      await frameFile('H1_HOFT_C01', T, 8, { 'H1:S': 2 }),
    ];
    await site({ files });
    expect((await valuesOf({ channels: 'H1:S' })).values).toEqual({ 'H1:S': [2] });
    expect((await valuesOf({ channels: 'H1:S', segments: [[T, T + 2]] })).values).toEqual({ 'H1:S': [1] });
  });

  it('does not fetch raw frames to fill a gap in the strain', async () => {
    const files = [await frameFile('H1_HOFT_C00', T, 4, { 'H1:S': 1 }), await frameFile('H1_R', T, 8, { 'H1:A': 2 })];
    const { downloads } = await site({ files, urlTypes: ['https'] });
    expect((await valuesOf({ channels: 'H1:S' })).warnings).toMatch(/The files hold only/);
    expect(downloads()).toEqual(['H1_HOFT_C00']);
  });

  it('passes over a type that does not open, and says so', async () => {
    const files = await frames();
    writeFileSync(files[1], 'IGWD\0');
    await site({ files });
    const { values, warnings } = await valuesOf({ channels: 'H1:ODC' });
    expect(values).toEqual({ 'H1:ODC': [3] });
    expect(warnings).toMatch(/H1_HOFT_C00 were passed over/);
  });

  it.each([
    [{ channels: 'H1:PEM-C' }, /No frames .* hold H1:PEM-C .* not in H1_HOFT_C00, H1_R.* Did you mean 'H1:PEM-A'/],
    [{ channels: 'H1:PEM-A', start: 5, end: 6 }, /No likely frame type has files/],
    [{ channels: 'PEM-A' }, /No channel has a prefix/],
    [{}, /Give a frametype, or channels/],
  ])('says why it finds nothing for %j', async (options, message) => {
    await site({ files: await frames() });
    await expect(valuesOf(options)).rejects.toThrow(message);
  });

  it('gives up downloading for a misspelt name', async () => {
    const files = await Promise.all([...'ABCDEF'].map((type) => frameFile(`H1_X${type}`, T, 8, { 'H1:A': 1 })));
    const { downloads } = await site({ files, urlTypes: ['https'] });
    await expect(valuesOf({ channels: 'H1:B' })).rejects.toThrow(/H1_XE was not looked into/);
    expect(downloads()).toHaveLength(4);
  });

  it("leaves out other detectors' types, and those around gamma-ray bursts", () => {
    expect(likelyTypes(['H2_R', 'H1_R_GRB150101', 'H1_R'], 'H1:A', T)).toEqual(['H1_R']);
  });
});
