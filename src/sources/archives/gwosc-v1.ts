// Version 1 of GWOSC's API, which mirrors and earlier caches hold.
import { z } from 'zod';
import { Ratio } from '../../core/time/ratio.js';
import type { Server } from '../../io/http/http.js';
import type { EventVersion, GetPages, GwoscApi, StrainFile } from './gwosc-api.js';

const strainFile = z.object({
  GPSstart: z.number(),
  duration: z.number().positive(),
  detector: z.string(),
  sampling_rate: z.number(),
  format: z.string(),
  url: z.string(),
});
const event = z.object({
  commonName: z.string(),
  version: z.number(),
  GPS: z.number().nullable(),
  jsonurl: z.string(),
  strain: z.array(strainFile).optional(),
});
const eventsReply = z.object({ events: z.record(z.string(), event) }).transform(({ events }) => Object.values(events));
const linksReply = z.object({ strain: z.array(strainFile) });
const runsReply = z.object({
  runs: z.record(z.string(), z.object({ GPSstart: z.number(), GPSend: z.number(), detectors: z.array(z.string()) })),
});

export function gwoscV1(server: Server, get: GetPages, rate: number): GwoscApi {
  const usable = (files: readonly z.output<typeof strainFile>[]): StrainFile[] =>
    files
      .filter(({ format, sampling_rate }) => format === 'hdf5' && sampling_rate === rate)
      .map(({ GPSstart, duration, detector, url }) => {
        const start = Ratio.from(GPSstart);
        return { detector, url, span: { start, end: start.plus(duration) } };
      });
  const filesOf = async ({ strain, jsonurl }: z.output<typeof event>): Promise<StrainFile[]> =>
    usable(strain ?? (await get(eventsReply, server.rebased(jsonurl))).flat().flatMap((one) => one.strain ?? []));
  const events = async (): Promise<EventVersion[]> => {
    const all = (await get(eventsReply, server.at('eventapi', 'json', 'allevents', ''))).flat();
    return all.map((one) => ({ name: one.commonName, version: one.version, time: one.GPS, files: () => filesOf(one) }));
  };
  return {
    eventsNamed: events,
    eventsBetween: events,
    async runs(start, end) {
      const pages = await get(runsReply, server.at('archive', start, end, 'json', ''));
      return pages
        .flatMap(({ runs }) => Object.entries(runs))
        .map(([name, { GPSstart, GPSend, detectors }]) => ({ name, start: GPSstart, end: GPSend, detectors }));
    },
    async runFiles(run, detector, start, end) {
      const pages = await get(linksReply, server.at('archive', 'links', run, detector, start, end, 'json', ''));
      return usable(pages.flatMap(({ strain }) => strain));
    },
  };
}
