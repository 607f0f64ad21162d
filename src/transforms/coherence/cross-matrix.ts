// Cross spectra of every pair of channels, with one FFT for each channel and segment.
import type { Accumulator } from '../../core/element/accumulate.js';
import { FLAT } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { StrainflowError } from '../../core/errors.js';
import { declareState } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { Frame } from '../../core/stream/frame.js';
import { SampleWindows } from '../../core/stream/sample-windows.js';
import type { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { tabulate } from '../../dsp/arrays.js';
import { Average } from '../../dsp/average.js';
import { coherenceOf } from '../../dsp/coherence.js';
import { Welch } from '../../dsp/welch.js';
import { frequencyGrid, FrequencySeries } from '../../series/frequency-series.js';
import { FrequencySeriesMatrix } from '../../series/matrix/matrices.js';
import { divideUnits, multiplyUnits } from '../../core/units.js';
import { type AveragingOptions, forgettingOf } from '../spectra/averaging.js';
import { type FftSegmentOptions, welchPlan } from '../spectra/welch-options.js';
import { fftSegmentLength, fftSegmentSpectrum } from './alignment.js';
import { warnOfOneAverage } from './one-average.js';

/** The most elements times bins in one matrix: 64 channels with 8193 bins. */
const MAX_MATRIX_BINS = 2 ** 25 + 2 ** 12;

interface Layout {
  /** The slowest channel, whose segments the others follow. */
  readonly slowest: string;
  readonly windows: SampleWindows;
  readonly bins: number;
  /** Of conj(X)·Y as pairs, for each row and each column from the diagonal on. */
  sums: Average;
  /** The channels that have had a whole segment. */
  readonly alive: Set<string>;
  /** First samples of the segments that some channel may not have reached the end of. */
  waiting: number[];
  /** How many segments each channel has spoilt with a gap. */
  readonly spoilt: Map<string, number>;
}

/**
 * Only segments in which every channel has data count, so that the matrix stays positive semi-definite. A channel that
 * never has any is left out.
 */
export class CrossMatrix implements Accumulator {
  readonly state;
  private readonly channels = new ChannelMap(({ rate }) => {
    if (this.state.layout) throw new StrainflowError('The channel came after the matrix was laid out.');
    return { length: fftSegmentLength(this.options.fftLength, rate) };
  });

  constructor(
    private readonly options: FftSegmentOptions & AveragingOptions,
    private readonly quantity: 'csd' | 'coherence',
  ) {
    this.state = {
      channels: declareState(this.channels.state),
      backlog: new Backlog(),
      layout: undefined as Layout | undefined,
    };
  }

  add(frame: Frame, context: Context): void {
    const { state } = this;
    state.backlog.add(this.channels.admit(frame, context));
    if (state.backlog.tracks.size === 0) return;
    const layout = (state.layout ??= this.layOut());
    const slowest = state.backlog.tracks.get(layout.slowest) as Track;
    layout.waiting = layout.waiting.concat(layout.windows.advance(slowest));
    const reached = frame.end.minus(slowest.grid.offset).times(slowest.grid.rate).floor();
    this.take(layout, layout.waiting.findLastIndex((start) => start + layout.windows.length <= reached) + 1);
    state.backlog.dropBefore(slowest.grid.timeAt(Math.min(layout.waiting[0] ?? layout.windows.needed, reached)));
  }

  age(strides: number): void {
    const forgetting = forgettingOf(this.options);
    if (forgetting) this.state.layout?.sums.age(forgetting, strides);
  }

  results(span: Segment, final: boolean, context: Context): { value: FrequencySeriesMatrix }[] {
    const { layout, backlog } = this.state;
    if (layout && final) {
      this.take(layout, layout.waiting.length);
      for (const name of backlog.tracks.keys()) {
        if (layout.sums.weight && !layout.alive.has(name))
          context.skip(name, 'unanalysed: it has no whole segment in common with the others');
      }
    }
    if (layout?.sums.weight) return [{ value: this.matrix(layout, span, context) }];
    const [[worst = layout?.slowest] = []] = [...(layout?.spoilt ?? [])]
      .filter(([name]) => layout?.alive.has(name))
      .sort((a, b) => b[1] - a[1]);
    if (final) {
      context.lacksData(
        `A matrix needs ${this.options.fftLength.toString()} s in which every channel has data, and ${worst ?? 'the input'} has too little. ` +
          'Leave that channel out, or use a shorter fftLength.',
      );
    }
    return [];
  }

  private layOut(): Layout {
    const { tracks } = this.state.backlog;
    const [slowest, { grid }] = [...tracks].reduce((a, b) => (b[1].grid.rate.isBelow(a[1].grid.rate) ? b : a));
    const { length, hop } = welchPlan(this.options, grid.rate);
    const bins = (length >> 1) + 1;
    if (tracks.size ** 2 * bins > MAX_MATRIX_BINS) {
      throw new StrainflowError(
        `A matrix of ${tracks.size} channels with ${bins} bins is too large: channels² × bins may be at most ${MAX_MATRIX_BINS}. ` +
          'Choose fewer channels or a shorter fftLength, or scan with bruco.',
      );
    }
    const sums = new Average(tracks.size * (tracks.size + 1) * bins);
    const windows = SampleWindows.overlapping({ length, hop });
    return { slowest, windows, bins, sums, waiting: [], alive: new Set(), spoilt: new Map() };
  }

  private take(layout: Layout, count: number): void {
    const { tracks } = this.state.backlog;
    for (const start of layout.waiting.splice(0, count)) {
      const time = (tracks.get(layout.slowest) as Track).grid.timeAt(start);
      const spectra = [...tracks].map(([name, track]) => {
        const spectrum = fftSegmentSpectrum(track, time, this.options.fftLength, this.options.window);
        if (!spectrum) return void layout.spoilt.set(name, (layout.spoilt.get(name) ?? 0) + 1);
        // The segments so far lack this channel.
        if (!layout.alive.has(name) && layout.sums.weight) layout.sums = new Average(layout.sums.width);
        layout.alive.add(name);
        return spectrum;
      });
      if (spectra.filter(Boolean).length === layout.alive.size) addPairs(spectra, layout.bins, layout.sums.sumFor(1));
    }
  }

  private matrix({ sums, bins, alive }: Layout, span: Segment, context: Context): FrequencySeriesMatrix {
    const { quantity, options } = this;
    const tracks = [...this.state.backlog.tracks];
    const means = sums.value();
    if (quantity === 'coherence') warnOfOneAverage('Each pair', sums.count, context);
    const pair = (a: number, b: number): Float64Array => {
      const row = Math.min(a, b);
      const column = Math.max(a, b);
      const first = 2 * bins * (row * tracks.length - (row * (row + 1)) / 2 + column);
      return means.subarray(first, first + 2 * bins);
    };
    const gains = tracks.map(([name, track], index) => {
      if (alive.has(name) && pair(index, index).every((power) => power === 0))
        context.warn(`${name} is a ${FLAT}: its row and column are zero.`);
      const { length } = this.channels.get(name);
      const welch = new Welch({ length, hop: length, window: options.window, rate: track.grid.rate.toNumber() });
      return tabulate(bins, (bin) => Math.sqrt(welch.scale * welch.share(bin)));
    });
    const about = {
      quantity,
      epoch: span.start,
      averages: sums.count,
      frequencies: frequencyGrid(bins, Ratio.of(1).over(options.fftLength)),
    };
    const element = (row: number, column: number): FrequencySeries => {
      const xy = pair(row, column);
      const xx = pair(row, row);
      const yy = pair(column, column);
      if (quantity === 'coherence') {
        return new FrequencySeries(
          tabulate(bins, (bin) => coherenceOf(xy[2 * bin], xy[2 * bin + 1], xx[2 * bin], yy[2 * bin])),
          about,
        );
      }
      const data = xy.map(
        (value, at) => (at % 2 && row > column ? -value : value) * gains[row][at >> 1] * gains[column][at >> 1],
      );
      const unit = divideUnits(multiplyUnits(tracks[row][1].grid.unit, tracks[column][1].grid.unit), 'Hz');
      return new FrequencySeries(data, { ...about, unit, complex: true });
    };
    const kept = [...tracks.keys()].filter((index) => alive.has(tracks[index][0]));
    const names = kept.map((index) => tracks[index][0]);
    return new FrequencySeriesMatrix(
      kept.map((row) => kept.map((column) => element(row, column))),
      { rows: names, columns: names },
    );
  }
}

/** `spectra` are laid out as `SegmentTransform.spectra` gives them. */
function addPairs(spectra: readonly (Float64Array | undefined)[], bins: number, sums: Float64Array): void {
  let at = 0;
  spectra.forEach((x, row) => {
    for (const y of spectra.slice(row)) {
      if (!x || !y) {
        at += 2 * bins;
        continue;
      }
      const xHalf = x.length / 2;
      const yHalf = y.length / 2;
      for (let bin = 0; bin < bins; bin++, at += 2) {
        sums[at] += x[bin] * y[bin] + x[xHalf + bin] * y[yHalf + bin];
        sums[at + 1] += x[bin] * y[yHalf + bin] - x[xHalf + bin] * y[bin];
      }
    }
  });
}
