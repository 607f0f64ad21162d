// Whatever a server or the environment holds, the outcome is a result or a StrainflowError.
import fc from 'fast-check';
import { beforeEach, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { Context } from '../../src/core/element/context.js';
import { Ratio, readFlag, StrainflowError } from '../../src/index.js';
import { Cache } from '../../src/io/http/cache.js';
import { httpOptions, Server } from '../../src/io/http/http.js';
import { proxyFor } from '../../src/io/http/proxy.js';
import { chooseToken } from '../../src/io/http/tokens.js';
import { DatafindClient } from '../../src/sources/archives/datafind-client.js';
import { withCatalogue } from '../../src/sources/archives/gwosc-catalogue.js';
import { scratch } from '../support/scratch.js';
import { isolateNetwork, jwt, serve } from '../support/web.js';

beforeEach(isolateNetwork);

const settings = z.object(httpOptions).parse({ retries: 0 });
const span = { start: Ratio.of(100), end: Ratio.of(110) };
const odd = fc.oneof(
  fc.constantFrom(null, -1, 0, 1e308, -1e308, 1e-320, 0.1, '', '%', '..', [], {}),
  fc.jsonValue({ maxDepth: 1 }),
);

/** The value with one of its parts replaced. */
function mutations(value: unknown): fc.Arbitrary<unknown> {
  if (typeof value !== 'object' || value === null) return odd;
  const parts = Object.entries(value).map(([key, part]) =>
    mutations(part).map((changed) =>
      Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: changed }),
    ),
  );
  return fc.oneof({ arbitrary: odd, weight: 1 }, ...parts.map((arbitrary) => ({ arbitrary, weight: 6 })));
}

async function survives<Input>(inputs: fc.Arbitrary<Input>, work: (input: Input) => unknown) {
  const check = async (input: Input) => {
    try {
      await work(input);
    } catch (error) {
      if (!(error instanceof StrainflowError)) throw error;
    }
  };
  await fc.assert(fc.asyncProperty(inputs, check), { seed: 17, numRuns: 200 });
}

async function replying(good: object, work: (url: URL) => Promise<unknown>) {
  let reply: unknown = good;
  const { url } = await serve({}, () => Buffer.from(JSON.stringify(reply)));
  expect(await work(new URL(url))).toBeDefined();
  await survives(mutations(good), (changed) => ((reply = changed), work(new URL(url))));
}

it("survives DQSegDB's replies", () =>
  replying({ version: [1], known: [[90, 120]], active: [[100, 101.5]] }, (url) => {
    vi.stubEnv('DEFAULT_SEGMENT_SERVER', url.href);
    return readFlag('H1:A', span);
  }));

it("survives GWOSC's replies", () => {
  const event = { name: 'GW150914', shortName: 'GW150914-v1', version: 1, gps: 105, detectors: ['H1'] };
  const file = {
    gps_start: 96,
    gps_end: 128,
    duration: 32,
    detector: 'H1',
    file_format: 'HDF',
    download_url: 'a',
    hdf5_url: 'a',
  };
  const folder = scratch();
  let count = 0;
  return replying({ results: [{ ...event, ...file }] }, (url) =>
    withCatalogue(
      new Cache(new Server(url, settings, new Context('test')), `${folder}/${count++}`),
      4096,
      async (catalogue) => [
        await catalogue.event('GW150914'),
        await catalogue.span('H1', span, undefined),
        await catalogue.runFiles('H1', span, undefined),
      ],
    ),
  );
});

it("survives GWDataFind's replies", () =>
  replying(['osdf:///igwn/H-H1_R-96-32.gwf', 'file:///absent/H-H1_R-96-32.gwf'], (url) =>
    new DatafindClient({ ...settings, url }, new Context('test')).files('H', 'H1_R', span),
  ));

it("survives a token's claims, and a list of hosts without a proxy", async () => {
  const url = new URL('https://x.invalid');
  await survives(mutations({ aud: ['ANY'], scope: 'read:/a', exp: 4e9 }), (claims) => {
    vi.stubEnv('BEARER_TOKEN', jwt(claims as object));
    return chooseToken(url, { path: '/a/b', isTrusted: true });
  });
  vi.stubEnv('all_proxy', 'a:1');
  const entries = fc.array(fc.constantFrom('192.0.2.0', '::', '/', '24', '999', ':', '[', ']', '*', '.', ',', '%a'));
  await survives(entries, (parts) => {
    vi.stubEnv('no_proxy', parts.join(''));
    return ['http://192.0.2.1', 'http://[2001:db8::1]'].map((host) => proxyFor(new URL(host)));
  });
});
