// A strip chart: the past of one channel, thinned to what a screen can show.
import { storable } from '../../../core/state/state.js';
import { type SeriesBuffer, widthOf } from '../../../core/stream/buffer.js';
import type { Ratio } from '../../../core/time/ratio.js';
import { prettyUnit } from '../../../series/unit-text.js';
import { binsOnLogAxis } from './curves.js';
import type { Selection, StripUpdate } from './messages.js';

// The columns of the recent past and of the trend, and the most rows in a spectrogram.
const COLUMNS = { recent: 600, trend: 720 };
const ROWS = 160;
// Exact times would cost more than the samples of a slow channel do. This share of a sample covers their rounding.
const ROUNDING = 0.01;

/** A ring of columns. Column k begins at GPS k × `step`. */
class Columns {
  /** The column after the last. */
  end = -Infinity;
  private start = Infinity;
  private readonly length: number;
  private readonly cells: Float64Array;

  constructor(
    readonly step: number,
    seconds: number,
    private readonly height: number,
  ) {
    this.length = Math.ceil(seconds / step) + 1;
    this.cells = new Float64Array(this.length * height).fill(NaN);
  }

  get oldest(): number {
    return Math.max(this.end - this.length, this.start);
  }

  /** Moves on to a column. Those that it passes are empty. */
  reach(column: number): void {
    this.start = Math.min(this.start, column);
    for (let at = Math.max(this.end, column + 1 - this.length, this.start); at <= column; at++) this.at(at).fill(NaN);
    this.end = Math.max(this.end, column + 1);
  }

  at(column: number): Float64Array {
    const from = (((column % this.length) + this.length) % this.length) * this.height;
    return this.cells.subarray(from, from + this.height);
  }
}
storable('StripColumns', Columns);

function widen(cells: Float64Array, samples: Float64Array): void {
  let least = Number.isNaN(cells[0]) ? Infinity : cells[0];
  let most = Number.isNaN(cells[1]) ? -Infinity : cells[1];
  for (let at = 0; at < samples.length; at++) {
    if (samples[at] < least) least = samples[at];
    if (samples[at] > most) most = samples[at];
  }
  cells[0] = least;
  cells[1] = most;
}

/** A column keeps its loudest spectrum's value, so that a glitch is not averaged away. */
function raise(cells: Float64Array, spectrum: Float64Array, rows?: readonly number[]): void {
  for (let row = 0; row < cells.length; row++) {
    const from = rows?.[row] ?? row;
    const to = rows?.[row + 1] ?? row + 1;
    let sum = 0;
    for (let bin = from; bin < to; bin++) sum += spectrum[bin];
    if (!(cells[row] >= sum / (to - from))) cells[row] = sum / (to - from);
  }
}

export class Strip {
  /** The newest sample of a time series, its end, and the reason for any gap since. */
  value = NaN;
  time: number | undefined = undefined;
  gap: string | undefined = undefined;
  readonly unit: string;
  readonly quantity: string | undefined;
  /** For a spectrogram: the bins at which its rows begin, and their edges in hertz. */
  private readonly rows: number[] | undefined;
  readonly edges: number[] | undefined;
  readonly recent: Columns;
  readonly trend: Columns;

  constructor({ rate, unit, quantity, frequencies }: SeriesBuffer, history: Ratio, trendHistory: Ratio) {
    this.unit = prettyUnit(unit);
    this.quantity = quantity;
    this.rows = frequencies && binsOnLogAxis(frequencies, ROWS);
    const edge = (bin: number, all: Float64Array): number =>
      (all[bin - 1] + all[Math.min(bin, all.length - 1)]) / 2 || all[0];
    this.edges = frequencies && this.rows?.map((bin) => edge(bin, frequencies));
    const height = this.rows ? this.rows.length - 1 : 2;
    const step = rate.inverse().times(history.times(rate).over(COLUMNS.recent).ceil());
    const longStep = step.times(trendHistory.over(step).over(COLUMNS.trend).ceil());
    this.recent = new Columns(step.toNumber(), history.toNumber(), height);
    this.trend = new Columns(longStep.toNumber(), trendHistory.toNumber(), height);
  }

  /** The newest sample of a time series; NaN in a gap. */
  get latest(): number {
    return this.gap === undefined ? this.value : NaN;
  }

  add(buffer: SeriesBuffer): void {
    const { data, length } = buffer;
    if (length === 0) return;
    const { recent, trend, rows } = this;
    const start = buffer.offset.toNumber();
    const rate = buffer.rate.toNumber();
    const width = widthOf(buffer);
    const perTrend = Math.round(trend.step / recent.step);
    const reach = (sample: number): number => {
      const column = Math.floor((start + (sample + ROUNDING) / rate) / recent.step);
      recent.reach(column);
      trend.reach(Math.floor(column / perTrend));
      return column;
    };
    this.gap = buffer.gap;
    if (!data) return [0, length - 1].forEach(reach);
    for (let from = 0; from < length;) {
      const column = reach(from);
      const next = Math.ceil(((column + 1) * recent.step - start) * rate - ROUNDING);
      const to = Math.min(Math.max(next, from + 1), length);
      const cells = recent.at(column);
      if (!rows) widen(cells, data.subarray(from, to));
      else for (let at = from; at < to; at++) raise(cells, data.subarray(at * width), rows);
      (rows ? raise : widen)(trend.at(Math.floor(column / perTrend)), cells);
      from = to;
    }
    this.time = start + length / rate;
    if (!rows) this.value = data[length - 1];
  }

  /** The columns that have changed since their `end` was `known`. */
  since(span: Selection['span'], known = -Infinity): Pick<StripUpdate, 'step' | 'oldest' | 'first' | 'columns'> {
    const { step, oldest, end } = this[span];
    if (end === -Infinity) return { step, oldest: 0, first: 0, columns: [] };
    const first = Math.max(known - 1, oldest);
    return {
      step,
      oldest,
      first,
      columns: Array.from({ length: end - first }, (_, at) => [...this[span].at(first + at)]),
    };
  }
}
storable('Strip', Strip);
