// When waiting FFT segments are worked on. A batch takes one channel at a time through all its segments, so a longer
// one moves each channel's sums through the cache less often, but more samples must wait for it.
import { Deferred } from '../../core/stream/deferred.js';
import { RawChannel } from '../../core/stream/raw-channels.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { WelchPlan } from '../../dsp/welch.js';

// The most bytes of samples that wait in memory, and the most points in the reference's spectra.
const MOST = { bytes: 256 * 2 ** 20, points: 2 ** 23 };
// FFT segments in a batch, where the samples wait in memory and where they all wait in files.
const USUAL = { inMemory: 16, inFiles: 64 };

/** Where the samples of one frame's witnesses wait. */
export class WaitingSamples {
  /** Bytes a second, of those that are in memory. */
  private flow = 0;
  /** Where the earliest compressed vector begins of which more is to come. It should be decoded once, when all has. */
  unfinishedFrom: Offset | undefined;

  /** Call it once the channel is in its track. */
  note(channel: RawChannel | readonly SeriesBuffer[], track: Track, rate: number): void {
    const last = channel instanceof RawChannel ? channel.pieces.at(-1)?.content : channel.at(-1)?.raw;
    if (last instanceof Deferred && last.isUnfinished) {
      const from = track.timeAt(track.lastPieceStart);
      this.unfinishedFrom = Ratio.min(from, this.unfinishedFrom ?? from);
    } else if (ArrayBuffer.isView(last)) this.flow += last.BYTES_PER_ELEMENT * rate;
    // A channel in a gap may well have data in the next frame.
    else if (!(last instanceof Deferred)) this.flow += 4 * rate;
  }

  /** The FFT segments that make a batch worth beginning, and the most that may wait. */
  sizes({ length, hop, rate }: WelchPlan): { usual: number; most: number } {
    const most = Math.max(1, Math.floor(Math.min(MOST.bytes / ((this.flow * hop) / rate), MOST.points / length)));
    return { usual: Math.min(most, this.flow > 0 ? USUAL.inMemory : USUAL.inFiles), most };
  }
}
