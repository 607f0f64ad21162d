import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { StrainflowError, suggest } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { tabulate } from '../../dsp/arrays.js';
import type { Figure, Panel } from '../../series/figure.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type NdArray, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { ChannelGraph, type EdgeOptions } from './graph.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    partialCorrelation: PartialCorrelation;
  }
}

export interface PartialCorrelationInit {
  /** The names of the rows, and of the columns. */
  readonly channels: readonly string[];
  /** Each matrix is `[channels, channels]`. */
  readonly partial: NdArray;
  /** Pearson's, before shrinkage. */
  readonly correlation: NdArray;
  /** The inverse of the shrunk correlation matrix. */
  readonly precision: NdArray;
  /** The weight that the identity was given, from 0 to 1. */
  readonly shrinkage: number;
  /** Those at which every channel has data. */
  readonly samples: number;
}

/** The correlation of each pair of channels, once all the others are accounted for. */
export class PartialCorrelation extends withFields<PartialCorrelationInit>() implements Result {
  static readonly format = 'partial_correlation';
  static readonly version = 1;

  /** Undefined if the shrunk matrix is singular. @internal */
  static of(
    channels: readonly string[],
    correlation: number[][],
    shrinkage: number,
    samples: number,
  ): PartialCorrelation | undefined {
    const { length } = channels;
    const cholesky = new CholeskyDecomposition(
      correlation.map((row, a) => row.map((value, b) => (a === b ? 1 : value * (1 - shrinkage)))),
    );
    if (!cholesky.lowerTriangularMatrix.diag().every((pivot) => pivot > 1e-6)) return undefined;
    const inverse = cholesky.solve(Matrix.eye(length));
    const square = (value: (a: number, b: number) => number): NdArray => ({
      data: tabulate(length * length, (at) => {
        const row = Math.floor(at / length);
        const column = at % length;
        return value(Math.min(row, column), Math.max(row, column));
      }),
      shape: [length, length],
    });
    return new PartialCorrelation({
      channels,
      shrinkage,
      samples,
      partial: square((a, b) => (a === b ? 1 : -inverse.get(a, b) / Math.sqrt(inverse.get(a, a) * inverse.get(b, b)))),
      correlation: square((a, b) => correlation[a][b]),
      precision: square((a, b) => inverse.get(a, b)),
    });
  }

  static fromTree(tree: Tree): PartialCorrelation {
    return new PartialCorrelation(fieldsOf(tree));
  }

  /** The partial correlation of two channels. */
  between(first: string, second: string): number {
    const [a, b] = [first, second].map((name) => {
      if (this.channels.includes(name)) return this.channels.indexOf(name);
      throw new StrainflowError(`There is no channel '${name}'. ${suggest(name, this.channels)}`);
    });
    return this.partial.data[a * this.channels.length + b];
  }

  /** The links between the pairs. */
  edges(options: EdgeOptions = {}): ChannelGraph {
    const { channels, partial } = this;
    const links = channels.flatMap((source, a) =>
      channels
        .slice(a + 1)
        .map((target, after) => ({ source, target, score: partial.data[a * channels.length + a + 1 + after] })),
    );
    return ChannelGraph.strongest(links, 'partial correlation', options);
  }

  toTree(): Tree {
    return treeOf({ ...(this as PartialCorrelationInit) });
  }

  /** The matrix, with the names in its first column. */
  table(): Table {
    const { channels, partial } = this;
    const columns = channels.map((name, at) => ({
      name,
      values: tabulate(channels.length, (row) => partial.data[row * channels.length + at]),
    }));
    return new Table([{ name: 'channel', values: channels }, ...columns]);
  }

  figures(): Figure[] {
    const { channels: categories } = this;
    const places = tabulate(categories.length, (at) => at);
    const panel = (title: string, { data }: NdArray): Panel => {
      // The first channel goes at the top, as in a table.
      const values = tabulate(data.length, (at) => data[at + places.length - 1 - 2 * (at % places.length)]);
      const image = { type: 'image', x: places, y: places, values, z: { limits: [-1, 1] }, colormap: 'RdBu' } as const;
      return { title, x: { categories }, y: { categories: categories.toReversed() }, marks: [image] };
    };
    const panels = [panel('Correlation', this.correlation), panel('Partial correlation', this.partial)];
    return [{ name: 'partial_correlation', panels, columns: 2, size: [15, 7] }];
  }

  summary(): string[] {
    const about = `Partial correlations of ${this.channels.length} channels over ${this.samples} samples, with a shrinkage of ${rounded(this.shrinkage)}.`;
    return [about, ...this.edges({ topN: 5 }).summary().slice(1)];
  }

  report(): ReportBlock[] {
    const strongest = [{ heading: 'The strongest pairs' }, { table: this.edges({ topN: 20 }).table() }];
    return [{ text: this.summary()[0] }, ...this.figures().map((figure) => ({ figure })), ...strongest];
  }
}
defineResult(PartialCorrelation);
