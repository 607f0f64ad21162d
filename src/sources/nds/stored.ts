// Stored data from an NDS server, a stride at a time.
import type { Context } from '../../core/element/context.js';
import type { RawFrame } from '../../core/stream/raw-channels.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { powerOfTwoBelow } from '../../formats/support/content.js';
import { checkFrameSize } from '../../formats/support/limits.js';
import { type Block, type Listed, type Part, type Protocol, stepOf, widened } from '../../io/nds/protocol.js';
import { Retries } from '../../io/nds/server.js';
import { groupBy } from '../../series/group-by.js';
import type { NdsOptions } from './options.js';
import type { NdsTracks } from './tracks.js';

type Named = readonly [name: string, channel: Listed];

// Values in a stride, of one channel and of all together.
const USUAL_STRIDE = { each: 2 ** 17, all: 2 ** 22 };

const flowOf = (channels: readonly Listed[]): number => channels.reduce((sum, { rate }) => sum + rate.toNumber(), 0);

/** The whole seconds that are asked for at a time. */
export function strideFor(channels: readonly Listed[], { stride }: NdsOptions): Ratio {
  if (stride) return Ratio.of(stride.ceil());
  const values = Math.min(USUAL_STRIDE.each * channels.length, USUAL_STRIDE.all);
  return channels.length === 0 ? Ratio.of(1) : powerOfTwoBelow(Math.max(values / flowOf(channels), 1));
}

/** Second trends, minute trends and the rest each need a request of their own. */
function byRequest(channels: Iterable<Named>): Named[][] {
  return groupBy(channels, ([, { kind }]) => (kind.endsWith('trend') ? kind : ''));
}

export class StoredData {
  constructor(
    private readonly server: Protocol,
    private readonly options: NdsOptions,
    private readonly context: Context,
  ) {}

  /** A first part of each channel that has data in the segments. Only that tells its unit, which gaps carry too. */
  async firstParts(channels: Iterable<Named>, segments: readonly Segment[]): Promise<Block['parts']> {
    const parts = new Map<Listed, Part>();
    const extent = { start: segments[0].start, end: segments[segments.length - 1].end };
    for (const group of byRequest(channels)) {
      const unknown = group.flatMap(([, channel]) => (channel.calibration ? [] : channel));
      if (unknown.length === 0) continue;
      const step = stepOf(unknown[0]);
      const asked = segments.map((segment) => widened(segment, step));
      const lists = await this.retries().run(() => this.server.availability(unknown, widened(extent, step)));
      const firstSteps = unknown.flatMap((channel, index) => {
        const starts = (lists?.[index].intersection(asked).segments ?? asked).map(({ start, end }) => ({
          start: Ratio.of(start.over(step).ceil() * step),
          end,
        }));
        const first = starts.find(({ start, end }) => !end.isBelow(start.plus(step)));
        return first ? { channel, start: first.start, end: lists ? first.start.plus(step) : extent.end } : [];
      });
      for (const alike of groupBy(firstSteps, ({ start }) => start.toString())) {
        const wanted = alike.map(({ channel }) => channel);
        for await (const block of this.blocks(wanted, widened(alike[0], step), step)) {
          for (const [channel, part] of block.parts)
            if (!parts.has(channel)) parts.set(channel, { ...part, content: '' });
          if (wanted.every((channel) => parts.has(channel))) break;
        }
      }
    }
    return parts;
  }

  /** Frames of `stride` seconds that tile the span. */
  async *frames(channels: Iterable<Named>, span: Segment, stride: Ratio, tracks: NdsTracks): AsyncGenerator<RawFrame> {
    const requests = byRequest(channels).map((group) => {
      const listed = group.map(([, channel]) => channel);
      const step = stepOf(listed[0]);
      const seconds = Math.min(stride.over(step).ceil(), span.end.minus(span.start).over(step).ceil() + 1) * step;
      checkFrameSize(seconds * flowOf(listed));
      return { group, blocks: this.blocks(listed, widened(span, step), seconds), reached: span.start };
    });
    try {
      for (let at = span.start; at.isBelow(span.end);) {
        // Frames end on whole seconds, as blocks do, so that none needs two of them.
        const end = Ratio.min(Ratio.of(at.floor()).plus(stride), span.end);
        for (const request of requests) {
          while (request.reached.isBelow(end)) {
            const next = await request.blocks.next();
            if (!next.done) tracks.add(next.value, request.group, span.end);
            request.reached = next.done ? span.end : next.value.end;
          }
        }
        yield tracks.take({ start: at, end });
        at = end;
      }
    } finally {
      for (const { blocks } of requests) await blocks.return(undefined);
    }
  }

  private retries(): Retries {
    return new Retries(this.options.retries, this.context);
  }

  /** After a lost connection it asks only for the rest. */
  private async *blocks(channels: readonly Listed[], span: Segment, stride: number): AsyncGenerator<Block, void> {
    const retries = this.retries();
    for (let start: Offset = span.start; start.isBelow(span.end);) {
      try {
        for await (const block of this.server.stored({
          channels,
          start,
          end: span.end,
          stride,
          allowsTape: this.options.tape,
        })) {
          retries.succeeded();
          start = block.end;
          yield block;
        }
        return;
      } catch (error) {
        await retries.after(error);
      }
    }
  }
}
