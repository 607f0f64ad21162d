// Tracks the unread files in a watched folder. Their names give their spans, as in `H-H1_llhoft-1400000000-1.gwf`.
import { existsSync, type FSWatcher, readdirSync, statSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context } from '../../core/element/context.js';
import { messageOf } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { isSameFile } from '../../core/run/outputs.js';
import { toGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { FORMATS } from '../../formats/registry.js';

export interface PendingFile extends Segment {
  readonly path: string;
  /** When it was first seen, in milliseconds of `performance.now()`. */
  readonly seenAt: number;
  /** True if it was there when the folder was first listed. */
  readonly isBacklog: boolean;
}

const NAME = /^(.*)-(\d{1,12}(?:\.\d{1,9})?)-(\d{1,9}(?:\.\d{1,9})?)\.[a-z][\w.]*$/i;
const EXTENSIONS = FORMATS.flatMap(({ extensions }) => extensions);
// Milliseconds between listings of the folder, which find the files that raise no event, as on NFS.
const LISTING_INTERVAL = 500;
// Listing a large folder takes at most this share of the time: while it changes, and while it seems not to.
const LISTING_SHARE = { changed: 0.05, unchanged: 0.005 };
// Files more than this many seconds in the future are ignored.
const FURTHEST_AHEAD = 86400;

export class Folder {
  /** The time reached so far. Files that end at or before it are dropped. */
  position: Offset | undefined;
  private readonly waiting = new Map<string, PendingFile>();
  /** The names in the last listing, and those that events have reported since. */
  private known = new Set<string>();
  private sorted: PendingFile[] | undefined;
  private watcher: FSWatcher | undefined;
  private listedAt = -Infinity;
  /** The milliseconds that the last listing took, and when the folder had last changed by then. */
  private listing = { cost: 0, modified: NaN };
  private series: string | undefined;

  constructor(
    private readonly path: string,
    private readonly matches: (name: string) => boolean,
    private readonly onChange: () => void,
    private readonly context: Context,
  ) {}

  /** The files that reach past `position`, earliest first. */
  files(): readonly PendingFile[] {
    if (this.isListingDue()) this.list();
    this.sorted ??= [...this.waiting.values()].sort((a, b) => a.start.compare(b.start));
    const { position, sorted } = this;
    while (position && sorted.length > 0 && !position.isBelow(sorted[0].end))
      this.waiting.delete((sorted.shift() as PendingFile).path);
    return sorted;
  }

  /** Whether a file is one of those that the feed delivers. */
  takes(path: string): boolean {
    return isSameFile(dirname(path), this.path) && NAME.exec(basename(path))?.[1] === this.series;
  }

  close(): void {
    this.watcher?.close();
    this.watcher = undefined;
  }

  private modified(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.mtimeMs ?? NaN;
  }

  private isListingDue(): boolean {
    const { cost, modified } = this.listing;
    const waited = performance.now() - this.listedAt;
    if (waited < Math.max(LISTING_INTERVAL, cost / LISTING_SHARE.changed)) return false;
    return waited >= cost / LISTING_SHARE.unchanged || this.modified() !== modified;
  }

  private list(): void {
    const began = performance.now();
    let names: string[] = [];
    try {
      this.listing.modified = this.modified();
      names = readdirSync(this.path);
    } catch (error) {
      this.context.warn(`${messageOf(fileError('read', this.path, error))} The folder is tried again.`);
      this.close();
    }
    const present = new Set(names);
    for (const name of this.known) if (!present.has(name)) this.forget(name);
    this.listing.cost = performance.now() - began;
    for (const name of names) this.notice(name);
    this.known = present;
    this.listedAt = performance.now();
    this.listen();
  }

  private listen(): void {
    try {
      this.watcher ??= watch(this.path, (_, name) => {
        if (name && existsSync(join(this.path, name))) this.notice(name);
        this.onChange();
      }).on('error', () => this.close());
    } catch {
      // If the folder cannot be watched, the listings still find new files.
    }
  }

  private forget(name: string): void {
    if (this.waiting.delete(join(this.path, name))) this.sorted = undefined;
  }

  private notice(name: string): void {
    if (this.known.has(name)) return;
    this.known.add(name);
    const isData = !name.startsWith('.') && EXTENSIONS.some((extension) => name.toLowerCase().endsWith(extension));
    if (!isData || !this.matches(name)) return;
    const [, series, gps, duration] = NAME.exec(name) ?? [];
    if (series === undefined || Number(duration) === 0) {
      return this.context.warn(
        `${name} is passed over: its name must end in its GPS start and its duration, as in H-H1_llhoft-1400000000-1.gwf.`,
      );
    }
    const start = Ratio.from(gps);
    const end = start.plus(duration);
    if (toGps('now').plus(FURTHEST_AHEAD).isBelow(start)) {
      return this.context.warn(`${name} is passed over: it lies over a day in the future. Check the clocks.`);
    }
    if ((this.series ??= series) !== series) {
      this.context.warn(
        `${this.path} holds both ${this.series} and ${series} files, and only one is read for each time. Pick with pattern.`,
      );
    }
    if (this.position && !this.position.isBelow(end)) {
      if (this.listedAt > -Infinity)
        this.context.log('warn', `${name} came after its time had passed, and is not read. Raise wait.`);
      return;
    }
    const path = join(this.path, name);
    this.waiting.set(path, { path, start, end, seenAt: performance.now(), isBacklog: this.listedAt === -Infinity });
    this.sorted = undefined;
  }
}
