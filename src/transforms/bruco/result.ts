import { StrainflowError, suggest } from '../../core/errors.js';
import { SegmentList } from '../../core/time/segments.js';
import type { Figure } from '../../series/figure.js';
import { binsBetween, type FrequencySeries } from '../../series/frequency-series.js';
import { defineResult, type ReportBlock, type Result, type TimesUsed, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { raiseUnit } from '../../core/units.js';
import { curveOf, peaksOf } from './curves.js';
import { type BrucoData, mergeData } from './data.js';
import { findingsFigure, historyFigure, spectrumFigure } from './figures.js';
import type { Finding } from './findings.js';
import { reportOf, timesUsedBy } from './report.js';
import { summaryOf } from './summary.js';
import { findingsTable } from './tables.js';
import type { LoudTime } from './times.js';
import { dataFrom, treeOf } from './tree.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    bruco: BrucoResult;
  }
}

/** The form in which coherences and projections are given. */
export interface BrucoView {
  /** True, the default, gives amplitudes: an ASD, and the root of the magnitude-squared coherence. */
  readonly asd?: boolean;
  /** Bins whose coherence, in that same form, is below this become NaN. */
  readonly threshold?: number;
}

/** What a figure shows. Default: the three channels that rank highest. */
export interface BrucoSelection extends BrucoView {
  /** Channels to show, by name. */
  readonly channels?: readonly string[];
  /** Ranks to show. Rank 0 is the best channel in each bin. */
  readonly ranks?: readonly number[];
  /** Without `channels` or `ranks`: how many of the best channels to show. Default: 3. */
  readonly maxChannels?: number;
  /** In hertz: where the channels are ranked. */
  readonly frange?: readonly [number, number];
}

