// Which hosts of a request and its redirects may see a token.
import { chooseToken, type GivenToken, type TokenChoice } from './tokens.js';

/**
 * Chooses the token for the last address of `route`, which is a request and its redirects so far. `wasRefused` is true
 * if that address has just refused a request without a token.
 */
export type Access = (route: readonly URL[], wasRefused: boolean) => Promise<TokenChoice>;

interface Service extends GivenToken {
  readonly base: URL;
  readonly scope: string;
  /** True if the user's environment names this server, or it is the default. A spec may come from anyone. */
  readonly isTrusted: boolean;
  readonly takesOpaque?: boolean;
}

export const openAccess: Access = () => Promise.resolve({ remedy: 'No token is sent to this server. Check the url.' });

/** A host that the service links or redirects to gets only a token that names that host as its audience. */
export function serviceAccess(service: Service): Access {
  const { base, scope, isTrusted, takesOpaque } = service;
  return (route) => {
    const url = route[route.length - 1];
    const path = url.pathname.endsWith('.gwf') ? url.pathname : undefined;
    // A stranger must not steer a request with a token, even back to the service.
    const isOwn = route.every(({ origin }) => origin === base.origin);
    const trust = isOwn && { isTrusted, takesGiven: true, takesOpaque: isTrusted && takesOpaque };
    return chooseToken(url, { scope: isOwn || !path ? scope : undefined, path, ...trust }, service);
  };
}

/** The director and the cache that it redirects to are trusted, but not whatever that cache redirects to. */
export function osdfAccess(director: URL, given: GivenToken): Access {
  return (route, wasRefused) => {
    const url = route[route.length - 1];
    // A director may copy a token into its redirect's address, so it gets one only if it insists.
    if (url.origin === director.origin && !wasRefused) return openAccess(route, false);
    const caches = new Set(route.map(({ origin }) => origin).filter((origin) => origin !== director.origin));
    return chooseToken(url, { path: route[0].pathname, isTrusted: caches.size <= 1 }, given);
  };
}
