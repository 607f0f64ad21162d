// Web proxies, by the variables that curl and Python read.
import { BlockList, isIP } from 'node:net';
import type { Dispatcher } from 'undici';
import { UsageError } from '../../core/errors.js';

const agents = new Map<string, Dispatcher>();

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

function variable(name: string): string | undefined {
  return process.env[name]?.trim() || process.env[name.toUpperCase()]?.trim() || undefined;
}

function isInNetwork(host: string, address: string, bits: number): boolean {
  const version = isIP(address);
  if (version === 0 || version !== isIP(host) || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const network = new BlockList();
  network.addSubnet(address, bits, family);
  return network.check(host, family);
}

/** An entry of `no_proxy` is `*`, a network such as `10.0.0.0/8`, or a host with all below it and perhaps a port. */
function isExempt(url: URL, entry: string): boolean {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const network = /^(.+)\/(\d+)$/.exec(entry);
  if (network) return isInNetwork(host, network[1], Number(network[2]));
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  const domain = name.replace(/^\*?\.|^\[|\]$/g, '');
  return name === '*' || host === domain || host.endsWith(`.${domain}`);
}

/** Requests to this machine take no proxy, which would ask its own machine and could read their tokens. */
export function proxyFor(url: URL): URL | undefined {
  const name = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].find(variable);
  const exempt = (variable('no_proxy') ?? '').toLowerCase().match(/[^\s,]+/g) ?? [];
  if (!name || isLoopback(url) || exempt.some((entry) => isExempt(url, entry))) return undefined;
  const text = variable(name) as string;
  const whole = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(whole) && URL.canParse(whole)) return new URL(whole);
  // The value is not shown, as it may hold a password.
  throw new UsageError(
    `$${name} is no HTTP or HTTPS proxy. Set it to one such as http://proxy:3128, or add ${url.hostname} to $no_proxy.`,
  );
}

/** One request, whose redirect is not followed. HTTPS goes through a tunnel that the proxy cannot read. */
export async function request(url: URL, headers: Record<string, string>, signal: AbortSignal): Promise<Response> {
  const proxy = proxyFor(url);
  const options = { headers, signal, redirect: 'manual' } as const;
  if (!proxy) return fetch(url, options);
  const undici = await import('undici');
  // Most proxies refuse a tunnel to a port of plain HTTP.
  const dispatcher = agents.get(proxy.href) ?? new undici.ProxyAgent({ uri: proxy.href, proxyTunnel: false });
  agents.set(proxy.href, dispatcher);
  return undici.fetch(url, { ...options, dispatcher });
}
