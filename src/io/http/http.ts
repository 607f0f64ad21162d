// HTTP requests, retried after a bad connection or a busy server.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { converted, seconds } from '../../core/element/options.js';
import { messageOf, StrainflowError, within } from '../../core/errors.js';
import { type Access, openAccess } from './access.js';
import { proxyFor, request } from './proxy.js';
import { isPrivate } from './tokens.js';

// Seconds.
const FIRST_WAIT = 0.25;
const LONGEST_WAIT = 60;
const MAX_REPLY = 2 ** 28;
const MAX_PAGES = 10000;
const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const REFUSALS = [401, 403];

/** An address, or a bare `host` or `host:port`, which is HTTPS on any port but 80. It ends in a slash. */
export function parseBaseUrl(given: string): URL {
  const text = String(given).trim();
  const whole = text.includes('://') ? text : `${/:80(\/|$)/.test(text) ? 'http' : 'https'}://${text}`;
  const url = URL.canParse(whole) ? new URL(whole.replace(/\/*$/, '/')) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.search) return url;
  throw new StrainflowError('Give a web address with no password or query, such as https://example.org.');
}

/** The server that the first of these environment variables names, if any is set. */
export function serverInEnvironment(...variables: string[]): URL | undefined {
  const name = variables.find((variable) => process.env[variable]?.trim());
  return name === undefined ? undefined : within(`$${name}`, () => parseBaseUrl(process.env[name] as string));
}

export const baseUrl = (description: string): z.ZodType<URL, string> =>
  converted({ description, type: 'string' }, parseBaseUrl);

export const httpOptions = {
  retries: z.int().min(0).max(20).default(5).describe('How often a failed request is made again, ever more slowly.'),
  timeout: seconds('A request has failed once the server is silent for this long.').prefault(30),
};

export type HttpSettings = z.output<z.ZodObject<typeof httpOptions>>;

/** A failure that a retry may cure. `wait` is the seconds that the server asked for. */
export class TransientError extends StrainflowError {
  constructor(
    message: string,
    readonly wait?: number,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** An HTTP status that a retry will not cure. */
export class HttpError extends StrainflowError {
  constructor(
    url: URL,
    readonly status: number,
    remedy = 'Check the url, and what is asked for.',
  ) {
    super(`${url.href} answered HTTP ${status}. ${remedy}`);
  }
}

/** A reply that is not JSON, as from a server that has one web page for every address that it does not know. */
class NotJsonError extends TransientError {}

/** JSON of another shape than was expected. */
class ShapeError extends StrainflowError {}

export function isNotFound(error: unknown): boolean {
  return error instanceof HttpError && error.status === 404;
}

/** For `catch`: a listing that does not exist is an empty one. */
export function noneIfNotFound(error: unknown): never[] {
  if (isNotFound(error)) return [];
  throw error;
}

/** Whether the server did answer, but not as this version of its API would. An older version is then worth a try. */
export function isWrongAnswer(error: unknown): boolean {
  return error instanceof HttpError || error instanceof ShapeError || (error as Error).cause instanceof NotJsonError;
}

/** A reply whose body is still arriving. */
export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: AsyncIterable<Uint8Array>;
}

/** `Retry-After` holds seconds or a date. */
function waitAskedIn(headers: Headers): number | undefined {
  const asked = headers.get('retry-after')?.trim() ?? '';
  const wait = /^\d+(\.\d+)?$/.test(asked) ? Number(asked) : Math.ceil((Date.parse(asked) - Date.now()) / 1000);
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}

function checkStatus(route: readonly URL[], { ok, status, headers }: Response, tokenRemedy: string): void {
  if (ok) return;
  if (status >= 500 || status === 408 || status === 429) {
    throw new TransientError(`it answered HTTP ${status}`, waitAskedIn(headers));
  }
  if (status === 407) throw new HttpError(route[0], status, "Put the proxy's user and password in its address.");
  if (!REFUSALS.includes(status)) throw new HttpError(route[0], status);
  // Of a redirect's address only the host is shown, as the rest may hold a secret.
  const where = route.length > 1 ? `It was redirected to ${route[route.length - 1].origin}. ` : '';
  throw new HttpError(route[0], status, where + tokenRemedy);
}

/** Where a redirect leads. `token` went with the request, and the server may have copied it into the address. */
function redirected(route: readonly URL[], location: string, token: string | undefined): URL {
  const from = route[route.length - 1];
  const refuse = (problem: string): never => {
    throw new StrainflowError(`${route[0].href} redirects ${problem}. Check the url, or tell the server's keepers.`);
  };
  if (route.length > MAX_REDIRECTS) refuse('without end');
  const url = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return refuse('to no plain web address');
  if (token && !isPrivate(url) && url.href.includes(token)) refuse('to an unencrypted address that holds the token');
  return url;
}

function rootCause(error: unknown): string {
  const { cause } = error as Error;
  return cause instanceof Error ? rootCause(cause) : messageOf(error);
}

export class Server {
  constructor(
    readonly base: URL,
    private readonly options: HttpSettings,
    readonly context: Context,
    private readonly access: Access = openAccess,
  ) {}

  /** The address of a path below the base. Each part is escaped, so that users' text stays in its own. */
  at(...parts: readonly (string | number)[]): URL {
    return new URL(parts.map((part) => encodeURIComponent(part).replaceAll('%2C', ',')).join('/'), this.base);
  }

  /** Moves a link onto this server, because a mirror's replies name the site that it copies. */
  rebased(link: string, from = this.base): URL {
    if (!URL.canParse(link, from.href)) throw new StrainflowError(`${from.href} gave a link that is no address.`);
    const url = new URL(link, from);
    return url.origin === this.base.origin ? url : new URL(`.${url.pathname}${url.search}`, this.base);
  }

  /** Makes a request and reads its reply, and does both again after a transient error. */
  async get<Value>(url: URL, read: (reply: Reply) => Promise<Value>, headers = (): object => ({})): Promise<Value> {
    const { signal } = this.context.run;
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.once(url, read, headers());
      } catch (error) {
        if (!(error instanceof TransientError) || signal.aborted) throw error;
        if (attempt === this.options.retries) {
          const tries = attempt === 0 ? '' : ` in ${attempt + 1} tries`;
          const proxy = proxyFor(url);
          const way = proxy ? ` through the proxy ${proxy.host}` : '';
          const message = `Cannot get ${url.href}${way}${tries}: ${error.message}. Check the url and the network, or try later.`;
          throw new TransientError(message, undefined, { cause: error });
        }
        const wait = Math.min(error.wait ?? FIRST_WAIT * 2 ** attempt, LONGEST_WAIT);
        this.context.log('info', `${url.href}: ${error.message}. Trying again in ${wait} s.`);
        await sleep(1000 * wait, undefined, { signal });
      }
    }
  }

  /** The JSON at an address and, where that links to a `next` page, on all later pages. */
  async pages(first: URL): Promise<unknown[]> {
    const pages: unknown[] = [];
    const seen = new Set<string>();
    for (let url: URL | undefined = first; url;) {
      if (seen.has(url.href) || seen.add(url.href).size > MAX_PAGES) {
        throw new StrainflowError(`The pages of ${first.href} never end. Ask for less, or tell the server's keepers.`);
      }
      const page: unknown = await this.json(url);
      const { next } = (page ?? {}) as { next?: unknown };
      url = typeof next === 'string' && next !== '' ? this.rebased(next, url) : undefined;
      pages.push(page);
    }
    return pages;
  }

  private json(url: URL): Promise<unknown> {
    const read = async ({ body }: Reply): Promise<unknown> => {
      const chunks: Uint8Array[] = [];
      let size = 0;
      for await (const chunk of body) {
        if ((size += chunk.length) > MAX_REPLY)
          throw new StrainflowError(`${url.href} gives over 256 MiB. Ask for less.`);
        chunks.push(chunk);
      }
      try {
        return JSON.parse(Buffer.concat(chunks).toString());
      } catch {
        throw new NotJsonError(size === 0 ? 'its reply is empty' : 'its reply is not JSON');
      }
    };
    return this.get(url, read, () => ({ accept: 'application/json' }));
  }

  /** Redirects are followed here and not by `fetch`, because each host on the way has its own right to a token. */
  private async follow(first: URL, send: (url: URL, token?: string) => Promise<Response>): Promise<Response> {
    for (const route = [first]; ;) {
      const url = route[route.length - 1];
      let choice = await this.access(route, false);
      let response = await send(url, choice.token);
      if (REFUSALS.includes(response.status)) {
        // The token may have been held back until it was asked for, or renewed just now.
        const refused = choice.token;
        choice = await this.access(route, true);
        if (choice.token && choice.token !== refused) response = await send(url, choice.token);
      }
      const location = REDIRECTS.includes(response.status) ? response.headers.get('location') : null;
      if (location === null) {
        checkStatus(route, response, choice.remedy);
        return response;
      }
      await response.body?.cancel().catch(() => undefined);
      route.push(redirected(route, location, choice.token));
    }
  }

  private async once<Value>(url: URL, read: (reply: Reply) => Promise<Value>, more: object): Promise<Value> {
    const { timeout } = this.options;
    const stop = new AbortController();
    const silence = new TransientError(`it was silent for ${timeout.toString()} s`);
    const watchdog = setTimeout(() => stop.abort(silence), Math.min(1000 * timeout.toNumber(), 1e9));
    const fail = (error: unknown): never => {
      throw error instanceof StrainflowError ? error : new TransientError(rootCause(error) || 'no connection');
    };
    async function* watched(body: AsyncIterable<Uint8Array> | null): AsyncGenerator<Uint8Array> {
      try {
        for await (const chunk of body ?? []) {
          watchdog.refresh();
          yield chunk;
        }
      } catch (error) {
        fail(error);
      }
    }
    try {
      const signal = AbortSignal.any([stop.signal, this.context.run.signal]);
      const response = await this.follow(url, (hop, token) => {
        const headers = { 'user-agent': 'strainflow', ...(token && { authorization: `Bearer ${token}` }), ...more };
        watchdog.refresh();
        return request(hop, headers, signal).catch(fail);
      });
      return await read({ status: response.status, headers: response.headers, body: watched(response.body) });
    } finally {
      clearTimeout(watchdog);
      stop.abort();
    }
  }
}

/** A reply that has the expected shape. */
export function parseReply<Value>(schema: z.ZodType<Value>, reply: unknown, url: URL): Value {
  const result = schema.safeParse(reply);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new ShapeError(
    `${url.href} gave an unexpected reply (${[...path.map(String), message].join(': ')}). Check the url.`,
  );
}
