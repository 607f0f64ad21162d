import { channelMatcher, isGlob } from '../../core/element/channels.js';
import { parseHertz } from '../../core/element/options.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import type { RatioLike } from '../../core/time/ratio.js';
import { Channel, isChannelType } from './channel.js';

const ATTRIBUTES = [
  ...(['ifo', 'system', 'subsystem', 'signal', 'trend', 'type'] as const),
  ...(['unit', 'safe', 'dtype', 'frametype', 'model', 'url', 'group'] as const),
];

/** What `sieve` looks for. A channel must meet all that is given. */
export interface ChannelCriteria extends Partial<Pick<Channel, (typeof ATTRIBUTES)[number]>> {
  /** A part of the name, a glob for all of it, or a regular expression. */
  readonly name?: string | RegExp;
  /** Makes `name` match whole names only. */
  readonly exact?: boolean;
  /** Samples per second. */
  readonly rate?: RatioLike;
  /** The lowest and highest rate, both included. */
  readonly rateRange?: readonly [number, number];
}

function nameTest(name: string | RegExp, exact: boolean): (name: string) => boolean {
  if (typeof name === 'string') return exact || isGlob(name) ? channelMatcher([name]) : (one) => one.includes(name);
  const pattern = new RegExp(exact ? `^(?:${name.source})$` : name.source, name.flags.replace(/[gy]/g, ''));
  return (one) => pattern.test(one);
}

/** The name with and without the detector's prefix, which lists often leave out so that they serve every site. */
function spellingsOf(name: string): string[] {
  return name.includes(':') ? [name, name.slice(name.indexOf(':') + 1)] : [name];
}

/** Channels in order. An entry's name may be a glob, and may lack the detector's prefix. */
export class ChannelList implements Iterable<Channel> {
  /** In the order given, repeats included. */
  readonly channels: readonly Channel[];

  constructor(channels: Iterable<Channel | string> = []) {
    this.channels = Array.from(channels, (one) => (typeof one === 'string' ? new Channel(one) : one));
  }

  /** Each text may hold several names, with commas or spaces between them. A type stays with the name before it. */
  static fromNames(...texts: string[]): ChannelList {
    const words = texts.flatMap((text) => text.match(/(?:\{[^{}]*\}|[^\s,'"])+/g) ?? []);
    const typed = words.map((word, at) => (isChannelType(words[at + 1] ?? '') ? `${word},${words[at + 1]}` : word));
    return new ChannelList(typed.filter((word) => !isChannelType(word)));
  }

  [Symbol.iterator](): Iterator<Channel> {
    return this.channels[Symbol.iterator]();
  }

  /** The number of entries. */
  get length(): number {
    return this.channels.length;
  }

  /** Each name once, as the `channels` option of an element takes them. */
  get names(): string[] {
    return [...new Set(this.channels.map(({ name }) => name))];
  }

  /** The detectors' prefixes. */
  get ifos(): Set<string> {
    return new Set(this.channels.flatMap(({ ifo }) => ifo ?? []));
  }

  /** The position of the first channel of that name. */
  find(name: string): number {
    const index = this.channels.findIndex((channel) => channel.name === name || channel.ndsName === name);
    if (index < 0) throw new StrainflowError(`The list has no channel '${name}'. ${suggest(name, this.names)}`);
    return index;
  }

  /** The first channel of that name. */
  get(name: string): Channel {
    return this.channels[this.find(name)];
  }

  /** The channels that meet all the criteria. */
  sieve({ name, exact = false, rate, rateRange, ...attributes }: ChannelCriteria): ChannelList {
    const keys = Object.keys(attributes) as (keyof typeof attributes)[];
    const unknown = keys.find((key) => !ATTRIBUTES.includes(key));
    if (unknown) {
      const known = [...ATTRIBUTES, 'name', 'exact', 'rate', 'rateRange'];
      throw new StrainflowError(`Channels cannot be sieved by '${unknown}'. ${suggest(unknown, known)}`);
    }
    const tests = keys.map((key) => (channel: Channel) => channel[key] === attributes[key]);
    const isNamed = name === undefined ? undefined : nameTest(name, exact);
    if (isNamed) tests.push((channel) => isNamed(channel.name));
    if (rate !== undefined) tests.push((channel) => channel.rate?.equals(parseHertz(rate)) ?? false);
    if (rateRange) {
      tests.push(({ rate: own }) => !!own && own.toNumber() >= rateRange[0] && own.toNumber() <= rateRange[1]);
    }
    return new ChannelList(this.channels.filter((channel) => tests.every((test) => test(channel))));
  }

  /** Tests whether a name is listed, be it by a glob or without its detector's prefix. */
  matcher(): (name: string) => boolean {
    const matches = channelMatcher(this.names);
    return (name) => spellingsOf(name).some(matches);
  }

  /** The entries, other than globs, that match none of `names`. */
  missingFrom(names: Iterable<string>): string[] {
    const present = new Set([...names].flatMap(spellingsOf));
    return this.names.filter((name) => !isGlob(name) && !present.has(name));
  }
}
