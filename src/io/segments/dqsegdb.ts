// Flags from DQSegDB, the segment database.
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { serviceAccess } from '../http/access.js';
import {
  httpOptions,
  type HttpSettings,
  isNotFound,
  noneIfNotFound,
  parseReply,
  Server,
  serverInEnvironment,
} from '../http/http.js';
import type { Flag } from './flag.js';

const DEFAULT_SERVER = 'https://segments.igwn.org';
// The database keeps GPS seconds from 0 to this.
const LAST_TIME = 2 ** 31 - 1;
// A name has no dot, so that a mistyped file name is not taken for a flag.
const FLAG_NAME = /^([A-Z]\d):([\w+-]+)(?::(\d+|\*))?$/;

const time = z.number().min(-1e15).max(1e15);
const segments = z.array(
  z
    .tuple([time, time])
    .refine(([start, end]) => start <= end, 'a segment ends before it starts')
    .transform(([start, end]) => ({ start: Ratio.from(start), end: Ratio.from(end) })),
);
const flagReply = z.object({ known: segments, active: segments });
const versionsReply = z.object({ version: z.array(z.int()) });
const namesReply = z.object({ results: z.array(z.string()) });

/** Whether the text is `IFO:NAME`, `IFO:NAME:VERSION` or `IFO:NAME:*`. */
export function isFlagName(text: string): boolean {
  return FLAG_NAME.test(text);
}

async function get<Value>(server: Server, schema: z.ZodType<Value>, url: URL): Promise<Value[]> {
  return (await server.pages(url)).map((page) => parseReply(schema, page, url));
}

async function versionsOf(server: Server, ifo: string, name: string): Promise<number[]> {
  const pages = await get(server, versionsReply, server.at('dq', ifo, name)).catch(noneIfNotFound);
  return pages.flatMap(({ version }) => version).sort((a, b) => a - b);
}

async function noSuchFlag(server: Server, flag: string, ifo: string, name: string): Promise<StrainflowError> {
  const versions = await versionsOf(server, ifo, name).catch(() => []);
  const pages = versions.length > 0 ? [] : await get(server, namesReply, server.at('dq', ifo)).catch(() => []);
  const names = pages.flatMap(({ results }) => results.map((known) => `${ifo}:${known}`));
  const remedy = versions.length > 0 ? `Its versions are: ${versions.join(', ')}.` : suggest(`${ifo}:${name}`, names);
  return new StrainflowError(`There is no file '${flag}', and ${server.base.host} has no such flag. ${remedy}`);
}

/** A flag within a span. Without a version, each list is the union of that list of all versions. */
export async function queryFlag(
  flag: string,
  span: Segment,
  { retries, timeout }: Partial<HttpSettings>,
  context: Context,
): Promise<Flag> {
  const [, ifo, name, version = '*'] = FLAG_NAME.exec(flag) as RegExpExecArray;
  const base = serverInEnvironment('DEFAULT_SEGMENT_SERVER') ?? new URL(DEFAULT_SERVER);
  const usual = z.object(httpOptions).parse({});
  const settings = { retries: retries ?? usual.retries, timeout: timeout ?? usual.timeout };
  const server = new Server(base, settings, context, serviceAccess({ base, scope: 'dqsegdb.read', isTrusted: true }));
  const versions = version === '*' ? await versionsOf(server, ifo, name) : [Number(version)];
  if (versions.length === 0) throw await noSuchFlag(server, flag, ifo, name);
  const inRange = (seconds: number): string => `${Math.min(Math.max(seconds, 0), LAST_TIME)}`;
  const query = { s: inRange(span.start.floor()), e: inRange(span.end.ceil()), include: 'active,known' };
  let known = new SegmentList();
  let active = new SegmentList();
  for (const number of versions) {
    const url = server.at('dq', ifo, name, number);
    url.search = new URLSearchParams(query).toString();
    const pages = await get(server, flagReply, url).catch(async (error: unknown) => {
      throw isNotFound(error) ? await noSuchFlag(server, flag, ifo, name) : error;
    });
    const own = new SegmentList(pages.flatMap((page) => page.known)).intersection([span]);
    known = known.union(own);
    active = active.union(own.intersection(pages.flatMap((page) => page.active)));
  }
  return { name: flag, known, active };
}