/** For each frequency, the channels most coherent with a target, and what they add up to. */
export class BrucoResult implements Result {
  static readonly format = 'bruco';
  static readonly version = 1;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: BrucoData,
  ) {}

  /** Joins scans of different channels against the same target. */
  static merge(parts: readonly BrucoResult[]): BrucoResult {
    return new BrucoResult(mergeData(parts.map(({ data }) => data)));
  }

  static fromTree(tree: Tree): BrucoResult {
    return new BrucoResult(dataFrom(tree));
  }

  /** The target's PSD, under its name. */
  get target(): FrequencySeries {
    return this.data.target;
  }

  /** The channels that were scanned, sorted. */
  get channels(): readonly string[] {
    return this.data.channels;
  }

  /** The channels that were left out, each with the reason. */
  get skipped(): ReadonlyMap<string, string> {
    return this.data.skipped;
  }

  /** Near-copies of the target. They are ranked, but are in no finding. */
  get unsafe(): readonly string[] {
    return this.data.unsafe;
  }

  /** The magnitude-squared coherence above which a channel with no gaps of its own is significant. */
  get threshold(): number {
    return this.data.threshold;
  }

  /** The times that are in the averages. */
  get spans(): SegmentList {
    return new SegmentList(this.data.spans);
  }

  /** The times that are left out because the target was loud. One that has witnesses is a transient. */
  get loudTimes(): readonly LoudTime[] {
    return this.data.loudTimes;
  }

  /** The channels that `exclude`, `excludeList` or a list's mark of unsafe left out. */
  get excluded(): readonly string[] {
    return this.data.excluded;
  }

  /** The significant bands and lines, the most telling first. */
  get findings(): readonly Finding[] {
    return this.data.findings;
  }

  toTree(): Tree {
    return treeOf(this.data);
  }

  /** The channels by their largest magnitude-squared coherence, within a band in hertz if one is given. */
  ranked(
    limit = 5,
    frange: readonly [number, number] = [0, Infinity],
  ): { channel: string; coherence: number; frequency: number }[] {
    const { target, channels } = this.data;
    const [from, to] = binsBetween(target.frequencies, frange[0], frange[1] * (1 + 1e-11));
    return peaksOf(this.data, channels.length, from, to)
      .flatMap(({ value, bin }, at) =>
        value > 0 ? { channel: channels[at], coherence: value, frequency: target.frequencies[bin] } : [],
      )
      .sort((a, b) => b.coherence - a.coherence)
      .slice(0, limit);
  }

  /** The channel that holds a rank in most bins. Rank 0 is the best. */
  dominantChannel(rank = 0): string | undefined {
    const { channels, top } = this.data;
    const wins = new Int32Array(channels.length);
    for (const at of this.placesOf(rank)) if (top.channel[at] >= 0) wins[top.channel[at]]++;
    const most = wins.reduce((a, b) => Math.max(a, b), 0);
    return most > 0 ? channels[wins.indexOf(most)] : undefined;
  }

  /** The coherence at a rank, or of a channel, which is NaN past its Nyquist frequency. */
  coherence(of: string | number = 0, { asd = true, threshold = 0 }: BrucoView = {}): FrequencySeries {
    const { target, top } = this.data;
    const squared =
      typeof of === 'string'
        ? curveOf(this.data, this.indexOf(of))
        : Float64Array.from(this.placesOf(of), (at) => top.coherence[at]);
    const values = squared.map((value) => (value ** (asd ? 0.5 : 1) >= threshold ? value ** (asd ? 0.5 : 1) : NaN));
    const name = typeof of === 'string' ? of : `Rank ${of}`;
    return target.with(values, { name, unit: '', quantity: asd ? 'amplitude coherence' : 'coherence' });
  }

  /** The part of the target's spectrum that a rank or a channel explains. */
  projection(of: string | number = 0, { asd = true, threshold = 0 }: BrucoView = {}): FrequencySeries {
    const { name, data } = this.coherence(of, { asd });
    const shares = data.map((value) => ((value || 0) >= threshold ? value || 0 : NaN));
    return this.partOfTarget(name, shares, asd);
  }

  /** The part that the findings' channels explain together, with nothing counted twice. It is 0 outside the findings. */
  totalProjection({ asd = true }: Pick<BrucoView, 'asd'> = {}): FrequencySeries {
    return this.partOfTarget(
      'Total',
      asd ? this.data.multipleCoherence.map(Math.sqrt) : this.data.multipleCoherence,
      asd,
    );
  }

  /** A row for each rank and each `stride`th bin: frequency, rank, channel, coherence and projection. */
  longTable({ ranks, stride = 1, ...view }: BrucoView & { ranks?: readonly number[]; stride?: number } = {}): Table {
    const { target, channels, top } = this.data;
    if (!(Number.isInteger(stride) && stride > 0))
      throw new StrainflowError('The stride must be a whole number of bins.');
    const rows = (ranks ?? Array.from({ length: top.topN }, (_, rank) => rank)).flatMap((rank) => {
      const coherence = this.coherence(rank, { asd: view.asd });
      const projection = this.projection(rank, view);
      return Array.from({ length: Math.ceil(target.length / stride) }, (_, row) => ({
        frequency: target.frequencies[row * stride],
        rank,
        channel: channels[top.channel[row * stride * top.topN + rank]] ?? '',
        coherence: coherence.data[row * stride],
        projection: projection.data[row * stride],
      }));
    });
    const unit = raiseUnit(target.unit, view.asd === false ? 1 : 0.5);
    return Table.fromRows({ frequency: 'Hz', rank: '', channel: '', coherence: '', projection: unit }, rows);
  }

  /** The findings, and then the transients, the couplings that have gone and the unsafe channels. */
  table(): Table {
    return findingsTable(this.data);
  }

  /** Coherence against frequency, with a line at `threshold`. With `frange`, it is of those that rank highest there. */
  coherenceFigure({ asd = true, threshold = 0, ...selection }: BrucoSelection = {}): Figure {
    const curves = this.selected(selection).map((of) => this.coherence(of, { asd }));
    const y = { label: asd ? 'Amplitude coherence' : 'Coherence', limits: [0, 1] } as const;
    const rules = threshold > 0 ? [{ type: 'rule', axis: 'y', at: threshold, color: 'gray' } as const] : [];
    return spectrumFigure('coherence', `Coherence with ${this.data.target.name}`, y, curves, rules);
  }

  /** The target's spectrum, with projections. */
  projectionFigure({ asd = true, threshold, ...selection }: BrucoSelection = {}): Figure {
    const { target } = this.data;
    const whole = this.partOfTarget(target.name, new Float64Array(target.length).fill(1), asd);
    const curves = this.selected(selection).map((of) => this.projection(of, { asd, threshold }));
    const y = { label: asd ? 'ASD' : 'PSD', unit: whole.unit, scale: 'log' } as const;
    const behind = { type: 'line', label: whole.name, x: whole.frequencies, y: whole.data, color: 'black' } as const;
    return spectrumFigure('projection', `Noise projection onto ${target.name}`, y, curves, [behind]);
  }

  figures(): Figure[] {
    return [findingsFigure(this), ...historyFigure(this.data)];
  }

  summary(): string[] {
    return summaryOf(this.data);
  }

  report(): ReportBlock[] {
    return reportOf(this.data, this.figures());
  }

  /** @internal */
  timesUsed(): TimesUsed | undefined {
    return timesUsedBy(this.data);
  }

  private selected({ channels, ranks, maxChannels = 3, frange }: BrucoSelection): readonly (string | number)[] {
    if (channels ?? ranks) return [...(channels ?? []), ...(ranks ?? [])];
    return this.ranked(maxChannels, frange).map(({ channel }) => channel);
  }

  /** For each bin, the place of a rank in `top`. */
  private placesOf(rank: number): Int32Array {
    const { target, top } = this.data;
    if (Number.isInteger(rank) && rank >= 0 && rank < top.topN)
      return new Int32Array(target.length).map((_, bin) => bin * top.topN + rank);
    throw new StrainflowError(`There is no rank ${rank}: the ranks count from 0 to ${top.topN - 1}.`);
  }

  private indexOf(channel: string): number {
    const { channels, skipped, excluded } = this.data;
    if (channels.includes(channel)) return channels.indexOf(channel);
    const why =
      skipped.get(channel) ?? (excluded.includes(channel) ? 'An option excludes it.' : suggest(channel, channels));
    throw new StrainflowError(`'${channel}' was not scanned. ${why}`);
  }

  /** `shares` are of amplitude if `asd` is set. */
  private partOfTarget(name: string, shares: Float64Array, asd: boolean): FrequencySeries {
    const { target } = this.data;
    const values = shares.map((share, bin) => share * (asd ? Math.sqrt(target.data[bin]) : target.data[bin]));
    return target.with(values, { name, quantity: asd ? 'asd' : 'psd', unit: raiseUnit(target.unit, asd ? 0.5 : 1) });
  }
}
defineResult(BrucoResult);
