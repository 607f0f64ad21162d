// The reader of a span that has an end.
import type { Context } from '../../core/element/context.js';
import type { Reader, ReadRequest, Outline } from '../../core/element/element.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import type { Frame } from '../../core/stream/frame.js';
import type { RawFrame } from '../../core/stream/raw-channels.js';
import { describeSpan, OUTSIDE, type Segment, type SegmentList } from '../../core/time/segments.js';
import type { Listed } from '../../io/nds/protocol.js';
import type { Served } from './choose-server.js';
import type { NdsOptions } from './options.js';
import { StoredData, strideFor } from './stored.js';
import { NdsTracks, NOT_ON_SERVER } from './tracks.js';

export function noData({ title, channels }: Served, span: Segment): StrainflowError {
  return new StrainflowError(
    `There is no data of ${listNames(channels.keys(), 3)} for ${describeSpan(span)} on ${title}. See which times it has with strainflow channels.`,
  );
}

/** The channels that the run wants and can read. Those of an unknown type are skipped. */
export function wantedOf({ channels }: Served, { wants }: ReadRequest, context: Context): Map<string, Listed> {
  const wanted = [...channels].filter(([name]) => wants(name));
  for (const [name, { type }] of wanted) if (!type) context.skip(name, 'its type of sample cannot be read');
  return new Map(wanted.filter(([, { type }]) => type));
}

export class RecordedReader implements Reader {
  readonly span: Segment;

  /** `asked` is not empty. */
  constructor(
    private readonly served: Served,
    private readonly asked: SegmentList,
    private readonly options: NdsOptions,
    private readonly context: Context,
  ) {
    this.span = asked.extent as Segment;
  }

  outline(request: ReadRequest): Outline {
    const wanted = wantedOf(this.served, request, this.context);
    const samplings = Array.from(
      wanted,
      ([name, { rate, type }]) => [name, { rate, unit: '', complex: type?.name === 'complex_8' }] as const,
    );
    return {
      span: this.span,
      channels: new Map(samplings),
      frameDuration: strideFor([...wanted.values()], this.options),
    };
  }

  async *frames(request: ReadRequest): AsyncGenerator<Frame> {
    const { served, span, options, context } = this;
    const channels = wantedOf(served, request, context);
    const { from = span.start, frameDuration = strideFor([...channels.values()], options) } = request;
    const stored = new StoredData(served.server, options, context);
    try {
      const first = await stored.firstParts(channels, this.asked.segments);
      const tracks = new NdsTracks(channels, first, from, options.calibrate ?? false, context);
      let at = from;
      for (const segment of at.isBelow(span.end) ? this.asked.intersection([{ start: at, end: span.end }]) : []) {
        if (at.isBelow(segment.start)) yield tracks.take({ start: at, end: segment.start }, OUTSIDE);
        for await (const frame of stored.frames(channels, segment, frameDuration, tracks)) {
          this.warnOfGaps(frame);
          yield frame;
        }
        at = segment.end;
      }
      // A partition or a restored run sees only a part, and cannot tell.
      if (context.run.shard || request.from || channels.size === 0) return;
      if (tracks.withData.size === 0) throw noData({ ...served, channels }, span);
    } catch (error) {
      // A run that is stopped while it waits for the server has not failed.
      if (!context.run.signal.aborted) throw error;
    }
  }

  /** Only for the channels that are named in full: among the thousands of a glob, some always have gaps. */
  private warnOfGaps({ channels }: RawFrame): void {
    for (const name of this.options.channels) {
      if (channels.raw(name)?.pieces.some(({ content }) => content === NOT_ON_SERVER))
        this.context.warn(`The server lacks ${name} at some of these times, which are gaps.`);
    }
  }
}
