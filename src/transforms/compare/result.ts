import type { Figure } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import type { Table } from '../../series/table.js';
import { type BandChange, type ComparedTime, type ComparisonData, ratioOf } from './data.js';
import { comparisonFigure } from './figures.js';
import { changesTable, reportOf } from './report.js';
import { summaryOf } from './summary.js';
import { dataFrom, treeOf } from './tree.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    timeComparison: TimeComparison;
  }
}

/** How a target's noise differs between a good time and a bad one, and which channels explain that. */
export class TimeComparison implements Result {
  static readonly format = 'time_comparison';
  static readonly version = 1;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: ComparisonData,
  ) {}

  static fromTree(tree: Tree): TimeComparison {
    return new TimeComparison(dataFrom(tree));
  }

  /** The target's spectrum in the good time, and what it rests on. */
  get good(): ComparedTime {
    return this.data.good;
  }

  /** The same for the bad time. */
  get bad(): ComparedTime {
    return this.data.bad;
  }

  /** The bands that have changed significantly, the most costly first. */
  get changes(): readonly BandChange[] {
    return this.data.changes.filter(({ isSignificant }) => isSignificant);
  }

  /** The bands that differ by much, but by no more than their noise varies within the two times. */
  get doubtful(): readonly BandChange[] {
    return this.data.changes.filter(({ isSignificant }) => !isSignificant);
  }

  /** The channels that were compared with the target, sorted. */
  get channels(): readonly string[] {
    return this.data.channels;
  }

  /** The channels that were left out, each with the reason. */
  get skipped(): ReadonlyMap<string, string> {
    return this.data.skipped;
  }

  /** Near-copies of the target in both times, which are never named as a cause. */
  get unsafe(): readonly string[] {
    return this.data.unsafe;
  }

  /** The target's ASD in the bad time over that in the good. */
  ratio(): FrequencySeries {
    return ratioOf(this.data);
  }

  /** The ratio, or its inverse, that would be significant in each bin alone. A broad band needs less. */
  threshold(): FrequencySeries {
    return this.ratio().with(this.data.threshold, { name: 'Threshold' });
  }

  toTree(): Tree {
    return treeOf(this.data);
  }

  /** A row for each channel of each band, or one for a band that has none. */
  table(): Table {
    return changesTable(this.data);
  }

  figures(): Figure[] {
    return [comparisonFigure(this.data)];
  }

  summary(): string[] {
    return summaryOf(this.data);
  }

  report(): ReportBlock[] {
    return reportOf(this.data, this.figures());
  }
}
defineResult(TimeComparison);
