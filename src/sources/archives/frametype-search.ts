// Finds the frame types that hold some channels, by looking into one file of each likely type.
import { statSync } from 'node:fs';
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { listNames, StrainflowError, suggest } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { openFile } from '../../formats/registry.js';
import type { StreamNames } from '../../io/files/renamed.js';
import type { DatafindClient, FrameFile, FrameListing } from './datafind-client.js';
import { kindSuffix, likelyTypes, rankOf } from './frametype-ranks.js';

// A misspelt name must not fetch a file of each of a site's hundred types.
const MAX_FRUITLESS_DOWNLOADS = 4;

/** A frame type to read, and what its channels are called in the stream. */
export interface ChosenType extends FrameListing {
  readonly frametype: string;
  readonly names?: StreamNames;
}

interface Candidate extends FrameListing {
  readonly frametype: string;
  /** How many of the wanted seconds it has. */
  readonly seconds: Ratio;
  /** The file to look into, which is one that the run needs if the type is chosen. */
  readonly sample?: FrameFile;
  channels?: ReadonlySet<string>;
  wasDownloaded?: boolean;
  readonly patterns: string[];
}

export function siteOf(pattern: string): string | undefined {
  return /^([A-Z])[\d?*]:/.exec(pattern)?.[1];
}

/** For a stored name, those of its forms with and without a suffix such as `,m-trend` that the patterns ask for. */
export function namesFor(patterns: readonly string[]): StreamNames {
  const suffixes = [...new Set(['', ...patterns.map(kindSuffix)])];
  const matchers = suffixes.map((suffix) => channelMatcher(patterns.filter((one) => kindSuffix(one) === suffix)));
  const isStored = channelMatcher(patterns);
  return (stored) =>
    kindSuffix(stored) && isStored(stored)
      ? [stored]
      : suffixes.filter((suffix, at) => matchers[at](stored + suffix)).map((suffix) => stored + suffix);
}

/** A large file with no blocks on the disk has been moved to tape, and would take minutes to open. */
function isOnTape(path: string): boolean {
  const { size, blocks } = statSync(path);
  return blocks === 0 && size > 2 ** 24;
}

export class FrametypeSearch {
  private readonly types = new Map<string, string[]>();
  private readonly candidates = new Map<string, Candidate>();
  /** Why types were passed over. */
  private readonly obstacles = new Map<string, string>();

  constructor(
    private readonly client: DatafindClient,
    private readonly span: Segment,
    private readonly wanted: SegmentList,
    private readonly context: Context,
  ) {}

  async find(patterns: readonly string[], defaultSite: string | undefined): Promise<ChosenType[]> {
    // Each channel is read from one type alone, and a name in full has the first choice.
    const owners = new Map<string, Candidate>();
    const missing: string[] = [];
    for (const pattern of [...patterns.filter((one) => !isGlob(one)), ...patterns.filter(isGlob)]) {
      const site = defaultSite ?? siteOf(pattern);
      const found = site === undefined ? undefined : await this.bestFor(pattern, site);
      if (found) found.candidate.patterns.push(pattern);
      else missing.push(pattern);
      for (const name of found?.names ?? []) if (found && !owners.has(name)) owners.set(name, found.candidate);
    }
    const chosen = [...this.candidates.values()].filter((candidate) => candidate.patterns.length > 0);
    if (chosen.length === 0) throw new StrainflowError(this.whyNot(missing));
    if (missing.length > 0 && this.obstacles.size > 0) this.context.warn(this.whyNot(missing));
    return chosen.map((candidate) => {
      const asked = namesFor(candidate.patterns);
      const isOwn = (name: string): boolean => (owners.get(name) ?? candidate) === candidate;
      return { ...candidate, names: (stored) => asked(stored).filter(isOwn) };
    });
  }

