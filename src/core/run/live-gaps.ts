// What a live input loses, and why. Trouble that would end a run on recorded data is only a gap here.
import type { Context } from '../element/context.js';
import type { Stateful } from '../state/state.js';
import { type SeriesBuffer, widthOf } from '../stream/buffer.js';
import { type Frame, mapChannels, recordFrame } from '../stream/frame.js';
import type { Tiler } from '../stream/tiler.js';
import { NO_DATA } from '../stream/track.js';
import { rounded } from '../text.js';
import { type Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';

export const SILENT = 'the live input was silent';
export const BEHIND = 'dropped: the pipeline fell behind';
export const LATE = 'dropped: it came after its time had passed';
export const MISFIT = 'dropped: its sample rate, shape or alignment changed';

/** A reader's frame that gives the reason for whatever it lacks. Reasons are counted, so there must be few. */
export interface ExplainedFrame extends Frame {
  readonly absent?: string;
}

/** A span that is lost in every channel. */
export function lostFrame(span: Segment, reason: string): ExplainedFrame {
  return { ...recordFrame(span), absent: reason };
}

function fits(buffer: SeriesBuffer, grid: SeriesBuffer): boolean {
  if (!buffer.rate.equals(grid.rate) || (buffer.data && widthOf(buffer) !== widthOf(grid))) return false;
  return buffer.offset.minus(grid.offset).times(grid.rate).isInteger;
}

/** Turns a live input's trouble into gaps with reasons, and counts their seconds. */
export class LiveGapCounter implements Stateful {
  readonly state = {
    seconds: new Map<string, Ratio>(),
    grids: new Map<string, SeriesBuffer>(),
    /** The end of the newest frame that the reader gave. */
    heard: undefined as Offset | undefined,
  };
  private isSilent = false;

  constructor(private readonly context: Context) {}

  tile(given: ExplainedFrame, tiler: Tiler): Frame {
    const { state } = this;
    const { position = given.start } = tiler;
    if (this.isSilent) this.context.log('info', 'Data is coming again.');
    this.isSilent = false;
    const late = Ratio.min(given.end, position).minus(Ratio.max(given.start, state.heard ?? given.start));
    if (given.channels.size > 0 && Ratio.ZERO.isBelow(late)) {
      this.context.warn('Data came after its time had become a gap, and was dropped. Raise timeout to wait longer.');
      this.count(SILENT, Ratio.ZERO.minus(late));
      this.count(LATE, late);
    }
    state.heard = Ratio.max(given.end, state.heard ?? given.end);

    const { absent } = given;
    const frame = tiler.tile(mapChannels(given, (buffers, name) => this.fitted(buffers, name, given)));
    const isLost = absent !== undefined && given.channels.size === 0;
    this.count(absent ?? NO_DATA, (isLost ? frame.end : given.start).minus(position));
    if (absent === undefined) return frame;
    return mapChannels(frame, (buffers) =>
      buffers.map((one) => (one.gap === NO_DATA ? one.at(0, { gap: absent, length: one.length }) : one)),
    );
  }

  fellSilent(timeout: number): void {
    const message = `Nothing came for ${timeout} s.`;
    if (!this.isSilent) this.context.log('warn', message);
    this.context.run.journal.addWarning(this.context.name, message);
    this.isSilent = true;
  }

  /** Adds to the seconds lost for one reason. Only the count of silence can fall, when its data turns out late. */
  count(reason: string, change: Ratio): void {
    const { seconds } = this.state;
    if (change.equals(0) || (change.isBelow(0) && reason !== SILENT)) return;
    seconds.set(reason, Ratio.max(change.plus(seconds.get(reason) ?? 0), Ratio.ZERO));
    const lost = [...seconds].filter(([, total]) => !total.equals(0));
    this.context.found(lost.map(([why, total]) => `${rounded(total.toNumber(), 9)} s lost (${why})`));
  }

  /** A channel that no longer lies on its first grid is a gap. */
  private fitted(buffers: readonly SeriesBuffer[], name: string, { start, end }: Segment): readonly SeriesBuffer[] {
    const { grids } = this.state;
    if (!grids.has(name) && buffers.length > 0) grids.set(name, buffers[0].at(0, new Float64Array(0)));
    const grid = grids.get(name);
    if (!grid || buffers.every((buffer) => fits(buffer, grid))) return buffers;
    this.context.warn(`${name} has gaps (${MISFIT}). Start afresh to take it as it is now.`);
    const first = grid.indexAt(start);
    return [grid.at(first, { gap: MISFIT, length: grid.indexAt(end) - first })];
  }
}
