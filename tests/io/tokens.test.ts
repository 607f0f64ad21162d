import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it, vi } from 'vitest';
import { datafind } from '../../src/index.js';
import { serviceAccess } from '../../src/io/http/access.js';
import { datafindStandIn, frameFile, nameInEnvironment, ranSource } from '../support/archives.js';
import { folderWith, scratch } from '../support/scratch.js';
import { isolateNetwork, jwt, serve, status } from '../support/web.js';

beforeEach(isolateNetwork);

const scope = 'gwdatafind.read';
const fitting = (sub: string) => jwt({ aud: 'ANY', scope, sub });
const LISTING = '/api/v1/gwf/H/H1_R/0,1/file.json';
const read = (options = {}) => ranSource(datafind({ frametype: 'H1_R', start: 0, end: 1, ...options }));

async function site(token?: string) {
  const server = await datafindStandIn({ files: [await frameFile('H1_R', 0, 1, { 'H1:A': 1 })], token });
  nameInEnvironment(server);
  return server;
}

it('takes the first place that has a fitting token', async () => {
  const { tokens } = await site();
  const all = ['a', 'b', 'c', 'd', 'e', 'f'].map(fitting);
  const folder = folderWith({ b: `${all[1]}\n`, 'a.use': 'junk', 'c.use': `{"access_token": "${all[2]}"}`, e: all[4] });
  writeFileSync(join(process.env.XDG_RUNTIME_DIR!, `bt_u${process.geteuid!()}`), all[5]);
  const places = {
    SCITOKEN: all[0],
    SCITOKEN_FILE: join(folder, 'b'),
    _CONDOR_CREDS: folder,
    BEARER_TOKEN: all[3],
    BEARER_TOKEN_FILE: join(folder, 'e'),
  };
  nameInEnvironment({ env: places });
  for (const name of Object.keys(places)) {
    await read();
    vi.stubEnv(name, '');
  }
  await read();
  vi.stubEnv('IGWN_AUTH_UTILS_FIND_SCITOKEN', '0');
  await read();
  expect(tokens()).toEqual([...all, undefined]);
});

it('looks again for each request', async () => {
  const { routes, tokens } = await site();
  const [old, renewed] = ['old', 'new'].map(fitting);
  const path = join(folderWith({ token: old }), 'token');
  vi.stubEnv('BEARER_TOKEN_FILE', path);
  routes[LISTING] = (_, response) => {
    writeFileSync(path, renewed);
    delete routes[LISTING];
    response.writeHead(503, { 'retry-after': 0 }).end();
  };
  await read();
  expect(tokens()).toEqual([old, renewed]);
});

it('needs no token until the server wants one, and then says where it looked', async () => {
  const folder = folderWith({ empty: '\n' });
  const missing = join(folder, 'missing');
  await site();
  nameInEnvironment({ env: { BEARER_TOKEN: ' ', BEARER_TOKEN_FILE: missing, SCITOKEN: 'two words' } });
  for (const options of [{}, { token: '' }, { tokenFile: missing }, { tokenFile: join(folder, 'empty') }])
    await read(options);
  await site('secret');
  await expect(read()).rejects.toThrow(
    /HTTP 401.*\$SCITOKEN is more than one word.*\$BEARER_TOKEN is empty; \$BEARER_TOKEN_FILE \(.*missing\) does not exist; .*bt_u\d+ does not exist/,
  );
  await expect(read({ tokenFile: join(folder, 'empty') })).rejects.toThrow(/empty is empty/);
  vi.stubEnv('BEARER_TOKEN', 'hunter2');
  await expect(read()).rejects.toThrow(/^(?!.*hunter2).*refused the one in \$BEARER_TOKEN/);
});

it.each([
  [{ aud: 'https://elsewhere.invalid', scope }, /is for another audience/],
  [{ aud: 'ANY', scope: 'dqsegdb.read' }, /lacks the scope gwdatafind.read/],
  [{ aud: 'ANY', scope, exp: 1 }, /has expired/],
])('does not send a token with %j', async (claims, message) => {
  const { tokens } = await site('secret');
  vi.stubEnv('BEARER_TOKEN', jwt(claims));
  await expect(read()).rejects.toThrow(message);
  expect(tokens().filter(Boolean)).toEqual([]);
});

it("gives a spec's own server only a token that names it", async () => {
  const { url, tokens } = await site();
  const own = jwt({ aud: ['x', 'http://127.0.0.1'], scope });
  vi.stubEnv('BEARER_TOKEN', 'opaque');
  await read({ url });
  vi.stubEnv('GWDATAFIND_SERVER', (await serve()).url);
  for (const token of ['opaque', fitting('any'), own]) {
    vi.stubEnv('BEARER_TOKEN', token);
    await read({ url });
  }
  expect(tokens()).toEqual(['opaque', undefined, undefined, own]);
});

it.each([{ token: 'given' }, {}])('keeps the token within its server when that redirects: %j', async (options) => {
  const other = await site();
  const first = await serve({
    [LISTING]: status(302, { location: '/moved' }),
    '/moved': status(307, { location: other.url + LISTING }),
  });
  nameInEnvironment({ env: { GWDATAFIND_SERVER: first.url, BEARER_TOKEN: fitting('any') } });
  await read(options);
  expect(first.tokens().map(Boolean)).toEqual([true, true]);
  expect(other.tokens()).toEqual([undefined]);
});

it.each([
  [LISTING, /redirects without end/],
  ['file:///absent', /redirects to no plain web address/],
  ['http://cache.invalid/?authz=given', /unencrypted address that holds the token/],
])('refuses a redirect to %s', async (location, message) => {
  (await site()).routes[LISTING] = status(302, { location });
  await expect(read({ token: 'given' })).rejects.toThrow(message);
});

it('chooses no token for an unencrypted server', async () => {
  const base = new URL('http://datafind.invalid');
  const service = { base, scope, isTrusted: true, takesOpaque: true };
  vi.stubEnv('BEARER_TOKEN', fitting('any'));
  expect(await serviceAccess(service)([base], false)).toEqual({ remedy: expect.stringMatching(/not encrypted/) });
  await expect(serviceAccess({ ...service, token: 'given' })([base], false)).rejects.toThrow(/not encrypted/);
  expect(
    (await serviceAccess({ ...service, tokenFile: join(scratch(), 'none') })([base], false)).token,
  ).toBeUndefined();
});