  /** The likeliest type that holds it, unless that has gaps and an equally likely one has fewer. */
  private async bestFor(pattern: string, site: string): Promise<{ candidate: Candidate; names: string[] } | undefined> {
    const types = this.types.get(site) ?? (await this.client.types(site));
    this.types.set(site, types);
    const namesOf = namesFor([pattern]);
    const plain = pattern.slice(0, pattern.length - kindSuffix(pattern).length);
    const whole = this.wanted.duration;
    let best: { candidate: Candidate; names: string[] } | undefined;
    for (const frametype of likelyTypes(types, pattern, this.span.start.toNumber())) {
      if (best && rankOf(frametype, pattern) !== rankOf(best.candidate.frametype, pattern)) break;
      const candidate = await this.candidate(site, frametype);
      if (!(best?.candidate.seconds ?? Ratio.ZERO).isBelow(candidate.seconds)) continue;
      const channels = await this.channelsOf(candidate);
      const stored = isGlob(pattern) ? [...channels] : [plain, pattern].filter((name) => channels.has(name));
      const names = stored.flatMap(namesOf);
      if (names.length === 0) continue;
      best = { candidate, names };
      // What a glob matches differs from type to type, so a fuller type is no substitute.
      if (isGlob(pattern) || !candidate.seconds.isBelow(whole)) break;
    }
    return best;
  }

  private async candidate(site: string, frametype: string): Promise<Candidate> {
    const key = `${site}-${frametype}`;
    const known = this.candidates.get(key);
    if (known) return known;
    const listing = await this.client.files(site, frametype, this.span);
    if (listing.elsewhere) this.obstacles.set(frametype, 'its files are not on this machine');
    const spanOf = ({ span = this.span }: FrameFile): Segment => span;
    const seconds = this.wanted.intersection(new SegmentList(listing.files.map(spanOf))).duration;
    const needed = (file: FrameFile): boolean => this.wanted.intersection([spanOf(file)]).segments.length > 0;
    const sample = listing.files.find((file) => file.isHere && needed(file)) ?? listing.files.find(needed);
    const candidate = { ...listing, frametype, seconds, sample, patterns: [] };
    this.candidates.set(key, candidate);
    return candidate;
  }

  private async channelsOf(candidate: Candidate): Promise<ReadonlySet<string>> {
    const { sample, frametype } = candidate;
    if (candidate.channels || !sample) return candidate.channels ?? new Set();
    const fruitless = [...this.candidates.values()].filter((one) => one.wasDownloaded && one.patterns.length === 0);
    if (!sample.isHere && fruitless.length >= MAX_FRUITLESS_DOWNLOADS) {
      this.obstacles.set(frametype, `${MAX_FRUITLESS_DOWNLOADS} other types were downloaded in vain`);
      return new Set();
    }
    this.obstacles.delete(frametype);
    candidate.channels = new Set();
    try {
      const path = await sample.path();
      candidate.wasDownloaded = !sample.isHere;
      if (sample.isHere && isOnTape(path)) throw new StrainflowError('its files are on tape');
      const content = await openFile(path);
      candidate.channels = new Set(content.channels);
      content.close?.();
    } catch (error) {
      if (!(error instanceof StrainflowError) || this.context.run.signal.aborted) throw error;
      // A type that is closed to this user must not hide one that is open, but the choice may then differ.
      this.obstacles.set(frametype, error.message.replace(/\.$/, ''));
      this.context.warn(`The frames ${frametype} were passed over: ${error.message}`);
    }
    return candidate.channels;
  }

  private whyNot(missing: readonly string[]): string {
    const seen = [...this.candidates.values()].filter(({ channels }) => channels?.size);
    const names = new Set(seen.flatMap(({ channels }) => [...(channels ?? [])]));
    const passed = [...this.obstacles].slice(0, 3).map(([type, why]) => `${type} was not looked into: ${why}.`);
    const looked = `It is not in ${listNames(seen.map(({ frametype }) => frametype))}.`;
    return [
      `No frames that ${this.client.server.base.host} lists hold ${listNames(missing, 3)} for ${describeSpan(this.span)}.`,
      ...(seen.length > 0 ? [looked, suggest(missing[0].replace(kindSuffix(missing[0]), ''), names)] : []),
      ...(seen.length + passed.length === 0 ? ['No likely frame type has files for those times.'] : passed),
      "Check the name and the times, or give 'frametype'.",
    ].join(' ');
  }
}
