// A strip chart: the recent past of one channel, thinned to what a screen can show.
import { type SeriesBuffer, widthOf } from '../../../core/stream/buffer.js';
import type { Ratio } from '../../../core/time/ratio.js';
import { prettyUnit } from '../../../series/unit-text.js';
import { binsOnLogAxis } from './spectra.js';

// The number of columns in a strip chart, and the most rows in a spectrogram.
const COLUMNS = 600;
const ROWS = 160;

/** Columns from `first` on, as the page takes them. Column k begins at GPS k × `step`. JSON gives a gap as null. */
export interface StripUpdate {
  readonly unit: string;
  readonly quantity?: string;
  /** For a spectrogram: the edges of its rows, in hertz. Without them, a column is its least and greatest value. */
  readonly edges?: number[];
  readonly rank: number;
  readonly step: number;
  readonly first: number;
  readonly columns: number[][];
}

export class Strip {
  /** The newest sample of a time series; NaN in a gap. */
  latest = NaN;
  private readonly unit: string;
  private readonly step: Ratio;
  private readonly length: number;
  private readonly height: number;
  /** For a spectrogram: the bins at which its rows begin. */
  private readonly rows: number[] | undefined;
  /** A ring buffer of columns. */
  private readonly cells: Float64Array;
  /** The column after the last. */
  end = -Infinity;
  private start: number | undefined;

  constructor(
    private readonly grid: SeriesBuffer,
    history: Ratio,
    /** Its place on the page. */
    private readonly rank: number,
  ) {
    this.unit = prettyUnit(grid.unit);
    this.step = grid.rate.inverse().times(history.times(grid.rate).over(COLUMNS).ceil());
    this.length = history.over(this.step).ceil() + 1;
    this.rows = grid.frequencies && binsOnLogAxis(grid.frequencies, ROWS);
    this.height = this.rows ? this.rows.length - 1 : 2;
    this.cells = new Float64Array(this.length * this.height).fill(NaN);
  }

  add(buffer: SeriesBuffer): void {
    const { data, length } = buffer;
    if (length === 0) return;
    const [first, last] = [buffer.offset, buffer.timeAt(length - 1)].map((time) => time.over(this.step).floor());
    const perColumn = this.step.times(buffer.rate).round();
    const lead = buffer.indexAt(this.step.times(first));
    const width = widthOf(buffer);
    this.start ??= first;
    for (let column = Math.max(first, last + 1 - this.length); column <= last; column++) {
      const cells = this.column(column);
      if (column >= this.end) cells.fill(NaN);
      const from = lead + (column - first) * perColumn;
      const samples = data?.subarray(Math.max(from, 0) * width, (from + perColumn) * width);
      if (samples) this.merge(cells, samples, width);
    }
    this.end = last + 1;
    this.latest = data && width === 1 ? data[length - 1] : NaN;
  }

  /** The columns that have changed since `end` was `known`. */
  since(known = -Infinity): StripUpdate {
    const { quantity, frequencies } = this.grid;
    const first = Math.max(known - 1, this.end - this.length, this.start ?? 0);
    const columns = Array.from({ length: Math.max(this.end - first, 0) }, (_, at) => [...this.column(first + at)]);
    const edge = (bin: number, all: Float64Array): number =>
      (all[bin - 1] + all[Math.min(bin, all.length - 1)]) / 2 || all[0];
    const edges = frequencies && this.rows?.map((bin) => edge(bin, frequencies));
    return { unit: this.unit, quantity, edges, rank: this.rank, step: this.step.toNumber(), first, columns };
  }

  private column(index: number): Float64Array {
    const at = (((index % this.length) + this.length) % this.length) * this.height;
    return this.cells.subarray(at, at + this.height);
  }

  private merge(cells: Float64Array, samples: Float64Array, width: number): void {
    const { rows } = this;
    if (!rows) {
      let [least, most] = Number.isNaN(cells[0]) ? [Infinity, -Infinity] : cells;
      for (let at = 0; at < samples.length; at++) {
        if (samples[at] < least) least = samples[at];
        if (samples[at] > most) most = samples[at];
      }
      return cells.set([least, most]);
    }
    for (let from = 0; from < samples.length; from += width) {
      for (let row = 0; row < this.height; row++) {
        let sum = 0;
        for (let bin = rows[row]; bin < rows[row + 1]; bin++) sum += samples[from + bin];
        // A column keeps its loudest spectrum's value, so that a glitch is not averaged away.
        const mean = sum / (rows[row + 1] - rows[row]);
        if (!(cells[row] >= mean)) cells[row] = mean;
      }
    }
  }
}
