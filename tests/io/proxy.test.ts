// The hosts here end in .invalid, and only the test's own proxy is ever connected to.
import { beforeEach, expect, it, vi } from 'vitest';
import { datafind } from '../../src/index.js';
import { proxyFor } from '../../src/io/http/proxy.js';
import { datafindStandIn, frameFile, nameInEnvironment, ranSource } from '../support/archives.js';
import { isolateNetwork, serve } from '../support/web.js';

beforeEach(isolateNetwork);

const read = (options = {}) => ranSource(datafind({ frametype: 'H1_R', start: 0, end: 1, retries: 0, ...options }));

it.each([
  [{ https_proxy: 'a:1', HTTPS_PROXY: 'b:1', http_proxy: 'c:1' }, 'https://x.invalid', 'a:1'],
  [{ HTTP_PROXY: 'http://b:1', all_proxy: 'c:1' }, 'http://x.invalid', 'b:1'],
  [{ http_proxy: 'a:1' }, 'https://x.invalid', undefined],
  [{ ALL_PROXY: 'a:1' }, 'https://x.invalid', 'a:1'],
  [{ all_proxy: 'a:1' }, 'http://localhost', undefined],
  [{ all_proxy: 'a:1', NO_PROXY: '*' }, 'http://x.invalid', undefined],
  [{ all_proxy: 'a:1', no_proxy: 'b, X.invalid' }, 'http://www.x.invalid', undefined],
  [{ all_proxy: 'a:1', no_proxy: '.x.invalid:443' }, 'https://x.invalid', undefined],
  [{ all_proxy: 'a:1', no_proxy: 'x.invalid:80' }, 'https://x.invalid', 'a:1'],
  [{ all_proxy: 'a:1', no_proxy: 'x.invalid' }, 'http://xx.invalid', 'a:1'],
  [{ all_proxy: 'a:1', no_proxy: '192.0.2.0/24' }, 'http://192.0.2.7', undefined],
  [{ all_proxy: 'a:1', no_proxy: '192.0.2.0/30,::/999' }, 'http://192.0.2.7', 'a:1'],
  [{ all_proxy: 'a:1', no_proxy: '2001:db8::1' }, 'http://[2001:db8::1]', undefined],
])('with %j chooses for %s the proxy %s', (env, url, expected) => {
  nameInEnvironment({ env: env as Record<string, string> });
  expect(proxyFor(new URL(url))?.host).toBe(expected);
});

it('refuses another kind of proxy without showing its password', () => {
  vi.stubEnv('all_proxy', 'socks5://me:hunter2@a:1');
  expect(() => proxyFor(new URL('https://x.invalid'))).toThrow(/^(?!.*hunter2)\$all_proxy is no HTTP/);
});

it('sends plain HTTP through the proxy, with its password and no token', async () => {
  const address = 'http://datafind.invalid/api/v1/gwf/H/H1_R/0,1/file.json';
  const proxy = await serve({ [address]: [`file://${await frameFile('H1_R', 0, 1, { 'H1:A': 1 })}`] });
  const env = {
    http_proxy: proxy.url.replace('//', '//me:pw@'),
    GWDATAFIND_SERVER: 'datafind.invalid:80',
    BEARER_TOKEN: 'opaque',
  };
  nameInEnvironment({ env });
  expect((await read()).series().length).toBe(16);
  expect(proxy.tokens()).toEqual([undefined]);
  expect(proxy.requests[0].headers['proxy-authorization']).toBe(`Basic ${btoa('me:pw')}`);
});

it('asks for a tunnel for HTTPS, and names a proxy that refuses', async () => {
  const proxy = await serve();
  const asked: string[] = [];
  proxy.server.on('connect', (request, socket) => {
    asked.push(`${request.url} ${request.headers.authorization}`);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  vi.stubEnv('https_proxy', proxy.url.replace('//', '//me:hunter2@'));
  await expect(read({ url: 'datafind.invalid', token: 'given' })).rejects.toThrow(
    /^(?!.*hunter2).*through the proxy 127.*403/,
  );
  expect(asked).toEqual(['datafind.invalid:443 undefined']);
});

it('takes no proxy to this machine', async () => {
  const proxy = await serve();
  vi.stubEnv('http_proxy', proxy.url);
  const { url } = await datafindStandIn({ files: [await frameFile('H1_R', 0, 1, { 'H1:A': 1 })], token: 'given' });
  await read({ url, token: 'given' });
  expect(proxy.requests).toEqual([]);
});
