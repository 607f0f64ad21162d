// Web servers on loopback, and an environment that names no other.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { scratch } from './scratch.js';

/** `count` is how often the same address was asked for before. */
export type Handler = (request: IncomingMessage, response: ServerResponse, count: number) => unknown;
/** Bytes, JSON or a handler. Undefined is HTTP 404. */
export type Answer = Buffer | Handler | object | undefined;

const origins = new Set<string>();

/** Starts a server for one test. `routes`, by path and query, may be changed later, and come before `answer`. */
export async function serve(
  routes: Record<string, Answer> = {},
  answer?: (url: URL, request: IncomingMessage) => Answer,
) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    const route = routes[request.url!] ?? answer?.(new URL(request.url!, url), request);
    const count = requests.filter((one) => one.url === request.url).length;
    requests.push(request);
    if (typeof route === 'function') route(request, response, count);
    else if (route) response.end(Buffer.isBuffer(route) ? route : JSON.stringify(route));
    else response.writeHead(404).end();
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  origins.add(url);
  onTestFinished(() => {
    origins.delete(url);
    server.close().closeAllConnections();
  });
  const paths = () => requests.map((request) => request.url!);
  const tokens = () => requests.map(({ headers }) => headers.authorization?.replace('Bearer ', ''));
  return { url, server, requests, routes, paths, tokens, options: { url, cache: scratch(), retries: 2 } };
}

export const status =
  (code: number, headers = {}): Handler =>
  (_, response) =>
    response.writeHead(code, headers).end();

/** The answer if the request has this token or none is needed, and otherwise HTTP 401. */
export const guarded = (token: string | undefined, { headers }: IncomingMessage, answer: () => Answer): Answer =>
  token === undefined || headers.authorization === `Bearer ${token}` ? answer() : status(401);

/** An unsigned JWT that lasts an hour, unless `exp` says otherwise. */
export function jwt(claims: object) {
  const parts = [{ alg: 'none' }, { exp: Math.floor(Date.now() / 1000) + 3600, ...claims }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.c2ln`;
}

const VARIABLES =
  /^(.*_proxy|SCITOKEN.*|BEARER_TOKEN.*|_CONDOR_CREDS|IGWN_AUTH.*|.*DATAFIND_SERVER|DEFAULT_SEGMENT_SERVER|GWOSC_URL|OSDF_DIRECTOR)$/i;

/** For one test: hides the user's tokens, proxies, servers and cache, and lets `fetch` reach only the test's servers. */
export function isolateNetwork() {
  for (const name of Object.keys(process.env)) if (VARIABLES.test(name)) vi.stubEnv(name, undefined);
  vi.stubEnv('XDG_RUNTIME_DIR', scratch());
  vi.stubEnv('STRAINFLOW_CACHE', scratch());
  const realFetch = fetch;
  vi.stubGlobal('fetch', (url: URL, init: RequestInit) => {
    if (!origins.has(url.origin)) throw new Error(`${url.href} is not on a server of this test.`);
    return realFetch(url, init);
  });
  onTestFinished(() => void vi.unstubAllEnvs().unstubAllGlobals());
}
