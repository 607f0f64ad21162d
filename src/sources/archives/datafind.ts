import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import { z } from 'zod';
import { defineSource } from '../../core/element/define.js';
import { choice, gpsTime, inputPath } from '../../core/element/options.js';
import { StrainflowError, suggest, UsageError } from '../../core/errors.js';
import { describeSpan } from '../../core/time/segments.js';
import { parseTextFile } from '../../formats/text/lines.js';
import { entryOf } from '../../io/files/find.js';
import { isInOrder, OUT_OF_ORDER, readOptions } from '../../io/files/options.js';
import { Cache } from '../../io/http/cache.js';
import { baseUrl, parseBaseUrl, parseReply, Server } from '../../io/http/http.js';
import { type ArchivedFile, type ArchiveListing, archiveOptions, archiveReader } from './archive-reader.js';

const API = ['LDR', 'services', 'data', 'v1', 'gwf'];
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

const word = z.string().regex(/^\w+$/, 'The name may have only letters, digits and _.');
const texts = z.union([
  z.array(z.string()),
  z.object({ results: z.array(z.string()) }).transform(({ results }) => results),
]);

const options = z
  .strictObject({
    frametype: word.describe('The type of the frame files, such as H1_HOFT_C00.'),
    observatory: word.optional().describe('Its letter, such as H. Default: from a frametype that starts as H1_ does.'),
    start: gpsTime('Reads from this time.'),
    end: gpsTime('Reads up to this time.'),
    url: baseUrl('The server. Default: $GWDATAFIND_SERVER.').optional(),
    urlType: choice(['file', 'https', 'http'], "`file` reads the site's disks, and the others download.").prefault(
      'file',
    ),
    token: z.string().optional().describe('A bearer token. Default: $BEARER_TOKEN, if `url` is the default too.'),
    tokenFile: inputPath(
      z.string().min(1).describe('A file that holds the token, which keeps it out of the spec.'),
    ).optional(),
    ...archiveOptions,
    unreadable: readOptions.unreadable,
    calibrate: readOptions.calibrate,
  })
  .refine(isInOrder, OUT_OF_ORDER)
  .refine(({ token, tokenFile }) => !(token && tokenFile), 'Give token or tokenFile, not both.')
  .refine(({ observatory, frametype }) => observatory ?? /^[A-Z]\d/.test(frametype), {
    path: ['observatory'],
    error: 'The frametype does not name the observatory. Give its letter, such as H or V.',
  });

type Options = z.output<typeof options>;

function serverOf({ url }: Options): URL {
  const named = process.env.GWDATAFIND_SERVER || process.env.LIGO_DATAFIND_SERVER;
  if (url) return url;
  if (named) return parseBaseUrl(named);
  throw new UsageError("No server is named. Give 'url', or set GWDATAFIND_SERVER.");
}

/** The environment's token goes only to the environment's server, so that a spec cannot send it to a server of its own. */
async function tokenOf(given: Options, server: URL): Promise<string | undefined> {
  const { BEARER_TOKEN, BEARER_TOKEN_FILE } = given.url ? ({} as NodeJS.ProcessEnv) : process.env;
  const path = given.tokenFile ?? (BEARER_TOKEN ? undefined : BEARER_TOKEN_FILE);
  const token = (given.token ?? (path ? await parseTextFile(path, (text) => text) : BEARER_TOKEN))?.trim();
  if (token === undefined) return undefined;
  if (!/^[\w.~+/-]+=*$/.test(token))
    throw new UsageError('The token is empty, or is more than one word. Get a new one.');
  if (server.protocol === 'https:' || LOOPBACK.test(server.hostname)) return token;
  if (!given.token && !given.tokenFile) return undefined;
  throw new UsageError(`${server.origin} is not encrypted, so the token is not sent. Use https.`);
}

function fileAt(link: string, cache: Cache): ArchivedFile & { name: string; isHere: boolean } {
  const url = URL.canParse(link) ? new URL(link) : undefined;
  if (!url || !/^(file|https?):$/.test(url.protocol)) {
    throw new StrainflowError(
      `The server lists '${link.slice(0, 200)}', which is no file or web address. Try another urlType.`,
    );
  }
  const path = unescape(url.pathname);
  const isLocal = url.protocol === 'file:';
  return {
    name: posix.basename(path),
    span: entryOf(path).span,
    isHere: isLocal && existsSync(path),
    path: () => (isLocal ? path : cache.file(url)),
  };
}

async function findFrames(cache: Cache, given: Options): Promise<ArchiveListing> {
  const { server } = cache;
  const { frametype, start, end, urlType } = given;
  const site = (given.observatory ?? frametype[0]).toUpperCase().replace(/\d$/, '');
  const list = async (...path: string[]): Promise<string[]> => {
    const url = server.at(...API, ...path);
    return (await server.pages(url)).flatMap((page) => parseReply(texts, page, url));
  };
  const links = await list(site, frametype, `${start.floor()},${end.ceil()}`, `${urlType}.json`);
  if (links.length === 0) {
    const types = await list(`${site}.json`).catch(() => [frametype]);
    const remedy = types.includes(frametype)
      ? 'Check the times, or try another urlType.'
      : `${site} has no such type. ${suggest(frametype, types)}`;
    throw new StrainflowError(`The server has no ${frametype} files for ${describeSpan({ start, end })}. ${remedy}`);
  }
  const files = links.map((link) => fileAt(link, cache));
  if (urlType === 'file' && !files.some(({ isHere }) => isHere)) {
    throw new StrainflowError(
      `The server's files, such as ${links[0]}, are not on this machine. Run at that site, or try urlType: https.`,
    );
  }
  // A file may be listed on several disks. The last copy of each name is kept, so the local ones are sorted last.
  const copies = files.sort((a, b) => Number(a.isHere) - Number(b.isHere)).map((file) => [file.name, file] as const);
  return { files: [...new Map(copies).values()], start, end };
}

/** Reads the frame files that a GWDataFind server lists for a frame type and a span of time. */
export const datafind = defineSource({
  type: 'datafind',
  isRepeatable: true,
  summary: 'Reads the frame files that a GWDataFind server lists for a frame type and a span of time.',
  details: 'A token goes to that server alone, and only over HTTPS or to this machine.',
  options,
  example: { frametype: 'H1_HOFT_C00', start: 1126259446, end: 1126259478, channels: 'H1:GDS-CALIB_STRAIN' },
  async open(given, context) {
    const url = serverOf(given);
    const server = new Server(url, { ...given, token: await tokenOf(given, url) }, context);
    return archiveReader(() => findFrames(new Cache(server, given.cache), given), given, context);
  },
});
