// The channels of the files that are open, read a little ahead of the stream.
import { located } from '../../core/errors.js';
import { Backlog } from '../../core/stream/backlog.js';
import { type Sampling, samplingOf, widthOf } from '../../core/stream/buffer.js';
import { Deferred } from '../../core/stream/deferred.js';
import type { RawFrame } from '../../core/stream/raw-channels.js';
import { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { gridOf, powerOfTwoBelow } from '../../formats/support/content.js';
import { checkFrameSize } from '../../formats/support/limits.js';
import type { OpenFile } from './file-set.js';

/** Why there is no data at a time that no file covers. */
export const IN_NO_FILE = 'in no file';

// Values that are read ahead, of one channel and of all together.
const AHEAD = { each: 2 ** 17, all: 2 ** 22 };
// Values in a frame, likewise. With fewer, the work on each frame costs more than that on its samples. A frame is at
// least a second long, unless it would then hold more than the `most`.
const USUAL_FRAME = { each: 2 ** 12, all: 2 ** 22, most: 2 ** 24 };
const LONG_FRAME = { each: 2 ** 16, all: 2 ** 25, most: 2 ** 25 };

export class FileChannels {
  private readonly backlog = new Backlog();
  /** For each channel: how far it has been read, and where its last data ends. */
  private readonly progress = new Map<string, { read: Offset; dataUntil: Offset }>();
  /** Values per second, of all channels. */
  private flow = 0;
  /** True if no channel needs decoding. */
  isPlain = true;

  constructor(
    private readonly origin: Offset,
    /** Told of a channel that a file fails to give. If it returns, that part is a gap with the reason that it gives. */
    private readonly onDamage: (error: unknown) => string,
    /** The same, for damage that shows only when an element has the samples decoded. */
    private readonly onLateDamage: (error: unknown) => string,
  ) {}

  has(name: string): boolean {
    return this.progress.has(name);
  }

  /** By channel, in the order in which frames list them. */
  get samplings(): Map<string, Sampling> {
    return new Map(Array.from(this.backlog.tracks, ([name, { grid }]) => [name, samplingOf(grid)]));
  }

  /** A length for frames that keeps both their cost and their memory small. */
  frameDuration(isLong = false): Ratio {
    if (this.flow === 0) return Ratio.of(1);
    const { each, all, most } = isLong ? LONG_FRAME : USUAL_FRAME;
    const roomy = Math.min(each * this.progress.size, all) / this.flow;
    return powerOfTwoBelow(Math.min(Math.max(roomy, 1), most / this.flow));
  }

  /** Makes a file's channels part of every frame from now on. */
  declare(channels: OpenFile['channels']): void {
    for (const [name, info] of channels) {
      if (this.progress.has(name)) continue;
      const grid = gridOf(info);
      this.backlog.tracks.set(name, new Track(grid, grid.indexAt(this.origin)));
      this.progress.set(name, { read: this.origin, dataUntil: this.origin });
      this.isPlain &&= info.isPlain ?? false;
      this.flow += info.rate.toNumber() * widthOf(info);
    }
  }

  /** Reads at least `span`, and nothing after `limit`. Where files overlap, the first in the list wins. */
  fill(files: Iterable<OpenFile>, span: Segment, limit: Offset): void {
    checkFrameSize(span.end.minus(span.start).toNumber() * this.flow);
    const seconds = Math.min(AHEAD.each * this.progress.size, AHEAD.all) / this.flow;
    const ahead =
      this.flow > 0 ? Ratio.min(limit, Ratio.max(span.end, span.start.plus(powerOfTwoBelow(seconds)))) : limit;
    for (const file of files) {
      for (const [name, info] of file.channels) {
        const progress = this.progress.get(name)!;
        if (!progress.read.isBelow(span.end) || !info.start.isBelow(span.end)) continue;
        const start = Ratio.max(Ratio.max(progress.read, span.start), info.start);
        if (start.isBelow(info.end)) this.read(file, name, { start, end: Ratio.min(ahead, info.end) });
      }
    }
  }

  /** How far from `start` on no open file has data, as far as has been read. */
  emptyUntil(files: Iterable<OpenFile>, start: Offset, limit: Offset): Offset {
    let until = limit;
    for (const [name, { dataUntil }] of this.progress) {
      if (!start.isBelow(dataUntil)) continue;
      const track = this.backlog.tracks.get(name)!;
      const piece = track.held(track.indexAt(start), track.end).find(({ content }) => typeof content !== 'string');
      if (piece) until = Ratio.min(until, track.grid.timeAt(piece.from));
      if (!start.isBelow(until)) return start;
    }
    for (const file of files) {
      for (const [name, info] of file.channels) {
        const unread = Ratio.max(Ratio.max(this.progress.get(name)!.read, start), info.start);
        if (unread.isBelow(info.end)) until = Ratio.min(until, unread);
      }
    }
    return until;
  }

  take({ start, end }: Segment): RawFrame {
    for (const [name, { read }] of this.progress) if (read.isBelow(end)) this.lackUntil(name, end);
    const frame = this.backlog.rawFrame(start, end);
    this.backlog.dropBefore(end);
    return frame;
  }

  private lackUntil(name: string, time: Offset): void {
    const track = this.backlog.tracks.get(name)!;
    track.fill(track.indexAt(time), IN_NO_FILE);
  }

  private read({ path, content, channels }: OpenFile, name: string, span: Segment): void {
    const progress = this.progress.get(name)!;
    const track = this.backlog.tracks.get(name)!;
    let buffers;
    try {
      buffers = content.read(name, span);
    } catch (error) {
      const grid = gridOf(channels.get(name)!);
      buffers = [grid.at(0, { gap: this.onDamage(error), length: grid.length }).crop(span.start, span.end)];
    }
    try {
      for (const buffer of buffers) {
        if (buffer.raw instanceof Deferred) buffer.raw.guard(this.onLateDamage);
        this.lackUntil(name, buffer.offset);
        track.append(buffer);
      }
      this.lackUntil(name, span.end);
    } catch (error) {
      // The channel no longer fits its first file: its rate, shape or alignment has changed.
      track.fill(track.grid.indexAt(span.end), this.onDamage(located(`${path}: channel ${name}`, error)));
    }
    progress.read = Ratio.max(span.end, buffers.at(-1)?.end ?? span.end);
    if (buffers.some(({ raw }) => raw)) progress.dataUntil = progress.read;
  }
}
