// The time series of a file: each channel's blocks, frame after frame.
import { samplingOf, type SeriesBuffer } from '../../core/stream/buffer.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';
import type { ChannelInfo, OpenOptions } from '../format.js';
import { NotSeriesError } from '../support/recordings/no-series.js';
import { BadVectorError, type Block, ChannelReader, gapBlock } from './channels.js';
import type { Contents, Entry } from './contents.js';
import type { FrameFile } from './structures.js';

interface Described {
  readonly info: ChannelInfo;
  /** The first frame with samples, and its blocks. Most files have one frame, so they are kept for reading. */
  readonly frame: number;
  readonly blocks: Block[];
  /** How far blocks begin before their frame and end after it, in seconds, to judge by the first and the last. */
  readonly early: Ratio;
  readonly late: Ratio;
}

function hasSamples({ start, end }: Block): boolean {
  return start.isBelow(end);
}

export class FrameSeries {
  private readonly reader: ChannelReader;
  private readonly described = new Map<string, Described>();

  constructor(
    private readonly file: FrameFile,
    private readonly contents: Contents,
    private readonly options: OpenOptions,
  ) {
    const { calibrate, defers, anchor, warn } = options;
    this.reader = new ChannelReader(file, { calibrate, defers, anchor, warn });
  }

  describe(name: string): ChannelInfo {
    return this.channel(name).info;
  }

  read(name: string, { start, end }: Segment): SeriesBuffer[] {
    const { frames } = this.contents;
    const known = this.channel(name);
    const from = start.minus(known.late);
    const to = end.plus(known.early);
    const buffers: SeriesBuffer[] = [];
    const after = firstWhere(frames.length, (frame) => from.isBelow(frames[frame].start));
    for (
      let frame = Math.max(after - 1, known.frame);
      frame < frames.length && frames[frame].start.isBelow(to);
      frame++
    ) {
      for (const block of frame === known.frame ? known.blocks : this.laterBlocks(name, frame, known.blocks[0])) {
        if (!(hasSamples(block) && block.start.isBelow(end) && start.isBelow(block.end))) continue;
        for (const one of block.decode()) buffers.push(one);
      }
    }
    return buffers;
  }

  private channel(name: string): Described {
    const known = this.described.get(name);
    if (known) return known;
    const { frames } = this.contents;
    const [frame, blocks] = this.firstBlocks(name);
    const [first] = blocks;
    let lastFrame = frames.length;
    let last: Block[] = [];
    while (last.length === 0) last = --lastFrame === frame ? blocks : this.laterBlocks(name, lastFrame, first);
    const { end } = last[last.length - 1];
    const early = Ratio.max(frames[frame].start.minus(first.start), frames[lastFrame].start.minus(last[0].start));
    const late = Ratio.max(blocks[blocks.length - 1].end.minus(frames[frame].end), end.minus(frames[lastFrame].end));
    const described = {
      info: { ...samplingOf(first), start: first.start, end },
      frame,
      blocks,
      // Where frames are not a whole number of samples long, a block may begin up to one sample earlier than those did.
      early: frames.length > 1 ? Ratio.max(early, Ratio.ZERO).plus(this.slack(first)) : Ratio.max(early, Ratio.ZERO),
      late: Ratio.max(late, Ratio.ZERO),
    };
    this.described.set(name, described);
    return described;
  }

  private slack({ rate }: Block): Ratio {
    const [{ start, end }] = this.contents.frames;
    return end.minus(start).times(rate).isInteger ? Ratio.ZERO : rate.inverse();
  }

  private firstBlocks(name: string): [frame: number, blocks: Block[]] {
    let bad: BadVectorError | undefined;
    let padding: [number, Block[]] | undefined;
    for (let frame = 0; frame < this.contents.frames.length; frame++) {
      try {
        const blocks = this.blocksIn(name, frame);
        if (blocks.length === 0) continue;
        if (!blocks.some(hasSamples)) {
          padding ??= [frame, blocks];
          continue;
        }
        if (bad) this.options.warn?.(`${bad.message} ${name} starts after that.`);
        return [frame, blocks];
      } catch (error) {
        if (!(error instanceof BadVectorError)) throw error;
        bad ??= error;
      }
    }
    // A channel of nothing but padding lies in other files, and covers no time in this one.
    if (padding && !bad) return padding;
    throw bad ?? new NotSeriesError(`${name} in ${this.file.file.path} has no samples.`);
  }

  private laterBlocks(name: string, frame: number, first: Block): Block[] {
    try {
      return this.blocksIn(name, frame, first).filter(hasSamples);
    } catch (error) {
      if (!(error instanceof BadVectorError)) throw error;
      const gap = gapBlock(first, this.contents.frames[frame], `unusable frame (${error.fault})`);
      const decode = (): SeriesBuffer[] => {
        this.options.warn?.(`${error.message} That frame is a gap in ${name}.`);
        return gap.decode();
      };
      return [{ ...gap, decode }];
    }
  }

  private blocksIn(name: string, frame: number, first?: Block): Block[] {
    const { frames, entries } = this.contents;
    const entry = entries.get(name) as Entry;
    const position = entry.positionIn(frames[frame].index);
    return position === 0 ? [] : this.reader.blocks(name, entry, position, frames[frame], first);
  }
}
