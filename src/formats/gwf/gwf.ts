import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Segment } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';
import type { ChannelInfo, Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, startsWith } from '../support/bytes.js';
import { binaryOpener } from '../support/content.js';
import { NotSeriesError, skipNonSeries } from '../support/recordings/no-series.js';
import { type Block, ChannelReader } from './channels.js';
import { type Entry, readContents } from './contents.js';
import { FrameFile, SIGNATURE } from './structures.js';
import { saveFrames } from './write.js';

function frameContent(bytes: ByteFile, options: OpenOptions): Content {
  const file = new FrameFile(bytes);
  const { frames, entries } = readContents(file);
  if (entries.size === 0 || frames.length === 0) {
    throw new StrainflowError(
      `${bytes.path} holds no time series: its frames have no ADC, processed or simulated channel. ` +
        'Events and tables in frames are not read. Use a file of another frame type.',
    );
  }
  const reader = new ChannelReader(file, { calibrate: options.calibrate, defers: options.defers });
  // Most files have one frame, so what `describe` finds in a channel's first is kept for `read`.
  const described = new Map<string, { info: ChannelInfo; frame: number; blocks: Block[] }>();

  const blocksIn = (name: string, frame: number, first?: Segment): Block[] => {
    const known = described.get(name);
    if (known?.frame === frame) return known.blocks;
    const entry = entries.get(name) as Entry;
    const position = entry.positionIn(frames[frame].index);
    return position === 0 ? [] : reader.blocks(entry, position, frames[frame], first);
  };

  const describe = (name: string): ChannelInfo => {
    const known = described.get(name);
    if (known) return known.info;
    let from = 0;
    let blocks: Block[] = [];
    while (from < frames.length && blocks.length === 0) blocks = blocksIn(name, from++);
    if (blocks.length === 0) throw new NotSeriesError(`${name} in ${bytes.path} has no samples.`);
    let last: Block | undefined;
    for (let frame = frames.length - 1; frame >= from && !last; frame--) last = blocksIn(name, frame, blocks[0]).at(-1);
    const { rate, unit, complex, start } = blocks[0];
    const info = { rate, unit, complex, start, end: (last ?? blocks[blocks.length - 1]).end };
    described.set(name, { info, frame: from - 1, blocks });
    return info;
  };

  const read = (name: string, { start, end }: Segment): SeriesBuffer[] => {
    const info = describe(name);
    const buffers: SeriesBuffer[] = [];
    const after = firstWhere(frames.length, (frame) => start.isBelow(frames[frame].start));
    for (let frame = Math.max(after - 1, 0); frame < frames.length && frames[frame].start.isBelow(end); frame++) {
      for (const block of blocksIn(name, frame, info)) {
        if (block.start.isBelow(end) && start.isBelow(block.end)) buffers.push(block.decode());
      }
    }
    return buffers;
  };

  const { start } = frames[0];
  const { end } = frames[frames.length - 1];
  // Fractional frame times are rounded to nanoseconds, so then the channels' own times are more exact.
  const span = start.isInteger && end.isInteger && start.isBelow(end) ? { start, end } : undefined;
  const version = `${file.version}, ${file.littleEndian ? 'little' : 'big'}-endian`;
  const details = { version, frames: String(frames.length) };
  return skipNonSeries({ channels: [...entries.keys()], span, details, describe, read }, options);
}

export const gwf: Format = {
  name: 'gwf',
  title: 'GWF frames',
  extensions: ['.gwf'],
  detect: (head) => startsWith(head, SIGNATURE),
  open: binaryOpener(frameContent),
  holds: ['timeseries', 'complex'],
  takesFloat32: true,
  save: saveFrames,
};
