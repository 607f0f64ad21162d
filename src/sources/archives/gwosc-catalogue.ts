// Chooses among GWOSC's files: those of single events, and the bulk data of observing runs.
import { listNames, StrainflowError, suggest } from '../../core/errors.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import type { Cache } from '../../io/http/cache.js';
import { isNotFound, isWrongAnswer, parseReply, TransientError } from '../../io/http/http.js';
import type { EventVersion, GetPages, GwoscApi, Run, StrainFile } from './gwosc-api.js';
import { gwoscV1 } from './gwosc-v1.js';
import { gwoscV2 } from './gwosc-v2.js';

// The duration of an event's longest file, in seconds.
const LONGEST_EVENT_FILE = 4096;
// Timelines that are listed among the runs, and have no strain.
const NOT_RUNS = ['tenyear', 'history', 'oldhistory'];

/** A version of an event, with its own files if it has any. */
export interface FoundEvent extends Pick<EventVersion, 'time' | 'detectors'> {
  readonly id: string;
  readonly files: StrainFile[];
}

const idOf = ({ name, version }: EventVersion): string => `${name}-v${version}`;
const newestFirst = (a: EventVersion, b: EventVersion): number => b.version - a.version;

function covers({ span }: StrainFile, { start, end }: Segment): boolean {
  return !start.isBelow(span.start) && !span.end.isBelow(end);
}

/** The shortest of a detector's files that covers the span, if one is given. */
export function shortestFile(files: readonly StrainFile[], detector: string, span?: Segment): StrainFile | undefined {
  const own = files.filter((file) => file.detector === detector && (!span || covers(file, span)));
  return own.sort((a, b) => a.span.end.minus(a.span.start).compare(b.span.end.minus(b.span.start))).at(0);
}

/** A listing is not on the disk, and the server is not to be asked. */
class NotSaved extends Error {}

/** GWOSC's HDF5 files of one sample rate. */
export class Catalogue {
  constructor(
    private readonly api: GwoscApi,
    private readonly rate: number,
  ) {}

  /** The versions that a name stands for, newest first. It may lack its time of day if that leaves no doubt. */
  async versions(typed: string): Promise<EventVersion[]> {
    const [, given, version] = /^(.*?)(?:-v(\d+))?$/is.exec(typed.trim()) as RegExpExecArray;
    const name = /^[a-z]+\d/i.test(given) ? given.replace(/^[a-z]+/i, (letters) => letters.toUpperCase()) : given;
    const events = await this.api.eventsNamed(name);
    const asked = events.filter((one) => version === undefined || one.version === Number(version)).sort(newestFirst);
    const exact = asked.filter((one) => one.name.toLowerCase() === name.toLowerCase());
    if (exact.length > 0) return exact;
    // GW190521 is an event of its own, so no version of GW190521_074359 may answer to that name.
    const own = events.find((one) => one.name.toLowerCase() === name.toLowerCase());
    const longer = asked
      .filter((one) => one.name.replace(/_\d{6}$/, '').toLowerCase() === name.toLowerCase())
      .filter(({ time }) => !own || Math.abs((own.time ?? Infinity) - (time ?? 0)) < 1);
    const names = new Set(longer.map((one) => one.name));
    if (names.size === 1) return longer;
    if (names.size > 1) throw new StrainflowError(`'${typed}' may be any of ${listNames(names)}. Give the whole name.`);
    const similar = events.length > 0 ? events : await this.api.eventsNamed(name.slice(0, 4));
    const known = similar.map((one) => (version === undefined ? one.name : idOf(one)));
    throw new StrainflowError(`GWOSC has no event '${typed}'. ${suggest(typed, new Set(known))}`);
  }

  /** The newest version of an event that has files, or else just the newest. */
  async event(name: string): Promise<FoundEvent> {
    const versions = await this.versions(name);
    for (const version of versions) {
      const files = await version.files();
      if (files.length > 0) return { ...version, id: idOf(version), files };
    }
    return { ...versions[0], id: idOf(versions[0]), files: [] };
  }

