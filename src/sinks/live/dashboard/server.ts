// The dashboard's HTTP server. It is read-only, and never makes the pipeline wait.
import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, BlockList, isIP } from 'node:net';
import { messageOf, StrainflowError } from '../../../core/errors.js';
import type { DashboardData } from './data.js';
import type { About } from './messages.js';
import type { PipelineMonitor } from './monitor.js';
import { dashboardPage } from './page.js';
import { Subscription } from './subscription.js';

export const DEFAULT_PORT = 8150;
const MAX_PAGES = 100;
// The shortest and longest intervals between updates, in milliseconds.
const MIN_INTERVAL = 40;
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
  private readonly pages = new Map<ServerResponse, Subscription>();
  private heartbeat: NodeJS.Timeout | undefined;
  private scheduled: NodeJS.Timeout | undefined;
  private sentAt = 0;

  constructor(
    private readonly data: DashboardData,
    private readonly monitor: PipelineMonitor,
    /** `about` is sent to each page once, with its first update. */
    private readonly options: { token?: string; about: About },
  ) {}

  /** Starts to listen, and gives the address. Without `port` it takes the default one or, if that is in use, any. */
  async listen(host: string, port: number | undefined): Promise<string> {
    try {
      await once(this.server.listen(port ?? DEFAULT_PORT, host), 'listening');
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (code === 'EADDRINUSE' && port === undefined) return this.listen(host, 0);
      const reason = REMEDIES[code] ?? messageOf(error);
      throw new StrainflowError(`Cannot serve on ${host}:${port ?? DEFAULT_PORT}: ${reason}`, { cause: error });
    }
    // An error such as running out of file descriptors must not stop the pipeline. The page will try again.
    this.server.on('error', () => undefined);
    this.heartbeat = setInterval(() => {
      this.monitor.tick();
      this.changed();
    }, HEARTBEAT);
    return `http://${host.includes(':') ? `[${host}]` : host}:${(this.server.address() as AddressInfo).port}/`;
  }

  /** Schedules an update of the pages. Frames that come in quick succession share one update. */
  changed(): void {
    if (this.pages.size === 0) return;
    this.scheduled ??= setTimeout(
      () => this.sendUpdates(),
      Math.max(this.sentAt + MIN_INTERVAL - performance.now(), 0),
    );
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    this.sendUpdates();
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const page of this.pages.keys()) page.end();
    this.pages.clear();
    this.server.closeAllConnections();
    await closed;
  }

  /** Sends each page what is new. A page that has not read its last update is skipped, and catches up later. */
  private sendUpdates(): void {
    clearTimeout(this.scheduled);
    this.scheduled = undefined;
    const { health } = this.monitor;
    const elements = this.monitor.elements();
    for (const [page, subscription] of this.pages) {
      if (!page.writableNeedDrain) page.write(`data: ${JSON.stringify(subscription.next({ health, elements }))}\n\n`);
    }
    this.sentAt = performance.now();
  }

  /** The status and message with which a request is refused, if it is. */
  private refusal({ method, headers }: IncomingMessage, url: URL): [number, string] | undefined {
    const { token } = this.options;
    if (token !== undefined) {
      const given = /^Bearer (.*)$/i.exec(headers.authorization ?? '')?.[1] ?? url.searchParams.get('token') ?? '';
      if (!timingSafeEqual(digest(given), digest(token)))
        return [401, 'Add ?token=TOKEN to the address, or send it as a bearer token.'];
    } else if (!isLoopback((headers.host ?? 'localhost').replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1'))) {
      // Otherwise any web site could read the data by DNS rebinding.
      const remedy = 'Set STRAINFLOW_TOKEN to serve other names.';
      return [403, `Without a token, the dashboard answers only as localhost. ${remedy}`];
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
    const sendText = (status: number, text: string): void =>
      void begin(status, 'text/plain; charset=utf-8').end(`${text}\n`);
    const url = new URL(request.url ?? '/', 'http://localhost');
    const refusal = this.refusal(request, url);
    if (refusal) sendText(...refusal);
    else if (url.pathname === '/') begin(200, 'text/html; charset=utf-8').end(this.page.html);
    else if (url.pathname === '/healthz') sendText(this.monitor.health.ok ? 200 : 503, this.monitor.health.message);
    else if (url.pathname === '/metrics') {
      const { type, body } = await this.monitor.metrics();
      begin(200, type).end(body);
    } else if (url.pathname === '/trigger') {
      const scan = await this.data.triggers.scan(
        url.searchParams.get('channel') ?? '',
        Number(url.searchParams.get('time')),
      );
      begin(200, 'application/json').end(JSON.stringify(scan));
    } else if (url.pathname !== '/events') sendText(404, 'There are /, /events, /metrics and /healthz.');
    else if (request.method === 'HEAD') begin(200, 'text/event-stream').end();
    else if (this.pages.size >= MAX_PAGES) sendText(503, `${MAX_PAGES} pages are open already.`);
    else {
      this.pages.set(
        begin(200, 'text/event-stream'),
        new Subscription(this.data, this.options.about, url.searchParams),
      );
      response.on('close', () => this.pages.delete(response));
      // TCP keep-alive detects a page whose machine has gone away.
      request.socket.setKeepAlive(true, 60_000);
      this.changed();
    }
  }
}
