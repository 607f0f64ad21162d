// The dashboard's HTTP side. It only ever answers questions, and never makes the pipeline wait.
import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, BlockList, isIP } from 'node:net';
import { messageOf, StrainflowError } from '../../../core/errors.js';
import type { Board, Cursor } from './board.js';
import { dashboardPage } from './page.js';
import type { Vitals } from './vitals.js';

export const USUAL_PORT = 8150;
const MAX_PAGES = 100;
// Milliseconds: the least between updates, and the most.
const SOONEST = 40;
const HEARTBEAT = 1000;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === 'localhost' : LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

const REMEDIES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use. Choose another, or 0 for any that is free.',
  EACCES: 'permission is denied. Choose a port above 1023.',
  EADDRNOTAVAIL: 'that is no address of this machine. Check host.',
};

export class DashboardServer {
  private readonly server = createServer((request, response) => {
    this.answer(request, response).catch(() => response.destroy());
  });
  private readonly page = dashboardPage();
  /** The open pages, and how far each has been told. */
  private readonly pages = new Map<ServerResponse, Cursor | undefined>();
  private heartbeat: NodeJS.Timeout | undefined;
  private scheduled: NodeJS.Timeout | undefined;
  private toldAt = 0;

  constructor(
    private readonly board: Board,
    private readonly vitals: Vitals,
    /** `about` is what a page is told once. */
    private readonly options: { token?: string; about: object },
  ) {}

  /** Gives the address. Without `port`: the usual one or, if that is taken, any. */
  async listen(host: string, port: number | undefined): Promise<string> {
    try {
      await once(this.server.listen(port ?? USUAL_PORT, host), 'listening');
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (code === 'EADDRINUSE' && port === undefined) return this.listen(host, 0);
      throw new StrainflowError(
        `Cannot serve on ${host}:${port ?? USUAL_PORT}: ${REMEDIES[code] ?? messageOf(error)}`,
        { cause: error },
      );
    }
    // Such as running out of files while accepting: the page tries again, and the pipeline must not care.
    this.server.on('error', () => undefined);
    this.heartbeat = setInterval(() => {
      this.vitals.tick();
      this.changed();
    }, HEARTBEAT);
    return `http://${host.includes(':') ? `[${host}]` : host}:${(this.server.address() as AddressInfo).port}/`;
  }

  /** Tells the pages soon. Frames that come quickly share one update. */
  changed(): void {
    if (this.pages.size === 0) return;
    this.scheduled ??= setTimeout(() => this.tell(), Math.max(this.toldAt + SOONEST - performance.now(), 0));
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    this.tell();
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const page of this.pages.keys()) page.end();
    this.pages.clear();
    this.server.closeAllConnections();
    await closed;
  }

  /** A page that has not read its last update is passed over. It gets all that it missed in one, when it has. */
  private tell(): void {
    clearTimeout(this.scheduled);
    this.scheduled = undefined;
    const { board, vitals } = this;
    const { cursor: present } = board;
    const messages = new Map<Cursor | undefined, string>();
    for (const [page, cursor] of this.pages) {
      if (page.writableNeedDrain) continue;
      if (!messages.has(cursor)) {
        const update = {
          about: cursor ? undefined : this.options.about,
          ...board.since(cursor),
          health: vitals.health,
          elements: vitals.elements(),
        };
        messages.set(cursor, `data: ${JSON.stringify(update)}\n\n`);
      }
      page.write(messages.get(cursor));
      this.pages.set(page, present);
    }
    this.toldAt = performance.now();
  }

  /** Why a request is refused, if it is. */
  private refusal({ method, headers }: IncomingMessage, url: URL): [number, string] | undefined {
    const { token } = this.options;
    if (token !== undefined) {
      const given = /^Bearer (.*)$/i.exec(headers.authorization ?? '')?.[1] ?? url.searchParams.get('token') ?? '';
      if (!timingSafeEqual(digest(given), digest(token)))
        return [401, 'Add ?token=TOKEN to the address, or send it as a bearer token.'];
    } else if (!isLoopback((headers.host ?? 'localhost').replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1'))) {
      // Any site could otherwise read the data, by pointing a name of its own at this machine.
      return [
        403,
        'Without a token, the dashboard answers only as localhost. Set STRAINFLOW_TOKEN to serve other names.',
      ];
    }
    return method === 'GET' || method === 'HEAD' ? undefined : [405, 'The dashboard is read-only.'];
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const begin = (status: number, type: string): ServerResponse =>
      response.writeHead(status, {
        'content-type': type,
        'cache-control': 'no-store',
        'referrer-policy': 'no-referrer',
        allow: 'GET, HEAD',
        'x-content-type-options': 'nosniff',
        'content-security-policy': this.page.policy,
        'x-accel-buffering': 'no',
        ...(status === 401 && { 'www-authenticate': 'Bearer' }),
      });
    const say = (status: number, text: string): void =>
      void begin(status, 'text/plain; charset=utf-8').end(`${text}\n`);
    const url = new URL(request.url ?? '/', 'http://localhost');
    const refusal = this.refusal(request, url);
    if (refusal) say(...refusal);
    else if (url.pathname === '/') begin(200, 'text/html; charset=utf-8').end(this.page.html);
    else if (url.pathname === '/healthz') say(this.vitals.health.ok ? 200 : 503, this.vitals.health.message);
    else if (url.pathname === '/metrics') {
      const { type, body } = await this.vitals.metrics();
      begin(200, type).end(body);
    } else if (url.pathname !== '/events') say(404, 'There are /, /events, /metrics and /healthz.');
    else if (request.method === 'HEAD') begin(200, 'text/event-stream').end();
    else if (this.pages.size >= MAX_PAGES) say(503, `${MAX_PAGES} pages are open already.`);
    else {
      this.pages.set(begin(200, 'text/event-stream'), undefined);
      response.on('close', () => this.pages.delete(response));
      // So that a page whose machine has gone is found out.
      request.socket.setKeepAlive(true, 60_000);
      this.changed();
    }
  }
}
