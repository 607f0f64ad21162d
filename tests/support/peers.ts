// The programs of `.ci/peers.yml`, which `.ci/run` installs in `build/peers`.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe } from 'vitest';
import { python } from './python.js';

export const PEERS = fileURLToPath(new URL('../../build/peers/bin', import.meta.url));
const present = existsSync(PEERS);
if (!present && process.env.CI) throw new Error(`CI needs the programs of .ci/peers.yml in ${PEERS}.`);

/** `describe` for tests that run those programs. Without them they are listed as skipped. */
export const describePeers = describe.skipIf(!present);

/** `python`, with those packages, in a folder that also takes the settings and caches that they write. */
export const peerPython = (folder: string, script: string, given?: unknown) =>
  python(script, given, { program: join(PEERS, 'python'), cwd: folder, env: { HOME: folder, PATH: process.env.PATH } });

const DETCHAR = fileURLToPath(new URL('../../build/detchar/bin', import.meta.url));
if (!existsSync(DETCHAR) && process.env.CI) throw new Error(`CI needs the programs of .ci/detchar.yml in ${DETCHAR}.`);

/** `describePeers` and `peerPython` for gwdetchar. */
export const describeDetchar = describe.skipIf(!existsSync(DETCHAR));
export const detcharPython = (folder: string, script: string, given?: unknown) =>
  python(script, given, {
    program: join(DETCHAR, 'python'),
    cwd: folder,
    env: { HOME: folder, PATH: process.env.PATH },
  });

/** A page's example that is marked `shown`, the first one in that language by default. */
export function shownIn(page: string, language: string, index = 0) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  return text.split(`\`\`\`${language} shown\n`)[index + 1].split('```')[0];
}
