import { StrainflowError } from '../core/errors.js';
import type { Figure } from '../series/figure.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../series/result.js';
import { Table } from '../series/table.js';
import { biasFigure, distributionsFigure, estimatesFigure, harmonicsOf, labelsOf, reportBlocks } from './figures.js';
import { PtaResult } from './result.js';
import { columnOf, fixed, harmonicName, spreadOf } from './statistics.js';
import { keyOf } from './study.js';

// This is the number of colours that the figures have.
const MAX_STUDIES = 10;

/** True if two studies saw the same waves with the same pulsars, run for run. */
function arePaired(a: PtaResult, b: PtaResult): boolean {
  const { name, window, reconstructionBins } = a.study;
  return keyOf({ ...b.study, name, window, reconstructionBins }) === keyOf(a.study) && a.runs.join() === b.runs.join();
}

/** Pulsar-timing studies side by side, such as those of the two windows. */
export class PtaComparison implements Result {
  static readonly format = 'pta_comparison';
  static readonly version = 1;

  /** Baseline first, then by the number of pulsars, whatever order they came in. */
  readonly results: readonly PtaResult[];

  constructor(results: readonly PtaResult[]) {
    if (results.length < 2 || results.length > MAX_STUDIES) {
      throw new StrainflowError(`A comparison takes 2 to ${MAX_STUDIES} studies, but was given ${results.length}.`);
    }
    const order = (a: string, b: string): number => Number(a > b) - Number(a < b);
    this.results = results.toSorted(
      ({ study: a }, { study: b }) => order(a.window, b.window) || a.pulsars - b.pulsars || order(keyOf(a), keyOf(b)),
    );
  }

  static fromTree(tree: Tree): PtaComparison {
    const results = Array.from({ length: Math.min(tree.studies as number, MAX_STUDIES + 1) }, (_, index) => {
      const prefix = `study${index}_`;
      const own = Object.entries(tree).filter(([name]) => name.startsWith(prefix));
      return PtaResult.fromTree(Object.fromEntries(own.map(([name, leaf]) => [name.slice(prefix.length), leaf])));
    });
    return new PtaComparison(results);
  }

  /**
   * By how much a later study's mean of one coefficient exceeds the first study's, with the standard error. Studies
   * with the same realisations are compared run by run, which removes most of the noise.
   */
  difference(index: number, harmonic: number): { mean: number; error: number; paired: boolean } {
    const pair = [this.results[0], this.results[index]] as const;
    const [first, other] = pair.map(({ means, study }) => columnOf(means, study, harmonic));
    if (arePaired(...pair)) {
      const { mean, error } = spreadOf(other.map((value, run) => value - first[run]));
      return { mean, error, paired: true };
    }
    const a = spreadOf(first);
    const b = spreadOf(other);
    return { mean: b.mean - a.mean, error: Math.hypot(a.error, b.error), paired: false };
  }

  toTree(): Tree {
    const leaves = this.results.flatMap((result, index) =>
      Object.entries(result.toTree()).map(([name, leaf]) => [`study${index}_${name}`, leaf] as const),
    );
    return { studies: this.results.length, ...Object.fromEntries(leaves) };
  }

  /** A row for each study and harmonic. */
  table(): Table {
    const labels = labelsOf(this.results);
    const tables = this.results.map((result, at) => {
      const { columns, length } = result.table();
      return new Table([{ name: 'study', values: Array<string>(length).fill(labels[at]) }, ...columns]);
    });
    return Table.concatenate(tables);
  }

  summary(): string[] {
    const labels = labelsOf(this.results);
    const statistics = this.results.map((result) => result.statistics());
    const harmonics = harmonicsOf(this.results, 9).filter((at) => statistics.some((rows) => rows[at].injected !== 0));
    return [
      ...this.results.map(({ runs, failed }, at) => `${labels[at]}: ${runs.length} runs, of which ${failed} failed.`),
      ...harmonics.flatMap((harmonic) =>
        labels.map((label, at) => {
          const { mean, scatter, pull } = statistics[at][harmonic];
          const own = `${harmonicName(harmonic)}, ${label}: ${fixed(mean)} ± ${fixed(scatter)}, pull ${fixed(pull, 2)}`;
          if (at === 0) return own;
          const change = this.difference(at, harmonic);
          return `${own}; change ${fixed(change.mean)} ± ${fixed(change.error)}${change.paired ? ', run by run' : ''}`;
        }),
      ),
    ];
  }

  figures(): Figure[] {
    return [distributionsFigure, estimatesFigure, biasFigure].map((figure) => figure(this.results));
  }

  report(): ReportBlock[] {
    const figures = this.figures().slice(0, -1);
    const lines = this.summary();
    const count = this.results.length;
    // Each harmonic has a line for each study. The monopole comes first, and matters least.
    const [monopole, ...others] = Array.from(
      { length: lines.length / count - 1 },
      (_, at) => `${lines.slice((at + 1) * count, (at + 2) * count).join('. ')}.`,
    );
    const answer = others.concat(monopole ?? []);
    return reportBlocks(answer, lines.slice(0, count), this.table(), figures);
  }
}
defineResult(PtaComparison);
