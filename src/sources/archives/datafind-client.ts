// Asks a GWDataFind server for frame types and files.
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import type { Segment } from '../../core/time/segments.js';
import { entryOf } from '../../io/files/find.js';
import { osdfAccess, serviceAccess } from '../../io/http/access.js';
import { Cache } from '../../io/http/cache.js';
import {
  HttpError,
  type HttpSettings,
  isNotFound,
  isWrongAnswer,
  parseReply,
  Server,
  serverInEnvironment,
} from '../../io/http/http.js';
import type { GivenToken } from '../../io/http/tokens.js';
import type { ArchivedFile } from './archive-reader.js';

export const DATAFIND_VARIABLES = ['GWDATAFIND_SERVER', 'LIGO_DATAFIND_SERVER'];

const API = ['api', 'v1'];
const OLD_API = ['LDR', 'services', 'data', 'v1'];
const PUBLIC_DIRECTOR = 'https://osdf-director.osg-htc.org';
const URL_TYPES = ['file', 'osdf', 'https'];

const texts = z.union([
  z.array(z.string()),
  z.object({ results: z.array(z.string()) }).transform(({ results }) => results),
]);

interface ClientOptions extends HttpSettings, GivenToken {
  readonly url?: URL;
  readonly urlType?: string;
  readonly cache?: string;
}

export interface FrameFile extends ArchivedFile {
  readonly name: string;
  /** True if it is on a disk of this machine. */
  readonly isHere: boolean;
}

/** The files of one frame type that can be had. */
export interface FrameListing {
  readonly files: readonly FrameFile[];
  readonly urlType?: string;
  /** If there are none: a file that the server lists on a disk of another machine. */
  readonly elsewhere?: string;
}

export class DatafindClient {
  readonly server: Server;
  private readonly cache: Cache;
  /** The root of the API, once the server has answered at one. */
  private root?: readonly string[];

  constructor(
    private readonly options: ClientOptions,
    private readonly context: Context,
  ) {
    const base = options.url ?? serverInEnvironment(...DATAFIND_VARIABLES);
    if (!base) throw new UsageError("No server is named. Give 'url', or set GWDATAFIND_SERVER.");
    const isTrusted = !options.url || isNamedBy(DATAFIND_VARIABLES, base);
    const access = serviceAccess({ ...options, base, scope: 'gwdatafind.read', isTrusted, takesOpaque: true });
    this.server = new Server(base, options, context, access);
    this.cache = new Cache(this.server, options.cache);
  }

  types(site: string): Promise<string[]> {
    return this.list(`${site}.json`);
  }

  /** The files by the first kind of address that leads to any. */
  async files(site: string, frametype: string, { start, end }: Segment): Promise<FrameListing> {
    const urlTypes = this.options.urlType ? [this.options.urlType] : URL_TYPES;
    let elsewhere: string | undefined;
    for (const urlType of urlTypes) {
      const links = await this.list(site, frametype, `${start.floor()},${end.ceil()}`, `${urlType}.json`).catch(
        (error: unknown) => {
          // A server may refuse a kind of address that it does not know.
          if (urlType !== urlTypes[0] && error instanceof HttpError && [400, 404].includes(error.status)) return [];
          throw error;
        },
      );
      const files = links.map((link) => this.fileAt(link));
      if (files.some(({ isHere }, at) => isHere || !/^file:/i.test(links[at]))) {
        // A file may be listed on several disks. The last copy of each name is kept, so the local ones are sorted last.
        const copies = files.sort((a, b) => Number(a.isHere) - Number(b.isHere));
        return { urlType, files: [...new Map(copies.map((file) => [file.name, file])).values()] };
      }
      elsewhere ??= links.at(0);
    }
    return { files: [], elsewhere };
  }

  private fileAt(link: string): FrameFile {
    const url = URL.canParse(link) ? new URL(link) : undefined;
    if (!url || !/^(file|osdf|https?):$/.test(url.protocol)) {
      throw new StrainflowError(
        `The server lists '${link.slice(0, 200)}', which is no file, OSDF or web address. Try another urlType.`,
      );
    }
    const path = unescape(url.pathname);
    const isLocal = url.protocol === 'file:';
    return {
      name: posix.basename(path),
      span: entryOf(path).span,
      isHere: isLocal && existsSync(path),
      path: () => (isLocal ? path : url.protocol === 'osdf:' ? this.fromOsdf(url) : this.cache.file(url)),
    };
  }

  private fromOsdf({ host, pathname }: URL): Promise<string> {
    const director = serverInEnvironment('OSDF_DIRECTOR') ?? new URL(PUBLIC_DIRECTOR);
    const server = new Server(director, this.options, this.context, osdfAccess(director, this.options));
    // With two slashes in place of three, the first folder reads as a host.
    const parts = `${host}/${pathname}`.split('/').filter(Boolean);
    return new Cache(server, this.options.cache).file(server.at(...parts.map((part) => unescape(part))));
  }

  private async list(...path: string[]): Promise<string[]> {
    const listAt = async (root: readonly string[]): Promise<string[]> => {
      const url = this.server.at(...root, 'gwf', ...path);
      const listed = (await this.server.pages(url)).flatMap((page) => parseReply(texts, page, url));
      this.root = root;
      return listed;
    };
    if (this.root) return listAt(this.root);
    return listAt(API).catch((error: unknown) => {
      if (!isWrongAnswer(error)) throw error;
      return listAt(OLD_API).catch((older: unknown) => {
        throw isNotFound(older) ? error : older;
      });
    });
  }
}

/** A fault in the variables does not matter to a run that names its own server. */
function isNamedBy(variables: readonly string[], server: URL): boolean {
  try {
    return serverInEnvironment(...variables)?.origin === server.origin;
  } catch {
    return false;
  }
}
