// Version 2 of GWOSC's API.
import { z } from 'zod';
import { Ratio } from '../../core/time/ratio.js';
import type { Server } from '../../io/http/http.js';
import type { EventVersion, GetPages, GwoscApi, StrainFile } from './gwosc-api.js';

// The site throttles by the request, so its pages of 20 results are made longer.
const PAGE_SIZE = 100;
// The seconds in a run's file, if neither its listing nor its name says.
const RUN_FILE = 4096;

const event = z.object({
  name: z.string(),
  shortName: z.string().nullish(),
  version: z.number(),
  gps: z.number().nullable(),
  detectors: z.array(z.string()).nullish(),
});
const run = z.object({ name: z.string(), gps_start: z.number(), gps_end: z.number(), detectors: z.array(z.string()) });
const file = z.object({ gps_start: z.number(), detector: z.string(), sample_rate_kHz: z.number().optional() });
const eventFile = file.extend({ duration: z.number().positive(), file_format: z.string(), download_url: z.string() });
const runFile = file.extend({ duration: z.number().positive().optional(), hdf5_url: z.string().nullable() });

function strainFile({ gps_start, detector }: z.output<typeof file>, duration: number, url: string): StrainFile {
  const start = Ratio.from(gps_start);
  return { detector, url, span: { start, end: start.plus(duration) } };
}

export function gwoscV2(server: Server, get: GetPages, rate: number): GwoscApi {
  const kilohertz = rate / 1024;
  const hasRate = ({ sample_rate_kHz = kilohertz }: z.output<typeof file>): boolean => sample_rate_kHz === kilohertz;
  const list = async <Item>(item: z.ZodType<Item>, path: string[], query: object = {}): Promise<Item[]> => {
    const url = server.at('api', 'v2', ...path);
    for (const [key, value] of Object.entries({ ...query, pagesize: PAGE_SIZE })) url.searchParams.set(key, `${value}`);
    return (await get(z.object({ results: z.array(item) }), url)).flatMap(({ results }) => results);
  };
  const filesOf = async (id: string): Promise<StrainFile[]> => {
    const query = { 'sample-rate': kilohertz, 'file-format': 'hdf' };
    return (await list(eventFile, ['event-versions', id, 'strain-files'], query))
      .filter((one) => hasRate(one) && /^hdf/i.test(one.file_format))
      .map((one) => strainFile(one, one.duration, one.download_url));
  };
  const events = async (query: object): Promise<EventVersion[]> =>
    (await list(event, ['event-versions'], query)).map(({ name, shortName, version, gps, detectors }) => ({
      name,
      version,
      time: gps,
      detectors: detectors?.length ? detectors : undefined,
      files: () => filesOf(shortName ?? `${name}-v${version}`),
    }));
  return {
    eventsNamed: (part) => events({ 'name-contains': part }),
    eventsBetween: (start, end) => events({ 'min-gps-time': start, 'max-gps-time': end }),
    runs: async () =>
      (await list(run, ['runs'])).map(({ gps_start, gps_end, ...rest }) => ({
        ...rest,
        start: gps_start,
        end: gps_end,
      })),
    async runFiles(name, detector, start, stop) {
      // Version 1 has a name for each rate of a run's first release, such as O3a_4KHZ_R1.
      const path = ['runs', name.replace(/_\d+KHZ_R1$/, ''), 'strain-files'];
      const files = await list(runFile, path, { detector, start, stop, 'sample-rate': kilohertz });
      return files.filter(hasRate).flatMap(({ hdf5_url: url, duration, ...rest }) => {
        if (!url) return [];
        return strainFile(rest, duration ?? Number(/-([1-9]\d{0,8})\.\w+$/.exec(url)?.[1] ?? RUN_FILE), url);
      });
    },
  };
}
