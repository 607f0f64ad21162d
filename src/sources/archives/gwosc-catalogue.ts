// Lists GWOSC's files through version 1 of its API: those of single events, and the bulk data of observing runs.
import { z } from 'zod';
import { listNames, StrainflowError, suggest } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import type { Cache } from '../../io/http/cache.js';
import { HttpError, parseReply } from '../../io/http/http.js';

// The duration of an event's longest file, in seconds.
const LONGEST_EVENT_FILE = 4096;
// Timelines that are listed among the runs, and have no strain.
const NOT_RUNS = ['tenyear', 'history', 'oldhistory'];

const strainFile = z
  .object({
    GPSstart: z.number(),
    duration: z.number().positive(),
    detector: z.string(),
    sampling_rate: z.number(),
    format: z.string(),
    url: z.string(),
  })
  .transform(({ GPSstart, duration, sampling_rate: rate, ...rest }) => {
    const start = Ratio.from(GPSstart);
    return { ...rest, rate, duration, span: { start, end: start.plus(duration) } };
  });
const event = z.object({
  commonName: z.string(),
  version: z.number(),
  GPS: z.number().nullable(),
  jsonurl: z.string(),
  strain: z.array(strainFile).optional(),
});
const eventsReply = z.object({ events: z.record(z.string(), event) });
const linksReply = z.object({ strain: z.array(strainFile) });
const runsReply = z.object({
  runs: z.record(z.string(), z.object({ GPSstart: z.number(), GPSend: z.number(), detectors: z.array(z.string()) })),
});

export type StrainFile = z.output<typeof strainFile>;
type Event = z.output<typeof event>;

function covers({ span }: StrainFile, { start, end }: Segment): boolean {
  return !start.isBelow(span.start) && !span.end.isBelow(end);
}

/** The shortest of a detector's files that covers the span, if one is given. */
export function shortestFile(files: readonly StrainFile[], detector: string, span?: Segment): StrainFile | undefined {
  const own = files.filter((file) => file.detector === detector && (!span || covers(file, span)));
  return own.sort((a, b) => a.duration - b.duration).at(0);
}

/** GWOSC's HDF5 files of one sample rate. */
export class Catalogue {
  constructor(
    private readonly cache: Cache,
    private readonly rate: number,
  ) {}

  /** The newest version of an event that has files, unless the name ends in one such as `-v2`. */
  async event(name: string): Promise<{ id: string; time: number | null; files: StrainFile[] }> {
    const events = await this.events();
    const typed = name.trim().toLowerCase();
    const idOf = ({ commonName, version }: Event): string => `${commonName}-v${version}`;
    const versions = events.filter((one) => [one.commonName, idOf(one)].some((known) => known.toLowerCase() === typed));
    if (versions.length === 0) {
      const names = events.map((one) => (/-v\d+$/.test(typed) ? idOf(one) : one.commonName));
      throw new StrainflowError(`GWOSC has no event '${name}'. ${suggest(name, new Set(names))}`);
    }
    for (const version of versions) {
      const files = await this.filesOf(version);
      if (files.length > 0) return { id: idOf(version), time: version.GPS, files };
    }
    const remedy = `Try another rate, or ask by ifo, start and end: it is at GPS ${versions[0].GPS}.`;
    throw new StrainflowError(`GWOSC has no strain at ${this.rate} Hz for ${versions[0].commonName}. ${remedy}`);
  }

  /** An event's file if one covers the span, as that is the least to download, and otherwise a run's files. */
  async span(detector: string, span: Segment, dataset: string | undefined): Promise<StrainFile[]> {
    const single = dataset === undefined ? await this.eventFile(detector, span) : undefined;
    if (single) return [single];
    const start = span.start.floor();
    const end = span.end.ceil();
    const datasets = dataset === undefined ? await this.runs(detector, start, end) : [dataset];
    const files: StrainFile[] = [];
    for (const run of datasets) {
      const pages = await this.get(linksReply, 'archive', 'links', run, detector, start, end, 'json', '');
      // Several releases may hold the same time, and the first of them is used.
      const lacking = new SegmentList([span]).difference(files.map((file) => file.span));
      const usable = this.usable(pages.flatMap(({ strain }) => strain)).filter((file) => file.detector === detector);
      files.push(...usable.filter((file) => lacking.intersection([file.span]).segments.length > 0));
    }
    if (files.length > 0) return files;
    const cause =
      datasets.length > 0
        ? `The detector was not observing then, or ${listNames(datasets)} has another rate.`
        : 'No released run of that detector covers it.';
    throw new StrainflowError(`GWOSC has no ${detector} strain at ${this.rate} Hz for ${describeSpan(span)}. ${cause}`);
  }

  private async eventFile(detector: string, span: Segment): Promise<StrainFile | undefined> {
    const events = await this.events().catch((error: unknown) => {
      // A mirror may have the runs but no events.
      if (error instanceof HttpError && error.status === 404) return [];
      throw error;
    });
    const isNear = ({ GPS }: Event): boolean =>
      Math.abs(span.start.toNumber() - (GPS ?? Infinity)) < LONGEST_EVENT_FILE;
    for (const near of events.filter(isNear)) {
      const file = shortestFile(await this.filesOf(near), detector, span);
      if (file) return file;
    }
    return undefined;
  }

  private async runs(detector: string, start: number, end: number): Promise<string[]> {
    const pages = await this.get(runsReply, 'archive', start, end, 'json', '');
    return pages
      .flatMap(({ runs }) => Object.entries(runs))
      .filter(([name, run]) => !NOT_RUNS.includes(name) && run.detectors.includes(detector))
      .filter(([, { GPSstart, GPSend }]) => GPSstart < end && start < GPSend)
      .map(([name]) => name);
  }

  /** Every version of every event, newest versions first. */
  private async events(): Promise<Event[]> {
    const pages = await this.get(eventsReply, 'eventapi', 'json', 'allevents', '');
    return pages.flatMap(({ events }) => Object.values(events)).sort((a, b) => b.version - a.version);
  }

  private async filesOf({ strain, jsonurl }: Event): Promise<StrainFile[]> {
    if (strain) return this.usable(strain);
    const url = this.cache.server.rebased(jsonurl);
    const pages = await this.cache.pages(url, (page) => parseReply(eventsReply, page, url));
    return this.usable(pages.flatMap(({ events }) => Object.values(events).flatMap((one) => one.strain ?? [])));
  }

  private usable(files: readonly StrainFile[]): StrainFile[] {
    return files.filter(({ format, rate }) => format === 'hdf5' && rate === this.rate);
  }

  private get<Value>(schema: z.ZodType<Value>, ...path: (string | number)[]): Promise<Value[]> {
    const url = this.cache.server.at(...path);
    return this.cache.pages(url, (page) => parseReply(schema, page, url));
  }
}
