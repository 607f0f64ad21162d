// The frames in one Kafka message, which is a GWF file or an Arrow IPC stream.
import { writeFileSync } from 'node:fs';
import { messageOf } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { SegmentList } from '../../core/time/segments.js';
import { decodeFrames } from '../../formats/arrow/frames.js';
import type { ChannelInfo, Content } from '../../formats/format.js';
import { gwf } from '../../formats/gwf/gwf.js';
import { gridOf } from '../../formats/support/content.js';
import { checkFrameSize } from '../../formats/support/limits.js';
import { withScratchFile } from '../../formats/support/scratch.js';

const UNREADABLE = 'unreadable in its message';

interface Request {
  /** What errors call the message. */
  readonly where: string;
  readonly wants: (channel: string) => boolean;
  readonly warn: (message: string) => void;
}

/** A damaged channel is a gap in that channel alone. */
function frameOf(content: Content, { wants, warn }: Request): Frame[] {
  const described = new Map<string, ChannelInfo>();
  for (const name of content.span ? content.channels.filter(wants) : content.channels) {
    try {
      described.set(name, content.describe(name));
    } catch (error) {
      warn(`${messageOf(error)} ${name} has a gap.`);
    }
  }
  const span = content.span ?? new SegmentList(described.values()).extent;
  if (!span) return [];
  const { start, end } = span;
  const wanted = [...described].filter(([name]) => wants(name));
  checkFrameSize(end.minus(start).toNumber() * wanted.reduce((sum, [, { rate }]) => sum + rate.toNumber(), 0));
  const channels = new Map<string, SeriesBuffer[]>();
  for (const [name, info] of wanted) {
    let buffers: SeriesBuffer[];
    try {
      buffers = content.read(name, span);
    } catch (error) {
      warn(`${messageOf(error)} ${name} has a gap.`);
      const grid = gridOf(info);
      buffers = [grid.at(0, { gap: UNREADABLE, length: grid.length })];
    }
    const within = buffers.map((buffer) => buffer.crop(start, end)).filter(({ length }) => length > 0);
    if (within.length > 0) channels.set(name, within);
  }
  return [{ start, end, channels, records: [] }];
}

/** The reader takes files, so the message is one for a moment. A fault of the disk is not passed over. */
function gwfFrames(bytes: Buffer, request: Request): Promise<Frame[]> {
  return withScratchFile(async (path) => {
    writeFileSync(path, bytes);
    const warn = (message: string): void => request.warn(message.replaceAll(path, request.where));
    let content: Content | undefined;
    try {
      content = await gwf.open?.(path, { wants: request.wants, warn });
      return content ? frameOf(content, { ...request, warn }) : [];
    } catch (error) {
      warn(`${messageOf(error)} The message is passed over.`);
      return [];
    } finally {
      content?.close?.();
    }
  });
}

async function arrowFrames(bytes: Buffer, { where, warn }: Request): Promise<Frame[]> {
  const frames: Frame[] = [];
  try {
    for await (const frame of decodeFrames([bytes], where)) frames.push(frame);
  } catch (error) {
    warn(`${messageOf(error)} The message is passed over.`);
  }
  return frames;
}

/**
 * As much of a message as can be read. Its first bytes tell its format. No fault in it is thrown, since a run that it
 * ended would meet it again at each restart.
 */
export function framesIn(bytes: Buffer, request: Request): Promise<Frame[]> {
  return gwf.detect?.(bytes, request.where) ? gwfFrames(bytes, request) : arrowFrames(bytes, request);
}
