// Conversion between series in memory and frames.
import { listNames, StrainflowError, suggest } from '../core/errors.js';
import { Backlog } from '../core/stream/backlog.js';
import type { SeriesBuffer } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { type Segment, SegmentList } from '../core/time/segments.js';
import type { Series } from './series.js';

/** The buffers and name of one channel of a frame. The name may be left out if there is no other. */
export function buffersOf({ channels }: Frame, channel?: string): [readonly SeriesBuffer[], string] {
  const names = [...channels.keys()];
  if (channel === undefined && names.length !== 1) {
    throw new StrainflowError(`The frame has ${names.length} channels. Name one of them: ${listNames(names)}.`);
  }
  const name = channel ?? names[0];
  const buffers = channels.get(name);
  if (!buffers) throw new StrainflowError(`The frame has no channel '${name}'. ${suggest(name, names)}`);
  return [buffers, name];
}

/** From the first sample of any of the series to the end of the last; undefined if there are none. */
export function extentOf(series: Iterable<Series>): Segment | undefined {
  return new SegmentList(Array.from(series, ({ start, end }) => ({ start, end }))).extent;
}

/** Named series as frames of `duration` seconds, by default one frame. Shorter series are padded with gaps. */
export function* framesOf(
  series: ReadonlyMap<string, Series>,
  duration?: Ratio,
  from?: Offset,
  keepNaN = false,
): Generator<Frame> {
  const span = extentOf(series.values());
  if (!span) return;
  const backlog = new Backlog();
  const channels = new Map([...series].map(([name, one]) => [name, one.toBuffers({ keepNaN })]));
  backlog.add({ ...span, channels, records: [] });
  for (let start = from ?? span.start; start.isBelow(span.end);) {
    const end = duration ? Ratio.min(start.plus(duration), span.end) : span.end;
    yield keepNaN ? backlog.rawFrame(start, end) : backlog.frame(start, end);
    start = end;
  }
}
