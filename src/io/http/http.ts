// HTTP requests, retried after a bad connection or a busy server.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { converted, seconds } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';

// Seconds.
const FIRST_WAIT = 0.25;
const LONGEST_WAIT = 60;
const MAX_REPLY = 2 ** 28;
const MAX_PAGES = 10000;

/** An address, or a bare `host` or `host:port`, which is HTTPS on any port but 80. It ends in a slash. */
export function parseBaseUrl(given: string): URL {
  const text = String(given).trim();
  const whole = text.includes('://') ? text : `${/:80(\/|$)/.test(text) ? 'http' : 'https'}://${text}`;
  const url = URL.canParse(whole) ? new URL(whole.replace(/\/*$/, '/')) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.search) return url;
  throw new StrainflowError('Give a web address with no password or query, such as https://example.org.');
}

export const baseUrl = (description: string): z.ZodType<URL, string> =>
  converted({ description, type: 'string' }, parseBaseUrl);

export const httpOptions = {
  retries: z.int().min(0).max(20).default(5).describe('How often a failed request is made again, ever more slowly.'),
  timeout: seconds('A request has failed once the server is silent for this long.').prefault(30),
};

/** A failure that a retry may cure. `wait` is the seconds that the server asked for. */
export class TransientError extends StrainflowError {
  constructor(
    message: string,
    readonly wait?: number,
  ) {
    super(message);
  }
}

/** An HTTP status that a retry will not cure. */
export class HttpError extends StrainflowError {
  constructor(
    url: URL,
    readonly status: number,
  ) {
    const remedy = [401, 403].includes(status) ? 'Give a valid token.' : 'Check the url, and what is asked for.';
    super(`${url.href} answered HTTP ${status}. ${remedy}`);
  }
}

/** A reply whose body is still arriving. */
export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: AsyncIterable<Uint8Array>;
}

function checkStatus(url: URL, { ok, status, headers }: Response): void {
  if (ok) return;
  if (status < 500 && status !== 408 && status !== 429) throw new HttpError(url, status);
  const asked = headers.get('retry-after') ?? '';
  throw new TransientError(`it answered HTTP ${status}`, /^\d+$/.test(asked) ? Number(asked) : undefined);
}

export class Server {
  constructor(
    readonly base: URL,
    private readonly options: z.output<z.ZodObject<typeof httpOptions>> & { readonly token?: string },
    readonly context: Context,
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
          throw new TransientError(
            `Cannot get ${url.href}${tries}: ${error.message}. Check the url and the network, or try later.`,
          );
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
        throw new TransientError(size === 0 ? 'its reply is empty' : 'its reply is not JSON');
      }
    };
    return this.get(url, read, () => ({ accept: 'application/json' }));
  }

  private async once<Value>(url: URL, read: (reply: Reply) => Promise<Value>, more: object): Promise<Value> {
    const { timeout, token } = this.options;
    const stop = new AbortController();
    const silence = new TransientError(`it was silent for ${timeout.toString()} s`);
    const watchdog = setTimeout(() => stop.abort(silence), Math.min(1000 * timeout.toNumber(), 1e9));
    const fail = (error: unknown): never => {
      throw error instanceof TransientError
        ? error
        : new TransientError(messageOf((error as Error).cause ?? error) || 'no connection');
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
      // The token goes to its own server alone. `fetch` drops it when a redirect leads elsewhere.
      const authorization = token && url.origin === this.base.origin && { authorization: `Bearer ${token}` };
      const headers = { 'user-agent': 'strainflow', ...authorization, ...more };
      const signal = AbortSignal.any([stop.signal, this.context.run.signal]);
      const response = await fetch(url, { headers, signal }).catch(fail);
      checkStatus(url, response);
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
  throw new StrainflowError(
    `${url.href} gave an unexpected reply (${[...path.map(String), message].join(': ')}). Check the url.`,
  );
}
