// Gathers a spectrogram of the whole run, and keeps of it only the lines and the picture around each.
import { stateOf } from '../../core/state/state.js';
import { tabulate } from '../../dsp/arrays.js';
import { extremes, finiteValues, median } from '../../dsp/statistics.js';
import type { Means } from '../causes/history.js';
import type { Gathered, Gatherer } from '../causes/search.js';
import type { SlowWindow } from '../causes/slow-windows.js';
import { binWidth, floorOf } from '../causes/spectra.js';
import { type TargetTrends, Trends, usualColumns } from '../slow/trends.js';
import { findTracks } from './tracks.js';

const COLUMNS = 512;
// Bins on each side of a line in its picture.
const MARGIN = 8;

export interface Line {
  /** In hertz, for each column. NaN where it is not seen. */
  readonly frequencies: Float64Array;
  /** Its usual power over the floor. */
  readonly ratio: number;
  /** The power over the floor around it, from the frequency `first` up. */
  readonly around: Means & { readonly first: number };
}

export interface TargetLines extends TargetTrends {
  readonly df: number;
  readonly lines: readonly Line[];
}

export class Lines implements Gatherer<TargetLines, Means> {
  readonly state;
  private readonly trends = new Trends(COLUMNS);
  private readonly own = { state: { df: 0, from: 0 } };

  constructor(private readonly band: readonly [number, number]) {
    this.state = stateOf({ trends: this.trends, own: this.own });
  }

  add(window: SlowWindow): void {
    const { state } = this.own;
    const power = this.trends.add(window) as Float64Array;
    const df = (state.df = binWidth(window.rate));
    const to = Math.ceil(Math.min(this.band[1], 0.47 * window.rate) / df);
    const from = (state.from = Math.min(Math.floor(this.band[0] / df), to));
    // Each window has its own floor, so that a glitch does not outweigh the others in its column.
    const floor = floorOf(power.subarray(0, Math.ceil(1.05 * to)), df);
    const ratios = tabulate(to - from, (at) => power[from + at] / floor[from + at]);
    if (ratios.every(Number.isFinite)) this.trends.target.add('ratios', ratios);
  }

  gathered(): Gathered<TargetLines, Means> {
    const { df, from } = this.own.state;
    const { target: history } = this.trends;
    const trends = this.trends.targetTrends();
    const spectrogram = history.means('ratios');
    const lines = findTracks(spectrogram, usualColumns(trends), 2 * history.state.pooled).map(({ bins, ratios }) => {
      const [least, most] = extremes(bins);
      const first = Math.max(Math.floor(least) - MARGIN, 0);
      const width = Math.min(Math.ceil(most) + MARGIN + 1, spectrogram.width) - first;
      const values = tabulate(
        bins.length * width,
        (at) => spectrogram.values[Math.floor(at / width) * spectrogram.width + first + (at % width)],
      );
      return {
        frequencies: bins.map((bin) => (from + bin) * df),
        ratio: median(finiteValues(ratios)),
        around: { width, values, first: (from + first) * df },
      };
    });
    return { target: { ...trends, df, lines }, channels: this.trends.channelTrends() };
  }
}
