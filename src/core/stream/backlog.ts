import { located } from '../errors.js';
import { storable } from '../state/state.js';
import type { Offset } from '../time/ratio.js';
import type { SeriesBuffer } from './buffer.js';
import type { Frame, TimedRecord } from './frame.js';
import { anyBufferOf, heldChannels, RawChannel, RawChannels, type RawFrame } from './raw-channels.js';
import { Track } from './track.js';

/** The recent samples of many channels. Frames go in with one set of spans and come out with any other. */
export class Backlog {
  readonly tracks = new Map<string, Track>();

  add(frame: Frame): void {
    this.addAll(frame.channels, frame.start);
  }

  /** Takes a frame's samples as their source has them, so they may hold NaN. Take them out with `rawFrame`. */
  addRaw(frame: Frame): void {
    this.addAll(heldChannels(frame.channels), frame.start);
  }

  /** Every channel from `start` up to `end`, with gaps where nothing is held. */
  frame(start: Offset, end: Offset, records: readonly TimedRecord[] = []): Frame {
    const channels = new Map<string, SeriesBuffer[]>();
    for (const [name, track] of this.tracks)
      channels.set(name, track.buffers(track.indexAt(start), track.indexAt(end)));
    return { start, end, channels, records };
  }

  /** The same, with buffers that are made when asked for. */
  rawFrame(start: Offset, end: Offset, { masksNonFinite = false } = {}): RawFrame {
    const channels = new RawChannels();
    for (const [name, track] of this.tracks) {
      const from = track.indexAt(start);
      channels.add(name, new RawChannel(track.grid, from, track.held(from, track.indexAt(end)), masksNonFinite));
    }
    return { start, end, channels, records: [] };
  }

  dropBefore(time: Offset): void {
    for (const track of this.tracks.values()) track.dropBefore(track.indexAt(time));
  }

  /** Gives the frame from `start` up to `end`, and forgets it. */
  take(start: Offset, end: Offset, records: readonly TimedRecord[] = []): Frame {
    const frame = this.frame(start, end, records);
    this.dropBefore(end);
    return frame;
  }

  private addAll(channels: ReturnType<typeof heldChannels>, start: Offset): void {
    for (const [name, channel] of channels) {
      const first = anyBufferOf(channel);
      if (!first) continue;
      let track = this.tracks.get(name);
      if (!track) this.tracks.set(name, (track = new Track(first, first.indexAt(start))));
      try {
        track.appendAll(channel);
      } catch (error) {
        throw located(`channel ${name}`, error);
      }
    }
  }
}
storable('Backlog', Backlog);
