// Each bin's most coherent cells among those that are offered, in whatever order they come.
import { type Cell, cellsOf, type Interim, LEADERS, type Moment, ROW, SAMPLE_WIDTH } from './interim.js';

// Places in a row.
const CHANNEL = 0;
const FIRST_SAMPLE = 1;
const COHERENCE = 3;

/** The cells are packed as an interim's are, as there are too many to keep as objects. */
export class Leaders {
  /** For each bin and rank, the number of a row, counted from 1. */
  private readonly ranks: Int32Array;
  private rows = new Float64Array(256 * ROW);
  private readonly channels: string[] = [];
  private readonly samples: (Float32Array | undefined)[] = [];

  constructor(bins: number) {
    this.ranks = new Int32Array(bins * LEADERS);
  }

  admits(channel: string, bin: number, coherence: number): boolean {
    return coherence > 0 && this.outranks(channel, coherence, (bin + 1) * LEADERS - 1);
  }

  /** Takes a cell that it `admits`, in place of the bin's last. */
  add({ channel, bin, coherence, re, im, xx, yy, count, samples }: Cell): void {
    const { ranks } = this;
    let rank = (bin + 1) * LEADERS - 1;
    const row = ranks[rank] > 0 ? ranks[rank] - 1 : this.channels.length;
    for (; rank > bin * LEADERS && this.outranks(channel, coherence, rank - 1); rank--) ranks[rank] = ranks[rank - 1];
    ranks[rank] = row + 1;
    this.channels[row] = channel;
    this.samples[row] = samples;
    if (row * ROW === this.rows.length) {
      const longer = new Float64Array(4 * this.rows.length);
      longer.set(this.rows);
      this.rows = longer;
    }
    const { rows } = this;
    const at = row * ROW;
    rows[at + 2] = bin;
    rows[at + 3] = coherence;
    rows[at + 4] = re;
    rows[at + 5] = im;
    rows[at + 6] = xx;
    rows[at + 7] = yy;
    rows[at + 8] = count;
  }

  interim({ time, segments }: Moment): Interim {
    const indices = new Map<string, number>();
    const rows = new Float64Array(ROW * this.channels.length);
    const samples = new Float32Array(SAMPLE_WIDTH * this.samples.filter((one) => one).length);
    for (let rank = 0, at = 0, used = 0; rank < this.ranks.length; rank++) {
      const row = this.ranks[rank] - 1;
      if (row < 0) continue;
      for (let place = 0; place < ROW; place++) rows[at + place] = this.rows[row * ROW + place];
      const channel = this.channels[row];
      const own = this.samples[row];
      if (!indices.has(channel)) indices.set(channel, indices.size);
      rows[at + CHANNEL] = indices.get(channel) as number;
      rows[at + FIRST_SAMPLE] = own ? used : -1;
      at += ROW;
      if (!own) continue;
      samples.set(own, used);
      used += SAMPLE_WIDTH;
    }
    return { time, segments, channels: [...indices.keys()], rows, samples };
  }

  /** Of equals, the first by name ranks higher. */
  private outranks(channel: string, coherence: number, rank: number): boolean {
    const row = this.ranks[rank] - 1;
    if (row < 0) return true;
    const other = this.rows[row * ROW + COHERENCE];
    return coherence > other || (coherence === other && channel < this.channels[row]);
  }
}

/** The interim that one run would have made, from those of its shards at the same moment. */
export function mergeInterims(parts: readonly Interim[]): Interim {
  if (parts.length === 1) return parts[0];
  const cells = parts.map((part) => cellsOf(part));
  const leaders = new Leaders(Math.max(...cells.map((some) => (some.at(-1)?.bin ?? 0) + 1)));
  for (const cell of cells.flat()) if (leaders.admits(cell.channel, cell.bin, cell.coherence)) leaders.add(cell);
  return leaders.interim(parts[0]);
}
