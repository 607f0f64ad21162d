// What a scan keeps of its past. Every few FFT segments it records an interim result ("interim" for short): the sums so
// far of each bin's leaders, which are its most coherent channels. For the clearly coherent ones it also keeps the DFTs
// of the next few FFT segments. A leader among all channels is also a leader in its shard, so interims merge exactly.
import type { Offset } from '../../core/time/ratio.js';
import { firstWhere } from '../../dsp/arrays.js';

/** The number of channels that an interim keeps for each bin. */
export const LEADERS = 6;
/** The number of FFT segments after an interim whose DFTs are kept. */
export const DEPTH = 8;
/**
 * A cell is kept only if noise alone would reach its coherence with less than this chance: `last` for the final interim,
 * and `noted` for the earlier ones. Below `sampled`, its DFTs are kept too.
 */
export const CHANCE = { last: 0.02, noted: 0.002, sampled: 1e-5 };

/** One channel in one bin. With X the target's DFT and Y its own, `re` and `im` sum conj(X)·Y over `count` FFT segments. */
export interface Cell {
  readonly channel: string;
  readonly bin: number;
  readonly coherence: number;
  readonly re: number;
  readonly im: number;
  readonly xx: number;
  readonly yy: number;
  readonly count: number;
  /** X / √xx and Y / √yy as pairs, for each of the next `DEPTH` FFT segments. NaN where there is none. */
  readonly samples?: Float32Array;
}

export const SAMPLE_WIDTH = 4 * DEPTH;
/** The numbers in a row of `Interim.rows`. */
export const ROW = 9;

/** How far a scan had come. */
export interface Moment {
  readonly time: Offset;
  /** The number of the target's FFT segments so far. */
  readonly segments: number;
}

/** The leaders' cells, sorted by bin and then rank. They are packed, as there are too many to keep as objects. */
export interface Interim extends Moment {
  readonly channels: readonly string[];
  /** For each cell: its index in `channels`, where its samples begin or −1, and its numbers in the order of `Cell`. */
  readonly rows: Float64Array;
  readonly samples: Float32Array;
}

/** Unpacks the cells of the `wanted` channels. Their samples share the interim's memory. */
export function cellsOf(
  { channels, rows, samples }: Interim,
  wanted: (channel: string, isSampled: boolean) => boolean = () => true,
): Cell[] {
  const cells: Cell[] = [];
  for (let at = 0; at < rows.length; at += ROW) {
    if (!wanted(channels[rows[at]], rows[at + 1] >= 0)) continue;
    const channel = channels[rows[at]];
    const first = rows[at + 1];
    const own = first < 0 ? undefined : samples.subarray(first, first + SAMPLE_WIDTH);
    cells.push({
      channel,
      bin: rows[at + 2],
      coherence: rows[at + 3],
      re: rows[at + 4],
      im: rows[at + 5],
      xx: rows[at + 6],
      yy: rows[at + 7],
      count: rows[at + 8],
      samples: own,
    });
  }
  return cells;
}

/** The coherence that a channel had to pass to be among a bin's leaders; 0 if there was room. */
export function entryLevel({ rows }: Interim, bin: number): number {
  const first = firstWhere(rows.length / ROW, (cell) => rows[cell * ROW + 2] >= bin);
  const last = (first + LEADERS - 1) * ROW;
  return rows[last + 2] === bin ? rows[last + 3] : 0;
}
