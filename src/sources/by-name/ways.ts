// The places in which channels are looked for, in order. Only the names, the options and the environment decide them.
import { UsageError } from '../../core/errors.js';
import { DATAFIND_VARIABLES } from '../archives/datafind-client.js';
import type { ByNameOptions } from './options.js';

export type Way =
  | { readonly via: 'frames'; readonly isLocal: boolean }
  | { readonly via: 'nds'; readonly host: string }
  | { readonly via: 'gwosc' };

type Asked = Pick<ByNameOptions, 'channels' | 'via' | 'frametype' | 'host'>;

const SITE_SERVERS: Readonly<Record<string, string>> = { H: 'nds.ligo-wa.caltech.edu', L: 'nds.ligo-la.caltech.edu' };
const SHARED_SERVERS = ['nds.ligo.caltech.edu', 'nds.gwosc.org'];
const OPEN_STRAIN = /^(H1|H2|L1|V1|G1|K1)(:(STRAIN|DQMASK|INJMASK|LOSC-STRAIN|GWOSC-(4|16)KHZ_R\d_STRAIN))?$/;
const SITE_STRAIN = /^(H1|L1|V1):((GDS|DCS)-CALIB_STRAIN|Hrec_hoft)\w*$/;

/** True for a site's own strain channel, for which GWOSC's release can stand in. */
export function isSiteStrain(name: string): boolean {
  return SITE_STRAIN.test(name);
}

/** The public servers of the channels' detectors. */
function usualServers(channels: readonly string[]): string {
  const sites = [...new Set(channels.map((name) => SITE_SERVERS[/^([A-Z])\d:/.exec(name)?.[1] ?? '']))];
  if (sites.some((site) => site === undefined)) return '';
  return [...(sites.length === 1 ? sites : []), ...SHARED_SERVERS].join();
}

function remedyFor({ via, frametype }: Asked): string {
  if (via === 'gwosc') return 'GWOSC has only strain, such as H1 or L1:STRAIN.';
  if (via === 'frames' || (frametype && !via)) return 'Set GWDATAFIND_SERVER.';
  return via ? 'Name a host, or set NDSSERVER.' : 'Name a host, or set NDSSERVER or GWDATAFIND_SERVER.';
}

export function waysFor(asked: Asked, env = process.env): Way[] {
  const { channels, frametype, host } = asked;
  const isOpen = channels.every((name) => OPEN_STRAIN.test(name));
  const hasChannels = channels.every((name) => !/^[A-Z]\d$/.test(name));
  const hasFrames = hasChannels && DATAFIND_VARIABLES.some((name) => env[name]);
  const servers = hasChannels ? host || env.NDSSERVER?.trim() || (isOpen ? '' : usualServers(channels)) : '';
  const ways: (Way | false)[] = [
    hasFrames && { via: 'frames', isLocal: true },
    servers !== '' && { via: 'nds', host: servers },
    // A frame has every channel of its type, so downloading it costs far more than asking NDS for a few.
    hasFrames && { via: 'frames', isLocal: false },
    channels.every((name) => OPEN_STRAIN.test(name) || isSiteStrain(name)) && { via: 'gwosc' },
  ];
  // An option of one way asks for that way.
  const only = asked.via ?? (frametype && host ? undefined : frametype ? 'frames' : host && 'nds');
  const found = ways.filter((way): way is Way => way !== false && (!only || way.via === only));
  if (found.length > 0) return found;
  throw new UsageError(`No server is known for ${channels[0]}. ${remedyFor(asked)}`);
}
