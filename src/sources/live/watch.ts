import { existsSync, statSync } from 'node:fs';
import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import type { Options, ReadRequest } from '../../core/element/element.js';
import { converted, gpsTime, inputPath, seconds, textList } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { BEHIND, type ExplainedFrame, lapse } from '../../core/run/live-gaps.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type TimeLike, toGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { openFile } from '../../formats/registry.js';
import { Doorbell } from './doorbell.js';
import { Folder, type Waiting } from './folder.js';
import { behindOptions } from './paced.js';
import { timeout } from './timeout.js';

const MISSING = 'its file never came, or was gone before it was read';
const UNREADABLE = 'its file is half written or damaged';
const LACKING = 'its file lacks the channel';

// Milliseconds between looks, when nothing is heard.
const POLL = 100;
// Seconds of a long file that are read at a time.
const PIECE = 64;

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

/** What could be read of a span. `fault` says why that is not all. */
interface Reading {
  readonly channels: Map<string, SeriesBuffer[]>;
  readonly fault?: string;
}

async function readSpan(
  path: string,
  span: Segment,
  isWanted: (name: string, isExtra: boolean) => boolean,
): Promise<Reading> {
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
        const buffers = content.read(name, span).map((buffer) => buffer.crop(span.start, span.end));
        if (buffers.some(({ length }) => length > 0))
          channels.set(
            name,
            buffers.filter(({ length }) => length > 0),
          );
      } catch (error) {
        fault = messageOf(error);
      }
    }
    content.close?.();
    const isWhole = [...channels.values()].some(
      (buffers) => buffers[buffers.length - 1].indexAt(span.end) <= buffers[buffers.length - 1].length,
    );
    if (names.length > 0 && !isWhole) fault ??= `${path} does not hold all of ${describeSpan(span)}, as its name says.`;
  } catch (error) {
    fault = messageOf(fileError('read', path, error));
  }
  return { channels, fault };
}

class Follower {
  private readonly bell: Doorbell;
  readonly folder: Folder;
  /** When it last had nothing to do. It cannot have fallen behind before that. */
  private idleAt = 0;
  private previous: Waiting | undefined;

  constructor(
    private readonly options: Given,
    private readonly context: Context,
  ) {
    this.bell = new Doorbell(context.run.signal);
    this.folder = new Folder(options.path, channelMatcher(options.pattern ?? ['*']), () => this.bell.ring(), context);
  }

  async *frames({ from, wants }: ReadRequest): AsyncGenerator<ExplainedFrame> {
    const { folder, options } = this;
    const { start, end, channels } = options;
    const isWanted = (name: string, isExtra: boolean): boolean =>
      wants(name) && (!isExtra || (channels?.includes(name) ?? false));
    folder.position = from ?? (start instanceof Ratio ? start : start === 'now' ? toGps(start) : undefined);
    let askedAt = Infinity;
    while (!this.context.run.signal.aborted && !(end && folder.position && !folder.position.isBelow(end))) {
      const rest = end && folder.position && { start: folder.position, end };
      // Silence moves time on, and so reaches the end too.
      const isOver =
        rest && options.timeout.plus(rest.end).minus(rest.start).toNumber() * 1000 < performance.now() - askedAt;
      const frame = isOver ? lapse(rest, MISSING) : await this.next(folder.files(), isWanted);
      if (frame) {
        folder.position = frame.end;
        yield frame;
        askedAt = performance.now();
      } else {
        await this.bell.wait(POLL);
        this.idleAt = performance.now();
      }
    }
  }

  /** The frame that follows on, or undefined if it is too soon to say. */
  private async next(
    files: readonly Waiting[],
    isWanted: (name: string, isExtra: boolean) => boolean,
  ): Promise<ExplainedFrame | undefined> {
    const { folder, options, context } = this;
    const file = files.at(0);
    const newest = files[files.length - 1];
    if (!file) return undefined;
    if (!folder.position) {
      if (options.start === 'newest') folder.position = newest.start;
      // The first to come may not be the earliest.
      else if (this.hasWaitedFor(files)) folder.position = file.start;
      if (folder.position) this.bell.ring();
      return undefined;
    }
    const start = folder.position;
    const until = (time: Offset): Segment => ({ start, end: Ratio.min(time, options.end ?? time) });
    const lose = (time: Offset, reason: string, cause = ''): ExplainedFrame => {
      context.log('warn', `${describeSpan(until(time))} is a gap: ${reason}. ${cause}`.trim());
      return lapse(until(time), reason);
    };

    const lag = (performance.now() - Math.max(file.seenAt, this.idleAt)) / 1000;
    if (options.whenBehind === 'drop' && lag > options.maxLag.toNumber() && start.isBelow(newest.start)) {
      this.idleAt = performance.now();
      return lose(newest.start, BEHIND);
    }
    if (start.isBelow(file.start)) return this.hasWaitedFor(files) ? lose(file.start, MISSING) : undefined;

    const span = until(Ratio.min(file.end, start.plus(PIECE)));
    const { channels, fault } = await readSpan(file.path, span, isWanted);
    if (fault && !this.hasWaitedFor(files.slice(1))) return undefined;
    this.previous = file;
    if (fault && channels.size === 0) return lose(span.end, existsSync(file.path) ? UNREADABLE : MISSING, fault);
    if (fault) context.log('warn', fault);
    return { ...span, channels, records: [], absent: fault ? UNREADABLE : LACKING };
  }

  /** True once something that should come before these files has had its time. */
  private hasWaitedFor(later: readonly Waiting[]): boolean {
    const { previous } = this;
    const since = later.reduce((first, { seenAt }) => Math.min(first, seenAt), Infinity);
    // While files still come in their order, one that is far ahead of them must not hurry the next.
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
    const follower = new Follower(given, context);
    return {
      timeout: given.timeout.toNumber(),
      frames: (request) => follower.frames(request),
      close: () => follower.folder.close(),
    };
  },
});
