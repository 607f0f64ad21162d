import { storable } from '../state/state.js';
import { type Offset, Ratio } from '../time/ratio.js';
import { Backlog } from './backlog.js';
import type { Frame } from './frame.js';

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
    const end = Ratio.max(start, frame.end);
    this.backlog.addRaw(frame);
    const tiled = this.backlog.rawFrame(start, end, { masksNonFinite: true });
    this.backlog.dropBefore(end);
    this.position = end;
    return { ...tiled, records: frame.records };
  }

  /** A gap in every known channel, from the present position up to `end`. */
  gapUntil(end: Offset, reason: string): Frame {
    for (const track of this.backlog.tracks.values()) track.fill(track.indexAt(end), reason);
    return this.tile({ start: end, end, channels: new Map(), records: [] });
  }
}
storable('Tiler', Tiler);
