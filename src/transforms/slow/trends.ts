// The slow series of a run: the level of each of the target's bands, and each channel's mean and RMS.
import { stateOf } from '../../core/state/state.js';
import { columnOf, mean, tabulate } from '../../dsp/arrays.js';
import { finiteValues, median, variance } from '../../dsp/statistics.js';
import { History, type Means } from '../causes/history.js';
import { CELL_RATE, type SlowWindow, STRIDE } from '../causes/slow-windows.js';
import { binWidth, LEAST_RATE, periodogram } from '../causes/spectra.js';

/** A window has two periodograms, which overlap by half, and owns its last stride. */
export const TREND_WINDOWS = { length: 2 * STRIDE, hop: STRIDE };

/** What is kept of each channel, in this order. */
export const FEATURES = ['mean', 'RMS below 8 Hz', 'RMS above 8 Hz'] as const;

// In hertz: where the bands begin, and the narrowest.
const LOWEST = 8;
const NARROWEST = 2;
// The detector is out of its usual state while most of its bands are off their usual power by this factor.
const UNUSUAL = 30;
// Over the root of a band's bins, this is 2.5 standard deviations of the difference of two periodograms' mean logs.
const GLITCH = 6.4;
// By this much the mean log of noise is higher in the average of two periodograms than in one.
const OF_TWO = 1 - Math.LN2;

export interface TargetTrends {
  /** The middle of each column, in seconds from the start. */
  readonly times: Float64Array;
  /** In hertz. There are none if the target is itself a slow series. */
  readonly edges: readonly number[];
  /** The mean log of each band's power, or else the target's own mean. */
  readonly levels: Means;
}

/** Quarter octaves, up to where an anti-aliasing filter sets in. */
function edgesFor(rate: number): number[] {
  const top = 0.45 * rate;
  const edges = [Math.min(LOWEST, rate / 32)];
  for (let edge = edges[0]; 1.1 * edge < top;) {
    edge = Math.min(Math.max(edge * 2 ** 0.25, edge + NARROWEST), top);
    edges.push(edge);
  }
  return edges;
}

/** A mean of logs is hardly moved by a line that wanders in. */
function meanLog(power: Float64Array, from: number, to: number, scale: number): number {
  let total = 0;
  for (let bin = from; bin < to; bin++) total += Math.log(power[bin] / scale);
  return total / (to - from);
}

export class Trends {
  readonly state;
  /** A search may keep series of its own here. */
  readonly target: History;
  private readonly channels: History;
  private readonly own = { state: { edges: [] as number[], scale: 0 } };

  /** With a `band`, that is the only one. */
  constructor(
    columns: number,
    private readonly band?: readonly [number, number],
  ) {
    this.target = new History(columns);
    this.channels = new History(columns);
    this.state = stateOf({ target: this.target, channels: this.channels, own: this.own });
  }

  /** Adds a window, and gives the target's PSD in it if the target is fast. */
  add(window: SlowWindow): Float64Array | undefined {
    this.target.advance();
    this.channels.advance();
    this.target.add('time', [window.start + TREND_WINDOWS.length - STRIDE / 2]);
    // These are the cells under the middles of the two periodograms, or those of a slow target's own stride.
    const end = (window.rate >= LEAST_RATE ? 1.75 : 2) * STRIDE * CELL_RATE;
    for (const [name, { cells, ripple }] of window.channels) {
      const own = cells.subarray(end - STRIDE * CELL_RATE, end);
      const centre = mean(own);
      if (Number.isFinite(centre + ripple)) this.channels.add(name, [centre, Math.sqrt(variance(own)), ripple]);
    }
    if (window.rate >= LEAST_RATE) return this.addBands(window);
    const value = mean(window.target.subarray(window.target.length >> 1));
    if (Number.isFinite(value)) this.target.add('levels', [value]);
    return undefined;
  }

  targetTrends(): TargetTrends {
    return {
      times: this.target.means('time').values,
      edges: this.own.state.edges,
      levels: this.target.means('levels'),
    };
  }

  channelTrends(): Map<string, Means> {
    return new Map(this.channels.keys().map((name) => [name, this.channels.means(name)]));
  }

  private addBands(window: SlowWindow): Float64Array {
    const { state } = this.own;
    const { rate } = window;
    const singles = [0, STRIDE / 2, STRIDE].map((before) => periodogram(window, before));
    const power = singles[0].map((value, bin) => (value + singles[1][bin]) / 2);
    if (state.edges.length === 0) state.edges = this.band?.map((edge) => Math.min(edge, rate / 2)) ?? edgesFor(rate);
    state.scale ||= median(power);
    const bins = state.edges.map((edge) => Math.round(edge / binWidth(rate)));
    const levels = tabulate(bins.length - 1, (band) => {
      const [from, to] = bins.slice(band);
      const [latest, earlier, before] = singles.map((one) => meanLog(one, from, to, state.scale));
      // One glitch cannot reach all three periodograms, so the quietest stands in if it has spoilt the window's own.
      const least = Math.min(latest, earlier, before);
      const isSpoilt = Math.max(latest, earlier) - least > GLITCH / Math.sqrt(to - from);
      return isSpoilt ? least + OF_TWO : meanLog(power, from, to, state.scale);
    });
    if (levels.every(Number.isFinite)) this.target.add('levels', levels);
    return power;
  }
}

/** For each column: whether the detector was in its usual state in it, and on both sides of it. */
export function usualColumns({ times, edges, levels: { width, values } }: TargetTrends): boolean[] {
  const usual = tabulate(width, (band) => median(finiteValues(columnOf(values, band, width))));
  const isOdd = Array.from(times, (_, column) => {
    const offsets = usual.map((level, band) => values[column * width + band] - level);
    return (
      width === 0 ||
      !offsets.every(Number.isFinite) ||
      (edges.length > 2 && Math.abs(median(offsets)) > Math.log(UNUSUAL))
    );
  });
  return isOdd.map((own, column) => !own && !isOdd[column - 1] && !isOdd[column + 1]);
}
