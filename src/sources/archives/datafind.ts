import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import { choice, gpsTime, inputPath } from '../../core/element/options.js';
import { listNames, StrainflowError, suggest } from '../../core/errors.js';
import { describeSpan, SegmentList } from '../../core/time/segments.js';
import { isInOrder, OUT_OF_ORDER, readOptions } from '../../io/files/options.js';
import { baseUrl } from '../../io/http/http.js';
import { type ArchiveListing, archiveOptions, archiveReader, type KeptIn, NOT_IN_SEGMENTS } from './archive-reader.js';
import { DatafindClient } from './datafind-client.js';
import { kindSuffix } from './frametype-ranks.js';
import { type ChosenType, FrametypeSearch, namesFor, siteOf } from './frametype-search.js';

const word = z.string().regex(/^\w+$/, 'The name may have only letters, digits and _.');

const options = z
  .strictObject({
    frametype: word
      .optional()
      .describe('The type of the frame files, such as H1_HOFT_C00. Default: the types that hold `channels`.'),
    observatory: word.optional().describe("Its letter, such as H. Default: from the frametype's or channels' prefix."),
    start: gpsTime('Reads from this time.'),
    end: gpsTime('Reads up to this time.'),
    url: baseUrl('The server. Default: $GWDATAFIND_SERVER.').optional(),
    urlType: choice(
      ['file', 'https', 'http', 'osdf'],
      "`file` reads the site's disks, and the others download. Default: the first of `file`, `osdf` and `https` that serves.",
    ).optional(),
    token: z
      .string()
      .optional()
      .describe('A bearer token. Default: one from the standard places that fits the server.'),
    tokenFile: inputPath(
      z.string().min(1).describe('A file that holds the token, which keeps it out of the spec.'),
    ).optional(),
    ...archiveOptions,
    unreadable: readOptions.unreadable,
    calibrate: readOptions.calibrate,
  })
  .refine(isInOrder, OUT_OF_ORDER)
  .refine(({ token, tokenFile }) => !(token && tokenFile), 'Give token or tokenFile, not both.')
  .refine(({ frametype, channels }) => frametype ?? channels?.length, {
    path: ['frametype'],
    error: 'Give a frametype, or channels to find one by.',
  })
  .refine(({ observatory, frametype }) => observatory ?? (!frametype || /^[A-Z]\d/.test(frametype)), {
    path: ['observatory'],
    error: 'The frametype does not name the observatory. Give its letter, such as H or V.',
  })
  .refine(({ observatory, frametype, channels }) => observatory ?? frametype ?? channels?.some(siteOf) ?? true, {
    path: ['observatory'],
    error: 'No channel has a prefix such as H1:, which names the observatory. Give its letter, such as H or V.',
  });

type Options = z.output<typeof options>;

const letterOf = (observatory: string): string => observatory.toUpperCase().replace(/\d$/, '');

async function namedType(client: DatafindClient, frametype: string, given: Options): Promise<ChosenType> {
  const site = letterOf(given.observatory ?? frametype[0]);
  const listing = await client.files(site, frametype, given);
  const names = given.channels?.some(kindSuffix) ? namesFor(given.channels) : undefined;
  if (listing.files.length > 0) return { ...listing, frametype, names };
  if (listing.elsewhere) {
    const remedy = given.urlType
      ? 'Run at that site, or leave urlType out.'
      : 'It lists none to download, so run at that site.';
    throw new StrainflowError(`The server's files, such as ${listing.elsewhere}, are not on this machine. ${remedy}`);
  }
  const types = await client.types(site).catch(() => [frametype]);
  const remedy = types.includes(frametype)
    ? 'Check the times, or try another urlType.'
    : `${site} has no such type. ${suggest(frametype, types)}`;
  throw new StrainflowError(`The server has no ${frametype} files for ${describeSpan(given)}. ${remedy}`);
}

async function foundTypes(
  client: DatafindClient,
  given: Options,
  keptIn: KeptIn,
  context: Context,
): Promise<ChosenType[]> {
  const { start, end, channels = [], observatory } = given;
  const span = { start, end };
  const wanted = new SegmentList([span]).intersection((await keptIn(span)) ?? [span]);
  if (!wanted.extent) throw new StrainflowError(NOT_IN_SEGMENTS);
  return new FrametypeSearch(client, span, wanted, context).find(channels, observatory && letterOf(observatory));
}

/** Reads the frame files that a GWDataFind server lists for a frame type and a span of time. */
export const datafind = defineSource({
  type: 'datafind',
  isRepeatable: true,
  summary: 'Reads the frame files that a GWDataFind server lists for a frame type and a span of time.',
  details:
    'Without `frametype` it finds the types that hold `channels`, and reads them side by side. A token goes only ' +
    'where it is meant to, and only over HTTPS or to this machine.',
  options,
  example: { frametype: 'H1_HOFT_C00', start: 1126259446, end: 1126259478, channels: 'H1:GDS-CALIB_STRAIN' },
  open(given, context) {
    const client = new DatafindClient(given, context);
    const find = async (keptIn: KeptIn): Promise<ArchiveListing> => {
      const { frametype, start, end } = given;
      const types = frametype
        ? [await namedType(client, frametype, given)]
        : await foundTypes(client, given, keptIn, context);
      const described = types.map((type) => `${type.frametype} (${type.urlType})`);
      context.found([`From the frames ${listNames(described)}, listed by ${client.server.base.host}`]);
      return { start, end, files: types.flatMap(({ files, names }) => files.map((file) => ({ ...file, names }))) };
    };
    return archiveReader(find, given, context);
  },
});
