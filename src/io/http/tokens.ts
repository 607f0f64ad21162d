// Decides which token, if any, goes with a request.
import { UsageError } from '../../core/errors.js';
import { isLoopback } from './proxy.js';
import {
  claimsOf,
  discoverTokens,
  NOT_ONE_WORD,
  tokenInFile,
  tokenInText,
  type TokenPlace,
} from './token-discovery.js';

// A token must last this many more seconds.
const LEAST_LIFE = 60;
const ANY_AUDIENCE = ['ANY', 'https://wlcg.cern.ch/jwt/v1/any'];

/** A token that the options give, in place of any that could be discovered. */
export interface GivenToken {
  readonly token?: string;
  readonly tokenFile?: string;
}

/** What a request needs a token for, and how far its host is trusted. */
export interface TokenUse {
  /** The scope of a service, such as `dqsegdb.read`. */
  readonly scope?: string;
  /** The path of a file, for which a scope such as `read:/ligo` serves. */
  readonly path?: string;
  /** The user's environment chose the host, so it may have a token for any audience. */
  readonly isTrusted?: boolean;
  /** The host is the server that the options' own token is for. */
  readonly takesGiven?: boolean;
  /** The host may have a token of `$BEARER_TOKEN` or `$BEARER_TOKEN_FILE` that names no audience. */
  readonly takesOpaque?: boolean;
}

/** The token for a request, and what to tell the user if the server refuses the request. */
export interface TokenChoice {
  readonly token?: string;
  readonly remedy: string;
}

/** Whether nobody on the way can read a request. */
export function isPrivate(url: URL): boolean {
  return url.protocol === 'https:' || isLoopback(url);
}

/** A scope's path is relative to a namespace that only the server knows, so it may start at any folder. */
function allows(granted: string, { scope, path }: TokenUse): boolean {
  const folder = /^(?:storage\.)?read:(\/.*)$/.exec(granted)?.[1].replace(/\/$/, '');
  if (folder !== undefined) return path !== undefined && `${path}/`.includes(`${folder}/`);
  return granted.replace(/:\/$/, '') === scope;
}

/** Why a token must not go to `url`; undefined if it may. */
function objection(token: string, mayBeOpaque: boolean, url: URL, use: TokenUse): string | undefined {
  const claims = claimsOf(token);
  if (claims?.exp !== undefined && claims.exp < Date.now() / 1000 + LEAST_LIFE) return 'has expired, or is about to';
  if (!claims?.aud) return mayBeOpaque && use.takesOpaque ? undefined : 'names no audience';
  const audiences = claims.aud.map((audience) => audience.replace(/\/$/, ''));
  if (![url.origin, `${url.protocol}//${url.hostname}`].some((own) => audiences.includes(own))) {
    if (!audiences.some((audience) => ANY_AUDIENCE.includes(audience))) return 'is for another audience';
    if (!use.isTrusted) return 'is for any audience, and so goes only to servers that the environment names';
  }
  if (claims.scope?.some((granted) => allows(granted, use))) return undefined;
  return `lacks ${use.scope ? `the scope ${use.scope}` : `a scope to read ${use.path}`}`;
}

async function givenPlace({ token, tokenFile }: GivenToken): Promise<TokenPlace | undefined> {
  if (!token && !tokenFile) return undefined;
  const place = tokenFile ? await tokenInFile(tokenFile) : tokenInText("the option 'token'", token);
  if (place.problem !== NOT_ONE_WORD) return place;
  throw new UsageError(`The token in ${place.name} ${NOT_ONE_WORD}. Get a new one.`);
}

/** Looks the token up anew, so that a renewed one takes effect in a long run. */
export async function chooseToken(url: URL, use: TokenUse, given: GivenToken = {}): Promise<TokenChoice> {
  const own = await givenPlace(given);
  if (!isPrivate(url)) {
    const remedy = `${url.origin} is not encrypted, so the token is not sent. Use https.`;
    if (own?.token && use.takesGiven) throw new UsageError(remedy);
    return { remedy };
  }
  // Files may lie with other hosts than the given token is for, so those hosts may have a discovered one.
  const places = own && use.takesGiven ? [own] : [...(own ? [own] : []), ...(await discoverTokens())];
  const reasons: string[] = [];
  for (const { name, token, problem, mayBeOpaque = false } of places) {
    const reason = token && !(own && use.takesGiven) ? objection(token, mayBeOpaque, url, use) : problem;
    if (!reason) return { token, remedy: `Give a valid token: it refused the one in ${name}.` };
    reasons.push(`${name} ${reason}`);
  }
  return { remedy: `Give a valid token, as from htgettoken. None was sent: ${reasons.join('; ')}.` };
}
