// Stand-ins for GWOSC, GWDataFind, OSDF and DQSegDB. tests/system/archive-clients.test.ts shows that the official
// clients accept them. Each has `env`, the variables that name it.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { vi } from 'vitest';
import { collect, Pipeline, type RunOptions, type Source, TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { scratch } from './scratch.js';
import { type Answer, guarded, serve, status } from './web.js';

/** The parts of a name such as `H-H1_R-1400000000-64.gwf`. */
function described(path: string) {
  const [site, type, start, duration] = basename(path)
    .replace(/\.\w+$/, '')
    .split('-');
  return { path, name: basename(path), site, type, start: Number(start), duration: Number(duration) };
}

type Described = ReturnType<typeof described>;

const reaches = ({ start, duration }: Described, from: number, to: number) => start < to && from < start + duration;

function download(paths: readonly string[], url: URL): Answer {
  const path = paths.find((one) => basename(one) === basename(url.pathname));
  return path === undefined ? undefined : readFileSync(path);
}

/** Writes a frame file, named as the sites name them. Each channel is a constant, at 16 Hz or the given rate. */
export async function frameFile(
  type: string,
  start: number,
  duration: number,
  channels: Record<string, number>,
  rate: number | string = 16,
) {
  const path = join(scratch(), `${Object.keys(channels)[0][0]}-${type}-${start}-${duration}.gwf`);
  const [above, below = 1] = `${rate}`.split('/').map(Number);
  const series = Object.entries(channels).map(
    ([name, value]) => new TimeSeries(new Float64Array((duration * above) / below).fill(value), { name, start, rate }),
  );
  await write(path, new TimeSeriesDict(series));
  return path;
}

/** Files are paths with names such as `H-H1_LOSC_4_V2-1126259446-32.hdf5`, and count as 4 kHz. */
export interface GwoscData {
  events?: { name: string; gps: number; version?: number; detectors?: string[]; files?: string[] }[];
  runs?: { name: string; start: number; end: number; files: string[] }[];
  /** The most results on a page, whatever the client asks for. */
  pageSize?: number;
  /** Answers every so-manieth request to the API with HTTP 429. */
  throttle?: number;
}

/** Version 2 of GWOSC's API. */
export async function gwoscStandIn({ events = [], runs = [], pageSize = 20, throttle = Infinity }: GwoscData) {
  const detectorOf = (path: string) => described(path).type.slice(0, 2);
  const detectorsOf = (files: string[]) => [...new Set(files.map(detectorOf))];
  const versions = events.map(({ name, gps, version = 1, files = [], detectors = detectorsOf(files) }) => {
    const run = runs.find(({ start, end }) => start <= gps && gps < end)?.name;
    return { files, listed: { name, shortName: `${name}-v${version}`, gps, version, catalog: 'GWTC', detectors, run } };
  });
  let count = 0;
  const site = await serve({}, (url) => {
    const [, api, , kind, id, part] = url.pathname.split('/').map(decodeURIComponent);
    if (api === 'files')
      return download(
        [...events, ...runs].flatMap(({ files = [] }) => files),
        url,
      );
    if (!url.pathname.startsWith('/api/v2/')) return undefined;
    if (++count % throttle === 0) return status(429, { 'retry-after': 0 });
    const query = Object.fromEntries(url.searchParams);
    const paged = (all: object[]) => {
      const page = Number(query.page ?? 1);
      const next = new URL(url);
      next.searchParams.set('page', `${page + 1}`);
      const pages = Math.max(Math.ceil(all.length / pageSize), 1);
      const results = all.slice((page - 1) * pageSize, page * pageSize);
      return {
        next: page < pages ? next.href : null,
        results_count: all.length,
        num_pages: pages,
        page_number: page,
        results,
      };
    };
    const filesOf = (paths: string[]) =>
      paths
        .filter((path) => (query.detector ?? detectorOf(path)) === detectorOf(path) && query['sample-rate'] !== '16')
        .map(described);
    const common = ({ path, start }: Described) => ({
      gps_start: start,
      detector: detectorOf(path),
      sample_rate_kHz: 4,
    });
    const link = ({ name }: Described) => `${url.origin}/files/${name}`;
    if (kind === 'runs' && !id) {
      return paged(
        runs.map(({ name, start, end, files }) => ({
          name,
          gps_start: start,
          gps_end: end,
          detectors: detectorsOf(files),
        })),
      );
    }
    if (kind === 'runs') {
      const run = runs.find(({ name }) => name === id);
      const files = filesOf(run?.files ?? []).filter((file) =>
        reaches(file, Number(query.start), Number(query.stop) + 1),
      );
      return run && paged(files.map((file) => ({ ...common(file), hdf5_url: link(file) })));
    }
    if (kind !== 'event-versions') return undefined;
    if (!id) {
      const { 'name-contains': text = '', 'min-gps-time': from = 0, 'max-gps-time': to = Infinity } = query;
      const all = versions.map(({ listed }) => listed);
      return paged(all.filter(({ name, gps }) => name.includes(text) && Number(from) <= gps && gps <= Number(to)));
    }
    const event = versions.findLast(({ listed }) => [listed.name, listed.shortName].includes(id));
    if (!event || !part) return event?.listed;
    return paged(
      filesOf(event.files).map((file) => ({
        ...common(file),
        duration: file.duration,
        file_format: 'HDF',
        download_url: link(file),
      })),
    );
  });
  return { ...site, env: { GWOSC_URL: site.url } };
}

export interface DatafindData {
  /** Paths with names such as `H-H1_R-1400000000-64.gwf`. */
  files: string[];
  /** The kinds of address that it has. `elsewhere` is `file` on the disks of another machine. */
  urlTypes?: ('file' | 'elsewhere' | 'osdf' | 'https')[];
  root?: '/api/v1' | '/LDR/services/data/v1';
  token?: string;
}

/** GWDataFind. Its `https` addresses lead back to itself, and so are plain HTTP. */
export async function datafindStandIn({ files, urlTypes = ['file'], root = '/api/v1', token }: DatafindData) {
  const all = files.map(described);
  const answer = (url: URL): Answer => {
    if (url.pathname.startsWith('/files/')) return download(files, url);
    if (!url.pathname.startsWith(`${root}/gwf/`)) return undefined;
    const [site, type, span, urlType] = url.pathname
      .slice(root.length + 5)
      .replace(/\.json$/, '')
      .split('/');
    const own = all.filter((file) => file.site === site);
    if (!type) return [...new Set(own.map((file) => file.type))];
    const [start, end] = span.split(',').map(Number);
    const links = ({ path, name }: Described) => ({
      file: pathToFileURL(path).href.replace('file://', 'file://localhost'),
      elsewhere: `file://localhost/absent/${name}`,
      osdf: `osdf:///igwn/ligo/frames/${name}`,
      https: `${url.origin}/files/${name}`,
    });
    const kinds = urlTypes.filter((kind) => kind.replace('elsewhere', 'file') === urlType);
    return own
      .filter((file) => file.type === type && reaches(file, start, end))
      .flatMap((file) => kinds.map((kind) => links(file)[kind]));
  };
  const server = await serve({}, (url, request) => guarded(token, request, () => answer(url)));
  return { ...server, env: { GWDATAFIND_SERVER: server.url } };
}

/** An OSDF director, which redirects to a cache that may want a token. */
export async function osdfStandIn(files: string[], token?: string) {
  const cache = await serve({}, (url, request) => guarded(token, request, () => download(files, url)));
  const director = await serve({}, (url) => status(307, { location: cache.url + url.pathname }));
  return { director, cache, env: { OSDF_DIRECTOR: director.url } };
}

type Pairs = [start: number, end: number][];

/** DQSegDB, with flags by `IFO:NAME:VERSION`. As the real one does, it gives segments that reach beyond the request. */
export async function dqsegdbStandIn(flags: Record<string, { known: Pairs; active: Pairs }>, token?: string) {
  const all = Object.keys(flags).map((flag) => flag.split(':'));
  const answer = (url: URL): Answer => {
    const [, root, ifo, name, version] = url.pathname.split('/').map(decodeURIComponent);
    if (root !== 'dq') return undefined;
    if (!ifo) return { Ifos: [...new Set(all.map(([one]) => one))] };
    const own = all.filter(([one]) => one === ifo);
    if (!name) return { results: [...new Set(own.map(([, one]) => one))] };
    const versions = own.filter(([, one]) => one === name).map(([, , one]) => Number(one));
    if (!version) return versions.length > 0 ? { version: versions.reverse() } : undefined;
    const flag = flags[`${ifo}:${name}:${version}`];
    const { s = 0, e = Infinity, include = '' } = Object.fromEntries(url.searchParams);
    const list = (key: 'known' | 'active') =>
      include.split(',').includes(key)
        ? flag[key].filter(([start, end]) => start < Number(e) && Number(s) < end)
        : undefined;
    return flag && { ifo, name, version: Number(version), known: list('known'), active: list('active') };
  };
  const server = await serve({}, (url, request) => guarded(token, request, () => answer(url)));
  return { ...server, env: { DEFAULT_SEGMENT_SERVER: server.url } };
}

/** Sets the variables that name some stand-ins. `isolateNetwork` undoes that when the test ends. */
export function nameInEnvironment(...standIns: { env: Record<string, string> }[]) {
  for (const [name, value] of standIns.flatMap(({ env }) => Object.entries(env))) vi.stubEnv(name, value);
}

/** Runs a source, and gives what it read, warned of and reported. */
export async function ranSource(source: Source, options: RunOptions = {}) {
  const pipeline = new Pipeline();
  const collected = pipeline.from(source).to(collect());
  const { warnings, findings } = await pipeline.run(options);
  const texts = [...warnings.values()].map(({ text }) => text);
  return Object.assign(collected, { warnings: texts.join('\n'), found: [...findings.values()].flat().join('\n') });
}
