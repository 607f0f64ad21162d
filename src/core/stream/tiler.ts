import { backend } from '../../dsp/backend/backend.js';
import { storable } from '../state/state.js';
import { type Offset, Ratio } from '../time/ratio.js';
import { Backlog } from './backlog.js';
import { type Frame, mapChannels } from './frame.js';

/**
 * Makes what a source emits keep law 3. Holes, absent channels and non-finite samples become gaps, and samples for
 * times that have already passed are dropped.
 */
export class Tiler {
  /** How far the stream has come. */
  position: Offset | undefined;
  private readonly backlog = new Backlog();

  tile(frame: Frame): Frame {
    const start = this.position ?? frame.start;
    if (this.passes(frame)) return frame;
    this.backlog.add(mapChannels(frame, (buffers) => buffers.flatMap((buffer) => buffer.withoutNonFinite())));
    this.position = Ratio.max(start, frame.end);
    return this.backlog.take(start, this.position, frame.records);
  }

  /** A gap in every known channel, from the present position up to `end`. */
  gapUntil(end: Offset, reason: string): Frame {
    for (const track of this.backlog.tracks.values()) track.fill(track.grid.indexAt(end), reason);
    return this.tile({ start: end, end, channels: new Map(), records: [] });
  }

  /** The usual frame needs no mending: it follows on, with one finite buffer for each channel. It is only counted. */
  private passes({ start, end, channels }: Frame): boolean {
    const { tracks } = this.backlog;
    if (!this.position?.equals(start) || channels.size !== tracks.size || !start.isBelow(end)) return false;
    for (const [name, track] of tracks) {
      const buffers = channels.get(name);
      const { data, length } = buffers?.[0] ?? {};
      if (buffers?.length !== 1 || !data || !track.continuesWith(buffers[0])) return false;
      if (buffers[0].indexAt(start) !== 0 || buffers[0].indexAt(end) !== length || !backend().allFinite(data))
        return false;
    }
    for (const [name, track] of tracks) track.dropBefore(track.end + (channels.get(name)?.[0].length ?? 0));
    this.position = end;
    return true;
  }
}
storable('Tiler', Tiler);
