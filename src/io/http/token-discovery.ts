// Finds bearer tokens where IGWN's clients, HTCondor and WLCG's Bearer Token Discovery keep them.
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { decodeText } from '../../core/text.js';

const MAX_TOKEN_BYTES = 2 ** 16;

/** A place that was looked in, with its token or the reason why it has none. */
export interface TokenPlace {
  readonly name: string;
  readonly token?: string;
  readonly problem?: string;
  /** True for `$BEARER_TOKEN` and `$BEARER_TOKEN_FILE`, whose token need not be a JWT. */
  readonly mayBeOpaque?: boolean;
}

export const NOT_ONE_WORD = 'is more than one word';

const words = z.union([z.string().transform((text) => text.split(' ')), z.array(z.string())]);
const claims = z.object({ aud: words.optional(), scope: words.optional(), exp: z.number().optional() });

export type Claims = z.output<typeof claims>;

/** What a JWT says of itself; undefined for any other token. Checking the signature is the server's job. */
export function claimsOf(token: string): Claims | undefined {
  const parts = token.split('.');
  if (parts.length !== 3) return undefined;
  try {
    return claims.safeParse(JSON.parse(Buffer.from(parts[1], 'base64url').toString())).data;
  } catch {
    return undefined;
  }
}

export function tokenInText(name: string, text: string | undefined): TokenPlace {
  const token = text?.trim();
  if (!token) return { name, problem: token === undefined ? 'is not set' : 'is empty' };
  return /^[\w.~+/-]+=*$/.test(token) ? { name, token } : { name, problem: NOT_ONE_WORD };
}

/** If `owner` is given, a file of any other user is refused. */
export async function tokenInFile(path: string, owner?: number): Promise<TokenPlace> {
  try {
    const { size, uid } = await stat(path);
    if (owner !== undefined && uid !== owner) return { name: path, problem: 'belongs to another user' };
    if (size > MAX_TOKEN_BYTES) return { name: path, problem: 'is too long for a token' };
    const text = decodeText(await readFile(path));
    // HTCondor's OAuth credentials are JSON.
    return tokenInText(path, /"access_token"\s*:\s*"([^"]*)"/.exec(text)?.[1] ?? text);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return { name: path, problem: code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})` };
  }
}

function inVariable(name: string): TokenPlace {
  return tokenInText(`$${name}`, process.env[name]);
}

async function inNamedFile(name: string): Promise<TokenPlace> {
  const path = process.env[name];
  return path ? { ...(await tokenInFile(path)), name: `$${name} (${path})` } : inVariable(name);
}

async function inCondorFolder(): Promise<TokenPlace[]> {
  const folder = process.env._CONDOR_CREDS;
  if (!folder) return [inVariable('_CONDOR_CREDS')];
  const names = (await readdir(folder).catch(() => [])).filter((name) => name.endsWith('.use')).sort();
  if (names.length === 0) return [{ name: `$_CONDOR_CREDS (${folder})`, problem: 'has no *.use file' }];
  return Promise.all(names.map((name) => tokenInFile(join(folder, name))));
}

/** Where `htgettoken` writes. */
export function usualTokenFile(): string {
  return join(process.env.XDG_RUNTIME_DIR || '/tmp', `bt_u${process.geteuid?.()}`);
}

export function isSearchOff(): boolean {
  return /^(0|n|no|false)$/i.test(process.env.IGWN_AUTH_UTILS_FIND_SCITOKEN ?? '');
}

/** WLCG's search ends at the first place that holds a token, whether or not that token fits. */
async function inStandardPlaces(): Promise<TokenPlace[]> {
  const places = [{ ...inVariable('BEARER_TOKEN'), mayBeOpaque: true }];
  if (!places[0].token) places.push({ ...(await inNamedFile('BEARER_TOKEN_FILE')), mayBeOpaque: true });
  const user = process.geteuid?.();
  if (user === undefined || places.some(({ token }) => token)) return places;
  return [...places, await tokenInFile(usualTokenFile(), user)];
}

/** All the places in order of precedence, as they are now. */
export async function discoverTokens(): Promise<TokenPlace[]> {
  if (isSearchOff()) {
    return [{ name: '$IGWN_AUTH_UTILS_FIND_SCITOKEN', problem: 'turns the search off' }];
  }
  return [
    inVariable('SCITOKEN'),
    await inNamedFile('SCITOKEN_FILE'),
    ...(await inCondorFolder()),
    ...(await inStandardPlaces()),
  ];
}
