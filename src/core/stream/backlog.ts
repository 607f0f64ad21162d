import { located } from '../errors.js';
import { storable } from '../state/state.js';
import type { Offset } from '../time/ratio.js';
import type { SeriesBuffer } from './buffer.js';
import type { Frame, TimedRecord } from './frame.js';
import { Track } from './track.js';

/** The recent samples of many channels. Frames go in with one set of spans and come out with any other. */
export class Backlog {
  readonly tracks = new Map<string, Track>();

  add(frame: Frame): void {
    for (const [name, buffers] of frame.channels) {
      if (buffers.length === 0) continue;
      let track = this.tracks.get(name);
      if (!track) this.tracks.set(name, (track = new Track(buffers[0], buffers[0].indexAt(frame.start))));
      try {
        for (const buffer of buffers) track.append(buffer);
      } catch (error) {
        throw located(`channel ${name}`, error);
      }
    }
  }

  /** Every channel from `start` up to `end`, with gaps where nothing is held. */
  frame(start: Offset, end: Offset, records: readonly TimedRecord[] = []): Frame {
    const channels = new Map<string, SeriesBuffer[]>();
    for (const [name, track] of this.tracks) {
      channels.set(name, track.buffers(track.grid.indexAt(start), track.grid.indexAt(end)));
    }
    return { start, end, channels, records };
  }

  dropBefore(time: Offset): void {
    for (const track of this.tracks.values()) track.dropBefore(track.grid.indexAt(time));
  }

  /** Gives the frame from `start` up to `end`, and forgets it. */
  take(start: Offset, end: Offset, records: readonly TimedRecord[] = []): Frame {
    const frame = this.frame(start, end, records);
    this.dropBefore(end);
    return frame;
  }
}
storable('Backlog', Backlog);
