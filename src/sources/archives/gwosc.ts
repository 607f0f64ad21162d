import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import { hertz, seconds, textList } from '../../core/element/options.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { isInOrder, OUT_OF_ORDER, readOptions } from '../../io/files/options.js';
import { Cache } from '../../io/http/cache.js';
import { baseUrl, noneIfNotFound, Server } from '../../io/http/http.js';
import { type ArchiveListing, archiveOptions, archiveReader } from './archive-reader.js';
import { defaultGwoscUrl } from './events.js';
import type { StrainFile } from './gwosc-api.js';
import { type Catalogue, type FoundEvent, shortestFile, withCatalogue } from './gwosc-catalogue.js';

// Seconds read around an event that has no files of its own. Other events' short files are as long.
const EVENT_DURATION = Ratio.of(32);

const prefixesIn = (text: string): string[] => [...new Set(text.toUpperCase().match(/[^\s,]+/g))];
const arePrefixes = (names: string[]): boolean => names.length > 0 && names.every((name) => /^[A-Z]\d$/.test(name));

const detectors = textList('One or more, such as H1. Default: all that an event has.')
  .transform((texts) => prefixesIn(texts.join()))
  .refine(arePrefixes, 'Write prefixes, such as H1, L1 or V1.');

const options = z
  .strictObject({
    event: z
      .string()
      .min(1)
      .optional()
      .describe('An event, such as GW150914 or GW230601, or a version of it, such as GW150914-v3.'),
    ifo: detectors.optional().describe('One or more, such as H1. Default: all that the event has.'),
    start: readOptions.start,
    end: readOptions.end,
    duration: seconds("In place of `end`, or around an event. Default: the event's shortest file, or 32 s.").optional(),
    rate: hertz('Samples per second: 4096 or 16384.')
      .refine((rate) => rate === 4096 || rate === 16384, 'The rate must be 4096 or 16384. Use resample for others.')
      .prefault(4096),
    dataset: z
      .string()
      .regex(/^\w[\w.-]*$/)
      .optional()
      .describe('A release of a run, such as O3a_4KHZ_R1. Default: any that has the times.'),
    url: baseUrl('The site, or a mirror of it. $GWOSC_URL changes the default.').prefault(defaultGwoscUrl),
    ...archiveOptions,
  })
  .refine(isInOrder, OUT_OF_ORDER)
  .refine(({ end, duration }) => !(end && duration), { path: ['duration'], error: 'Give end or duration, not both.' })
  .refine(({ event, dataset }) => !(event && dataset), {
    path: ['dataset'],
    error: 'An event has files of its own. Remove one.',
  })
  .refine(({ start, end, duration }) => (start ? (end ?? duration) : !end), 'Give start together with end or duration.')
  .refine(({ event, ifo, start }) => event ?? (ifo && start), 'Give an event, or an ifo with start and end.');

type Options = z.output<typeof options>;
type Found = { files: StrainFile[]; span?: Segment; title: string };

function spanOf({ start, end, duration = Ratio.ZERO }: Options): Segment | undefined {
  return start && { start, end: end ?? start.plus(duration) };
}

function spanAround({ time }: FoundEvent, duration: Ratio | undefined, given: Options): Segment | undefined {
  const start = duration && time !== null ? Ratio.of(Ratio.from(time).minus(duration.over(2)).round()) : undefined;
  return spanOf({ ...given, start: given.start ?? start, duration });
}

/** The files of the observing run stand in for an event that has none. */
async function runFiles(catalogue: Catalogue, event: FoundEvent, given: Options, context: Context): Promise<Found> {
  const span = spanAround(event, given.duration ?? EVENT_DURATION, given);
  const files: StrainFile[] = [];
  const lacking: string[] = [];
  // A mirror may have the events but no runs.
  for (const detector of span
    ? (given.ifo ?? event.detectors ?? (await catalogue.detectorsIn(span).catch(noneIfNotFound)))
    : []) {
    const own = await catalogue.runFiles(detector, span as Segment, undefined).catch(noneIfNotFound);
    if (own.length === 0) lacking.push(detector);
    files.push(...own);
  }
  if (files.length === 0 || (given.ifo && lacking.length > 0)) {
    const what = given.ifo && lacking.length > 0 ? `${listNames(lacking)} strain` : 'strain';
    const when = event.time === null ? '' : `, which is at GPS ${event.time}`;
    throw new StrainflowError(
      `GWOSC has no ${what} at ${given.rate} Hz for ${event.id}${when}, in files of its own or of a run. Try another rate or ifo.`,
    );
  }
  if (event.detectors && lacking.length > 0) context.warn(`GWOSC has no ${listNames(lacking)} strain for ${event.id}.`);
  return { title: `${event.id}, in the files of its run`, span, files };
}

async function eventFiles(catalogue: Catalogue, name: string, given: Options, context: Context): Promise<Found> {
  const event = await catalogue.event(name);
  if (event.files.length === 0) return runFiles(catalogue, event, given, context);
  const span = spanAround(event, given.duration, given);
  const present = [...new Set(event.files.map(({ detector }) => detector))].sort();
  const files: StrainFile[] = [];
  // The site throttles its clients, so one request is made at a time.
  for (const detector of given.ifo ?? present) {
    const file = shortestFile(event.files, detector, span);
    if (file) files.push(file);
    else if (span && present.includes(detector)) files.push(...(await catalogue.span(detector, span, undefined)));
    else throw new StrainflowError(`${event.id} has no ${detector} strain. Its detectors are: ${listNames(present)}.`);
  }
  return { title: event.id, span, files };
}

async function spanFiles(catalogue: Catalogue, given: Options): Promise<Found> {
  const { ifo = [], dataset } = given;
  const span = spanOf(given) as Segment;
  const files: StrainFile[] = [];
  for (const detector of ifo) files.push(...(await catalogue.span(detector, span, dataset)));
  return { title: `Open strain of ${listNames(ifo)} for ${describeSpan(span)}`, span, files };
}

/** Reads open strain data from the Gravitational Wave Open Science Center, by event or by time. */
export const gwosc = defineSource({
  type: 'gwosc',
  isRepeatable: true,
  summary: 'Reads open strain data from the Gravitational Wave Open Science Center, by event or by time.',
  details:
    'Files are downloaded before the run starts, and kept. Channels are named as in the files: `H1:STRAIN`, and ' +
    '`H1:DQMASK` and `H1:INJMASK` when they are asked for.',
  options,
  example: { event: 'GW150914', ifo: ['H1', 'L1'] },
  open(given, context) {
    const server = new Server(given.url, given, context);
    const cache = new Cache(server, given.cache);
    const find = async (): Promise<ArchiveListing> => {
      const { title, files, span } = await withCatalogue(cache, given.rate, (catalogue) =>
        given.event === undefined ? spanFiles(catalogue, given) : eventFiles(catalogue, given.event, given, context),
      );
      context.found([`${title}, from ${given.url.host}`]);
      return { ...span, files: files.map(({ span, url }) => ({ span, path: () => cache.file(server.rebased(url)) })) };
    };
    return archiveReader(find, { ...given, rate: undefined }, context);
  },
});
