import { z } from 'zod';
import { defineSource } from '../../core/element/define.js';
import { hertz, seconds, textList } from '../../core/element/options.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { isInOrder, OUT_OF_ORDER, readOptions } from '../../io/files/options.js';
import { Cache } from '../../io/http/cache.js';
import { baseUrl, Server } from '../../io/http/http.js';
import { type ArchiveListing, archiveOptions, archiveReader } from './archive-reader.js';
import { Catalogue, shortestFile, type StrainFile } from './gwosc-catalogue.js';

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
      .describe('An event, such as GW150914, or a version of it, such as GW150914-v3.'),
    ifo: detectors.optional().describe('One or more, such as H1. Default: all that the event has.'),
    start: readOptions.start,
    end: readOptions.end,
    duration: seconds("In place of `end`, or around an event. Default: all of the event's shortest file.").optional(),
    rate: hertz('Samples per second: 4096 or 16384.')
      .refine((rate) => rate === 4096 || rate === 16384, 'The rate must be 4096 or 16384. Use resample for others.')
      .prefault(4096),
    dataset: z
      .string()
      .regex(/^\w[\w.-]*$/)
      .optional()
      .describe('A release of a run, such as O3a_4KHZ_R1. Default: any that has the times.'),
    url: baseUrl('The site, or a mirror of it.').prefault('https://gwosc.org'),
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
type Found = { files: StrainFile[]; span?: Segment };

function spanOf({ start, end, duration = Ratio.ZERO }: Options): Segment | undefined {
  return start && { start, end: end ?? start.plus(duration) };
}

async function eventFiles(catalogue: Catalogue, name: string, given: Options): Promise<Found & { id: string }> {
  const { id, time, files: all } = await catalogue.event(name);
  const { duration } = given;
  const start = duration && time !== null ? Ratio.of(Ratio.from(time).minus(duration.over(2)).round()) : undefined;
  const span = spanOf({ start, ...given });
  const present = [...new Set(all.map(({ detector }) => detector))].sort();
  const files = (given.ifo ?? present).map(async (detector) => {
    const file = shortestFile(all, detector, span);
    if (file) return [file];
    if (span && present.includes(detector)) return catalogue.span(detector, span, undefined);
    throw new StrainflowError(`${id} has no ${detector} strain. Its detectors are: ${listNames(present)}.`);
  });
  return { id, span, files: (await Promise.all(files)).flat() };
}

async function spanFiles(catalogue: Catalogue, given: Options): Promise<Found> {
  const span = spanOf(given) as Segment;
  const files: StrainFile[] = [];
  for (const detector of given.ifo ?? []) files.push(...(await catalogue.span(detector, span, given.dataset)));
  return { span, files };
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
    const catalogue = new Catalogue(cache, given.rate);
    const find = async (): Promise<ArchiveListing> => {
      const event = given.event === undefined ? undefined : await eventFiles(catalogue, given.event, given);
      if (event) context.found([`${event.id}, from ${given.url.host}`]);
      const { files, span } = event ?? (await spanFiles(catalogue, given));
      return { ...span, files: files.map(({ span, url }) => ({ span, path: () => cache.file(server.rebased(url)) })) };
    };
    return archiveReader(find, { ...given, rate: undefined }, context);
  },
});
