import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import type { Options, ReadRequest } from '../../core/element/element.js';
import { converted, gpsTime, inputPath, seconds, textList } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { fileError, sizeOf } from '../../core/files.js';
import { BEHIND, type ExplainedFrame, lostFrame } from '../../core/run/live-gaps.js';
import { Notifier } from '../../core/run/notifier.js';
import { type TimeLike, toGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';
import { Folder, type PendingFile } from './folder.js';
import { behindOptions } from './paced.js';
import { endsItsRow, type IsWanted, type Reading, readSpan, withoutLastRow } from './read-span.js';
import { timeout } from './timeout.js';

const MISSING = 'its file never came, or was gone before it was read';
const UNREADABLE = 'its file is half written or damaged';
const LACKING = 'its file lacks the channel';

// Milliseconds between checks of the folder, when no event arrives.
const POLL = 100;
// A long file is read this many seconds at a time.
const MAX_READ = 64;
// Seconds by which a file may lie ahead of the clock, and by which a lone one may outrun its feed.
const AHEAD = { clock: 10, feed: 60 };

const options = z.strictObject({
  path: inputPath(z.string().min(1).describe('The folder.')),
  pattern: textList('Globs for the names of the files to take. Default: those of every known format.').optional(),
  start: converted(
    {
      description: 'Where a run without a checkpoint begins: the `oldest` file, the `newest`, or a time.',
      type: ['number', 'string'],
      exact: true,
    },
    (value: TimeLike) =>
      typeof value === 'string' && /^(oldest|newest|now)$/i.test(value)
        ? (value.toLowerCase() as 'oldest' | 'newest' | 'now')
        : toGps(value),
  ).prefault('oldest'),
  end: gpsTime('Where it ends. Default: never.').optional(),
  wait: seconds('How long a missing or half-written file is waited for, once a later one is there.', {
    allow: 'zero',
  }).prefault(2),
  timeout,
  ...behindOptions,
});

type Given = Options<typeof options>;

class FolderReader {
  private readonly notifier: Notifier;
  readonly folder: Folder;
  /** When the reader was last idle, in milliseconds of `performance.now()`. Its lag counts from no earlier than this. */
  private idleAt = 0;
  private previous: PendingFile | undefined;
  /** When the last frame was given, likewise. */
  private movedAt = performance.now();
  /** Whether the feed's text files end with a line break; undefined until one has been read. */
  private endsRows: boolean | undefined;

  constructor(
    private readonly options: Given,
    private readonly context: Context,
  ) {
    this.notifier = new Notifier(context.run.signal);
    const matches = channelMatcher(options.pattern ?? ['*']);
    this.folder = new Folder(options.path, matches, () => this.notifier.notify(), context);
  }

  async *frames({ from, wants }: ReadRequest): AsyncGenerator<ExplainedFrame> {
    const { folder, options } = this;
    const { start, end, channels } = options;
    const isWanted: IsWanted = (name, isExtra) =>
      wants(name, isExtra) && (!isExtra || (channels?.includes(name) ?? false));
    folder.position = from ?? (start instanceof Ratio ? start : start === 'now' ? toGps(start) : undefined);
    if (from && toGps('now').plus(AHEAD.feed).isBelow(from)) {
      this.context.warn(
        `The checkpoint is ahead of the clock, so no file before GPS ${from.toString()} is read. To read them, start afresh.`,
      );
    }
    let askedAt = Infinity;
    while (!this.context.run.signal.aborted && !(end && folder.position && !folder.position.isBelow(end))) {
      const rest = end && folder.position && { start: folder.position, end };
      // The time that passes without data becomes a gap, so a silent folder reaches `end` too.
      const isOver =
        rest && options.timeout.plus(rest.end).minus(rest.start).toNumber() * 1000 < performance.now() - askedAt;
      const frame = isOver ? lostFrame(rest, MISSING) : await this.next(this.plausible(folder.files()), isWanted);
      if (frame) {
        folder.position = frame.end;
        yield frame;
        askedAt = performance.now();
        this.movedAt = askedAt;
      } else {
        await this.notifier.wait(POLL);
        this.idleAt = performance.now();
      }
    }
  }

  /**
   * The files without those that lie too far ahead. One with a wrong time would draw the stream past all the real ones,
   * so it waits until the clock or the feed comes near it. Files that join on to plausible ones are plausible too.
   */
  private plausible(files: readonly PendingFile[]): readonly PendingFile[] {
    const { position } = this.folder;
    const now = toGps('now');
    const elapsed = Math.ceil((performance.now() - this.movedAt) / 1000);
    const isAhead = (at: number): boolean => {
      const { start, end, isBacklog } = files[at];
      const reached = files[at - 1]?.end ?? position;
      // If all the files are ahead, it is the clock that is wrong.
      if (!reached) return now.plus(AHEAD.clock).isBelow(start) && this.options.timeout.toNumber() > elapsed;
      if (!reached.plus(AHEAD.clock + elapsed).isBelow(start)) return false;
      if (now.plus(AHEAD.clock).isBelow(start)) return true;
      const isLone = !isBacklog && at === files.length - 1;
      return (
        isLone &&
        reached
          .plus(AHEAD.feed + elapsed)
          .plus(end.minus(start))
          .isBelow(start)
      );
    };
    // The files are in order, so only the last and those beyond the clock can be ahead.
    let count = Math.min(
      firstWhere(files.length, (at) => now.isBelow(files[at].start)),
      Math.max(files.length - 1, 0),
    );
    while (count < files.length && !isAhead(count)) count++;
    if (count === files.length) return files;
    this.context.warn(
      `${basename(files[count].path)} lies far ahead of the feed, and waits for its time. Check the clock of what wrote it.`,
    );
    return files.slice(0, count);
  }

  /** A text file without its last line break may be cut inside a number, unless the feed's files all end so. */
  private checkLastRow(file: PendingFile, reading: Reading, hasWaited: () => boolean): Reading {
    const endsRow = endsItsRow(file.path);
    if (endsRow !== false) {
      this.endsRows ??= endsRow;
      return reading;
    }
    const age = Date.now() - (statSync(file.path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    const isSettled = hasWaited() || (this.endsRows === false && age >= this.options.wait.toNumber() * 1000);
    if (this.endsRows || !isSettled) return withoutLastRow(reading, `${file.path} is cut short within its last row.`);
    this.endsRows = false;
    this.context.warn(
      'The files do not end with a line break, so one that is cut inside its last number cannot be told from a whole one.',
    );
    return reading;
  }

  /** The next frame, or undefined if its file may still come. */
  private async next(files: readonly PendingFile[], isWanted: IsWanted): Promise<ExplainedFrame | undefined> {
    const { folder, options, context } = this;
    const file = files.at(0);
    const newest = files[files.length - 1];
    if (!file) return undefined;
    if (!folder.position) {
      if (options.start === 'newest') folder.position = newest.start;
      // The first file to arrive may not be the earliest.
      else if (this.hasWaitedFor(files)) folder.position = file.start;
      if (folder.position) this.notifier.notify();
      return undefined;
    }
    const start = folder.position;
    const until = (time: Offset): Segment => ({ start, end: Ratio.min(time, options.end ?? time) });
    const lose = (time: Offset, reason: string, cause = ''): ExplainedFrame => {
      context.log('warn', `${describeSpan(until(time))} is a gap: ${reason}. ${cause}`.trim());
      return lostFrame(until(time), reason);
    };

    const lag = (performance.now() - Math.max(file.seenAt, this.idleAt)) / 1000;
    if (options.whenBehind === 'drop' && lag > options.maxLag.toNumber() && start.isBelow(newest.start)) {
      this.idleAt = performance.now();
      return lose(newest.start, BEHIND);
    }
    if (start.isBelow(file.start)) return this.hasWaitedFor(files) ? lose(file.start, MISSING) : undefined;

    const span = until(Ratio.min(file.end, start.plus(MAX_READ)));
    const size = sizeOf(file.path);
    const reading = await readSpan(file.path, span, isWanted);
    const hasWaited = (): boolean => this.hasWaitedFor(files.slice(1));
    const { channels, fault } =
      span.end.equals(file.end) && !reading.fault ? this.checkLastRow(file, reading, hasWaited) : reading;
    // A file that has grown since it was read is read again.
    if ((fault && !hasWaited()) || (!fault && sizeOf(file.path) > size)) return undefined;
    this.previous = file;
    if (fault && channels.size === 0) return lose(span.end, existsSync(file.path) ? UNREADABLE : MISSING, fault);
    if (fault) context.log('warn', fault);
    return { ...span, channels, records: [], absent: fault ? UNREADABLE : LACKING };
  }

  /** True once a file that should come before the `later` ones has been waited for long enough. */
  private hasWaitedFor(later: readonly PendingFile[]): boolean {
    const { previous } = this;
    const since = later.reduce((first, { seenAt }) => Math.min(first, seenAt), Infinity);
    // While files still arrive in order, one that came far ahead of them must not shorten the wait for the next.
    const due =
      previous && previous.seenAt > since + POLL
        ? previous.seenAt + previous.end.minus(previous.start).toNumber() * 1000
        : since;
    return performance.now() >= due + this.options.wait.toNumber() * 1000;
  }
}

/** Follows a folder of short frame files, which is how the sites deliver low-latency data. */
export const watch = defineSource({
  type: 'watch',
  summary: 'Follows a folder of short frame files, which is how the sites deliver low-latency data.',
  details:
    'Names must end in the GPS start and the duration, as in `H-H1_llhoft-1400000000-1.gwf`. Files are read in order of ' +
    'time, in any format that `file` reads. One that is missing, damaged or lacks a channel leaves a gap with that reason.',
  options,
  example: { path: '/dev/shm/kafka/H1', start: 'newest' },
  open(given, context) {
    try {
      if (!statSync(given.path).isDirectory()) {
        throw new StrainflowError(
          `${given.path} is a file. Name its folder, or replay it with a 'file' element and pace.`,
        );
      }
    } catch (error) {
      throw fileError('read', given.path, error);
    }
    const reader = new FolderReader(given, context);
    context.run.outputs.inputTests.push((path) => reader.folder.takes(path));
    return {
      timeout: given.timeout.toNumber(),
      frames: (request) => reader.frames(request),
      close: () => reader.folder.close(),
    };
  },
});
