// The files of a list that are open, and what is wanted of each.
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import type { ReadRequest } from '../../core/element/element.js';
import { located, StrainflowError } from '../../core/errors.js';
import type { Offset } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { ChannelInfo, Content } from '../../formats/format.js';
import type { ReadSettings } from './options.js';
import { openRenamed, type StreamNames } from './renamed.js';
import { OptionUsage } from './unused.js';

type Wants = ReadRequest['wants'];

const UNREADABLE = 'unreadable file';

/** A file, and those of its channels that are wanted. */
export interface OpenFile {
  readonly path: string;
  readonly content: Content;
  readonly channels: ReadonlyMap<string, ChannelInfo>;
  /** Of all the channels that the options select, so that it is the same in every shard. Undefined if there are none. */
  readonly span?: Segment;
}

/** `H1:DQMASK` and `*MASK` ask for a mask, but `H1:*` does not. */
function askedExtras({ channels, extras = [] }: Content, patterns: readonly string[] = []): readonly string[] {
  if (extras.length === 0) return [];
  const pointed = patterns.filter((pattern) => !(pattern.endsWith('*') && channels.some(channelMatcher([pattern]))));
  return extras.filter(channelMatcher(pointed));
}

export class FileSet {
  readonly usage: OptionUsage;
  private readonly contents = new Set<Content>();
  /** A file that `probe` has opened whole, which need not be opened again. */
  private readonly probed = new Map<string, Content>();
  /** Where each channel starts in the first file that had it. */
  private readonly anchors = new Map<string, Offset>();

  constructor(
    private readonly options: Partial<ReadSettings>,
    private readonly context: Context,
    /** By path, for the files whose channels have other names in the stream. */
    private readonly names: ReadonlyMap<string, StreamNames | undefined> = new Map(),
  ) {
    this.usage = new OptionUsage(options);
  }

  /** Checks that a file opens, and gives the span of its first channel. Only the first file has all its channels described. */
  async probe(path: string, isFirst: boolean): Promise<ChannelInfo | undefined> {
    const matches = channelMatcher(this.options.channels ?? ['*']);
    let count = 0;
    let isWhole = true;
    const content = await this.openContent(path, (name) => {
      const isWanted = (isFirst || count < 4) && matches(name);
      if (isWanted) count++;
      else isWhole = false;
      return isWanted;
    });
    if (!content) return undefined;
    const first = [...content.channels, ...(content.extras ?? [])].find(matches);
    const span = first === undefined ? undefined : content.describe(first);
    // A later file may have to move onto the grid of an earlier one.
    if (isWhole && isFirst) this.probed.set(path, content);
    else this.release(content);
    return span;
  }

  /** Undefined for a file that is unreadable, if the options allow that. `selects` has the channels that set its span. */
  async open(path: string, wants: Wants, selects = wants): Promise<OpenFile | undefined> {
    const either = (name: string): boolean => wants(name) || selects(name);
    const content = this.probed.get(path) ?? (await this.openContent(path, either));
    this.probed.delete(path);
    if (!content) return undefined;
    const selected = this.describe(content, either, (error) => this.onDamage(error));
    const channels = new Map([...selected].filter(([name]) => wants(name, content.extras?.includes(name))));
    return { path, content, channels, span: new SegmentList(selected.values()).extent };
  }

  /** The wanted channels of a file, from its headers. Any fault in it is met again, and told, when its time comes. */
  async channelsIn(path: string, wants: Wants): Promise<ReadonlyMap<string, ChannelInfo>> {
    const options = { ...this.options, wants, onCut: (): void => undefined };
    const content = await openRenamed(path, options, this.names.get(path)).catch(() => undefined);
    try {
      return content ? this.describe(content, wants, () => undefined) : new Map();
    } finally {
      content?.close?.();
    }
  }

  /** Throws the error, unless the options make a gap of it. Then it gives that gap's reason. */
  onDamage(error: unknown): string {
    if (!(error instanceof StrainflowError) || this.options.unreadable !== 'gap') throw error;
    this.context.warn(error.message);
    return UNREADABLE;
  }

  /** The same, within the element that has had the samples decoded. That is not at fault, and may save what it has. */
  onLateDamage(error: unknown): string {
    const { run, name } = this.context;
    if (!run.fail || this.options.unreadable === 'gap') return this.onDamage(error);
    run.fail(located(name, error));
    return UNREADABLE;
  }

  release(content: Content): void {
    if (this.contents.delete(content)) content.close?.();
  }

  releaseAll(): void {
    this.probed.clear();
    for (const content of this.contents) this.release(content);
  }

  private describe(content: Content, wants: Wants, onError: (error: unknown) => void): Map<string, ChannelInfo> {
    const channels = new Map<string, ChannelInfo>();
    for (const name of [...content.channels, ...askedExtras(content, this.options.channels)]) {
      try {
        const info = wants(name) ? content.describe(name) : undefined;
        if (info?.start.isBelow(info.end)) channels.set(name, info);
        if (info && !this.anchors.has(name)) this.anchors.set(name, info.start);
      } catch (error) {
        onError(error);
      }
    }
    return channels;
  }

  private async openContent(path: string, wants: Wants): Promise<Content | undefined> {
    try {
      const anchor = (name: string): Offset | undefined => this.anchors.get(name);
      const warn = (message: string): void => this.context.warn(message);
      const options = this.usage.watch({ ...this.options, wants, anchor, warn, onCut: warn, defers: true });
      const content = await openRenamed(path, options, this.names.get(path));
      this.contents.add(content);
      return content;
    } catch (error) {
      return void this.onDamage(error);
    }
  }
}
