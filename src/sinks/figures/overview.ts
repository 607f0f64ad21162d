// Reduces a whole stream to the resolution that a picture needs, in bounded memory.
import { storable } from '../../core/state/state.js';
import { samplingOf, type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { tabulate } from '../../dsp/arrays.js';
import { isQTransform, magnitudesOf } from '../../plot/views/spectrogram.js';
import type { Gap } from '../../series/series.js';
import { Spectrogram } from '../../series/spectrogram.js';
import { TimeSeries } from '../../series/time-series.js';

const TRACE_CELLS = 2 ** 15;
const IMAGE_VALUES = 2 ** 22;
const MAX_GAPS = 2048;

/**
 * One channel in cells of `factor` samples. When the cells run out, neighbours are merged in pairs. A time series keeps
 * the least and greatest value of each cell, a Q-transform the greatest, and any other spectrogram the mean.
 */
class ChannelOverview {
  private readonly grid: SeriesBuffer;
  private readonly capacity: number;
  /** The number of values in a cell. */
  private readonly width: number;
  private cells = new Float64Array(0);
  /** The number of samples with data in each cell. */
  private counts = new Float64Array(0);
  private factor = 1;
  private end = 0;
  private holes: { from: number; to: number; reason: string }[] = [];

  constructor(first: SeriesBuffer) {
    this.grid = first.at(0, new Float64Array(0));
    const bins = first.frequencies?.length;
    this.width = bins ?? 2 * widthOf(first);
    this.capacity = bins ? 2 ** Math.min(Math.max(Math.floor(Math.log2(IMAGE_VALUES / bins)), 8), 12) : TRACE_CELLS;
  }

  add(buffer: SeriesBuffer): void {
    const first = this.grid.indexAt(buffer.offset);
    this.end = Math.max(this.end, first + buffer.length);
    if (!buffer.data) return this.addHole(first, this.end, buffer.gap as string);
    const { width } = this;
    const data = this.grid.frequencies ? magnitudesOf({ data: buffer.data, complex: buffer.complex }) : buffer.data;
    for (let index = first, next: number; index < this.end; index = next) {
      this.makeRoom(index);
      const cell = Math.floor(index / this.factor);
      next = this.grid.frequencies ? index + 1 : Math.min((cell + 1) * this.factor, this.end);
      const row = this.grid.frequencies
        ? data.subarray((index - first) * width, (next - first) * width)
        : envelopeOf(data, index - first, next - first, width / 2);
      this.fold(cell, row, next - index);
    }
  }

  /** Each gap, even if it is shorter than a cell. */
  get gaps(): Gap[] {
    const { grid } = this;
    return this.holes.map(({ from, to, reason }) => ({ start: grid.timeAt(from), end: grid.timeAt(to), reason }));
  }

  toSeries(name: string): TimeSeries | Spectrogram {
    this.makeRoom(this.end - 1);
    const { grid, width, cells, counts, factor } = this;
    const length = Math.ceil(this.end / factor);
    const init = { ...samplingOf(grid), name, start: grid.offset, rate: grid.rate.over(factor) };
    const isMean = grid.frequencies && !isQTransform(grid);
    const values = tabulate(length * width, (at) => {
      const count = counts[Math.floor(at / width)];
      return count === 0 ? NaN : cells[at] / (isMean ? count : 1);
    });
    if (grid.frequencies) return new Spectrogram(values, { ...init, complex: false, frequencies: grid.frequencies });
    if (factor > 1) return new TimeSeries(values, { ...init, rate: init.rate.times(2) });
    // With one sample in each cell, the least and greatest values are the same.
    const samples = values.filter((_, at) => at % width < width / 2);
    return new TimeSeries(samples, init);
  }

  private fold(cell: number, row: ArrayLike<number>, count: number): void {
    const { cells, width, grid } = this;
    const isFirst = this.counts[cell] === 0;
    const isMean = grid.frequencies && !isQTransform(grid);
    const lows = grid.frequencies ? 0 : width / 2;
    for (let at = 0, place = cell * width; at < width; at++, place++) {
      if (isFirst) cells[place] = row[at];
      else if (isMean) cells[place] += row[at];
      else cells[place] = at < lows ? Math.min(cells[place], row[at]) : Math.max(cells[place], row[at]);
    }
    this.counts[cell] += count;
  }

  private makeRoom(index: number): void {
    while (index >= this.counts.length * this.factor) {
      const { cells, counts, width } = this;
      const merged = counts.length < this.capacity ? 1 : 2;
      this.counts = new Float64Array(Math.min(Math.max(2 * counts.length, 64), this.capacity));
      this.cells = new Float64Array(this.counts.length * width);
      this.factor *= merged;
      counts.forEach((count, cell) => {
        if (count > 0) this.fold(Math.floor(cell / merged), cells.subarray(cell * width, (cell + 1) * width), count);
      });
    }
  }

  private addHole(from: number, to: number, reason: string): void {
    const last = this.holes.at(-1);
    if (last?.to === from && last.reason === reason) last.to = to;
    else this.holes.push({ from, to, reason });
    if (this.holes.length <= MAX_GAPS) return;
    // Gaps that would touch in the picture are merged.
    const joined: ChannelOverview['holes'] = [];
    for (const hole of this.holes) {
      const before = joined.at(-1);
      if (before && hole.from - before.to < (2 * to) / MAX_GAPS) before.to = hole.to;
      else joined.push(hole);
    }
    this.holes = joined;
  }
}
storable('ChannelOverview', ChannelOverview);

/** The least value of each part (real, imaginary) of the samples `from` up to `to`, then the greatest of each. */
function envelopeOf(data: Float64Array, from: number, to: number, parts: number): number[] {
  const row: number[] = [];
  for (let part = 0; part < parts; part++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = from * parts + part; at < to * parts; at += parts) {
      if (data[at] < low) low = data[at];
      if (data[at] > high) high = data[at];
    }
    row[part] = low;
    row[parts + part] = high;
  }
  return row;
}

export class Overview {
  private readonly channels = new Map<string, ChannelOverview>();

  add({ channels }: Frame): void {
    for (const [name, buffers] of channels) {
      for (const buffer of buffers.filter(({ length }) => length > 0)) {
        if (!this.channels.has(name)) this.channels.set(name, new ChannelOverview(buffer));
        this.channels.get(name)?.add(buffer);
      }
    }
  }

  get gaps(): Map<string, Gap[]> {
    return new Map(Array.from(this.channels, ([name, { gaps }]) => [name, gaps]));
  }

  series(): (TimeSeries | Spectrogram)[] {
    return Array.from(this.channels, ([name, overview]) => overview.toSeries(name));
  }
}
storable('Overview', Overview);