  /** An event's file if one covers the span, as that is the least to download, and otherwise a run's files. */
  async span(detector: string, span: Segment, dataset: string | undefined): Promise<StrainFile[]> {
    const single = dataset === undefined ? await this.eventFile(detector, span) : undefined;
    const files = single ? [single] : await this.runFiles(detector, span, dataset);
    if (files.length > 0) return files;
    const datasets = await this.datasets(detector, span, dataset);
    const cause =
      datasets.length > 0
        ? `The detector was not observing then, or ${listNames(datasets)} has another rate.`
        : 'No released run of that detector covers it.';
    throw new StrainflowError(`GWOSC has no ${detector} strain at ${this.rate} Hz for ${describeSpan(span)}. ${cause}`);
  }

  async runFiles(detector: string, span: Segment, dataset: string | undefined): Promise<StrainFile[]> {
    const files: StrainFile[] = [];
    for (const run of await this.datasets(detector, span, dataset)) {
      const listed = await this.api.runFiles(run, detector, span.start.floor(), span.end.ceil());
      // Several releases may hold the same time, and the first of them is used.
      const lacking = new SegmentList([span]).difference(files.map((file) => file.span));
      const isNeeded = (file: StrainFile): boolean => lacking.intersection([file.span]).segments.length > 0;
      files.push(...listed.filter((file) => file.detector === detector && isNeeded(file)));
    }
    return files;
  }

  /** The detectors of the runs that reach into a span. */
  async detectorsIn(span: Segment): Promise<string[]> {
    return [...new Set((await this.runs(span)).flatMap(({ detectors }) => detectors))].sort();
  }

  private async datasets(detector: string, span: Segment, dataset: string | undefined): Promise<string[]> {
    if (dataset !== undefined) return [dataset];
    return (await this.runs(span)).filter(({ detectors }) => detectors.includes(detector)).map(({ name }) => name);
  }

  private async runs(span: Segment): Promise<Run[]> {
    const start = span.start.floor();
    const end = span.end.ceil();
    const runs = await this.api.runs(start, end);
    return runs.filter((run) => !NOT_RUNS.includes(run.name) && run.start < end && start < run.end);
  }

  private async eventFile(detector: string, span: Segment): Promise<StrainFile | undefined> {
    const start = span.start.floor();
    const events = await this.api
      .eventsBetween(start - LONGEST_EVENT_FILE, start + LONGEST_EVENT_FILE)
      .catch((error: unknown) => {
        // A mirror may have the runs but no events.
        if (isNotFound(error) || error instanceof NotSaved) return [];
        throw error;
      });
    const isNear = ({ time }: EventVersion): boolean =>
      Math.abs(span.start.toNumber() - (time ?? Infinity)) < LONGEST_EVENT_FILE;
    for (const near of events.filter(isNear).sort(newestFirst)) {
      const file = shortestFile(await near.files(), detector, span);
      if (file) return file;
    }
    return undefined;
  }
}

/** Does some work with version 2 of the API, or with version 1 where a mirror or the cache has only that. */
export async function withCatalogue<Value>(
  cache: Cache,
  rate: number,
  work: (catalogue: Catalogue) => Promise<Value>,
): Promise<Value> {
  const through = (api: typeof gwoscV1, get: GetPages): Promise<Value> =>
    work(new Catalogue(api(cache.server, get, rate), rate));
  const online: GetPages = (schema, url) => cache.pages(url, (page) => parseReply(schema, page, url));
  const fromDisk = (mayBeOld: boolean): Promise<Value | undefined> =>
    through(gwoscV1, async (schema, url) => {
      const saved = await cache.saved(url, (page) => schema.parse(page));
      if (saved && (saved.isFresh || mayBeOld)) return saved.pages;
      throw new NotSaved();
    }).catch(() => undefined);

  const fresh = await fromDisk(false);
  if (fresh !== undefined) return fresh;
  try {
    return await through(gwoscV2, online);
  } catch (error) {
    if (isWrongAnswer(error)) {
      return through(gwoscV1, online).catch((older: unknown) => {
        throw isNotFound(older) && !isNotFound(error) ? error : older;
      });
    }
    const old = error instanceof TransientError ? await fromDisk(true) : undefined;
    if (old === undefined) throw error;
    cache.warnOfOldListings();
    return old;
  }
}
