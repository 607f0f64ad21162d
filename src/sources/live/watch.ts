import { existsSync, statSync } from 'node:fs';
import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import type { Options, ReadRequest } from '../../core/element/element.js';
import { converted, gpsTime, inputPath, seconds, textList } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { BEHIND, type ExplainedFrame, lostFrame } from '../../core/run/live-gaps.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type TimeLike, toGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { openFile } from '../../formats/registry.js';
import { Folder, type PendingFile } from './folder.js';
import { Notifier } from './notifier.js';
import { behindOptions } from './paced.js';
import { timeout } from './timeout.js';

const MISSING = 'its file never came, or was gone before it was read';
const UNREADABLE = 'its file is half written or damaged';
const LACKING = 'its file lacks the channel';

// Milliseconds between checks of the folder, when no event arrives.
const POLL = 100;
// A long file is read this many seconds at a time.
const MAX_READ = 64;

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

/** Tests whether a channel is to be read. An extra is one that a file gives only when it is named. */
type IsWanted = (name: string, isExtra: boolean) => boolean;

/** What could be read of a span. `fault` says why some of it is missing. */
interface Reading {
  readonly channels: Map<string, SeriesBuffer[]>;
  readonly fault?: string;
}

async function readSpan(path: string, span: Segment, isWanted: IsWanted): Promise<Reading> {
  const channels = new Map<string, SeriesBuffer[]>();
  let fault: string | undefined;
  try {
    const content = await openFile(path, { wants: (name) => isWanted(name, false) });
    const names = [
      ...content.channels.filter((name) => isWanted(name, false)),
      ...(content.extras ?? []).filter((name) => isWanted(name, true)),
    ];
    for (const name of names) {
      try {
        const cropped = content.read(name, span).map((buffer) => buffer.crop(span.start, span.end));
        const buffers = cropped.filter(({ length }) => length > 0);
        if (buffers.length > 0) channels.set(name, buffers);
      } catch (error) {
        fault = messageOf(error);
      }
    }
    content.close?.();
    const lasts = Array.from(channels.values(), (buffers) => buffers[buffers.length - 1]);
    const isWhole = lasts.some((last) => last.indexAt(span.end) <= last.length);
    if (names.length > 0 && !isWhole) fault ??= `${path} does not hold all of ${describeSpan(span)}, as its name says.`;
  } catch (error) {
    fault = messageOf(fileError('read', path, error));
  }
  return { channels, fault };
}

class FolderReader {
  private readonly notifier: Notifier;
  readonly folder: Folder;
  /** When the reader was last idle, in milliseconds of `performance.now()`. Its lag counts from no earlier than this. */
  private idleAt = 0;
  private previous: PendingFile | undefined;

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
    const isWanted: IsWanted = (name, isExtra) => wants(name) && (!isExtra || (channels?.includes(name) ?? false));
    folder.position = from ?? (start instanceof Ratio ? start : start === 'now' ? toGps(start) : undefined);
    let askedAt = Infinity;
    while (!this.context.run.signal.aborted && !(end && folder.position && !folder.position.isBelow(end))) {
      const rest = end && folder.position && { start: folder.position, end };
      // The time that passes without data becomes a gap, so a silent folder reaches `end` too.
      const isOver =
        rest && options.timeout.plus(rest.end).minus(rest.start).toNumber() * 1000 < performance.now() - askedAt;
      const frame = isOver ? lostFrame(rest, MISSING) : await this.next(folder.files(), isWanted);
      if (frame) {
        folder.position = frame.end;
        yield frame;
        askedAt = performance.now();
      } else {
        await this.notifier.wait(POLL);
        this.idleAt = performance.now();
      }
    }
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
    const { channels, fault } = await readSpan(file.path, span, isWanted);
    if (fault && !this.hasWaitedFor(files.slice(1))) return undefined;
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
    return {
      timeout: given.timeout.toNumber(),
      frames: (request) => reader.frames(request),
      close: () => reader.folder.close(),
    };
  },
});
