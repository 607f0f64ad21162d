// The frames in one Kafka message, which is a GWF file or an Arrow IPC stream.
import { writeFileSync } from 'node:fs';
import { StrainflowError } from '../../core/errors.js';
import type { ExplainedFrame } from '../../core/run/live-gaps.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { SegmentList } from '../../core/time/segments.js';
import { decodeFrames } from '../../formats/arrow/frames.js';
import type { Content } from '../../formats/format.js';
import { gwf } from '../../formats/gwf/gwf.js';
import { checkFrameSize } from '../../formats/support/limits.js';
import { withScratchFile } from '../../formats/support/scratch.js';

const UNREADABLE = 'unreadable in its message';
const LACKING = 'not in its message';

interface Request {
  /** What errors call the message. */
  readonly where: string;
  readonly wants: (channel: string) => boolean;
  readonly warn: (message: string) => void;
}

/** A fault in the data is told and passed over. Anything else is a bug, and is thrown. */
function faultOf(error: unknown): string {
  if (error instanceof StrainflowError) return error.message;
  throw error;
}

function frameOf(content: Content, { wants, warn }: Request): ExplainedFrame[] {
  let absent = LACKING;
  // One damaged channel is a gap in that channel alone.
  const each = <Value>(names: readonly string[], use: (name: string) => Value): [string, Value][] =>
    names.flatMap((name) => {
      try {
        return [[name, use(name)]];
      } catch (error) {
        warn(`${faultOf(error)} ${name} has a gap.`);
        absent = UNREADABLE;
        return [];
      }
    });
  const described = each(content.span ? content.channels.filter(wants) : content.channels, (name) =>
    content.describe(name),
  );
  const span = content.span ?? new SegmentList(described.map(([, info]) => info)).extent;
  if (!span) return [];
  const wanted = described.filter(([name]) => wants(name));
  const flow = wanted.reduce((sum, [, { rate }]) => sum + rate.toNumber(), 0);
  checkFrameSize(flow * span.end.minus(span.start).toNumber());
  const read = (name: string): SeriesBuffer[] =>
    content
      .read(name, span)
      .map((buffer) => buffer.crop(span.start, span.end))
      .filter(({ length }) => length > 0);
  const names = wanted.map(([name]) => name);
  const channels = new Map(each(names, read).filter(([, buffers]) => buffers.length > 0));
  return [{ start: span.start, end: span.end, channels, records: [], absent }];
}

/** The reader takes files, so the message is one for a moment. A fault of the disk is not passed over. */
function gwfFrames(bytes: Buffer, request: Request): Promise<ExplainedFrame[]> {
  return withScratchFile(async (path) => {
    writeFileSync(path, bytes);
    const warn = (message: string): void => request.warn(message.replaceAll(path, request.where));
    let content: Content | undefined;
    try {
      content = await gwf.open?.(path, { wants: request.wants, warn });
      return content ? frameOf(content, { ...request, warn }) : [];
    } catch (error) {
      warn(`${faultOf(error)} The message is passed over.`);
      return [];
    } finally {
      content?.close?.();
    }
  });
}

async function arrowFrames(bytes: Buffer, { where, warn }: Request): Promise<ExplainedFrame[]> {
  const frames: ExplainedFrame[] = [];
  try {
    for await (const frame of decodeFrames([bytes], where)) frames.push(frame);
  } catch (error) {
    warn(`${faultOf(error)} The message is passed over.`);
  }
  return frames;
}

/** As much of a message as can be read. Its first bytes tell its format. */
export function framesIn(bytes: Buffer, request: Request): Promise<ExplainedFrame[]> {
  return gwf.detect?.(bytes, request.where) ? gwfFrames(bytes, request) : arrowFrames(bytes, request);
}
