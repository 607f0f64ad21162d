// For elements that look at several channels sample by sample.
import { checkSampling } from '../../core/element/admit.js';
import { StrainflowError, within } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { NO_DATA } from '../../core/stream/track.js';

/** Refuses a channel whose samples do not fall at the same times as those of another. */
export function checkSimultaneous(own: SeriesBuffer, other: SeriesBuffer, otherName: string): void {
  if (!own.rate.equals(other.rate)) {
    throw new StrainflowError(
      `The channel is at ${own.rate.toString()} Hz, but ${otherName} is at ${other.rate.toString()} Hz. Resample them to one rate first.`,
    );
  }
  const lag = own.offset.minus(other.offset).times(own.rate).modulo(1);
  if (lag.equals(0)) return;
  throw new StrainflowError(
    `The channel is misaligned: ${lag.toString()} of a sample out of step with ${otherName}. Correct its start time.`,
  );
}

/** Refuses a frame whose channels are not all real, and sampled at the same times. */
export function checkAllSimultaneous(channels: Frame['channels']): void {
  const [[firstName, [first]]] = channels;
  for (const [name, [own]] of channels) {
    within(`channel ${name}`, () => {
      checkSampling(own);
      checkSimultaneous(own, first, firstName);
    });
  }
}

/** Samples `from` up to `to` of a frame, in which no channel has the edge of a gap. */
export interface Run {
  readonly from: number;
  readonly to: number;
  /** For each channel: its samples, or the reason for its gap. */
  readonly parts: readonly (Float64Array | string)[];
}

/** Cuts simultaneous channels of one frame into runs. A channel that the frame lacks is a gap. */
export function* runsAcross(channels: readonly (readonly SeriesBuffer[] | undefined)[]): Generator<Run> {
  const cursors = channels.map((buffers = []) => ({ buffers, index: 0, start: 0 }));
  for (let from = 0; ;) {
    let to = Infinity;
    for (const cursor of cursors) {
      const { buffers } = cursor;
      while (cursor.start + buffers[cursor.index]?.length <= from) cursor.start += buffers[cursor.index++].length;
      if (cursor.index < buffers.length) to = Math.min(to, cursor.start + buffers[cursor.index].length);
    }
    if (to === Infinity) return;
    const parts = cursors.map(({ buffers, index, start }) => {
      const buffer = buffers.at(index);
      return buffer?.data?.subarray(from - start, to - start) ?? buffer?.gap ?? NO_DATA;
    });
    yield { from, to, parts };
    from = to;
  }
}

export function allData(parts: Run['parts']): parts is Float64Array[] {
  return parts.every((part) => typeof part !== 'string');
}
